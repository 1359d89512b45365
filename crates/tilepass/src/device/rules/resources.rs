//! The descriptions of heaps and resources.

use tilepass_texture::{Format, FormatSupport1, TextureDesc};

use super::casts;
use crate::debug::{Breach, Rule, RuleResult, require};
use crate::desc::ResourceDimension::*;
use crate::desc::{
    BarrierLayout, DEFAULT_ALIGNMENT, HeapDesc, HeapFlags, HeapType, InitialState, MULTISAMPLE_ALIGNMENT, ResourceDesc,
    ResourceFlags, ResourceStates, SMALL_ALIGNMENT, TextureLayout,
};
use crate::limits;
use crate::objects::HeapData;

pub fn heap(desc: &HeapDesc) -> RuleResult {
    require!(desc.size > 0, HeapDescription, "the size is 0");
    let is_aligned = matches!(desc.alignment, 0 | DEFAULT_ALIGNMENT | MULTISAMPLE_ALIGNMENT);
    require!(is_aligned, HeapAlignment, "the alignment is {}", desc.alignment);
    let denies_all = HeapFlags::DENY_BUFFERS | HeapFlags::DENY_RT_DS_TEXTURES | HeapFlags::DENY_NON_RT_DS_TEXTURES;
    require!(!desc.flags.contains(denies_all), HeapFlags, "the flags deny every kind of resource");
    require!(!desc.flags.contains(HeapFlags::ALLOW_DISPLAY), HeapFlags, "only a committed texture can be displayed");
    shared_heap(desc.kind, desc.flags, Rule::SharedHeap)
}

fn shared_heap(kind: HeapType, flags: HeapFlags, rule: Rule) -> RuleResult {
    if flags.contains(HeapFlags::SHARED) && kind.is_cpu_visible() {
        return Err(Breach::new(rule, "a heap that the CPU sees is shared"));
    }
    Ok(())
}

pub fn committed(desc: &ResourceDesc, kind: HeapType, flags: HeapFlags) -> RuleResult {
    let is_displayed = flags.contains(HeapFlags::ALLOW_DISPLAY);
    require!(!is_displayed || desc.dimension == Texture2D, CommittedHeapFlags, "only a 2D texture can be displayed");
    shared_heap(kind, flags, Rule::SharedResource)
}

/// The flag of a heap that cannot hold such a resource.
pub fn heap_denial(desc: &ResourceDesc) -> HeapFlags {
    match desc.is_target() {
        _ if desc.is_buffer() => HeapFlags::DENY_BUFFERS,
        true => HeapFlags::DENY_RT_DS_TEXTURES,
        false => HeapFlags::DENY_NON_RT_DS_TEXTURES,
    }
}

pub fn placement(desc: &ResourceDesc, heap: &HeapData, offset: u64) -> RuleResult {
    let denial = heap_denial(desc);
    require!(!heap.desc.flags.contains(denial), Placement, "{} has the flag {denial:?}", heap.object);
    let alignment = desc.allocation().alignment;
    require!(offset.is_multiple_of(alignment), Placement, "offset {offset} is no multiple of {alignment}");
    let bytes = desc.bytes();
    let size = heap.desc.size;
    let fits = offset.checked_add(bytes).is_some_and(|end| end <= size);
    require!(fits, Placement, "{bytes} bytes at {offset} do not fit the {size} of {}", heap.object);
    Ok(())
}

pub fn resource(desc: &ResourceDesc, castable: &[Format], heap: HeapType, initial: InitialState) -> RuleResult {
    description(desc, castable)?;
    let fixed_states = heap.fixed_states();
    if fixed_states.is_some() {
        require!(desc.is_buffer(), ResourceFlags, "a texture is on a heap of type {heap:?}");
        let is_written =
            desc.flags.intersects(ResourceFlags::ALLOW_UNORDERED_ACCESS | ResourceFlags::ALLOW_RENDER_TARGET);
        require!(!is_written, ResourceFlags, "a buffer on a heap of type {heap:?} has {:?}", desc.flags);
    }
    if holds_structures(desc, initial) {
        let suits = desc.is_buffer() && fixed_states.is_none();
        require!(
            suits,
            InitialState,
            "a {:?} on a heap of type {heap:?} holds acceleration structures",
            desc.dimension
        );
    }
    match initial {
        InitialState::State(state) => {
            let is_valid = state.is_valid_combination() && desc.flags.contains(state.flags_needed());
            require!(is_valid, InitialState, "a resource with {:?} starts in {state}", desc.flags);
            let suits_heap = fixed_states.is_none_or(|fixed| fixed.contains(state));
            require!(suits_heap, InitialState, "a resource on a heap of type {heap:?} starts in {state}");
        }
        InitialState::Layout(layout) if desc.is_buffer() => {
            require!(
                layout == BarrierLayout::Undefined,
                InitialState,
                "a buffer starts in {layout}, not LAYOUT_UNDEFINED"
            );
        }
        InitialState::Layout(layout) => {
            let is_valid = desc.flags.contains(layout.flags_needed());
            require!(is_valid, InitialState, "a texture with {:?} starts in {layout}", desc.flags);
        }
    }
    Ok(())
}

pub fn holds_structures(desc: &ResourceDesc, initial: InitialState) -> bool {
    desc.flags.contains(ResourceFlags::RAYTRACING_ACCELERATION_STRUCTURE)
        || initial == ResourceStates::RAYTRACING_ACCELERATION_STRUCTURE.into()
}

pub fn description(desc: &ResourceDesc, castable: &[Format]) -> RuleResult {
    require!(!desc.format.is_sampler_feedback(), FeedbackRegion, "a texture of {} has no mip region", desc.format);
    shape(desc)?;
    casts::castable_formats(desc, castable)?;
    flags(desc, castable)?;
    let layout_is_valid = match desc.layout {
        TextureLayout::RowMajor => desc.is_buffer(),
        TextureLayout::Unknown | TextureLayout::UndefinedSwizzle64Kb => !desc.is_buffer(),
        TextureLayout::StandardSwizzle64Kb => false,
    };
    require!(layout_is_valid, ResourceLayout, "a {:?} has the layout {:?}", desc.dimension, desc.layout);
    alignment(desc)
}

/// What a footprint depends on: sizes, format and samples.
pub fn shape(desc: &ResourceDesc) -> RuleResult {
    let ResourceDesc { dimension, width, height, depth_or_array_size: depth, mip_levels, format, samples, .. } = *desc;
    let flat = limits::TEXTURE_SIZE;
    let deep = limits::TEXTURE_3D_SIZE;
    let array = limits::ARRAY_SIZE;
    let (most_width, most_height, most_depth, support) = match dimension {
        Buffer => (limits::BUFFER_BYTES, 1, 1, FormatSupport1::BUFFER),
        Texture1D => (flat.into(), 1, array, FormatSupport1::TEXTURE1D),
        Texture2D => (flat.into(), flat, array, FormatSupport1::TEXTURE2D),
        Texture3D => (deep.into(), deep, deep, FormatSupport1::TEXTURE3D),
    };
    require!(
        dimension != Buffer || width <= most_width,
        OutOfMemory,
        "a buffer has {width} bytes, and at most {most_width} fit"
    );
    let fits =
        (1..=most_width).contains(&width) && (1..=most_height).contains(&height) && (1..=most_depth).contains(&depth);
    require!(fits, ResourceDimensions, "a {dimension:?} is {width} by {height} by {depth}");
    // Windows lets a chain go on past one texel.
    let mips_fit = if desc.is_buffer() { mip_levels == 1 } else { mip_levels <= limits::MIP_LEVELS };
    require!(mips_fit, ResourceMipLevels, "a {dimension:?} of {width} by {height} has {mip_levels} mips");
    let format_fits = format.support1().contains(support) && desc.is_buffer() == (format == Format::Unknown);
    require!(format_fits, ResourceFormat, "a {dimension:?} has the format {format}");

    if format.video_views().is_some() {
        let is_even = width.is_multiple_of(2) && (format == Format::Yuy2 || height.is_multiple_of(2));
        require!(is_even, ResourceDimensions, "{width} by {height} is not whole samples of the chroma of {format}");
        require!(desc.shape().mip_levels == 1, ResourceMipLevels, "a texture of {format} has several");
    }
    let can_multisample = dimension == Texture2D && desc.shape().mip_levels == 1 && format.can_multisample();
    let samples_fit = samples == 1 || (can_multisample && matches!(samples, 2 | 4 | 8 | 16));
    require!(samples_fit, ResourceSamples, "a {dimension:?} of {format} with {mip_levels} mips has {samples} samples");
    Ok(())
}

fn flags(desc: &ResourceDesc, castable: &[Format]) -> RuleResult {
    use ResourceFlags as F;
    let has = |flag| desc.flags.contains(flag);
    let conflicts = [
        (
            has(F::ALLOW_DEPTH_STENCIL),
            F::ALLOW_RENDER_TARGET | F::ALLOW_UNORDERED_ACCESS | F::ALLOW_SIMULTANEOUS_ACCESS,
        ),
        (desc.is_buffer(), F::ALLOW_DEPTH_STENCIL | F::ALLOW_SIMULTANEOUS_ACCESS),
        (desc.dimension == Texture3D, F::ALLOW_DEPTH_STENCIL),
        (desc.samples > 1, F::ALLOW_SIMULTANEOUS_ACCESS),
    ];
    let conflicts = conflicts.iter().any(|&(applies, banned)| applies && desc.flags.intersects(banned));
    require!(!conflicts, ResourceFlags, "a {:?} with {} samples has {:?}", desc.dimension, desc.samples, desc.flags);
    let is_written = desc.is_target() || has(F::ALLOW_UNORDERED_ACCESS);
    require!(desc.samples == 1 || is_written, ResourceSamples, "a texture with several samples is no target or UAV");
    let is_view = |other: &Format| casts::can_view(desc.format, castable, *other);
    let views = || Format::ALL.iter().copied().filter(is_view);
    require!(!desc.is_target() || desc.format.block_size() == [1, 1], ResourceFormat, "a target is {}", desc.format);
    let needs = [
        (F::ALLOW_RENDER_TARGET, Format::is_render_target as fn(Format) -> bool),
        (F::ALLOW_DEPTH_STENCIL, Format::is_depth),
        (F::ALLOW_UNORDERED_ACCESS, Format::is_typed_uav),
    ];
    for (flag, can) in needs {
        require!(
            desc.is_buffer() || !has(flag) || views().any(can),
            ResourceFormat,
            "{} cannot have {flag:?}",
            desc.format
        );
    }
    Ok(())
}

/// A multisampled texture of any size may have the small alignment, as `MSAA64KBAlignedTextureSupported` promises.
/// Another texture may if it is no target and its first subresource fits one default alignment.
pub fn alignment(desc: &ResourceDesc) -> RuleResult {
    let default = desc.default_alignment();
    let alignment = desc.alignment;
    let small = if desc.samples > 1 { DEFAULT_ALIGNMENT } else { SMALL_ALIGNMENT };
    let may_be_small = || {
        let first_mip = TextureDesc { mip_levels: 1, array_size: 1, ..desc.shape() }.bytes();
        desc.samples > 1 || (!desc.is_buffer() && !desc.is_target() && first_mip <= default)
    };
    let is_valid = alignment == 0 || alignment == default || (alignment == small && may_be_small());
    let is_generous = alignment == MULTISAMPLE_ALIGNMENT && !desc.is_buffer();
    let asks_for_small = alignment == SMALL_ALIGNMENT && !desc.is_buffer();
    require!(is_valid || !asks_for_small, SmallAlignment, "the resource is a {}", desc.description());
    require!(is_valid || is_generous, ResourceAlignment, "the resource cannot have the alignment {alignment}");
    Ok(())
}
