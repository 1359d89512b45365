//! Borrows a frame's rows for one instruction: some to write, and all others to read.

use tilepass_lanes::Row;
use tilepass_texture::{Input, OutputRows};

use crate::program::{Operand, RowId};

/// Everything that an instruction may read: all values but for the rows that it writes.
pub struct ReadableRows<'a> {
    /// Stretches of rows in rising order, each with the number of its first.
    stretches: [(usize, &'a [Row]); 5],
    uniforms: &'a [u32],
    scalars: &'a [u32],
}

impl<'a> ReadableRows<'a> {
    /// Lends the rows of `results`, which all differ, for writing and the others for reading.
    #[inline(always)]
    pub fn split(
        rows: &'a mut [Row],
        scalars: &'a [u32],
        uniforms: &'a [u32],
        results: [Option<RowId>; 4],
    ) -> (Self, OutputRows<'a>) {
        // A key is a row with its channel in the low two bits. A network of five comparisons sorts the keys.
        let mut order =
            [0, 1, 2, 3].map(|channel| results[channel].map_or(usize::MAX, |row| (row as usize) << 2 | channel));
        for (low, high) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
            let least = order[low].min(order[high]);
            order[high] = order[low].max(order[high]);
            order[low] = least;
        }
        let mut stretches = [(usize::MAX, &[][..]); 5];
        let mut outputs = OutputRows::default();
        let mut rest = rows;
        let mut first = 0;
        let mut count = 0;
        for key in order.into_iter().take_while(|&key| key != usize::MAX) {
            let row = key >> 2;
            let channel = key & 3;
            let (before, from_result) = rest.split_at_mut(row - first);
            let (result, after) = from_result.split_at_mut(1);
            stretches[count] = (first, before);
            outputs[channel] = Some(&mut result[0]);
            rest = after;
            first = row + 1;
            count += 1;
        }
        stretches[count] = (first, rest);
        (Self { stretches, uniforms, scalars }, outputs)
    }

    #[inline]
    pub fn row(&self, row: usize) -> &'a Row {
        let (first, rows) = self.stretches[self.stretches[1..].iter().filter(|(first, _)| *first <= row).count()];
        &rows[row - first]
    }

    #[inline]
    pub fn get(&self, operand: Operand) -> Input<'a> {
        match operand {
            Operand::Row(row) => Input::Lanes(self.row(row as usize)),
            Operand::Uniform(index) => Input::Uniform(self.uniforms[index as usize]),
            Operand::Scalar(index) => Input::Uniform(self.scalars[index as usize]),
        }
    }
}
