//! Arrays of words that lanes share: group-shared memory, constant tables and a mesh shader's payload.

use std::ops::Range;

use tilepass_lanes::{GROUP, Group, LaneMask, Row, Simd, U32, ZERO_ROW, kernel, lanes_of, set_lanes};
use tilepass_texture::{AtomicOp, Input};

use super::machine::{Machine, pair};
use crate::ir::ArrayId;
use crate::lane_sets::RunningLanes;
use crate::program::{Operand, RowId, RuntimeCall, Storage};

/// The memory of the thread groups that are running, one after another.
pub struct GroupMemory {
    pub words: Vec<u32>,
    /// Where the memory of each lane's thread group starts.
    pub starts: Box<Row>,
}

impl Default for GroupMemory {
    fn default() -> Self {
        Self { words: Vec::new(), starts: Box::new(ZERO_ROW) }
    }
}

/// An array within some words. Each lane's own lies after its entry of `starts`.
struct WordArray<'a> {
    words: &'a [u32],
    range: Range<usize>,
    starts: &'a Row,
}

impl Machine<'_> {
    #[inline(never)]
    pub fn load_several(&mut self, array: ArrayId, call: &RuntimeCall, running: &RunningLanes) {
        let whole = |words| WordArray { words, range: 0..<[u32]>::len(words), starts: &ZERO_ROW };
        let array = match &self.program.arrays[array as usize] {
            Storage::Table(words) => whole(words),
            Storage::Payload => whole(self.invocation.environment.payload),
            Storage::Shared(range) => {
                WordArray { words: &self.group_memory.words, range: range.clone(), starts: &self.group_memory.starts }
            }
            Storage::Private(_) => return,
        };
        let number = |operand| self.frame.input(self.uniforms, operand).lane(0);
        let (index, common) = match call.args[0] {
            Operand::Row(row) => (Some(row), 0),
            operand => (None, number(operand)),
        };
        let mut loads = [(0, 0); 8];
        let mut count = 0;
        for (&offset, result) in call.args[1..].iter().zip(&call.results) {
            if let Some(row) = *result {
                loads[count] = (number(offset).wrapping_add(common), row);
                count += 1;
            }
        }
        read(self.level, &array, index, &loads[..count], running.groups, &mut self.frame.rows);
    }

    #[inline(never)]
    pub fn store_shared(&mut self, range: &Range<usize>, call: &RuntimeCall, running: &RunningLanes) {
        let [index, value] = [0, 1].map(|arg| self.frame.input(self.uniforms, call.args[arg]));
        write(self.level, self.group_memory, range, index, value, running);
    }

    #[inline(never)]
    pub fn atomic(&mut self, array: ArrayId, op: AtomicOp, call: &RuntimeCall, running: &RunningLanes) {
        let Storage::Shared(range) = &self.program.arrays[array as usize] else { return };
        if call.args.len() > 3 {
            return self.wide_atomic(range, op, call, running.mask);
        }
        let operands = [0, 1, 2].map(|arg| self.frame.input(self.uniforms, call.args[arg]));
        let mut old = ZERO_ROW;
        update(self.level, self.group_memory, range, op, &operands, running, &mut old);
        if let Some(row) = call.results[0] {
            self.frame.rows[row as usize] = old;
        }
    }

    fn wide_atomic(&mut self, range: &Range<usize>, op: AtomicOp, call: &RuntimeCall, mask: LaneMask) {
        let mut words = std::mem::take(&mut self.group_memory.words);
        let starts = *self.group_memory.starts;
        self.each_lane(call, mask, |args, lane| {
            let own = &mut words[lanes_of(&starts)[lane] as usize..][range.clone()];
            let Some([low, high, ..]) = own.get_mut(args[0].lane(lane) as usize..) else { return 0 };
            let old = u64::from(*high) << 32 | u64::from(*low);
            let new = combine(op, old, pair(args[1], args[3], lane), pair(args[2], args[4], lane), 64);
            [*low, *high] = [new as u32, (new >> 32) as u32];
            old
        });
        self.group_memory.words = words;
    }
}

/// What an atomic operation on `bits` bits leaves in memory.
#[inline(always)]
pub fn combine(op: AtomicOp, old: u64, value: u64, compare: u64, bits: u32) -> u64 {
    let signed = |number: &u64| (number << (64 - bits)).cast_signed();
    match op {
        AtomicOp::Add => old.wrapping_add(value),
        AtomicOp::And => old & value,
        AtomicOp::Or => old | value,
        AtomicOp::Xor => old ^ value,
        AtomicOp::SignedMin => std::cmp::min_by_key(old, value, signed),
        AtomicOp::SignedMax => std::cmp::max_by_key(old, value, signed),
        AtomicOp::UnsignedMin => old.min(value),
        AtomicOp::UnsignedMax => old.max(value),
        AtomicOp::CompareExchange if old != compare => old,
        AtomicOp::Exchange | AtomicOp::CompareExchange => value,
    }
}

/// How the addresses of a group's lanes lie.
#[derive(Clone, Copy)]
enum Spacing<S: Simd> {
    Same,
    Consecutive,
    /// Threads that lie in rows of eight, or that step over a few words, read from two short stretches. One starts at
    /// lane 0 and the other at lane 8, and each lane has this place in its own.
    Stretches(U32<S>),
    Scattered,
}

impl<S: Simd> Spacing<S> {
    #[inline(always)]
    fn of(addresses: U32<S>, starts: [u32; 2]) -> Self {
        let s = addresses.simd();
        let within = addresses - s.mask(0x00ff).select(s.u32(starts[0]), s.u32(starts[1]));
        if addresses.eq(starts[0]).all() {
            Spacing::Same
        } else if addresses.eq(s.lane_index() + starts[0]).all() {
            Spacing::Consecutive
        } else if within.lt(GROUP as u32).all() {
            Spacing::Stretches(within)
        } else {
            Spacing::Scattered
        }
    }

    /// The words at the addresses, of which `starts` has those of lanes 0 and 8.
    #[inline(always)]
    fn read(self, words: &[u32], addresses: U32<S>, starts: [u32; 2]) -> U32<S> {
        let s = addresses.simd();
        let stretch = |start: u32| words.get(start as usize..start as usize + GROUP).and_then(<[u32]>::first_chunk);
        match (self, words.get(starts[0] as usize), stretch(starts[0]), stretch(starts[1])) {
            (Spacing::Same, Some(&word), ..) => s.u32(word),
            (Spacing::Consecutive, _, Some(first), _) => s.load_array(first),
            (Spacing::Stretches(within), _, Some(first), Some(second)) => {
                s.mask(0x00ff).select(s.load_array(first).permute(within), s.load_array(second).permute(within))
            }
            _ => addresses.look_up(words),
        }
    }
}

/// Each of the `loads` is an offset from the `index` row, and the row for its words.
#[kernel]
fn read<S: Simd>(s: S, array: &WordArray, index: Option<RowId>, loads: &[(u32, RowId)], groups: u16, rows: &mut [Row]) {
    let WordArray { words, starts, .. } = *array;
    let (first, len) = (array.range.start as u32, array.range.len() as u32);
    let least = loads.iter().map(|&(offset, _)| offset as i32).min().unwrap_or(0) as u32;
    let reach = loads.iter().map(|&(offset, _)| offset.wrapping_sub(least)).max().unwrap_or(0);
    for group in set_lanes(groups) {
        let index = if let Some(row) = index { s.load(&rows[row as usize][group]) } else { s.u32(0) };
        let addresses = s.load(&starts[group]) + first + index;
        let lanes = addresses.to_array();
        let spacing = Spacing::of(addresses, [lanes[0], lanes[GROUP / 2]]);
        macro_rules! each_load {
            ($spacing:expr, $checks:literal) => {
                for &(offset, row) in loads {
                    let starts = [lanes[0].wrapping_add(offset), lanes[GROUP / 2].wrapping_add(offset)];
                    let found = $spacing.read(words, addresses + offset, starts);
                    if $checks { (index + offset).lt(len).keep(found) } else { found }
                        .store(&mut rows[row as usize][group]);
                }
            };
        }
        match (spacing, (index + least).lt(len.saturating_sub(reach)).all()) {
            (Spacing::Same, true) => each_load!(Spacing::Same, false),
            (Spacing::Consecutive, true) => each_load!(Spacing::Consecutive, false),
            _ => each_load!(spacing, true),
        }
    }
}

#[kernel]
fn write<S: Simd>(
    s: S,
    memory: &mut GroupMemory,
    range: &Range<usize>,
    index: Input,
    value: Input,
    running: &RunningLanes,
) {
    let (words, starts) = (&mut memory.words[..], &*memory.starts);
    let (first, len) = (range.start as u32, range.len() as u32);
    for group in set_lanes(running.groups) {
        let index = index.group(s, group);
        let values = value.group(s, group);
        let addresses = s.load(&starts[group]) + first + index;
        let start = addresses.to_array()[0];
        if running.mask[group] == u16::MAX && (index.lt(len) & addresses.eq(s.lane_index() + start)).all() {
            words[start as usize..][..GROUP].copy_from_slice(&values.to_array());
        } else {
            let lanes = index.lt(len).bits() & running.mask[group];
            scatter(words, &Group(addresses.to_array()), &Group(values.to_array()), lanes);
        }
    }
}

/// Out of line, so that its arrays need be in memory only when it is called.
#[inline(never)]
fn scatter(words: &mut [u32], addresses: &Group, values: &Group, lanes: u16) {
    set_lanes(lanes).for_each(|lane| words[addresses.0[lane] as usize] = values.0[lane]);
}

/// Applies a 32-bit atomic operation lane by lane. The `operands` are the index, the value and what to compare with.
#[kernel]
fn update<S: Simd>(
    s: S,
    memory: &mut GroupMemory,
    range: &Range<usize>,
    op: AtomicOp,
    operands: &[Input; 3],
    running: &RunningLanes,
    old: &mut Row,
) {
    let words = &mut memory.words[..];
    for group in set_lanes(running.groups) {
        let index = operands[0].group(s, group);
        let addresses = (s.load(&memory.starts[group]) + range.start as u32 + index).to_array();
        let [values, compared] = [operands[1].group(s, group).to_array(), operands[2].group(s, group).to_array()];
        let lanes = index.lt(range.len() as u32).bits() & running.mask[group];
        let mut apply = |op: AtomicOp, lane: usize| {
            let word = &mut words[addresses[lane] as usize];
            old[group].0[lane] = *word;
            *word = combine(op, (*word).into(), values[lane].into(), compared[lane].into(), 32) as u32;
        };
        match (op, lanes) {
            (AtomicOp::Add, u16::MAX) => (0..GROUP).for_each(|lane| apply(AtomicOp::Add, lane)),
            _ => set_lanes(lanes).for_each(|lane| apply(op, lane)),
        }
    }
}
