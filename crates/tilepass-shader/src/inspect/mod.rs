//! Rewrites a function to look for its own faults.
//!
//! There are two depths. The *watching* function runs in place of the plain one. It finds what is cheap to find, and
//! notices the signs of the rest: a read out of bounds, a NaN at a store, two threads on one group-shared word. A batch
//! that shows a sign is then run again by the *replaying* function, which writes nothing, and carries a
//! [`Blame`](crate::fault::Blame) beside each value to see whether the sign changed a result, and where it began.

mod accesses;
mod arrays;
mod blames;
mod flow;
mod interface;
mod spread;

pub use interface::StageOutcome;
use rustc_hash::{FxHashMap, FxHashSet};

use self::blames::BlameLayer;
use self::flow::{FlowFacts, agreed_in_loops};
use self::spread::Spread;
use crate::ir::{Args, BlockId, Exit, Function, Instruction, Kind, Monitor, Op, Value};
use crate::optimise::{Folded, Uniformity, fold, uniformity};
use crate::{Reflection, ViewSort, Wire};

/// How a root signature binds a range, which decides what Direct3D promises of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RangeSource {
    /// Root constants, a static sampler, or nothing.
    Fixed,
    RootDescriptor,
    StaticDescriptors {
        keeps_bounds_checks: bool,
    },
    VolatileDescriptors,
}

impl RangeSource {
    pub(crate) fn is_in_heap(self) -> bool {
        matches!(self, Self::StaticDescriptors { .. } | Self::VolatileDescriptors)
    }

    pub(crate) fn lacks_bounds_checks(self) -> bool {
        matches!(self, Self::RootDescriptor | Self::StaticDescriptors { keeps_bounds_checks: false })
    }
}

/// What a shader's pipeline is like.
#[derive(Clone, Debug, Default)]
pub struct Surroundings {
    /// One for each range.
    pub ranges: Vec<RangeSource>,
    /// What the stage before leaves in this one's inputs.
    pub before: StageOutcome,
    /// The outputs that the next stage reads.
    pub wires_read: FxHashSet<Wire>,
    /// The outputs that stream output writes.
    pub streamed: Vec<Wire>,
    /// Its vertices go to the rasteriser.
    pub is_rasterised: bool,
    /// Only undefined values are looked for, with what may explain them.
    pub skips_faults: bool,
}

impl Surroundings {
    /// Those that need the most monitors, for verifying them.
    pub(crate) fn most_demanding(shader: &Reflection) -> Self {
        let read: FxHashSet<_> = shader.input_slots.iter().filter_map(|slot| slot.wire()).collect();
        Self {
            ranges: vec![RangeSource::StaticDescriptors { keeps_bounds_checks: false }; shader.ranges.len()],
            before: StageOutcome { witnessed: read.clone(), nans: read, ..StageOutcome::default() },
            wires_read: shader.output_slots.iter().filter_map(|slot| slot.wire()).collect(),
            streamed: Vec::new(),
            is_rasterised: true,
            skips_faults: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Watching,
    Replaying,
}

/// `function` must be optimised, and `reflection` describe it. That gains the inputs and outputs that the watching
/// function needs; a replaying one needs no others.
pub fn instrument(
    function: &mut Function,
    reflection: &mut Reflection,
    surroundings: &Surroundings,
    depth: Depth,
) -> StageOutcome {
    let defining_blocks = function.defining_blocks();
    let mut instrumenter = Instrumenter {
        classes: uniformity(function, &defining_blocks, &[]),
        flow: FlowFacts::of(function),
        agreed_in_loops: agreed_in_loops(function, &defining_blocks),
        defining_blocks,
        undefined: BlameLayer::default(),
        nan: BlameLayer::default(),
        function,
        reflection,
        surroundings,
        depth,
        block: 0,
        body: Vec::new(),
        suspicion: Value::ZERO,
        parts: FxHashMap::default(),
        views_checked: FxHashSet::default(),
        indices_checked: 0,
        furthest_constants: FxHashSet::default(),
        first_rounds: FxHashMap::default(),
        outcome: StageOutcome::default(),
        witnessed: Vec::new(),
    };
    instrumenter.run();
    let outcome = instrumenter.outcome;
    for instruction in function.instructions.iter_mut().filter(|instruction| instruction.kind == Kind::Unset) {
        instruction.kind = Kind::Constant(0);
    }
    if depth == Depth::Watching {
        interface::add_inputs(function, reflection);
    }
    outcome
}

struct Instrumenter<'a> {
    function: &'a mut Function,
    reflection: &'a mut Reflection,
    surroundings: &'a Surroundings,
    depth: Depth,
    /// These four are of the original function.
    classes: Vec<Uniformity>,
    defining_blocks: Vec<BlockId>,
    flow: FlowFacts,
    agreed_in_loops: Spread,
    undefined: BlameLayer,
    /// A watching function only knows where NaNs can reach.
    nan: BlameLayer,
    block: BlockId,
    body: Vec<Value>,
    /// Not zero in the lanes that have shown a sign since the last [`Monitor::Suspect`].
    suspicion: Value,
    /// For a blame, those that it is the greatest of.
    parts: FxHashMap<Value, u128>,
    /// The block, range, declaration and index of each descriptor that has its monitors.
    views_checked: FxHashSet<(BlockId, u16, ViewSort, Value)>,
    indices_checked: u32,
    /// The loads from constant buffers whose bounds a watching function checks.
    furthest_constants: FxHashSet<Value>,
    /// By loop, whether it and those around it are in their first rounds.
    first_rounds: FxHashMap<usize, Value>,
    outcome: StageOutcome,
    /// The output slots that have a second one, which says whether they are unset.
    witnessed: Vec<usize>,
}

/// An instruction of the original function, with the results that follow it.
struct Unit<'a> {
    value: Value,
    args: Args,
    results: &'a [Value],
}

impl Instrumenter<'_> {
    fn run(&mut self) {
        let blocks = self.function.blocks.clone();
        self.find_reach();
        self.plan_outputs();
        self.add_blame_phis();
        self.blame_leaves();
        self.plan_constant_bounds();
        for (id, block) in blocks.iter().enumerate() {
            self.block = id;
            let units: Vec<_> =
                block.body.chunk_by(|_, &next| matches!(self.function[next].kind, Kind::Result(_))).collect();
            for unit in units {
                self.function.current_source = self.function.source(unit[0]);
                self.instruction(&Unit {
                    value: unit[0],
                    args: self.function[unit[0]].args.clone(),
                    results: &unit[1..],
                });
            }
            self.function.current_source = block.exit_source;
            self.raise_suspicion();
            match block.exit {
                Exit::Branch(condition, _) => self.decides(&[condition]),
                Exit::Barrier(_) => _ = self.monitor(Monitor::Barrier, &[]),
                Exit::End | Exit::Jump(_) => {}
            }
            self.function.blocks[id].body = std::mem::take(&mut self.body);
        }
        self.close_blame_phis(&blocks);
    }

    fn instruction(&mut self, unit: &Unit) {
        match self.function[unit.value].kind {
            Kind::Access(access) => self.access(unit, access),
            Kind::ConstantLoad(range) => self.constant_load(unit, range as u16),
            kind @ (Kind::Load(array) | Kind::Store(array) | Kind::Atomic(array, _)) => {
                self.array_access(unit, kind, array)
            }
            Kind::Outputs | Kind::Emit { .. } => self.outputs(unit),
            Kind::Cut { .. } if self.is_replaying() => {}
            Kind::Discard => {
                // Nothing after it runs once every lane is gone.
                self.raise_suspicion();
                self.decides(&unit.args);
                if self.watches_quads() {
                    self.monitor(Monitor::Discard, &unit.args);
                }
                self.place(unit);
            }
            kind => {
                if let Kind::Alu(op) = kind
                    && op.reads_quad()
                    && self.needs_whole_quad(&unit.args)
                    && !self.may_have_been_moved(unit.args[0])
                {
                    self.monitor(Monitor::QuadRead(op), &[]);
                }
                self.place(unit);
                self.blame_computed(unit, kind);
            }
        }
    }

    fn is_replaying(&self) -> bool {
        self.depth == Depth::Replaying
    }

    fn watches_quads(&self) -> bool {
        self.reflection.flags.needs_helper_lanes && !self.is_replaying() && !self.surroundings.skips_faults
    }

    /// Whether a derivative of `operands` here may lack a lane. Inputs and constants are there for every lane.
    fn needs_whole_quad(&self, operands: &[Value]) -> bool {
        let is_plain = |&value: &Value| {
            matches!(self.function[value].kind, Kind::Input(_)) || self.classes[value.index()] == Uniformity::Draw
        };
        self.watches_quads() && self.flow.may_diverge[self.block] && !operands.iter().all(is_plain)
    }

    /// FXC moves a derivative that stands before an early return to its use behind it, and leaves its operand.
    fn may_have_been_moved(&self, operand: Value) -> bool {
        self.reflection.model.0 < 6 && self.defining_blocks[operand.index()] != self.block
    }

    fn place(&mut self, unit: &Unit) {
        self.body.push(unit.value);
        self.body.extend(unit.results);
    }

    /// Each result of a unit, with its number.
    fn numbered(&self, unit: &Unit) -> Vec<(usize, Value)> {
        let number = |&result: &Value| match self.function[result].kind {
            Kind::Result(number) => Some((usize::from(number), result)),
            _ => None,
        };
        unit.results.iter().filter_map(number).collect()
    }

    fn emit(&mut self, kind: Kind, args: &[Value]) -> Value {
        let value = self.function.create(kind, args);
        self.body.push(value);
        value
    }

    fn monitor(&mut self, monitor: Monitor, args: &[Value]) -> Value {
        self.emit(Kind::Monitor(monitor), args)
    }

    /// A monitor, and in a replay the blames that it finds.
    fn blaming_monitor(&mut self, monitor: Monitor, args: &[Value]) -> [Value; 4] {
        let call = self.monitor(monitor, args);
        [0, 1, 2, 3]
            .map(|number| if self.is_replaying() { self.emit(Kind::Result(number), &[call]) } else { Value::ZERO })
    }

    fn alu(&mut self, op: Op, args: &[Value]) -> Value {
        match fold(self.function, op, args) {
            Folded::Value(value) => value,
            Folded::Alu(op, args) => self.emit(Kind::Alu(op), &args[..op.arity()]),
        }
    }

    fn alu_with(&mut self, op: Op, value: Value, bits: u32) -> Value {
        let constant = self.function.constant(bits);
        self.alu(op, &[value, constant])
    }

    /// Has the batch replayed if `sign` is not zero in some lane.
    fn suspect(&mut self, sign: Value) {
        self.suspicion = self.alu(Op::Or, &[self.suspicion, sign]);
    }

    fn raise_suspicion(&mut self) {
        let suspicion = std::mem::replace(&mut self.suspicion, Value::ZERO);
        if suspicion != Value::ZERO {
            self.monitor(Monitor::Suspect, &[suspicion]);
        }
    }

    /// Reports it if one of `values` is undefined.
    fn decides(&mut self, values: &[Value]) {
        let blame = self.undefined_in(values);
        if blame != Value::ZERO {
            self.monitor(Monitor::Decides, &[blame]);
        }
    }

    /// Makes `value` a copy of `equal`.
    fn replace(&mut self, value: Value, equal: Value) {
        self.function[value] = Instruction { kind: Kind::Alu(Op::Move), args: Args::from_slice(&[equal]) };
        self.body.push(value);
    }
}
