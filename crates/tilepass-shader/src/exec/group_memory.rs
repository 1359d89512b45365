//! Arrays of words that lanes share: group-shared memory, constant tables and a mesh shader's payload.

use std::convert::identity;
use std::hint::black_box;
use std::ops::Range;

use tilepass_lanes::{
    GROUP, GROUPS, Group, LaneMask, Row, Simd, U32, ZERO_ROW, busy_groups, kernel, lanes_mut, lanes_of, set_lanes,
};
use tilepass_texture::{AtomicOp, Input};

use super::machine::{Machine, pair};
use super::own_words::OwnWords;
use crate::ir::ArrayId;
use crate::lane_sets::RunningLanes;
use crate::octet_memory::{BatchMemory, OctetPositions};
use crate::program::{Operand, RowId, RuntimeCall, Storage};

/// The memory of the thread groups that are running, one after another.
pub struct GroupMemory {
    pub words: OwnWords,
    pub starts: Box<LaneStarts>,
    octets: OctetPositions,
}

impl Default for GroupMemory {
    fn default() -> Self {
        Self { words: OwnWords::default(), starts: Box::new(LaneStarts::ZERO), octets: OctetPositions::default() }
    }
}

impl GroupMemory {
    /// Makes room for `count` thread groups of so many `words` each, which start every `stride` lanes.
    pub fn arrange(&mut self, stride: usize, count: usize, words: usize) {
        self.words.resize(count * words);
        self.starts.set(stride, count, words);
        self.octets.arrange(stride, count, words);
    }

    #[inline(always)]
    pub fn of_batch(&mut self, batch: usize) -> BatchMemory<'_> {
        BatchMemory { words: self.words.with_margins(), octets: &mut self.octets, batch }
    }
}

/// Where the memory of each lane's thread group starts.
#[derive(Clone, Copy)]
pub struct LaneStarts {
    pub lanes: Row,
    /// A lane for each group of lanes, with the start of that one's first.
    firsts: Group,
    /// The groups of lanes that have only one start.
    undivided: u16,
}

impl LaneStarts {
    const ZERO: Self = Self { lanes: ZERO_ROW, firsts: Group::ZERO, undivided: u16::MAX };

    fn set(&mut self, stride: usize, count: usize, words: usize) {
        for (index, starts) in lanes_mut(&mut self.lanes).chunks_mut(stride).enumerate() {
            starts.fill((index.min(count - 1) * words) as u32);
        }
        self.undivided = 0;
        for (group, &Group([first, .., last])) in self.lanes.iter().enumerate() {
            self.firsts.0[group] = first;
            self.undivided |= u16::from(first == last) << group;
        }
    }
}

/// An array within some words. Each lane's own lies after its entry of `starts`.
struct WordArray<'a> {
    words: &'a [u32],
    range: Range<usize>,
    starts: &'a LaneStarts,
}

impl Machine<'_> {
    #[inline(never)]
    pub fn load_several(&mut self, array: ArrayId, call: &RuntimeCall, running: &RunningLanes) {
        let whole = |words| WordArray { words, range: 0..<[u32]>::len(words), starts: &LaneStarts::ZERO };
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
        let Some(row) = call.results[0] else {
            return update::<false>(self.level, self.group_memory, range, op, &operands, running, &mut []);
        };
        let mut old = ZERO_ROW;
        update::<true>(self.level, self.group_memory, range, op, &operands, running, &mut old);
        self.frame.rows[row as usize] = old;
    }

    fn wide_atomic(&mut self, range: &Range<usize>, op: AtomicOp, call: &RuntimeCall, mask: LaneMask) {
        let mut words = std::mem::take(&mut self.group_memory.words);
        let starts = self.group_memory.starts.lanes;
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

/// The words at a group's addresses. Threads that lie in rows of eight, or that step over a few words, read from two
/// short stretches. Those have their `starts` at the addresses of lanes 0 and 8, and each lane has one of the `places`.
#[inline(always)]
fn read_group<S: Simd>(words: &[u32], addresses: U32<S>, starts: [u32; 2], places: Option<U32<S>>) -> U32<S> {
    let s = addresses.simd();
    let stretch = |start: u32| words.get(start as usize..start as usize + GROUP).and_then(<[u32]>::first_chunk);
    match (places, stretch(starts[0]), stretch(starts[1])) {
        (Some(places), Some(first), Some(second)) => {
            s.mask(0x00ff).select(s.load_array(first).permute(places), s.load_array(second).permute(places))
        }
        _ => addresses.look_up(words),
    }
}

/// Where a group takes only a few instructions, a full batch gains from a loop that is unrolled.
#[inline(always)]
fn for_each_group(groups: u16, mut visit: impl FnMut(usize)) {
    if groups == u16::MAX {
        for group in 0..GROUPS {
            visit(group);
        }
    } else {
        for group in busy_groups(groups) {
            visit(group);
        }
    }
}

/// The groups of a batch that each name one word, or each sixteen consecutive ones, all within their array.
struct RegularGroups {
    same: u16,
    consecutive: u16,
    /// A lane for each group, with the address of its first word.
    addresses: Group,
}

impl RegularGroups {
    /// The indices are those of `index` plus `offset`, and `reach` more words are named after each.
    #[inline(always)]
    fn find<S: Simd>(s: S, array: &WordArray, index: &Row, groups: u16, [offset, reach]: [u32; 2]) -> Self {
        let (is_same, firsts) = match s.u32(0).above_firsts(index, groups, identity) {
            Some(firsts) => (true, Some(firsts)),
            None => (false, s.lane_index().above_firsts(index, groups, identity)),
        };
        let Some(firsts) = firsts else { return Self { same: 0, consecutive: 0, addresses: Group::ZERO } };
        let firsts = firsts + offset;
        let room = (array.range.len() as u32).saturating_sub(reach);
        let groups = groups & array.starts.undivided;
        let fit_sixteen = firsts.lt(room.saturating_sub(GROUP as u32 - 1));
        Self {
            same: if is_same { groups & firsts.lt(room).bits() } else { 0 },
            consecutive: if is_same { 0 } else { groups & fit_sixteen.bits() },
            addresses: Group((firsts + s.load(&array.starts.firsts) + array.range.start as u32).to_array()),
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
    let indices = index.map_or(&ZERO_ROW, |row| &rows[row as usize]);
    let RegularGroups { same, consecutive, addresses } = RegularGroups::find(s, array, indices, groups, [least, reach]);
    for &(offset, row) in loads {
        let (row, words) = (&mut rows[row as usize], words.get(offset.wrapping_sub(least) as usize..).unwrap_or(&[]));
        for_each_group(
            same,
            #[inline(always)]
            |group| s.u32(words[addresses.0[group] as usize]).store(&mut row[group]),
        );
        for_each_group(
            consecutive,
            #[inline(always)]
            |group| {
                row[group].0.copy_from_slice(&words[addresses.0[group] as usize..addresses.0[group] as usize + GROUP])
            },
        );
    }
    for group in set_lanes(groups & !same & !consecutive) {
        let index = if let Some(row) = index { s.load(&rows[row as usize][group]) } else { s.u32(0) };
        let addresses = s.load(&starts.lanes[group]) + first + index;
        let lanes = addresses.to_array();
        let places = addresses - s.mask(0x00ff).select(s.u32(lanes[0]), s.u32(lanes[GROUP / 2]));
        let places = places.lt(GROUP as u32).all().then_some(places);
        for &(offset, row) in loads {
            let starts = [lanes[0].wrapping_add(offset), lanes[GROUP / 2].wrapping_add(offset)];
            let exist = (index + offset).lt(len);
            if exist.any() { exist.keep(read_group(words, addresses + offset, starts, places)) } else { s.u32(0) }
                .store(&mut rows[row as usize][group]);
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
    let mut left = running.groups;
    if let Input::Lanes(index) = index
        && let Some(index) = index.first_chunk()
    {
        let array = WordArray { words, range: range.clone(), starts };
        let RegularGroups { consecutive, addresses, .. } = RegularGroups::find(s, &array, index, left, [0; 2]);
        for group in busy_groups(consecutive) {
            let Some(stretch) = words[addresses.0[group] as usize..].first_chunk_mut() else { continue };
            *stretch = match running.mask[group] {
                u16::MAX => value.group(s, group),
                lanes => s.mask(lanes).select(value.group(s, group), s.load_array(stretch)),
            }
            .to_array();
        }
        left &= !consecutive;
    }
    for group in set_lanes(left) {
        let index = index.group(s, group);
        let addresses = s.load(&starts.lanes[group]) + range.start as u32 + index;
        let lanes = index.lt(range.len() as u32).bits() & running.mask[group];
        scatter(words, &Group(addresses.to_array()), &Group(value.group(s, group).to_array()), lanes);
    }
}

/// Out of line, so that its arrays need be in memory only when it is called.
#[inline(never)]
fn scatter(words: &mut [u32], addresses: &Group, values: &Group, lanes: u16) {
    set_lanes(lanes).for_each(|lane| words[addresses.0[lane] as usize] = values.0[lane]);
}

/// Applies a 32-bit atomic operation lane by lane. The `operands` are the index, the value and what to compare with.
#[kernel]
fn update<S: Simd, const GIVES_OLD: bool>(
    s: S,
    memory: &mut GroupMemory,
    range: &Range<usize>,
    op: AtomicOp,
    operands: &[Input; 3],
    running: &RunningLanes,
    old: &mut [Group],
) {
    let words = &mut memory.words[..];
    for group in busy_groups(running.groups) {
        let index = operands[0].group(s, group);
        let addresses = (s.load(&memory.starts.lanes[group]) + range.start as u32 + index).to_array();
        let [values, compared] = [operands[1].group(s, group).to_array(), operands[2].group(s, group).to_array()];
        // Loading a lane is quicker than extracting it from a register.
        let (addresses, values) = (black_box(&addresses), black_box(&values));
        let lanes = index.lt(range.len() as u32).bits() & running.mask[group];
        let mut apply = |op: AtomicOp, lane: usize| {
            let word = &mut words[addresses[lane] as usize];
            if GIVES_OLD {
                old[group].0[lane] = *word;
            }
            *word = combine(op, (*word).into(), values[lane].into(), compared[lane].into(), 32) as u32;
        };
        match (op, lanes) {
            (AtomicOp::Add, u16::MAX) => (0..GROUP).for_each(|lane| apply(AtomicOp::Add, lane)),
            _ => set_lanes(lanes).for_each(|lane| apply(op, lane)),
        }
    }
}
