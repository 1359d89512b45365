//! The parameters and operations of the shaders of a ray-tracing pipeline.

use super::opcode::DxOp::*;
use super::{CallResults, DxOpCall, results};
use crate::error::{Result, corrupt, within_limit};
use crate::front::dxil::FunctionTranslator;
use crate::front::dxil::llvm::Definition;
use crate::front::dxil::values::{Data, Pointer};
use crate::ir::{HitField, Kind, Mailbox, RayOp, RaySubject, Value};
use crate::{Stage, limits};

/// `D3D12_RAYTRACING_MAX_ATTRIBUTE_SIZE_IN_BYTES`, if every word holds a 16-bit number.
const ATTRIBUTE_WORDS: u32 = 16;

impl FunctionTranslator<'_> {
    /// The hit that the shader is asked about.
    fn subject(&self) -> RaySubject {
        let is_searching = matches!(self.interface.reflection.stage, Stage::Intersection | Stage::AnyHit);
        if is_searching { RaySubject::Candidate } else { RaySubject::Committed }
    }

    fn words_behind(&self, pointer: Pointer, limit: u32) -> Result<u16> {
        let words = self.module.types.words(pointer.to);
        within_limit(words as usize, limit as usize, "words in a payload or in attributes").map(|()| words as u16)
    }

    fn receive(&mut self, pointer: Pointer, words: u16, source: impl Fn(u16) -> RayOp) {
        for word in 0..words {
            let value = self.ray(source(word), &[]);
            self.store_word(pointer, word.into(), value);
        }
    }

    fn send(&mut self, pointer: Pointer, words: u16, mailbox: Mailbox) {
        for word in 0..words {
            let index = self.builder.constant(word.into());
            let value = self.load_word(pointer, index);
            self.ray(RayOp::Put(mailbox, word), &[value]);
        }
    }

    /// Gives an entry point's payload and attributes memory of their own, and fills it. Returns the payload.
    pub(in crate::front::dxil) fn receive_parameters(&mut self) -> Result<Option<(Pointer, u16)>> {
        let count = match self.interface.reflection.stage {
            Stage::AnyHit | Stage::ClosestHit => 2,
            Stage::Miss | Stage::Callable => 1,
            _ => 0,
        };
        let mut payload = None;
        for position in 0..count {
            let id = self.module.values.len() + position;
            let parameter = self.entry(id).filter(|entry| matches!(entry.definition, Definition::Other));
            let pointee = parameter.and_then(|entry| self.module.types.pointee(entry.of_type));
            let pointer = self.allocate(id, pointee.ok_or_else(|| corrupt!("the shader lacks a parameter"))?.0)?;
            self.values[id] = Some(Data::Pointer(pointer));
            if position == 0 {
                let words = self.words_behind(pointer, limits::PAYLOAD_WORDS)?;
                self.receive(pointer, words, |word| RayOp::Get(Mailbox::Incoming, word));
                payload = Some((pointer, words));
            } else {
                let subject = self.subject();
                let words = self.words_behind(pointer, ATTRIBUTE_WORDS)?;
                self.receive(pointer, words, |word| RayOp::ReadIncoming(subject, HitField::Attribute(word as u8)));
            }
        }
        Ok(payload)
    }

    /// Ends an entry point.
    pub(in crate::front::dxil) fn hand_back(&mut self, payload: Option<(Pointer, u16)>) {
        self.shader.end.into_iter().for_each(|end| self.builder.enter(end));
        payload.into_iter().for_each(|(pointer, words)| self.send(pointer, words, Mailbox::Incoming));
    }

    /// Makes a call that takes a payload, and gives it back.
    fn call_with_payload(&mut self, call: &DxOpCall, position: usize, op: RayOp, args: &[Value]) -> Result<Value> {
        let pointer = self.pointer(call.id(position)?)?;
        let words = self.words_behind(pointer, limits::PAYLOAD_WORDS)?;
        self.send(pointer, words, Mailbox::Outgoing);
        self.ray(op, args);
        self.receive(pointer, words, |word| RayOp::Get(Mailbox::Outgoing, word));
        Ok(Value::ZERO)
    }

    pub(super) fn ray_pipeline_operation(&mut self, call: &DxOpCall) -> Result<Option<CallResults>> {
        let Some(end) = self.shader.end else { return Ok(None) };
        let stage = self.interface.reflection.stage;
        let can_trace = matches!(stage, Stage::RayGeneration | Stage::ClosestHit | Stage::Miss);
        let value = match call.opcode {
            TraceRay if can_trace => {
                let args = [&self.structure(call, 0)?[..], &call.words::<13>(1)].concat();
                self.call_with_payload(call, 14, RayOp::Trace, &args)?
            }
            CallShader => self.call_with_payload(call, 1, RayOp::Call, &[call.word(0)])?,
            ReportHit if stage == Stage::Intersection => {
                let attributes = self.pointer(call.id(2)?)?;
                let words = self.words_behind(attributes, ATTRIBUTE_WORDS)?;
                self.send(attributes, words, Mailbox::Outgoing);
                let report = Kind::Ray(RayOp::ReportHit { words: words as u8 });
                let [is_accepted, has_ended] = self.builder.emit_results(report, &call.words::<2>(0));
                self.builder.jump_if(has_ended, true, end);
                is_accepted
            }
            IgnoreHit | AcceptHitAndEndSearch if stage == Stage::AnyHit => {
                self.ray(if call.opcode == IgnoreHit { RayOp::IgnoreHit } else { RayOp::EndSearch }, &[]);
                self.builder.jump(end);
                Value::ZERO
            }
            DispatchRaysIndex => {
                self.indexed_field(call.word(0), 3, |own, axis| own.ray(RayOp::LaunchIndex { axis }, &[]))
            }
            DispatchRaysDimensions => {
                self.indexed_field(call.word(0), 3, |own, axis| own.ray(RayOp::LaunchSize { axis }, &[]))
            }
            _ => return Ok(self.incoming_field(call).map(|value| results([value]))),
        };
        Ok(Some(results([value])))
    }

    fn incoming_field(&mut self, call: &DxOpCall) -> Option<Value> {
        let subject = self.subject();
        let read = |translator: &mut Self, field| translator.ray(RayOp::ReadIncoming(subject, field), &[]);
        let indexed = |translator: &mut Self, count, field: fn(u8) -> HitField| {
            let index = if count == 12 { translator.matrix_element(call, 0) } else { call.word(0) };
            translator.indexed_field(index, count, |translator, position| read(translator, field(position)))
        };
        Some(match call.opcode {
            InstanceId => read(self, HitField::InstanceId),
            InstanceIndex => read(self, HitField::Instance),
            GeometryIndex => read(self, HitField::Geometry),
            PrimitiveIndex => read(self, HitField::Primitive),
            HitKind => read(self, HitField::HitKind),
            RayFlags => read(self, HitField::Flags),
            WorldRayOrigin => indexed(self, 3, HitField::WorldOrigin),
            WorldRayDirection => indexed(self, 3, HitField::WorldDirection),
            ObjectRayOrigin => indexed(self, 3, HitField::ObjectOrigin),
            ObjectRayDirection => indexed(self, 3, HitField::ObjectDirection),
            ObjectToWorld => indexed(self, 12, HitField::ObjectToWorld),
            WorldToObject => indexed(self, 12, HitField::WorldToObject),
            RayTMin => read(self, HitField::TMin),
            RayTCurrent if self.interface.reflection.stage == Stage::Intersection => {
                self.ray(RayOp::ReadIncoming(RaySubject::Committed, HitField::T), &[])
            }
            RayTCurrent => read(self, HitField::T),
            _ => return None,
        })
    }
}
