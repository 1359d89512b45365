//! Indexable temporaries, constant tables and group-shared memory.

use std::ops::Range;

use tilepass_lanes::{GROUP, Group, LaneMask, Row, Simd, U32, ZERO_ROW, kernel, lanes_of, set_lanes};
use tilepass_texture::{AtomicOp, Input};

use super::arithmetic::blend;
use super::machine::{Machine, pair};
use super::rows::ReadableRows;
use crate::ir::ArrayId;
use crate::lane_sets::busy_groups;
use crate::program::{RowId, RuntimeCall, Storage};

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

impl Machine<'_> {
    pub fn load(&mut self, array: ArrayId, call: &RuntimeCall, mask: LaneMask) {
        let results = [call.results[0], None, None, None];
        let split = ReadableRows::split(&mut self.frame.rows, &self.frame.scalars, self.uniforms, results);
        let (sources, [Some(result), ..]) = split else { return };
        match (&self.program.arrays[array as usize], sources.get(call.args[0])) {
            (Storage::Table(words), index) => {
                read(self.level, words, &(0..words.len()), &ZERO_ROW, index, &mask, result)
            }
            (Storage::Payload, index) => {
                let words = self.invocation.environment.payload;
                read(self.level, words, &(0..words.len()), &ZERO_ROW, index, &mask, result)
            }
            (Storage::Shared(range), index) => {
                let GroupMemory { words, starts } = self.group_memory;
                read(self.level, words, range, starts, index, &mask, result);
            }
            (Storage::Private(rows), Input::Uniform(index)) => {
                let row = element(rows, index).map_or(Input::ZERO, |row| Input::Lanes(sources.row(row)));
                blend(self.level, row, &mask, result);
            }
            (Storage::Private(rows), index) => read_private(self.level, &sources, rows, index, &mask, result),
        }
    }

    pub fn store(&mut self, array: ArrayId, call: &RuntimeCall, mask: LaneMask) {
        let level = self.level;
        let [index, value] = [call.args[0], call.args[1]];
        match (&self.program.arrays[array as usize], self.input(index)) {
            (Storage::Table(_) | Storage::Payload, _) => {}
            (Storage::Shared(range), _) => {
                let (sources, _) =
                    ReadableRows::split(&mut self.frame.rows, &self.frame.scalars, self.uniforms, [None; 4]);
                write(level, self.group_memory, range, sources.get(index), sources.get(value), &mask);
            }
            (Storage::Private(rows), Input::Uniform(index)) => {
                let row = element(rows, index).map(|row| row as RowId);
                if let (sources, [Some(row), ..]) = self.split([row, None, None, None]) {
                    blend(level, sources.get(value), &mask, row);
                }
            }
            (Storage::Private(rows), _) => {
                // A program's arrays come after all its values.
                let (values, arrays) = self.frame.rows.split_at_mut(rows.start);
                let (sources, _) = ReadableRows::split(values, &self.frame.scalars, self.uniforms, [None; 4]);
                write_private(level, &mut arrays[..rows.len()], sources.get(index), sources.get(value), &mask);
            }
        }
    }

    pub fn atomic(&mut self, array: ArrayId, op: AtomicOp, call: &RuntimeCall, mask: LaneMask) {
        let Storage::Shared(range) = &self.program.arrays[array as usize] else { return };
        let width = if call.args.len() > 3 { 2 } else { 1 };
        let mut words = std::mem::take(&mut self.group_memory.words);
        let starts = *self.group_memory.starts;
        self.each_lane(call, mask, |args, lane| {
            let own = &mut words[lanes_of(&starts)[lane] as usize..][range.clone()];
            let cell = own.get_mut(args[0].lane(lane) as usize..).and_then(|rest| rest.get_mut(..width));
            let Some(cell) = cell else { return 0 };
            let old = cell.iter().rev().fold(0, |bits, &word| bits << 32 | u64::from(word));
            let new = combine(op, old, pair(args[1], args[3], lane), pair(args[2], args[4], lane), 32 * width as u32);
            cell.iter_mut().enumerate().for_each(|(index, word)| *word = (new >> (32 * index)) as u32);
            old
        });
        self.group_memory.words = words;
    }
}

#[inline]
fn element(range: &Range<usize>, index: u32) -> Option<usize> {
    range.clone().nth(index as usize)
}

/// What an atomic operation on `bits` bits leaves in memory.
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

/// Threads that lie in rows of eight, or that step over a few words, read from one or two short stretches.
#[inline(always)]
fn read_scattered<S: Simd>(address: U32<S>, addresses: &Group, words: &[u32]) -> U32<S> {
    let s = address.simd();
    let starts = [addresses.0[0], addresses.0[GROUP / 2]];
    let stretch = |start: u32| words.get(start as usize..).and_then(<[u32]>::first_chunk);
    if let (Some(first), Some(second)) = (stretch(starts[0]), stretch(starts[1])) {
        let is_first = s.mask(0x00ff);
        let within = address - is_first.select(s.u32(starts[0]), s.u32(starts[1]));
        if within.lt(GROUP as u32).all() {
            return is_first.select(s.load_array(first).permute(within), s.load_array(second).permute(within));
        }
    }
    address.look_up(words)
}

/// Each element is a row, so the lanes that agree on their index are served together.
#[kernel]
fn read_private<S: Simd>(
    s: S,
    sources: &ReadableRows,
    rows: &Range<usize>,
    index: Input,
    mask: &LaneMask,
    result: &mut [Group],
) {
    for group in set_lanes(busy_groups(mask)) {
        let mut values = s.u32(0);
        for (index, lanes) in index.group(s, group).distinct(mask[group]) {
            if let Some(row) = element(rows, index) {
                values = s.mask(lanes).select(s.load(&sources.row(row)[group]), values);
            }
        }
        values.store(&mut result[group]);
    }
}

#[kernel]
fn write_private<S: Simd>(s: S, elements: &mut [Row], index: Input, value: Input, mask: &LaneMask) {
    for group in set_lanes(busy_groups(mask)) {
        for (index, lanes) in index.group(s, group).distinct(mask[group]) {
            if let Some(row) = elements.get_mut(index as usize) {
                value.group(s, group).store_where(s.mask(lanes), &mut row[group]);
            }
        }
    }
}

#[kernel]
fn read<S: Simd>(
    s: S,
    words: &[u32],
    range: &Range<usize>,
    starts: &Row,
    index: Input,
    mask: &LaneMask,
    result: &mut [Group],
) {
    for group in set_lanes(busy_groups(mask)) {
        let index = index.group(s, group);
        let address = s.load(&starts[group]) + range.start as u32 + index;
        let inside = index.lt(range.len() as u32);
        let addresses = Group(address.to_array());
        let first = addresses.0[0];
        let values = match words.get(first as usize..) {
            Some([word, ..]) if address.eq(first).all() => s.u32(*word),
            Some(rest) if rest.len() >= GROUP && address.eq(s.lane_index() + first).all() => {
                s.load_array(rest.first_chunk().unwrap_or(&[0; GROUP]))
            }
            _ => read_scattered(address, &addresses, words),
        };
        inside.keep(values).store(&mut result[group]);
    }
}

#[kernel]
fn write<S: Simd>(s: S, memory: &mut GroupMemory, range: &Range<usize>, index: Input, value: Input, mask: &LaneMask) {
    for group in set_lanes(busy_groups(mask)) {
        let index = index.group(s, group);
        let values = value.group(s, group).to_array();
        let address = s.load(&memory.starts[group]) + range.start as u32 + index;
        let addresses = address.to_array();
        let writing = index.lt(range.len() as u32).bits() & mask[group];
        if writing == u16::MAX && address.eq(s.lane_index() + addresses[0]).all() {
            memory.words[addresses[0] as usize..][..GROUP].copy_from_slice(&values);
        } else {
            set_lanes(writing).for_each(|lane| memory.words[addresses[lane] as usize] = values[lane]);
        }
    }
}
