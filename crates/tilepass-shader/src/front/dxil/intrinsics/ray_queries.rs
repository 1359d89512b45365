//! The methods of `RayQuery`.

use super::opcode::DxOp::{self, *};
use super::{CallResults, DxOpCall, results};
use crate::error::{Result, within_limit};
use crate::front::build::AccessOperands;
use crate::front::dxil::FunctionTranslator;
use crate::ir::{AccessOp, HitField, Kind, Op, RayOp, RaySubject, Value};
use crate::limits;

fn is_about_candidate(opcode: DxOp) -> bool {
    matches!(
        opcode,
        CandidateType | CandidateObjectToWorld | CandidateWorldToObject | CandidateProceduralPrimitiveNonOpaque
    ) || matches!(opcode, CandidateTriangleFrontFace | CandidateTriangleBarycentrics | CandidateTriangleRayT)
        || matches!(
            opcode,
            CandidateInstanceIndex | CandidateInstanceId | CandidateGeometryIndex | CandidatePrimitiveIndex
        )
        || matches!(opcode, CandidateObjectRayOrigin | CandidateObjectRayDirection | CandidateInstanceContribution)
}

impl FunctionTranslator<'_> {
    pub(super) fn ray(&mut self, op: RayOp, args: &[Value]) -> Value {
        let [result] = self.builder.emit_results(Kind::Ray(op), args);
        result
    }

    /// The address of the structure that an argument names.
    pub(super) fn structure(&mut self, call: &DxOpCall, position: usize) -> Result<[Value; 2]> {
        let handle = self.handle(call, position)?;
        let [low, high, ..] = self.builder.access(AccessOp::Address, handle, None, AccessOperands::default());
        Ok([low, high])
    }

    /// One of `count` fields, by an index that need not be constant.
    pub(super) fn indexed_field(
        &mut self,
        index: Value,
        count: u8,
        mut read: impl FnMut(&mut Self, u8) -> Value,
    ) -> Value {
        (0..count).fold(Value::ZERO, |others, position| {
            let is_chosen = self.builder.alu_with(Op::Eq, index, position.into());
            if is_chosen == Value::ZERO {
                return others;
            }
            let field = read(self, position);
            self.builder.select(is_chosen, field, others)
        })
    }

    /// The place in a 3×4 matrix that two arguments name.
    pub(super) fn matrix_element(&mut self, call: &DxOpCall, first: usize) -> Value {
        let four = self.builder.constant(4);
        self.builder.multiply_add(call.word(first), four, call.word(first + 1))
    }

    pub(super) fn ray_query_operation(&mut self, call: &DxOpCall) -> Result<Option<CallResults>> {
        let query = call.word(0);
        let value = match call.opcode {
            AllocateRayQuery => {
                let number = self.shader.queries;
                self.shader.queries += 1;
                within_limit(self.shader.queries as usize, limits::RAY_QUERIES, "ray queries")?;
                let flags = self.builder.alu_with(Op::Shl, call.word(0), RayOp::QUERY_FLAGS_SHIFT);
                self.builder.alu_with(Op::Or, flags, number)
            }
            TraceRayInline => {
                let args = [&[query], &self.structure(call, 1)?[..], &call.words::<10>(2)].concat();
                self.ray(RayOp::StartQuery, &args)
            }
            Proceed => self.ray(RayOp::Proceed, &[query]),
            Abort => self.ray(RayOp::Abort, &[query]),
            CommitNonOpaqueTriangleHit => self.ray(RayOp::CommitTriangle, &[query]),
            CommitProceduralPrimitiveHit => self.ray(RayOp::CommitProcedural, &call.words::<2>(0)),
            _ => return Ok(self.query_field(call).map(|value| results([value]))),
        };
        Ok(Some(results([value])))
    }

    fn query_field(&mut self, call: &DxOpCall) -> Option<Value> {
        let subject = if is_about_candidate(call.opcode) { RaySubject::Candidate } else { RaySubject::Committed };
        let read = |translator: &mut Self, field| translator.ray(RayOp::ReadQuery(subject, field), &[call.word(0)]);
        let indexed = |translator: &mut Self, count, field: fn(u8) -> HitField| {
            let index = if count == 12 { translator.matrix_element(call, 1) } else { call.word(1) };
            translator.indexed_field(index, count, |translator, position| read(translator, field(position)))
        };
        Some(match call.opcode {
            CommittedStatus => read(self, HitField::Sort),
            CandidateType => {
                let sort = read(self, HitField::Sort);
                self.builder.alu_with(Op::ShrU, sort, 1)
            }
            CandidateProceduralPrimitiveNonOpaque => {
                let is_opaque = read(self, HitField::IsOpaque);
                self.builder.not(is_opaque)
            }
            CandidateObjectToWorld | CommittedObjectToWorld => indexed(self, 12, HitField::ObjectToWorld),
            CandidateWorldToObject | CommittedWorldToObject => indexed(self, 12, HitField::WorldToObject),
            CandidateTriangleFrontFace | CommittedTriangleFrontFace => read(self, HitField::IsFrontFace),
            CandidateTriangleBarycentrics | CommittedTriangleBarycentrics => indexed(self, 2, HitField::Attribute),
            QueryRayFlags => read(self, HitField::Flags),
            QueryWorldRayOrigin => indexed(self, 3, HitField::WorldOrigin),
            QueryWorldRayDirection => indexed(self, 3, HitField::WorldDirection),
            QueryRayTMin => read(self, HitField::TMin),
            CandidateTriangleRayT | CommittedRayT => read(self, HitField::T),
            CandidateInstanceIndex | CommittedInstanceIndex => read(self, HitField::Instance),
            CandidateInstanceId | CommittedInstanceId => read(self, HitField::InstanceId),
            CandidateGeometryIndex | CommittedGeometryIndex => read(self, HitField::Geometry),
            CandidatePrimitiveIndex | CommittedPrimitiveIndex => read(self, HitField::Primitive),
            CandidateObjectRayOrigin | CommittedObjectRayOrigin => indexed(self, 3, HitField::ObjectOrigin),
            CandidateObjectRayDirection | CommittedObjectRayDirection => indexed(self, 3, HitField::ObjectDirection),
            CandidateInstanceContribution | CommittedInstanceContribution => read(self, HitField::Contribution),
            _ => return None,
        })
    }
}
