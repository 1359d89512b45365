//! The state of one batch: its rows, and the lanes that wait at each block.

use tilepass_lanes::{Group, LaneMask, Row, ZERO_ROW};
use tilepass_texture::{Input, Outputs};

use super::reads::ReadLog;
use super::{Invocation, Output};
use crate::binding::{BoundShader, Variant};
use crate::ir::BlockId;
use crate::lane_sets::{NO_LANES, and, or};
use crate::program::{Operand, Program, RowId};

/// Rows after a program's own, for passing values.
pub const SCRATCH_ROWS: usize = 4;

#[derive(Default)]
pub struct Frame {
    pub rows: Vec<Row>,
    pub scalars: Vec<u32>,
    pub spills: Vec<Group>,
    /// The lanes whose results count.
    pub live: LaneMask,
    pub waiting: Waiting,
    pub instructions_run: u64,
    pub reads: ReadLog,
    /// The marks that the current store leaves in memory.
    pub stored_marks: Vec<Group>,
    pub pass: Pass,
}

/// How a batch treats undefined data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pass {
    #[default]
    Plain,
    /// The plain program, which stops at the first undefined read.
    Probing,
    Tracked,
}

impl Frame {
    #[inline]
    pub fn rows_for(&mut self, program: &Program) -> &mut [Row] {
        if self.rows.len() < program.rows + SCRATCH_ROWS {
            self.rows.resize(program.rows + SCRATCH_ROWS, ZERO_ROW);
        }
        &mut self.rows
    }

    #[inline]
    pub fn start(&mut self, bound: &BoundShader, invocation: &Invocation, pass: Pass) {
        self.pass = pass;
        let program = self.variant(bound).program;
        for row in &mut self.rows_for(program)[program.private_rows.clone()] {
            row[..invocation.groups].fill(Group::ZERO);
        }
        if self.scalars.len() < program.scalars {
            self.scalars.resize(program.scalars, 0);
        }
        let in_batch: LaneMask =
            std::array::from_fn(|group| if (group as i16) < invocation.groups as i16 { u16::MAX } else { 0 });
        self.live = and(invocation.live, in_batch);
        self.waiting.reset(program.blocks.len());
        self.waiting.add(0, and(or(invocation.live, invocation.helpers), in_batch));
        self.instructions_run = 0;
        self.reads.reset();
    }

    #[inline]
    pub fn variant<'a>(&self, bound: &'a BoundShader) -> Variant<'a> {
        bound.variant(self.pass == Pass::Tracked)
    }

    #[inline]
    pub fn output<'a>(&'a self, bound: &BoundShader, index: usize) -> Output<'a> {
        let Variant { program, uniforms } = self.variant(bound);
        match program.outputs.get(index) {
            Some(&Operand::Row(row)) => Output::Row(&self.rows[row as usize]),
            Some(&Operand::Uniform(index)) => Output::Uniform(uniforms[index as usize]),
            Some(&Operand::Scalar(index)) => Output::Uniform(self.scalars[index as usize]),
            None => Output::Uniform(0),
        }
    }
}

#[derive(Default)]
pub struct Waiting {
    /// Meaningful only for the blocks in `occupied`.
    lanes: Vec<LaneMask>,
    /// One bit for each block.
    occupied: Vec<u64>,
}

impl Waiting {
    #[inline]
    fn reset(&mut self, blocks: usize) {
        if self.lanes.len() < blocks {
            self.lanes.resize(blocks, NO_LANES);
        }
        self.occupied.clear();
        self.occupied.resize(blocks.div_ceil(64), 0);
    }

    pub fn clear(&mut self) {
        self.occupied.fill(0);
    }

    #[inline]
    pub fn add(&mut self, block: BlockId, lanes: LaneMask) {
        let word = &mut self.occupied[block / 64];
        let bit = 1 << (block % 64);
        if lanes != NO_LANES {
            self.lanes[block] = if *word & bit == 0 { lanes } else { or(self.lanes[block], lanes) };
            *word |= bit;
        }
    }

    #[inline]
    pub fn earliest(&self) -> Option<BlockId> {
        let index = self.occupied.iter().position(|&word| word != 0)?;
        Some(index * 64 + self.occupied[index].trailing_zeros() as usize)
    }

    #[inline]
    pub fn take_earliest(&mut self) -> Option<(BlockId, LaneMask)> {
        let block = self.earliest()?;
        self.occupied[block / 64] &= !(1 << (block % 64));
        Some((block, self.lanes[block]))
    }
}

/// Everything that an instruction may read: all values but for the rows that it writes.
pub struct Sources<'a> {
    /// Stretches of rows in rising order, each with the number of its first.
    stretches: [(usize, &'a [Row]); 5],
    uniforms: &'a [u32],
    scalars: &'a [u32],
}

impl<'a> Sources<'a> {
    /// Lends the rows of `results`, which all differ, for writing and the others for reading.
    #[inline(always)]
    pub fn split(
        rows: &'a mut [Row],
        scalars: &'a [u32],
        uniforms: &'a [u32],
        results: [Option<RowId>; 4],
    ) -> (Self, Outputs<'a>) {
        // Each row above its channel, sorted by a network of five comparisons.
        let mut order =
            [0, 1, 2, 3].map(|channel| results[channel].map_or(usize::MAX, |row| (row as usize) << 2 | channel));
        for (low, high) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
            (order[low], order[high]) = (order[low].min(order[high]), order[low].max(order[high]));
        }
        let mut stretches = [(usize::MAX, &[][..]); 5];
        let mut outputs = Outputs::default();
        let mut rest = rows;
        let mut first = 0;
        let mut count = 0;
        for key in order.into_iter().take_while(|&key| key != usize::MAX) {
            let row = key >> 2;
            let channel = key & 3;
            let (before, from_result) = rest.split_at_mut(row - first);
            let (result, after) = from_result.split_at_mut(1);
            stretches[count] = (first, before);
            outputs[channel] = Some(&mut result[0][..]);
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
