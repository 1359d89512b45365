//! A pipeline's targets, sample counts and blend state.

use tilepass_raster::Blend;
use tilepass_shader::{ComponentType, Reflection, SignatureElement, SystemValue};
use tilepass_texture::{Format, Numeric};

use crate::debug::{RuleResult, require};
use crate::device::pipeline::GraphicsPipelineDesc;
use crate::limits;

pub const ALL_CHANNELS: u8 = 0xf;

pub fn targets(desc: &GraphicsPipelineDesc, pixel: Option<&Reflection>) -> RuleResult {
    let count = desc.target_formats.len();
    let samples = desc.samples;
    let forced = desc.rasterizer.forced_sample_count;
    require!(count <= limits::RENDER_TARGETS, TargetCount, "there are {count}");
    require!(matches!(samples, 1 | 2 | 4 | 8 | 16), PipelineSamples, "there are {samples} samples");
    require!(matches!(forced, 0 | 1 | 2 | 4 | 8 | 16), ForcedSampleCount, "{forced} samples are forced");
    let has_tests = desc.depth_stencil.uses_depth() || desc.depth_stencil.stencil.is_some();
    let needs_samples = pixel.is_some_and(|pixel| pixel.flags.writes_depth || pixel.flags.per_sample);
    let may_force = !has_tests && !needs_samples && (samples == 1 || forced == 1);
    require!(forced == 0 || may_force, ForcedSamplesInUse, "{forced} samples are forced");
    Ok(())
}

fn output_for(pixel: Option<&Reflection>, slot: usize) -> Option<&SignatureElement> {
    pixel?
        .outputs
        .iter()
        .find(|output| output.system_value == SystemValue::Target && output.semantic_index as usize == slot)
}

pub fn blending(desc: &GraphicsPipelineDesc, pixel: Option<&Reflection>) -> RuleResult {
    for (slot, (&format, target)) in desc.target_formats.iter().zip(&desc.blend.targets).enumerate() {
        require!(
            target.blend.is_none() || target.logic_op.is_none(),
            LogicOperation,
            "target {slot} blends and has a logic operation"
        );
        if format != Format::Unknown && output_for(pixel, slot).is_some() {
            require!(target.blend.is_none() || !format.is_integer(), BlendState, "target {slot} blends {format}");
            let is_second = slot > 0 && (target.is_dual_source() || desc.blend.targets[0].is_dual_source());
            require!(!is_second, DualSourceTargets, "target {slot} is used with dual-source blending");
        }
    }
    Ok(())
}

pub fn formats(desc: &GraphicsPipelineDesc, pixel: Option<&Reflection>) -> RuleResult {
    for (slot, (&format, target)) in desc.target_formats.iter().zip(&desc.blend.targets).enumerate() {
        require!(
            format == Format::Unknown || format.is_render_target(),
            TargetNotRenderable,
            "target {slot} is {format}"
        );
        let Some(output) = output_for(pixel, slot).filter(|_| format != Format::Unknown) else { continue };
        require!(
            target.logic_op.is_none() || format.numeric() == Numeric::Uint,
            LogicOperationFormat,
            "target {slot} is {format}"
        );
        let given = output.component_type;
        let fits = format.is_integer() != (given == ComponentType::Float) || target.write_mask == 0;
        require!(fits, OutputType, "target {slot} is {format}, and the shader gives {given:?}");
    }
    Ok(())
}

pub fn alpha_factors(desc: &GraphicsPipelineDesc) -> RuleResult {
    use Blend::*;
    let is_color =
        |factor| matches!(factor, SrcColor | InvSrcColor | DestColor | InvDestColor | Src1Color | InvSrc1Color);
    for (slot, target) in desc.blend.targets.iter().enumerate().take(desc.target_formats.len()) {
        let Some([_, alpha]) = target.blend else { continue };
        require!(!is_color(alpha.source), SourceAlphaIsColor, "target {slot} has {:?}", alpha.source);
        require!(!is_color(alpha.destination), DestinationAlphaIsColor, "target {slot} has {:?}", alpha.destination);
    }
    Ok(())
}

pub fn write_masks(desc: &GraphicsPipelineDesc) -> RuleResult {
    for (slot, target) in desc.blend.targets.iter().enumerate().take(desc.target_formats.len()) {
        require!(target.write_mask <= ALL_CHANNELS, WriteMask, "target {slot} has {:#x}", target.write_mask);
    }
    Ok(())
}
