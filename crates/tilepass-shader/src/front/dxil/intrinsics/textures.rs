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
            | TextureGatherCmp | SampleCmpLevel | SampleCmpGrad | SampleCmpBias => results(self.sample(call, 0)?),
            // The view is of integers as wide as the texel, in two channels if that has 64 bits.
            TextureGatherRaw => {
                let high = if call.scalar().is_wide() { self.sample(call, 1)? } else { [Value::ZERO; 4] };
                self.sample(call, 0)?.into_iter().zip(high).map(Into::into).collect()
            }
            WriteSamplerFeedback | WriteSamplerFeedbackBias | WriteSamplerFeedbackLevel | WriteSamplerFeedbackGrad => {
                results(self.write_feedback(call)?)
            }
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
            TextureStore | TextureStoreSample => {
                let uav = self.uav(call)?;
                let [x, y, z] = call.words(1);
                let operands =
                    uav.handle.address([x, y, z, Value::ZERO]).with_each(Role::Value, &self.texel(call, 4, uav));
                let operands = operands.with(Role::Level, (call.opcode == TextureStoreSample).then(|| call.word(9)));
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

    fn write_feedback(&mut self, call: &DxOpCall) -> Result<[Value; 4]> {
        let map = self.uav(call)?.handle;
        let texture = self.handle(call, 1)?;
        let sampler = self.handle(call, 2)?;
        let at = AccessOperands::default()
            .with_each(Role::Coordinate, &call.words::<3>(3)[..texture.operand_counts().coordinates.min(3)]);
        let (lod, operands, clamp) = match call.opcode {
            WriteSamplerFeedbackBias => (LodMode::Implicit, at.clone().with(Role::Level, call.word(7)), Some(8)),
            WriteSamplerFeedbackLevel => (LodMode::Level, at.clone().with(Role::Level, call.word(7)), None),
            WriteSamplerFeedbackGrad => (
                LodMode::Gradients,
                at.clone().with_each(Role::Ddx, &call.words::<2>(7)).with_each(Role::Ddy, &call.words::<2>(10)),
                Some(13),
            ),
            _ => (LodMode::Implicit, at.clone(), Some(7)),
        };
        let operands = operands.with(Role::MinLod, clamp.and_then(|position| self.optional(call, position)));
        let sampled = self.builder.access(AccessOp::SampledLevel(lod), texture, Some(sampler), operands);
        Ok(self.builder.access(AccessOp::WriteFeedback, map, Some(sampler), at.with_each(Role::Value, &sampled)))
    }

    /// `raw_channel` is the one that a raw gather takes.
    fn sample(&mut self, call: &DxOpCall, raw_channel: u8) -> Result<[Value; 4]> {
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
            SampleCmpLevel | SampleCmpBias => {
                operands = operands.with(Role::Level, call.word(10));
                let (lod, clamp) =
                    if call.opcode == SampleCmpLevel { (LodMode::Level, None) } else { (LodMode::Implicit, Some(11)) };
                (AccessOp::Sample(lod), Some(Role::Reference), clamp)
            }
            SampleGrad | SampleCmpGrad => {
                let reference = (call.opcode == SampleCmpGrad).then_some(Role::Reference);
                let first = 9 + usize::from(reference.is_some());
                operands = operands.with_each(Role::Ddx, &call.words::<3>(first)[..operand_counts.gradients]);
                operands = operands.with_each(Role::Ddy, &call.words::<3>(first + 3)[..operand_counts.gradients]);
                (AccessOp::Sample(LodMode::Gradients), reference, Some(first + 6))
            }
            opcode => {
                offsets = [offsets[0], offsets[1], Value::ZERO].map(|offset| self.builder.sign_extend(offset, 6));
                let channel =
                    if opcode == TextureGatherRaw { raw_channel } else { self.choice(call, 8, &[0, 1, 2, 3])? };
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
