//! Runs a bound shader over batches of lanes.

mod access;
mod arithmetic;
mod arrays;
mod dispatch;
mod emission;
mod frame;
mod group_memory;
mod inspection;
mod invocation;
mod machine;
mod own_words;
mod pixel;
mod rays;
mod reads;
mod rows;
mod touches;
mod waiting;
mod wave;

#[cfg(test)]
pub(crate) use arithmetic::interpret;
pub use dispatch::{GroupOutputs, Threads};
pub use emission::EmittedVertex;
pub use inspection::Landing;
pub use invocation::{AttributeEvaluator, DrawValues, Environment, Evaluation, Invocation, Windows};
pub use rays::{RayPipeline, RecordShaders, ShaderTable, TableEntry};
pub use reads::{BatchMarks, SuspectCallback};
use tilepass_lanes::{LaneMask, Level, Row};

use self::emission::Emission;
use self::frame::{BatchFrame, MarkMode};
use self::group_memory::GroupMemory;
use self::inspection::Inspector;
use self::machine::{Machine, Stop};
use crate::binding::ProgramVariant;
use crate::packing::ThreadIds;
use crate::{BoundShader, Hung};

/// One worker's scratch memory. Its thread must be in [`FloatMode::flush_denormals`](tilepass_lanes::FloatMode).
pub struct Executor {
    level: Level,
    /// Only a thread group that is larger than a batch uses more than the first.
    frames: Vec<BatchFrame>,
    group_memory: GroupMemory,
    thread_ids: ThreadIds,
    emission: Emission,
    inspector: Box<Inspector>,
    /// Runs batches again, and leaves this one's outputs as they are.
    replayer: Option<Box<Executor>>,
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

impl Executor {
    pub fn new(level: Level) -> Self {
        Self {
            level,
            frames: vec![BatchFrame::default()],
            group_memory: GroupMemory::default(),
            thread_ids: ThreadIds::default(),
            emission: Emission::default(),
            inspector: Box::default(),
            replayer: None,
        }
    }

    pub fn level(&self) -> Level {
        self.level
    }

    /// One row for each input slot, to fill before [`Executor::run`], which leaves them as they are.
    pub fn inputs(&mut self, bound: &BoundShader) -> &mut [Row] {
        &mut self.frames[0].rows_for(bound.variant(true).program)[..bound.shader().reflection().input_slots.len()]
    }

    /// The marks of each input slot, within [`BatchMarks::INPUT_BITS`]. To be filled before each run under
    /// [`Checking::ResourcesAndInputs`](crate::Checking), and empty otherwise.
    pub fn input_marks(&mut self, bound: &BoundShader) -> &mut [Row] {
        let marked = bound.tracking.is_some_and(|tracking| tracking.inputs);
        let count = if marked { bound.shader().reflection().input_slots.len() } else { 0 };
        &mut self.frames[0].rows_for(bound.variant(true).program)[count..2 * count]
    }

    /// Runs one batch, and returns the live lanes that were not discarded.
    pub fn run(&mut self, bound: &BoundShader, invocation: &Invocation) -> Result<LaneMask, Hung> {
        self.run_batches(bound, std::slice::from_ref(invocation))?;
        Ok(self.frames[0].live)
    }

    /// Runs batches that share barriers.
    #[inline]
    fn run_batches(&mut self, bound: &BoundShader, batches: &[Invocation]) -> Result<(), Hung> {
        self.run_with_marks_if_needed(bound, batches)?;
        if bound.shader().is_inspected() {
            self.finish_inspection(bound, batches);
        }
        Ok(())
    }

    /// Runs without marks for as long as that is safe.
    #[inline]
    fn run_with_marks_if_needed(&mut self, bound: &BoundShader, batches: &[Invocation]) -> Result<(), Hung> {
        if !bound.tracks_marks() {
            return self.run_in_mode(bound, batches, MarkMode::Plain);
        }
        // A batch that follows one with undefined reads will most likely have some too.
        if bound.can_try_without_marks() && batches.len() == 1 && self.frames[0].reads.is_empty() {
            self.run_in_mode(bound, batches, MarkMode::Probing)?;
            if !self.frames[0].reads.has_new_suspects() {
                return Ok(());
            }
        }
        self.run_in_mode(bound, batches, MarkMode::Tracked)
    }

    /// Takes turns among the batches, each running up to its next barrier.
    fn run_in_mode(&mut self, bound: &BoundShader, batches: &[Invocation], mark_mode: MarkMode) -> Result<(), Hung> {
        self.frames.iter_mut().zip(batches).for_each(|(frame, batch)| frame.start(bound, batch, mark_mode));
        if bound.shader().reflection().flags.uses_group_memory {
            // Direct3D leaves it undefined, but a shader that reads it must not see which group ran before.
            self.group_memory.words.fill(0);
        }
        if bound.shader().reflection().geometry.is_some() {
            self.emission.start(bound.shader().reflection());
        }
        if bound.shader().is_inspected() {
            self.inspector.start(bound, batches, self.group_memory.words.len());
        }
        let _mode = bound.shader().reflection().flags.keeps_denormals.then(tilepass_lanes::FloatMode::keep_denormals);
        let stops_at_barriers = batches.len() > 1 || bound.shader().is_inspected() || self.inspector.is_replaying;
        let mut paused = true;
        while std::mem::take(&mut paused) {
            for (frame, batch) in batches.iter().enumerate() {
                paused |= self.resume(frame, bound, batch, stops_at_barriers)? == Stop::Barrier;
            }
            if paused {
                self.inspector.pass_barriers(&self.frames, bound, batches);
            }
        }
        if bound.structures.is_some() {
            self.frames.iter_mut().for_each(|frame| frame.rays.release_scenes());
        }
        Ok(())
    }

    #[inline]
    fn resume(
        &mut self,
        frame: usize,
        bound: &BoundShader,
        invocation: &Invocation,
        stops_at_barriers: bool,
    ) -> Result<Stop, Hung> {
        let Self { level, frames, group_memory, emission, inspector, .. } = self;
        inspector.frame = frame;
        let ProgramVariant { program, uniforms } = frames[frame].variant(bound);
        let native = program.native_code(*level);
        Machine {
            level: *level,
            bound,
            program,
            uniforms,
            native,
            invocation,
            frame: &mut frames[frame],
            batch: frame,
            group_memory,
            emission,
            inspector,
            stops_at_barriers,
        }
        .resume()
    }

    /// An output slot of the last run, which must have been of `bound`.
    #[inline]
    pub fn output<'a>(&'a self, bound: &'a BoundShader, slot: usize) -> Output<'a> {
        self.frames[0].output(bound, slot)
    }

    /// What one lane of the last run of a geometry shader emitted, in order.
    pub fn emitted(&self, lane: usize) -> impl Iterator<Item = EmittedVertex<'_>> {
        self.emission.vertices(lane)
    }

    /// The marks of the last run, if it read anything undefined or its inputs were marked.
    pub fn marks<'a>(&'a self, bound: &'a BoundShader) -> Option<BatchMarks<'a>> {
        let frame = &self.frames[0];
        (bound.tracking?.inputs || !frame.reads.is_empty()).then_some(BatchMarks { level: self.level, frame, bound })
    }
}
