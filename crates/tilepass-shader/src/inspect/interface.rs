//! Follows blames out of one stage and into the next.
//!
//! An output that may be unset gets a *witness*: a second output, in a register that no signature has, which is 1 where
//! the first is unset. It is linked and interpolated as any other, so the next stage knows of each of its own lanes.

use rustc_hash::FxHashSet;

use super::{Instrumenter, Unit};
use crate::fault::Blame;
use crate::ir::{Function, Kind, Monitor, Op, Value};
use crate::{InputSlot, OutputSlot, REGISTERS, Reflection, Stage, SystemValue, ThreadSlot, Wire};

/// From an output's register to that of its witness.
const WITNESS: u8 = REGISTERS as u8;

/// What a stage may leave in the outputs that the next one reads.
#[derive(Clone, Debug, Default)]
pub struct StageOutcome {
    /// It declares these, and no instruction writes them.
    pub(super) never_set: FxHashSet<Wire>,
    pub(super) witnessed: FxHashSet<Wire>,
    pub(super) nans: FxHashSet<Wire>,
}

impl StageOutcome {
    pub(super) fn may_be_unset(&self, wire: Wire) -> bool {
        self.never_set.contains(&wire) || self.witnessed.contains(&wire)
    }
}

impl Instrumenter<'_> {
    /// Not zero where the stage before left an input unset. An input that is evaluated has no slot.
    pub(super) fn is_unset_input(&mut self, wire: Wire, slot: Option<InputSlot>) -> Value {
        let before = &self.surroundings.before;
        if before.never_set.contains(&wire) {
            return self.function.constant(u32::MAX);
        }
        let is_read = |slot: &InputSlot| self.reflection.input_slots.contains(slot);
        let Some(mut witness) = slot.filter(|slot| before.witnessed.contains(&wire) && is_read(slot)) else {
            return Value::ZERO;
        };
        if let InputSlot::Attribute { register, .. } | InputSlot::PatchConstant { register, .. } = &mut witness {
            *register += WITNESS;
        }
        let weight = self.function.leaf(Kind::Input(witness));
        self.alu(Op::LtF, &[Value::ZERO, weight])
    }

    /// Finds the stage's outcome, and adds the witnesses to its outputs.
    pub(super) fn plan_outputs(&mut self) {
        if self.is_replaying() || self.reflection.mesh.is_some() {
            return;
        }
        let slots = self.reflection.output_slots.clone();
        let written: FxHashSet<_> = slots.iter().filter_map(|slot| slot.wire()).collect();
        // The rasteriser has a value for the other system values, written or not.
        let must_be_set = |wire: &Wire| {
            let element = self.reflection.output_element(*wire);
            element.is_some_and(|element| matches!(element.system_value, SystemValue::None | SystemValue::Position))
        };
        self.outcome.never_set =
            self.surroundings.wires_read.difference(&written).copied().filter(must_be_set).collect();

        let exits = self.function.body().filter(|each| matches!(each.kind, Kind::Outputs | Kind::Emit { .. }));
        for (slot, &value) in exits.flat_map(|exit| slots.iter().zip(&exit.args)) {
            let Some(wire) = slot.wire().filter(|wire| self.surroundings.wires_read.contains(wire)) else { continue };
            self.outcome.witnessed.extend(self.undefined.spread.reaches(value).then_some(wire));
            self.outcome.nans.extend(self.nan.spread.reaches(value).then_some(wire));
        }
        for (position, mut slot) in slots.into_iter().enumerate() {
            if slot.wire().is_some_and(|wire| self.outcome.witnessed.contains(&wire))
                && let OutputSlot::Attribute { register, .. } | OutputSlot::PatchConstant { register, .. } = &mut slot
            {
                *register += WITNESS;
                self.witnessed.push(position);
                self.reflection.output_slots.push(slot);
            }
        }
    }

    /// The end of a stage, or an emitted vertex.
    pub(super) fn outputs(&mut self, unit: &Unit) {
        let exit = self.function.current_source;
        for (slot, &value) in self.reflection.output_slots.clone().into_iter().zip(&unit.args) {
            let is_computed = !self.function[value].kind.is_leaf() && self.function[value].kind != Kind::Phi;
            self.function.current_source = if is_computed { self.function.source(value) } else { exit };
            match slot.wire() {
                Some(wire) => self.vertex_output(wire, value),
                None if matches!(slot, OutputSlot::Target { .. }) => {
                    let blame = self.blame_written(value);
                    self.pixel_output(slot, blame);
                }
                None => self.pixel_output(slot, self.undefined.of(value)),
            }
        }
        self.function.current_source = exit;
        if self.is_replaying() {
            return;
        }
        self.unwritten_channels();
        self.unwritten_streamed_outputs();
        for position in self.witnessed.clone() {
            let one = self.function.constant(1f32.to_bits());
            let weight = self.alu(Op::Select, &[self.undefined.of(unit.args[position]), one, Value::ZERO]);
            self.function[unit.value].args.push(weight);
        }
        self.raise_suspicion();
        self.place(unit);
    }

    fn vertex_output(&mut self, wire: Wire, value: Value) {
        let has_one_stream = self.reflection.outputs.iter().all(|element| element.stream == 0);
        let is_final = match self.reflection.output_element(wire).map(|element| element.system_value) {
            None | Some(SystemValue::None) => false,
            Some(SystemValue::TessFactor | SystemValue::InsideTessFactor) => true,
            Some(_) => self.surroundings.is_rasterised && has_one_stream,
        };
        if is_final || (has_one_stream && self.surroundings.streamed.contains(&wire)) {
            self.decides(&[value]);
        }
        if !is_final && self.surroundings.wires_read.contains(&wire) {
            let blame = self.blame_written(value);
            if self.is_replaying() && blame != Value::ZERO {
                self.monitor(Monitor::Passed(wire), &[blame]);
            }
        }
    }

    fn pixel_output(&mut self, slot: OutputSlot, blame: Value) {
        if blame != Value::ZERO {
            self.monitor(Monitor::Output(slot), &[blame]);
        }
    }

    fn unwritten_streamed_outputs(&mut self) {
        let is_written = |wire: &Wire| self.reflection.output_slots.iter().any(|slot| slot.wire() == Some(*wire));
        if !self.surroundings.streamed.iter().all(is_written) {
            let unset = self.function.constant(Blame::UnsetLocal.word());
            self.monitor(Monitor::Decides, &[unset]);
        }
    }

    /// Compilers drop the store of a channel that is never set. A target that has no store at all is taken to be unused.
    fn unwritten_channels(&mut self) {
        let targets = self.reflection.outputs.iter().filter(|element| element.system_value == SystemValue::Target);
        let mut unwritten = Vec::new();
        for element in targets.filter(|_| self.reflection.stage == Stage::Pixel) {
            let components = (0..4).filter(|component| element.mask >> component & 1 != 0);
            let slots = components.map(|component| OutputSlot::Target { index: element.register as u8, component });
            let (stored, others): (Vec<_>, Vec<_>) =
                slots.partition(|slot| self.reflection.output_slots.contains(slot));
            unwritten.extend(others.into_iter().filter(|_| !stored.is_empty()));
        }
        let unset = self.function.constant(Blame::UnsetLocal.word());
        unwritten.into_iter().for_each(|slot| self.pixel_output(slot, unset));
    }
}

/// Adds the witnesses that a function reads to its inputs, and what names its threads.
pub(super) fn add_inputs(function: &Function, reflection: &mut Reflection) {
    let slots = &mut reflection.input_slots;
    for instruction in &function.instructions {
        if let Kind::Input(slot) = instruction.kind
            && slot.wire().is_some_and(|wire| wire.register >= WITNESS)
        {
            slots.push(slot);
        }
    }
    if function.body().any(|instruction| matches!(instruction.kind, Kind::Monitor(_))) {
        match reflection.stage {
            Stage::Vertex => slots.extend([InputSlot::VertexId, InputSlot::InstanceId]),
            Stage::Hull | Stage::Domain | Stage::Geometry => slots.push(InputSlot::PrimitiveId),
            stage if stage.has_groups() => {
                let ids = (0..3).flat_map(|axis| [ThreadSlot::GroupId { axis }, ThreadSlot::GroupThreadId { axis }]);
                slots.extend(ids.map(InputSlot::Thread));
            }
            _ => {}
        }
    }
    slots.sort_unstable();
    slots.dedup();
}
