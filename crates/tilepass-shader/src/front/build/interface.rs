//! A stage's inputs and outputs, as registers that may be indexed at run time.
//!
//! Inputs are slots and outputs are variables, so a run-time index becomes a chain of selects over the registers
//! that it can reach.

use std::collections::BTreeMap;

use super::{Builder, Variable};
use crate::ir::{Args, Kind, Op, Value};
use crate::{
    InputSlot, Interpolation, NO_REGISTER, OutputSlot, PixelLocation, REGISTERS, Reflection, Stage, SystemValue,
    ThreadSlot,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SignatureKind {
    Input,
    Output,
    PatchConstant,
}

/// One component of a signature's register.
#[derive(Clone, Copy, Debug)]
pub struct SignatureRef {
    pub signature: SignatureKind,
    /// The vertex or control point; zero where there is only one.
    pub vertex: Value,
    pub register: Value,
    /// The registers that `register` may be, as bits, should it not be constant.
    pub reach: u32,
    pub component: u8,
}

#[derive(Clone, Copy)]
struct InputComponent {
    system_value: SystemValue,
    interpolation: Interpolation,
}

pub struct StageInterface {
    pub reflection: Reflection,
    /// `None` for what the input signature lacks.
    inputs: [[Option<InputComponent>; 4]; REGISTERS as usize],
    outputs: BTreeMap<OutputSlot, Variable>,
}

impl StageInterface {
    pub fn new(reflection: Reflection, builder: &mut Builder) -> Self {
        let mut inputs = [[None; 4]; REGISTERS as usize];
        for element in reflection.inputs.iter().filter(|element| element.register != NO_REGISTER) {
            let input = InputComponent { system_value: element.system_value, interpolation: Interpolation::Constant };
            components(element.mask)
                .for_each(|component| inputs[element.register as usize][component as usize] = Some(input));
        }
        // Every emit takes every slot, so a geometry shader's must be known from the start.
        let mut outputs = BTreeMap::new();
        for element in reflection.outputs.iter().filter(|element| element.register != NO_REGISTER) {
            for component in components(element.mask).filter(|_| reflection.stage == Stage::Geometry) {
                let slot = OutputSlot::Attribute { vertex: 0, register: element.register as u8, component };
                outputs.insert(slot, builder.variable());
            }
        }
        Self { reflection, inputs, outputs }
    }

    /// Declares how a pixel shader's input is interpolated.
    pub fn interpolate(&mut self, register: u32, mask: u8, interpolation: Interpolation) {
        self.reflection.flags.per_sample |= interpolation.location() == PixelLocation::Sample;
        let Some(register) = self.inputs.get_mut(register as usize) else { return };
        for component in components(mask) {
            if let Some(input) = &mut register[component as usize] {
                input.interpolation = interpolation;
            }
        }
    }

    /// The registers that a signature has, as bits.
    pub fn registers(&self, signature: SignatureKind) -> u32 {
        let elements = match signature {
            SignatureKind::Input => &self.reflection.inputs,
            SignatureKind::Output => &self.reflection.outputs,
            SignatureKind::PatchConstant => &self.reflection.patch_constants,
        };
        elements.iter().fold(0, |bits, element| bits | 1u32.checked_shl(element.register).unwrap_or(0))
    }

    pub fn read(&mut self, builder: &mut Builder, signature_ref: SignatureRef) -> Value {
        self.choose(builder, signature_ref, |interface, builder, vertex, register| {
            let component = signature_ref.component;
            match (signature_ref.signature, interface.reflection.stage) {
                (SignatureKind::Input, _) => match interface.input_slot(vertex, register, component) {
                    Some(slot) => builder.input(slot),
                    None => Value::ZERO,
                },
                (SignatureKind::PatchConstant, Stage::Domain) => {
                    builder.input(InputSlot::PatchConstant { register, component })
                }
                _ => match interface.outputs.get(&interface.output_slot(signature_ref, vertex, register)) {
                    Some(&variable) => builder.read(variable),
                    None => Value::ZERO,
                },
            }
        })
    }

    /// Evaluates an input at `offsets` in pixels from the centre, or with none at the centroid.
    pub fn evaluate(&mut self, builder: &mut Builder, signature_ref: SignatureRef, offsets: &[Value]) -> Value {
        self.choose(builder, signature_ref, |interface, builder, _, register| {
            match interface.input_slot(0, register, signature_ref.component) {
                Some(InputSlot::Attribute { component, interpolation, .. })
                    if interpolation != Interpolation::Constant =>
                {
                    builder.emit(Kind::Evaluate { register, component, interpolation }, offsets)
                }
                Some(slot) => builder.input(slot),
                None => Value::ZERO,
            }
        })
    }

    /// The offsets of `EvaluateAttributeSnapped`: the low four bits of each, signed, in sixteenths.
    pub fn snapped_offsets(builder: &mut Builder, offsets: [Value; 2]) -> [Value; 2] {
        offsets.map(|offset| {
            let steps = builder.sign_extend(offset, 4);
            let steps = builder.alu(Op::SintToFloat, &[steps]);
            builder.alu_with(Op::MulF, steps, (1.0f32 / 16.0).to_bits())
        })
    }

    /// Writes an output or a patch constant. `signature_ref.vertex` must be constant.
    pub fn write(&mut self, builder: &mut Builder, signature_ref: SignatureRef, value: Value) {
        let vertex = builder.as_constant(signature_ref.vertex).unwrap_or(0) as u8;
        for register in candidates(builder, signature_ref.register, signature_ref.reach) {
            let slot = self.output_slot(signature_ref, vertex, register);
            let Some(variable) = self.output_variable(builder, slot) else { continue };
            let chosen = builder.alu_with(Op::Eq, signature_ref.register, register.into());
            let old = if builder.as_constant(chosen).is_some() { value } else { builder.read(variable) };
            let new = builder.select(chosen, value, old);
            builder.assign(variable, new);
        }
    }

    /// Writes an output that has no register.
    pub fn write_slot(&mut self, builder: &mut Builder, slot: OutputSlot, value: Value) {
        if let Some(variable) = self.output_variable(builder, slot) {
            builder.assign(variable, value);
        }
    }

    /// Stands in for a hull shader that has no code for its control points.
    pub fn pass_control_points_through(&mut self, builder: &mut Builder) {
        let points = self.reflection.tessellation.map_or(0, |tessellation| tessellation.output_control_points);
        for element in self.reflection.outputs.clone() {
            for (point, component) in (0..points).flat_map(|point| components(element.mask).map(move |c| (point, c))) {
                let vertex = builder.constant(point);
                let register = builder.constant(element.register);
                let signature_ref =
                    SignatureRef { signature: SignatureKind::Input, vertex, register, reach: 0, component };
                let value = self.read(builder, signature_ref);
                self.write(builder, SignatureRef { signature: SignatureKind::Output, ..signature_ref }, value);
            }
        }
    }

    pub fn emit_vertex(&self, builder: &mut Builder, stream: u8) {
        let values: Args = self.outputs.values().map(|&variable| builder.read(variable)).collect();
        builder.emit(Kind::Emit { stream }, &values);
    }

    pub fn group_id(&self, builder: &mut Builder, axis: u8) -> Value {
        builder.input(InputSlot::Thread(ThreadSlot::GroupId { axis }))
    }

    pub fn group_thread_id(&self, builder: &mut Builder, axis: u8) -> Value {
        if self.reflection.thread_group[usize::from(axis)] == 1 {
            return Value::ZERO;
        }
        builder.input(InputSlot::Thread(ThreadSlot::GroupThreadId { axis }))
    }

    pub fn dispatch_thread_id(&self, builder: &mut Builder, axis: u8) -> Value {
        let size = builder.constant(self.reflection.thread_group[usize::from(axis)]);
        let group = self.group_id(builder, axis);
        let thread = self.group_thread_id(builder, axis);
        builder.multiply_add(group, size, thread)
    }

    pub fn group_index(&self, builder: &mut Builder) -> Value {
        [2, 1, 0].into_iter().fold(Value::ZERO, |index, axis| {
            let size = builder.constant(self.reflection.thread_group[usize::from(axis)]);
            let thread = self.group_thread_id(builder, axis);
            builder.multiply_add(index, size, thread)
        })
    }

    /// Hands the outputs over, in the builder's current block.
    pub fn finish(mut self, builder: &mut Builder) -> Reflection {
        if self.reflection.stage != Stage::Geometry {
            let values: Args = self.outputs.values().map(|&variable| builder.read(variable)).collect();
            builder.emit(Kind::Outputs, &values);
        }
        self.reflection.output_slots = self.outputs.into_keys().collect();
        self.reflection
    }

    /// Selects among the vertices and registers that `signature_ref` may be; anything else reads as zero.
    fn choose(
        &mut self,
        builder: &mut Builder,
        signature_ref: SignatureRef,
        read: impl Fn(&Self, &mut Builder, u8, u8) -> Value,
    ) -> Value {
        let vertices = ((1u64 << self.vertices(signature_ref.signature).min(32)) - 1) as u32;
        let mut result = Value::ZERO;
        for vertex in candidates(builder, signature_ref.vertex, vertices).filter(|vertex| vertices >> vertex & 1 != 0) {
            let mut of_vertex = Value::ZERO;
            for register in candidates(builder, signature_ref.register, signature_ref.reach) {
                let chosen = builder.alu_with(Op::Eq, signature_ref.register, register.into());
                let value = read(self, builder, vertex, register);
                of_vertex = builder.select(chosen, value, of_vertex);
            }
            let chosen = builder.alu_with(Op::Eq, signature_ref.vertex, vertex.into());
            result = builder.select(chosen, of_vertex, result);
        }
        result
    }

    fn vertices(&self, signature: SignatureKind) -> u32 {
        match (signature, self.reflection.geometry, self.reflection.tessellation) {
            (SignatureKind::Input, Some(geometry), _) => geometry.input.vertices(),
            (SignatureKind::Input, _, Some(tessellation)) => tessellation.input_control_points,
            (SignatureKind::Output, _, Some(tessellation)) => tessellation.output_control_points,
            (SignatureKind::Input, ..) if self.reflection.stage == Stage::Pixel => 3,
            _ => 1,
        }
    }

    fn input_slot(&self, vertex: u8, register: u8, component: u8) -> Option<InputSlot> {
        let InputComponent { system_value, interpolation } =
            self.inputs[usize::from(register)][usize::from(component)]?;
        Some(match (self.reflection.stage, system_value) {
            (Stage::Vertex, SystemValue::VertexId) => InputSlot::VertexId,
            (Stage::Vertex, SystemValue::InstanceId) => InputSlot::InstanceId,
            (Stage::Pixel, SystemValue::Position) => {
                InputSlot::Position { component, location: interpolation.location() }
            }
            (Stage::Pixel, SystemValue::PrimitiveId) => InputSlot::PrimitiveId,
            (Stage::Pixel, SystemValue::IsFrontFace) => InputSlot::IsFrontFace,
            (Stage::Pixel, SystemValue::SampleIndex) => InputSlot::SampleIndex,
            (Stage::Pixel, SystemValue::ShadingRate) => InputSlot::ShadingRate,
            _ => InputSlot::Attribute { vertex, register, component, interpolation },
        })
    }

    fn output_slot(&self, signature_ref: SignatureRef, vertex: u8, register: u8) -> OutputSlot {
        let component = signature_ref.component;
        match (signature_ref.signature, self.reflection.stage) {
            (SignatureKind::PatchConstant, _) => OutputSlot::PatchConstant { register, component },
            (_, Stage::Pixel) => OutputSlot::Target { index: register, component },
            _ => OutputSlot::Attribute { vertex, register, component },
        }
    }

    fn output_variable(&mut self, builder: &mut Builder, slot: OutputSlot) -> Option<Variable> {
        let allowed = match (self.reflection.stage, slot) {
            (Stage::Geometry, _) => return self.outputs.get(&slot).copied(),
            (stage, _) if stage.has_groups() || stage.is_ray_tracing() => false,
            (Stage::Pixel, OutputSlot::Target { index, .. }) => index < 8,
            (stage, OutputSlot::PatchConstant { .. }) => stage == Stage::Hull,
            (stage, OutputSlot::Attribute { .. }) => stage != Stage::Pixel,
            (stage, _) => stage == Stage::Pixel,
        };
        allowed.then(|| *self.outputs.entry(slot).or_insert_with(|| builder.variable()))
    }
}

/// The components of a mask.
pub fn components(mask: u8) -> impl Iterator<Item = u8> + Clone {
    (0..4).filter(move |component| mask >> component & 1 != 0)
}

/// The values below 32 that `index` may have: itself if it is constant, else the bits of `reach`.
fn candidates(builder: &Builder, index: Value, reach: u32) -> impl Iterator<Item = u8> + use<> {
    let mut bits = builder.as_constant(index).map_or(reach, |constant| 1u32.checked_shl(constant).unwrap_or(0));
    std::iter::from_fn(move || {
        let candidate = (bits != 0).then_some(bits.trailing_zeros() as u8);
        bits &= bits.wrapping_sub(1);
        candidate
    })
}
