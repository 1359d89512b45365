//! Takes a batch through a program's blocks.

use std::sync::atomic::Ordering;

use tilepass_lanes::{FloatMode, Group, LaneMask, Level, lanes_mut};
use tilepass_texture::{Input, OutputRows};

use super::Invocation;
use super::access::find;
use super::arithmetic::{interpret, lanes_equal};
use super::emission::Emission;
use super::frame::{BatchFrame, SCRATCH_ROWS};
use super::group_memory::GroupMemory;
use super::inspection::Inspector;
use super::rows::ReadableRows;
use crate::Misuse;
use crate::binding::evaluate_scalar;
use crate::ir::{BlockId, DrawValue, Kind, WideOp};
use crate::lane_sets::{NO_LANES, RunningLanes, and, lanes, without};
use crate::limits::{LONG_BATCH, LONG_BATCHES_PER_LIMIT};
use crate::native::{Executable, NativeCode, RunMemory};
use crate::program::{BranchEdge, LoweredExit, Operand, RowId, RuntimeCall, Storage, Task};
use crate::{Binding, BoundShader, Hung, Overrun};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Finished,
    Barrier,
}

pub struct Machine<'a> {
    pub level: Level,
    pub bound: &'a BoundShader,
    pub program: &'a Executable,
    pub uniforms: &'a [u32],
    pub native: Option<&'a NativeCode>,
    pub invocation: &'a Invocation<'a>,
    pub frame: &'a mut BatchFrame,
    /// Its number among those that share barriers.
    pub batch: usize,
    pub group_memory: &'a mut GroupMemory,
    pub emission: &'a mut Emission,
    pub inspector: &'a mut Inspector,
    /// Whether another batch or the inspector has to take its turn at a barrier.
    pub stops_at_barriers: bool,
}

impl Machine<'_> {
    /// Always runs the earliest block at which lanes wait, so that lanes that parted meet again.
    pub fn resume(&mut self) -> Result<Stop, Hung> {
        while let Some((block, mask)) = self.frame.waiting.take_earliest() {
            if self.run_together(block, mask.into())? == Stop::Barrier {
                return Ok(Stop::Barrier);
            }
        }
        // The shaders that it has called count too.
        self.check_limit()?;
        self.program.warm(self.level, self.frame.instructions_run);
        if self.frame.instructions_run >= LONG_BATCH {
            self.count_long_batch()?;
        }
        Ok(Stop::Finished)
    }

    #[inline(always)]
    fn check_limit(&self) -> Result<(), Hung> {
        let environment = &self.invocation.environment;
        let limit = environment.instruction_limit;
        if self.frame.instructions_run > limit {
            Err(Hung { overrun: Overrun::Batch(limit), work: environment.work })
        } else {
            Ok(())
        }
    }

    /// A loop whose count is garbage may end within one batch's limit, and still take hours over all the pixels.
    #[cold]
    fn count_long_batch(&self) -> Result<(), Hung> {
        let environment = &self.invocation.environment;
        let Some(total) = environment.long_batches else { return Ok(()) };
        let limit = environment.instruction_limit.saturating_mul(LONG_BATCHES_PER_LIMIT);
        let is_over = total.fetch_add(self.frame.instructions_run, Ordering::Relaxed) > limit;
        if is_over { Err(Hung { overrun: Overrun::LongBatches(limit), work: environment.work }) } else { Ok(()) }
    }

    /// Takes lanes from block to block, until they part or others' turn comes.
    #[inline]
    fn run_together(&mut self, mut next: BlockId, mut running: RunningLanes) -> Result<Stop, Hung> {
        let earliest_waiting = self.frame.waiting.earliest().unwrap_or(BlockId::MAX);
        while next < earliest_waiting && running.groups != 0 {
            let block = &self.program.blocks[next];
            self.frame.instructions_run += block.cost;
            self.check_limit()?;
            self.bound.note_use(&block.ranges);
            self.run_tasks(&block.tasks, &mut running);
            next = match &block.exit {
                LoweredExit::End => return Ok(Stop::Finished),
                &LoweredExit::Jump(target) => target,
                &LoweredExit::Barrier(target) if !self.stops_at_barriers => target,
                &LoweredExit::Barrier(target) => {
                    self.frame.waiting.add(target, running.mask);
                    return Ok(Stop::Barrier);
                }
                LoweredExit::Branch(condition, edges) => {
                    let Some(edge) = self.branch(*condition, edges, &running) else { return Ok(Stop::Finished) };
                    self.run_tasks(&edge.moves, &mut running);
                    edge.target
                }
            };
        }
        self.frame.waiting.add(next, running.mask);
        Ok(Stop::Finished)
    }

    /// Returns the edge that all lanes take. If they part, leaves them waiting at the two targets.
    #[inline]
    fn branch<'e>(
        &mut self,
        condition: Operand,
        edges: &'e [BranchEdge; 2],
        running: &RunningLanes,
    ) -> Option<&'e BranchEdge> {
        if let Input::Uniform(bits) = self.input(condition) {
            return Some(&edges[usize::from(bits == 0)]);
        }
        let taken = self.lanes_where(condition, running.mask);
        if taken == NO_LANES || taken == running.mask {
            return Some(&edges[usize::from(taken == NO_LANES)]);
        }
        let mut ways = [(&edges[0], taken), (&edges[1], without(running.mask, taken))];
        // An edge back to a loop's start overwrites its counters, which the edge out may still read.
        if edges[0].target < edges[1].target {
            ways.swap(0, 1);
        }
        for (edge, lanes) in ways {
            self.run_tasks(&edge.moves, &mut lanes.into());
            self.frame.waiting.add(edge.target, lanes);
        }
        None
    }

    /// The lanes of `mask` in which `condition` is not zero.
    pub fn lanes_where(&self, condition: Operand, mask: LaneMask) -> LaneMask {
        match self.input(condition) {
            Input::Uniform(0) => NO_LANES,
            Input::Uniform(_) => mask,
            varying => without(mask, lanes_equal(self.level, varying, 0, &mask)),
        }
    }

    #[inline(always)]
    fn run_tasks(&mut self, tasks: &[Task], running: &mut RunningLanes) {
        for task in tasks {
            match task {
                &Task::Run(run) => self.run(run, running),
                Task::ScalarLoad(operation) => {
                    let args = operation.args.map(|arg| self.input(arg).lane(0));
                    if let (Kind::ConstantLoad(range), Some(_)) = (operation.kind, &self.bound.touches) {
                        self.touch_constant(range, args);
                    }
                    self.frame.scalars[operation.result as usize] = match operation.kind {
                        Kind::ConstantLoad(range)
                            if matches!(self.bound.bindings[range as usize], Binding::Array(_)) =>
                        {
                            find(self.bound, range as usize, args[0]).word(args[1])
                        }
                        kind => evaluate_scalar(kind, args, self.program, &self.bound.bindings),
                    };
                }
                Task::Call(call) => {
                    self.call(call, running);
                    if running.groups == 0 {
                        return;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn run(&mut self, run: usize, running: &RunningLanes) {
        let BatchFrame { rows, scalars, spills, .. } = &mut *self.frame;
        let uniforms = self.uniforms;
        let rows = &mut rows[..self.program.rows + SCRATCH_ROWS];
        let registers =
            RunMemory { rows, uniforms, scalars, spills, group_memory: self.group_memory.of_batch(self.batch) };
        match self.native {
            Some(code) => code.run(run, registers, running),
            None => interpret(self.level, self.program, run, registers, running),
        }
    }

    #[inline(never)]
    fn call(&mut self, call: &RuntimeCall, running: &mut RunningLanes) {
        match call.kind {
            Kind::Access(access) => {
                let live = and(running.mask, self.frame.live);
                self.access(access, call, if access.op.writes() { &live } else { &running.mask });
                // Only a probing run leaves suspect reads in the log. It stops here, and the batch runs again with
                // marks.
                if self.frame.reads.has_new_suspects() {
                    self.frame.waiting.clear();
                    *running = NO_LANES.into();
                }
            }
            Kind::LoadSeveral(array) => self.load_several(array, call, running),
            Kind::Load(array) => self.load_private(array, call, &running.mask),
            Kind::Store(array) => match &self.program.arrays[array as usize] {
                Storage::Shared(range) => self.store_shared(range, call, running),
                Storage::Private(rows) => self.store_private(rows, call, &running.mask),
                Storage::Table(_) | Storage::Payload => {}
            },
            _ => self.call_rare(call, running),
        }
    }

    /// Kept apart, because what is inlined here takes a large stack frame.
    #[inline(never)]
    fn call_rare(&mut self, call: &RuntimeCall, running: &mut RunningLanes) {
        let mask = running.mask;
        let live = and(running.mask, self.frame.live);
        match call.kind {
            Kind::Atomic(array, op) => self.atomic(array, op, call, running),
            Kind::Wide(op) => self.wide(op, call, mask),
            Kind::Wave(op) => self.wave(op, call, mask),
            Kind::Evaluate { register, component, interpolation } => {
                self.evaluate(register, component, interpolation, call);
            }
            Kind::SampleCount => self.sample_count(call, mask),
            Kind::SamplePosition { axis } => self.sample_position(axis, call, mask),
            Kind::IsHelperLane => self.is_helper_lane(call, mask),
            Kind::DrawValue(which) => self.draw_value(which, call),
            Kind::Ray(op) => self.ray(op, call, mask),
            Kind::CheckMeshWrite => self.check_mesh_write(call, mask),
            Kind::Discard => *running = self.discard(call.args[0], mask).into(),
            Kind::Emit { stream } => self.emit(stream, call, live),
            Kind::Cut { stream } => self.emission.cut(stream, live),
            Kind::Reach | Kind::Export => self.note_marks(call, mask),
            Kind::Monitor(monitor) => self.monitor(monitor, call, mask),
            kind => unreachable!("{kind:?} is never lowered to a call"),
        }
    }

    #[inline]
    pub fn input(&self, operand: Operand) -> Input<'_> {
        self.frame.input(self.uniforms, operand)
    }

    #[inline]
    pub fn split(&mut self, results: [Option<RowId>; 4]) -> (ReadableRows<'_>, OutputRows<'_>) {
        ReadableRows::split(&mut self.frame.rows, &self.frame.scalars, self.uniforms, results)
    }

    /// Computes a call's first two results lane by lane, as the low and the high word of one number.
    pub fn each_lane(&mut self, call: &RuntimeCall, mask: LaneMask, mut compute: impl FnMut(&[Input], usize) -> u64) {
        let (sources, mut outputs) = self.split([call.results[0], call.results[1], None, None]);
        let args: [Input; 8] =
            std::array::from_fn(|index| call.args.get(index).map_or(Input::ZERO, |&arg| sources.get(arg)));
        for lane in lanes(mask) {
            let result = compute(&args, lane);
            for (word, output) in outputs[..2].iter_mut().enumerate() {
                if let Some(output) = output {
                    lanes_mut(*output)[lane] = (result >> (32 * word)) as u32;
                }
            }
        }
    }

    /// Gives every lane of a call's first result the same bits.
    pub fn give_to_all(&mut self, call: &RuntimeCall, bits: u32) {
        if let Some(row) = call.results[0] {
            self.frame.rows[row as usize][..self.invocation.groups].fill(Group::splat(bits));
        }
    }

    fn draw_value(&mut self, which: DrawValue, call: &RuntimeCall) {
        let values = self.invocation.environment.draw;
        self.give_to_all(
            call,
            match which {
                DrawValue::ViewId => values.view_id,
                DrawValue::StartVertex => values.start_vertex,
                DrawValue::StartInstance => values.start_instance,
            },
        );
    }

    pub fn note_misuse(&self, misuse: Misuse) {
        self.bound.note_misuse(self.invocation.environment.work, misuse);
    }

    fn check_mesh_write(&self, call: &RuntimeCall, mask: LaneMask) {
        for lane in lanes(self.lanes_where(call.args[0], mask)) {
            let [index, count] = [1, 2].map(|arg| self.input(call.args[arg]).lane(lane));
            self.note_misuse(Misuse::MeshWrite { index, count });
        }
    }

    fn wide(&mut self, op: WideOp, call: &RuntimeCall, mask: LaneMask) {
        let _mode = FloatMode::keep_denormals();
        self.each_lane(call, mask, |args, lane| op.evaluate([0, 2, 4].map(|low| pair(args[low], args[low + 1], lane))));
    }
}

/// One lane of a 64-bit value.
#[inline]
pub fn pair(low: Input, high: Input, lane: usize) -> u64 {
    u64::from(low.lane(lane)) | u64::from(high.lane(lane)) << 32
}
