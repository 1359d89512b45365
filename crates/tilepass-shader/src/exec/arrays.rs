//! Indexable temporaries: arrays that each lane has for itself.

use std::ops::Range;

use tilepass_lanes::{Group, LaneMask, Row, Simd, active_groups, kernel, set_lanes};
use tilepass_texture::Input;

use super::arithmetic::blend;
use super::machine::Machine;
use super::rows::ReadableRows;
use crate::ir::ArrayId;
use crate::program::{RowId, RuntimeCall, Storage};

impl Machine<'_> {
    #[inline(never)]
    pub fn load_private(&mut self, array: ArrayId, call: &RuntimeCall, mask: &LaneMask) {
        let (level, program) = (self.level, self.program);
        let Storage::Private(rows) = &program.arrays[array as usize] else { return };
        let (sources, [Some(result), ..]) = self.split([call.results[0], None, None, None]) else { return };
        match sources.get(call.args[0]) {
            Input::Uniform(index) => {
                let row = element(rows, index).map_or(Input::ZERO, |row| Input::Lanes(sources.row(row)));
                blend(level, row, mask, result);
            }
            index => read_private(level, &sources, rows, index, mask, result),
        }
    }

    #[inline(never)]
    pub fn store_private(&mut self, rows: &Range<usize>, call: &RuntimeCall, mask: &LaneMask) {
        let level = self.level;
        let [index, value] = [call.args[0], call.args[1]];
        if let Input::Uniform(index) = self.input(index) {
            let row = element(rows, index).map(|row| row as RowId);
            if let (sources, [Some(row), ..]) = self.split([row, None, None, None]) {
                blend(level, sources.get(value), mask, row);
            }
            return;
        }
        // A program's arrays come after all its values.
        let (values, arrays) = self.frame.rows.split_at_mut(rows.start);
        let (sources, _) = ReadableRows::split(values, &self.frame.scalars, self.uniforms, [None; 4]);
        write_private(level, &mut arrays[..rows.len()], sources.get(index), sources.get(value), mask);
    }
}

#[inline]
fn element(range: &Range<usize>, index: u32) -> Option<usize> {
    range.clone().nth(index as usize)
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
    for group in set_lanes(active_groups(mask)) {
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
    for group in set_lanes(active_groups(mask)) {
        for (index, lanes) in index.group(s, group).distinct(mask[group]) {
            if let Some(row) = elements.get_mut(index as usize) {
                value.group(s, group).store_where(s.mask(lanes), &mut row[group]);
            }
        }
    }
}
