//! Sampling, texel loads and stores, and questions about a resource.

use super::opcode::DxOp::*;
use super::{CallResults, DxOpCall, results};
use crate::error::Result;
use crate::front::build::AccessOperands;
use crate::front::dxil::FunctionTranslator;
use crate::ir::{AccessOp, LodMode, Role, Value};

impl FunctionTranslator<'_> {
    pub(super) fn texture_operation(&mut self, call: &DxOpCall) -> Result<Option<CallResults>> {
        Ok(Some(match call.opcode {
            Sample | SampleBias | SampleLevel | SampleGrad | SampleCmp | SampleCmpLevelZero | TextureGather
            | TextureGatherCmp => results(self.sample(call)?),
            CalculateLod => {
                let texture = self.handle(call, 0)?;
                let sampler = self.handle(call, 1)?;
                let coordinates = &call.words::<3>(2)[..texture.operand_counts().gradients];
                let operands = AccessOperands::default().with_each(Role::Coordinate, coordinates);
                let [clamped, unclamped, ..] =
                    self.builder.access(AccessOp::QueryLod, texture, Some(sampler), operands);
                results([self.builder.select(call.word(5), clamped, unclamped)])
            }
            TextureLoad => {
                let texture = self.handle(call, 0)?;
                let [x, y, z] = call.words(2);
                results(self.builder.load(texture, [x, y, z, Value::ZERO], call.words(5), call.word(1)))
            }
            TextureStore => {
                let uav = self.uav(call)?;
                let [x, y, z] = call.words(1);
                let operands =
                    uav.handle.address([x, y, z, Value::ZERO]).with_each(Role::Value, &self.texel(call, 4, uav));
                results(self.builder.access(AccessOp::Store, uav.handle, None, operands))
            }
            GetDimensions => {
                let resource = self.handle(call, 0)?;
                let mut sizes = self.builder.dimensions(resource, call.word(1));
                if resource.is_multisampled() {
                    sizes[3] = self.builder.sample_count(Some(resource));
                }
                results(sizes)
            }
            TextureSamplePosition => {
                let texture = self.handle(call, 0)?;
                results(self.builder.sample_position(Some(texture), call.word(1)))
            }
            RenderTargetSamplePosition => results(self.builder.sample_position(None, call.word(0))),
            RenderTargetSampleCount => results([self.builder.sample_count(None)]),
            _ => return Ok(None),
        }))
    }

    fn sample(&mut self, call: &DxOpCall) -> Result<[Value; 4]> {
        let texture = self.handle(call, 0)?;
        let sampler = self.handle(call, 1)?;
        let operand_counts = texture.operand_counts();
        let mut offsets = call.words::<3>(6);
        let mut operands =
            AccessOperands::default().with_each(Role::Coordinate, &call.words::<4>(2)[..operand_counts.coordinates]);
        // The role of the tenth argument, and the position of the clamp.
        let (op, extra, clamp) = match call.opcode {
            Sample => (AccessOp::Sample(LodMode::Implicit), None, Some(9)),
            SampleBias => (AccessOp::Sample(LodMode::Implicit), Some(Role::Level), Some(10)),
            SampleCmp => (AccessOp::Sample(LodMode::Implicit), Some(Role::Reference), Some(10)),
            SampleLevel => (AccessOp::Sample(LodMode::Level), Some(Role::Level), None),
            SampleCmpLevelZero => (AccessOp::Sample(LodMode::Level), Some(Role::Reference), None),
            SampleGrad => {
                operands = operands.with_each(Role::Ddx, &call.words::<3>(9)[..operand_counts.gradients]);
                operands = operands.with_each(Role::Ddy, &call.words::<3>(12)[..operand_counts.gradients]);
                (AccessOp::Sample(LodMode::Gradients), None, Some(15))
            }
            opcode => {
                offsets = [offsets[0], offsets[1], Value::ZERO].map(|offset| self.builder.sign_extend(offset, 6));
                let channel = self.choice(call, 8, &[0, 1, 2, 3])?;
                (AccessOp::Gather { channel }, (opcode == TextureGatherCmp).then_some(Role::Reference), None)
            }
        };
        if let Some(role) = extra {
            operands = operands.with(role, call.word(9));
        }
        let min_lod = clamp.and_then(|position| self.optional(call, position));
        operands =
            operands.with_each(Role::TexelOffset, &offsets[..operand_counts.offsets]).with(Role::MinLod, min_lod);
        Ok(self.builder.access(op, texture, Some(sampler), operands))
    }
}
