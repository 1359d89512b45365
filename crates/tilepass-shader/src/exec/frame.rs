//! The state of one batch: its rows, and the lanes that wait at each block.

use tilepass_lanes::{Group, LaneMask, Row, ZERO_ROW};
use tilepass_texture::{Input, LaneGroups};

use super::own_words::OwnWords;
use super::rays::FrameRays;
use super::reads::BatchReads;
use super::waiting::WaitingLanes;
use super::{Invocation, Output};
use crate::binding::{BoundShader, ProgramVariant};
use crate::lane_sets::{and, or};
use crate::program::{Operand, Program};

/// Rows after a program's own, for passing values.
pub const SCRATCH_ROWS: usize = 4;

#[derive(Default)]
#[repr(align(64))]
pub struct BatchFrame {
    pub rows: Vec<Row>,
    pub scalars: OwnWords,
    pub spills: Vec<Group>,
    /// The lanes whose results count.
    pub live: LaneMask,
    pub waiting: WaitingLanes,
    pub instructions_run: u64,
    pub reads: BatchReads,
    /// The marks that the current store leaves in memory.
    pub stored_marks: Vec<Group>,
    pub mark_mode: MarkMode,
    /// Set for the batches of a dispatch.
    pub thread_groups: LaneGroups,
    pub rays: FrameRays,
}

/// How a batch treats undefined data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MarkMode {
    #[default]
    Plain,
    /// The plain program, which stops at the first undefined read.
    Probing,
    Tracked,
}

impl BatchFrame {
    #[inline]
    pub fn rows_for(&mut self, program: &Program) -> &mut [Row] {
        if self.rows.len() < program.rows + SCRATCH_ROWS {
            self.rows.resize(program.rows + SCRATCH_ROWS, ZERO_ROW);
        }
        &mut self.rows
    }

    #[inline]
    pub fn start(&mut self, bound: &BoundShader, invocation: &Invocation, mark_mode: MarkMode) {
        self.mark_mode = mark_mode;
        let program = self.variant(bound).program;
        for row in &mut self.rows_for(program)[program.private_rows.clone()] {
            row[..invocation.groups].fill(Group::ZERO);
        }
        self.scalars.resize(program.scalars);
        let in_batch: LaneMask =
            std::array::from_fn(|group| if (group as i16) < invocation.groups as i16 { u16::MAX } else { 0 });
        self.live = and(invocation.live, in_batch);
        self.waiting.reset(program.blocks.len());
        self.waiting.add(0, and(or(invocation.live, invocation.helpers), in_batch));
        self.instructions_run = 0;
        self.reads.reset();
    }

    #[inline]
    pub fn variant<'a>(&self, bound: &'a BoundShader) -> ProgramVariant<'a> {
        bound.variant(self.mark_mode == MarkMode::Tracked)
    }

    #[inline]
    pub fn input(&self, uniforms: &[u32], operand: Operand) -> Input<'_> {
        match operand {
            Operand::Row(row) => Input::Lanes(&self.rows[row as usize]),
            Operand::Uniform(index) => Input::Uniform(uniforms[index as usize]),
            Operand::Scalar(index) => Input::Uniform(self.scalars[index as usize]),
        }
    }

    #[inline]
    pub fn output<'a>(&'a self, bound: &BoundShader, index: usize) -> Output<'a> {
        let ProgramVariant { program, uniforms } = self.variant(bound);
        match program.outputs.get(index) {
            Some(&Operand::Row(row)) => Output::Row(&self.rows[row as usize]),
            Some(&Operand::Uniform(index)) => Output::Uniform(uniforms[index as usize]),
            Some(&Operand::Scalar(index)) => Output::Uniform(self.scalars[index as usize]),
            None => Output::Uniform(0),
        }
    }
}
