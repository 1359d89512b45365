//! Inputs, outputs, system values, and the operations that only one stage has.

use super::opcode::DxOp::*;
use super::{CallResults, DxOpCall, results};
use crate::error::{Result, corrupt};
use crate::front::build::{SignatureKind, SignatureRef, StageInterface};
use crate::front::dxil::FunctionTranslator;
use crate::front::dxil::declarations::SignatureEntry;
use crate::front::dxil::llvm::Scalar;
use crate::ir::{DrawValue, Kind, Op, Value};
use crate::{BARYCENTRIC_REGISTER, InputSlot, Stage};

const AXES: [u8; 3] = [0, 1, 2];
const WAITS_FOR_GROUP: u32 = 1;

impl FunctionTranslator<'_> {
    pub(super) fn stage_operation(&mut self, call: &DxOpCall) -> Result<Option<CallResults>> {
        let value = match (call.opcode, self.interface.reflection.stage) {
            (LoadInput, _) => self.load_element(call, SignatureKind::Input)?,
            (AttributeAtVertex, Stage::Pixel) => self.load_element(call, SignatureKind::Input)?,
            (LoadOutputControlPoint, Stage::Hull) => self.load_element(call, SignatureKind::Output)?,
            (LoadPatchConstant, _) => self.load_element(call, SignatureKind::PatchConstant)?,
            (StoreOutput, _) => self.store_element(call, SignatureKind::Output)?,
            (StorePatchConstant, _) => self.store_element(call, SignatureKind::PatchConstant)?,
            (EvalCentroid | EvalSampleIndex | EvalSnapped, Stage::Pixel) => self.evaluate(call)?,
            (Discard, Stage::Pixel) => {
                self.builder.emit(Kind::Discard, &[call.word(0)]);
                Value::ZERO
            }
            (IsHelperLane, _) => self.builder.emit(Kind::IsHelperLane, &[]),
            (EmitStream | CutStream | EmitThenCutStream, Stage::Geometry) => {
                let stream = self.choice(call, 0, &[0, 1, 2, 3])?;
                if call.opcode != CutStream {
                    self.interface.emit_vertex(self.builder, stream);
                }
                if call.opcode != EmitStream {
                    self.builder.emit(Kind::Cut { stream }, &[]);
                }
                Value::ZERO
            }
            (Barrier | BarrierByMemoryType | BarrierByMemoryHandle, stage) => {
                if stage.has_groups()
                    && self.immediate(call, usize::from(call.opcode != Barrier))? & WAITS_FOR_GROUP != 0
                {
                    self.builder.barrier();
                }
                Value::ZERO
            }
            _ => return Ok(self.system_value(call)?.map(|value| results([value]))),
        };
        Ok(Some(results([value])))
    }

    fn system_value(&mut self, call: &DxOpCall) -> Result<Option<Value>> {
        let axis = self.choice(call, 0, &AXES);
        let builder = &mut *self.builder;
        let interface = &mut *self.interface;
        let has_groups = interface.reflection.stage.has_groups();
        Ok(Some(match (call.opcode, interface.reflection.stage) {
            (InnerCoverage, Stage::Pixel) => builder.input(InputSlot::InnerCoverage),
            (SampleIndex, Stage::Pixel) => {
                interface.reflection.flags.per_sample = true;
                builder.input(InputSlot::SampleIndex)
            }
            (Coverage, Stage::Pixel) => builder.input(InputSlot::Coverage),
            (PrimitiveId, Stage::Hull | Stage::Domain | Stage::Geometry | Stage::Pixel) => {
                builder.input(InputSlot::PrimitiveId)
            }
            (GsInstanceId, Stage::Geometry) => builder.input(InputSlot::GsInstanceId),
            (DomainLocation, Stage::Domain) => builder.input(InputSlot::DomainLocation { component: axis? }),
            (OutputControlPointId, Stage::Hull) => builder.constant(self.control_point),
            (ThreadId, _) if has_groups => interface.dispatch_thread_id(builder, axis?),
            (GroupId, _) if has_groups => interface.group_id(builder, axis?),
            (ThreadIdInGroup, _) if has_groups => interface.group_thread_id(builder, axis?),
            (FlattenedThreadIdInGroup, _) if has_groups => interface.group_index(builder),
            (ViewId, _) => builder.emit(Kind::DrawValue(DrawValue::ViewId), &[]),
            (StartVertexLocation, _) => builder.emit(Kind::DrawValue(DrawValue::StartVertex), &[]),
            (StartInstanceLocation, _) => builder.emit(Kind::DrawValue(DrawValue::StartInstance), &[]),
            _ => return Ok(None),
        }))
    }

    /// The place that the first three arguments name: an element, a row and a column.
    pub(super) fn signature_ref(
        &mut self,
        call: &DxOpCall,
        signature: SignatureKind,
        vertex: Value,
    ) -> Result<(SignatureRef, SignatureEntry)> {
        let element = self.declarations.element(signature, self.immediate(call, 0)?)?;
        let component =
            if element.is_barycentric { 0 } else { element.first_component } + self.choice(call, 2, &[0, 1, 2, 3])?;
        if component >= 4 && element.special.is_none() {
            return Err(corrupt!("a signature element runs past the end of its register"));
        }
        let register = self.builder.alu_with(Op::Add, call.word(1), element.first_register);
        Ok((SignatureRef { signature, vertex, register, reach: element.registers, component: component % 4 }, element))
    }

    fn load_element(&mut self, call: &DxOpCall, signature: SignatureKind) -> Result<Value> {
        let (signature_ref @ SignatureRef { component, .. }, element) =
            self.signature_ref(call, signature, call.word(3))?;
        if element.is_barycentric && self.interface.reflection.stage == Stage::Pixel {
            let interpolation = element.interpolation;
            return Ok(self.builder.input(InputSlot::Attribute {
                vertex: 0,
                register: BARYCENTRIC_REGISTER,
                component,
                interpolation,
            }));
        }
        let value = self.interface.read(self.builder, signature_ref);
        Ok(if call.scalar() == Scalar::Bool { self.builder.alu_with(Op::Ne, value, 0) } else { value })
    }

    fn store_element(&mut self, call: &DxOpCall, signature: SignatureKind) -> Result<Value> {
        let vertex = self.builder.constant(self.control_point);
        let (signature_ref, element) = self.signature_ref(call, signature, vertex)?;
        let value = self.extend(call.args[3], element.is_signed)[0];
        match element.special {
            Some(slot) => self.interface.write_slot(self.builder, slot, value),
            None => self.interface.write(self.builder, signature_ref, value),
        }
        Ok(Value::ZERO)
    }

    fn evaluate(&mut self, call: &DxOpCall) -> Result<Value> {
        let (signature_ref @ SignatureRef { component, .. }, element) =
            self.signature_ref(call, SignatureKind::Input, Value::ZERO)?;
        let offsets = match call.opcode {
            EvalSnapped => &StageInterface::snapped_offsets(self.builder, call.words(3))[..],
            EvalSampleIndex => &self.builder.sample_position(None, call.word(3))[..],
            _ => &[],
        };
        if element.is_barycentric {
            let interpolation = element.interpolation;
            return Ok(self
                .builder
                .emit(Kind::Evaluate { register: BARYCENTRIC_REGISTER, component, interpolation }, offsets));
        }
        Ok(self.interface.evaluate(self.builder, signature_ref, offsets))
    }
}
