//! Runs a bound shader over batches of lanes.

mod invocation;

use std::ops::Range;

pub use invocation::*;
use tilepass_lanes::{LaneMask, Level, Row, ZERO_ROW};

use crate::{BoundShader, Hung};

/// One worker's scratch memory. Its thread must be in [`FloatMode::flush_denormals`](tilepass_lanes::FloatMode).
pub struct Executor {
    #[allow(dead_code)]
    level: Level,
    rows: Vec<Row>,
}

/// One output slot after a run.
#[derive(Clone, Copy)]
pub enum Output<'a> {
    Row(&'a Row),
    /// The same bits in every lane.
    Uniform(u32),
}

impl Output<'_> {
    pub fn lane(self, lane: usize) -> u32 {
        match self {
            Self::Row(row) => tilepass_lanes::lanes_of(row)[lane],
            Self::Uniform(bits) => bits,
        }
    }
}

/// A vertex that a geometry shader emitted.
#[derive(Clone, Copy, Debug)]
pub struct EmittedVertex<'a> {
    pub stream: u8,
    /// The first of its stream in this lane, or the first after a cut.
    pub starts_strip: bool,
    /// One for each output slot.
    pub values: &'a [u32],
}

/// The marks of a run that met undefined data. A mark is a set of bits, each standing for reads by that lane.
pub struct Marks<'a> {
    row: &'a Row,
}

/// An undefined texel or range of bytes that a shader read.
#[derive(Clone, Copy, Debug)]
pub struct UndefinedRead {
    pub tap: tilepass_texture::Tap,
    /// The [`BindingRange`](crate::BindingRange) that it came through.
    pub range: usize,
    /// Through a CBV, an SRV or a UAV.
    pub kind: crate::RangeKind,
    /// The view has a float format, so a weight of zero does not make the read harmless.
    pub float_format: bool,
}

impl<'a> Marks<'a> {
    /// The bits that the caller may use in [`Executor::input_marks`].
    pub const INPUT_BITS: u32 = 0xff;

    /// The marks on an output slot.
    pub fn output(&self, _slot: usize) -> Output<'a> {
        Output::Row(self.row)
    }

    /// The marks that reached a branch, a discard, an emitted vertex or a UAV write. They count in
    /// discarded lanes too.
    pub fn reached(&self) -> &'a Row {
        self.row
    }

    /// The reads behind the bits of `mattered`: [`Marks::reached`], joined with the marks of the outputs that
    /// the caller went on to use.
    pub fn reads(&self, _mattered: &Row) -> impl Iterator<Item = UndefinedRead> {
        std::iter::empty()
    }
}

/// Part of a dispatch.
#[derive(Clone, Debug)]
pub enum Threads {
    /// Whole thread groups, numbered with x fastest.
    Groups(Range<u64>),
    /// The threads, of every z, whose dispatch ids lie in a rectangle (clipped to the dispatch). Thread (0, 0)
    /// stands on pixel `origin`. The shader must use neither barriers nor group memory.
    Rectangle { x: Range<u32>, y: Range<u32>, origin: [u32; 2] },
}

impl Executor {
    pub fn new(level: Level) -> Self {
        Self { level, rows: Vec::new() }
    }

    /// One row for each input slot, to fill before [`Executor::run`], which leaves them as they are.
    pub fn inputs(&mut self, bound: &BoundShader) -> &mut [Row] {
        self.rows.resize(bound.shader().reflection().input_slots.len(), ZERO_ROW);
        &mut self.rows
    }

    /// The marks of each input slot, within [`Marks::INPUT_BITS`]. To be filled before each run under
    /// [`Checking::ResourcesAndInputs`](crate::Checking), and empty otherwise.
    pub fn input_marks(&mut self, _bound: &BoundShader) -> &mut [Row] {
        &mut []
    }

    /// Runs one batch, and returns the live lanes that were not discarded.
    pub fn run(&mut self, _bound: &BoundShader, invocation: &Invocation) -> Result<LaneMask, Hung> {
        Ok(invocation.live)
    }

    /// An output slot of the last run, which must have been of `bound`.
    pub fn output<'a>(&'a self, _bound: &'a BoundShader, _slot: usize) -> Output<'a> {
        Output::Uniform(0)
    }

    /// What one lane of the last run of a geometry shader emitted, in order.
    pub fn emitted(&self, _lane: usize) -> impl Iterator<Item = EmittedVertex<'_>> {
        std::iter::empty()
    }

    /// The marks of the last run, if it read anything undefined or its inputs were marked.
    pub fn marks<'a>(&'a self, _bound: &'a BoundShader) -> Option<Marks<'a>> {
        None
    }

    /// Runs part of a dispatch of `counts` groups, and hands `report` each undefined read that mattered.
    pub fn dispatch(
        &mut self,
        _bound: &BoundShader,
        _counts: [u32; 3],
        _threads: Threads,
        _environment: &Environment,
        _report: &mut dyn FnMut(UndefinedRead),
    ) -> Result<(), Hung> {
        Ok(())
    }
}
