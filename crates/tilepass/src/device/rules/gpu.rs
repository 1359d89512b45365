//! What the chosen GPU does not offer.

use tilepass_shader::{Reflection, Stage};

use crate::debug::{RuleResult, require};
use crate::desc::{
    FeatureLevel, GpuProfile, HeapDesc, HeapFlags, RangeType, ResourceDesc, RootParameterKind, RootSignatureFlags,
};
use crate::objects::RootSignatureData;

pub fn heap(gpu: &GpuProfile, desc: &HeapDesc) -> RuleResult {
    let denials = HeapFlags::DENY_BUFFERS | HeapFlags::DENY_RT_DS_TEXTURES | HeapFlags::DENY_NON_RT_DS_TEXTURES;
    let allowed = (denials - desc.flags).bits().count_ones();
    require!(gpu.heap_tier > 1 || allowed == 1, HeapTier, "the heap allows {allowed} kinds of resource");
    Ok(())
}

pub fn resource(gpu: &GpuProfile, desc: &ResourceDesc) -> RuleResult {
    let ResourceDesc { width, height, format, .. } = *desc;
    let [block_width, block_height] = format.block_size();
    let is_whole_blocks = width.is_multiple_of(block_width.into()) && height.is_multiple_of(block_height);
    let may_be_unaligned = block_height > 1 && gpu.offered_level() == FeatureLevel::Level12_2;
    require!(
        is_whole_blocks || may_be_unaligned,
        ResourceDimensions,
        "{width} by {height} is not whole blocks of {format}"
    );
    Ok(())
}

/// The limits are those of "Levels of Hardware Support" in Microsoft's resource binding spec.
pub fn root_signature(gpu: &GpuProfile, signature: &RootSignatureData) -> RuleResult {
    let desc = &signature.desc;
    if desc.is_local() {
        return gpu.offers_ray_tracing();
    }
    let tier = gpu.offered_binding_tier();
    let uavs = if gpu.offered_level() == FeatureLevel::Level11_0 { 8 } else { 64 };
    let limits: &[(RangeType, u64)] = match tier {
        1 => &[(RangeType::Cbv, 14), (RangeType::Srv, 128), (RangeType::Uav, uavs), (RangeType::Sampler, 16)],
        2 => &[(RangeType::Cbv, 14), (RangeType::Uav, 64)],
        _ => return Ok(()),
    };
    let indexed =
        RootSignatureFlags::CBV_SRV_UAV_HEAP_DIRECTLY_INDEXED | RootSignatureFlags::SAMPLER_HEAP_DIRECTLY_INDEXED;
    require!(!desc.flags.intersects(indexed), BindingTier, "at tier {tier} no heap is directly indexed");
    for stage in [Stage::Vertex, Stage::Hull, Stage::Domain, Stage::Geometry, Stage::Pixel] {
        for &(kind, limit) in limits {
            // The limit on UAVs is of all stages together.
            let seen =
                desc.parameters.iter().filter(|parameter| kind == RangeType::Uav || parameter.visibility.shows(stage));
            let ranges = seen.flat_map(|parameter| match &parameter.kind {
                RootParameterKind::Table(ranges) => &ranges[..],
                _ => &[],
            });
            let count: u64 = ranges.filter(|range| range.kind == kind).map(|range| u64::from(range.count)).sum();
            require!(
                count <= limit,
                BindingTier,
                "the tables have {count} of {kind:?}, and tier {tier} allows {limit}"
            );
        }
    }
    Ok(())
}

pub fn shader(gpu: &GpuProfile, shader: &Reflection) -> RuleResult {
    let needs = [
        (shader.flags.uses_ordered_views, FeatureLevel::Level12_1, "rasteriser-ordered views"),
        (shader.mesh.is_some(), FeatureLevel::Level12_2, "mesh shaders"),
        (shader.flags.uses_ray_queries, FeatureLevel::Level12_2, "ray queries"),
        (shader.flags.writes_sampler_feedback, FeatureLevel::Level12_2, "sampler feedback"),
    ];
    needs.into_iter().filter(|(is_used, ..)| *is_used).try_for_each(|(_, level, feature)| gpu.offers(level, feature))
}

pub fn wave_size(gpu: &GpuProfile, shader: &Reflection) -> RuleResult {
    if let Some((size, [least, most])) = gpu.wave_size.zip(shader.declared_wave_sizes) {
        require!(
            (least..=most).contains(&size),
            WaveSizeUnsupported,
            "waves have {size} lanes, and the shader allows {least} to {most}"
        );
    }
    Ok(())
}
