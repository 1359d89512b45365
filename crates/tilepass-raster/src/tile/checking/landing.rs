//! Tells an inspected pixel shader which of its outputs changed the picture.

use tilepass_lanes::{GROUP, GROUPS, LaneMask, set_lanes};
use tilepass_shader::{BoundShader, Executor, Landing, OutputSlot};

use crate::prepare::{PreparedDraw, WrittenTarget};
use crate::tile::blend::ALPHA;
use crate::tile::coverage::Coverage;
use crate::tile::interpolate::PixelBatch;
use crate::{Blend, BlendComponent, BlendOp, MAX_TARGETS};

/// The shader has not discarded the lanes of `kept`, and the tests have left them `coverage`.
#[cold]
pub fn land_outputs(
    executor: &Executor,
    shader: &BoundShader,
    pixels: &PixelBatch,
    kept: &LaneMask,
    coverage: &[Coverage; GROUPS],
) {
    let prepared = pixels.prepared;
    let covered: LaneMask = std::array::from_fn(|group| kept[group] & coverage[group].any());
    let decides = |does: bool| Landing { lanes: if does { *kept } else { LaneMask::default() }, target: None };
    let tests_late = !prepared.pixel_flags().early_depth_stencil;
    executor.land_outputs(shader, prepared.handle.work, pixels.positions.each_ref(), |slot| match slot {
        OutputSlot::Depth(_) => decides(tests_late && prepared.depth_stencil.depth_func.is_some()),
        OutputSlot::StencilRef => decides(tests_late && prepared.depth_stencil.stencil.is_some()),
        OutputSlot::Target { index, component } => {
            let [slot, channel] = [index, component].map(usize::from);
            // The target's own mask leaves out the channels that the shader never stores, which are unset.
            let mask = prepared.draw.pipeline.desc.blend.targets[slot % MAX_TARGETS].write_mask;
            let is_written = |target: &&WrittenTarget| {
                target.slot == slot && (mask & target.format.channel_mask()) >> channel & 1 != 0
            };
            match prepared.targets.iter().find(is_written).filter(|target| is_source(target, channel)) {
                Some(target) => {
                    let lanes = with_weight(executor, shader, prepared, target, channel, covered);
                    Landing { lanes, target: Some(prepared.resource_of(target)) }
                }
                None if prepared.alpha_to_coverage && [slot, channel] == [0, ALPHA] => decides(true),
                None if is_factor(prepared, slot, channel) => Landing { lanes: covered, target: None },
                None => decides(false),
            }
        }
        _ => decides(true),
    });
}

fn equation(target: &WrittenTarget, channel: usize) -> Option<BlendComponent> {
    target.blend.blend.map(|parts| parts[usize::from(channel == ALPHA)])
}

fn uses_factors(equation: &BlendComponent) -> bool {
    !matches!(equation.op, BlendOp::Min | BlendOp::Max)
}

/// Whether a channel of the output is a term of the blend equation.
fn is_source(target: &WrittenTarget, channel: usize) -> bool {
    equation(target, channel).filter(uses_factors).is_none_or(|equation| equation.source != Blend::Zero)
}

/// Takes away the lanes in which an alpha of zero hides a colour. On a float target it does not hide a NaN.
fn with_weight(
    executor: &Executor,
    shader: &BoundShader,
    prepared: &PreparedDraw,
    target: &WrittenTarget,
    channel: usize,
    lanes: LaneMask,
) -> LaneMask {
    let is_weighed = equation(target, channel).filter(uses_factors).is_some_and(|equation| {
        equation.source == Blend::SrcAlpha && !matches!(equation.destination, Blend::SrcColor | Blend::InvSrcColor)
    });
    let alpha = prepared.draw.pipeline.outputs.targets[target.slot][ALPHA];
    let Some(alpha) = alpha.filter(|_| is_weighed && channel != ALPHA && !target.format.is_float()) else {
        return lanes;
    };
    let alpha = executor.output(shader, alpha);
    std::array::from_fn(|group| {
        let weighing = set_lanes(lanes[group]).filter(|lane| f32::from_bits(alpha.lane(group * GROUP + lane)) != 0.0);
        weighing.fold(0, |lanes, lane| lanes | 1 << lane)
    })
}

/// Whether a channel of the output for `slot` weighs some channel that is written.
fn is_factor(prepared: &PreparedDraw, slot: usize, channel: usize) -> bool {
    let weighs = |target: &WrittenTarget, written: usize| {
        let factors =
            equation(target, written).filter(uses_factors).map(|equation| [equation.source, equation.destination]);
        factors.into_iter().flatten().any(|factor| match factor {
            Blend::SrcColor | Blend::InvSrcColor => [slot, channel] == [target.slot, written],
            Blend::SrcAlpha | Blend::InvSrcAlpha | Blend::SrcAlphaSat => [slot, channel] == [target.slot, ALPHA],
            Blend::Src1Color | Blend::InvSrc1Color => [slot, channel] == [1, written],
            Blend::Src1Alpha | Blend::InvSrc1Alpha => [slot, channel] == [1, ALPHA],
            _ => false,
        })
    };
    prepared
        .targets
        .iter()
        .any(|target| set_lanes(target.blend.write_mask.into()).any(|written| weighs(target, written)))
}
