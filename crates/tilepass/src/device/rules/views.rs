//! The descriptions of views and samplers.

use std::ops::Range;
use std::sync::Arc;

use tilepass_texture::{BufferLayout, Format, Sampler, ViewDimension};

use super::casts;
use crate::debug::{Breach, Rule, RuleResult, require};
use crate::desc::{GpuAddress, ResourceDimension, ResourceFlags, Subresources, TextureDimension, ViewDesc};
use crate::limits;
use crate::objects::{BufferRange, DescriptorHeapData, DescriptorSlot, ResourceData};

const COUNTER_ALIGNMENT: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ViewUse {
    ShaderResource,
    UnorderedAccess,
    RenderTarget,
    DepthStencil,
}

#[derive(Clone, Copy)]
enum ViewFault {
    Resource,
    Format,
    Range,
}

fn fault(resource: &ResourceData, usage: ViewUse, fault: ViewFault, what: String) -> Breach {
    let rules = match usage {
        ViewUse::ShaderResource => [Rule::SrvResource, Rule::SrvFormat, Rule::SrvRange],
        ViewUse::UnorderedAccess => [Rule::UavResource, Rule::UavFormat, Rule::UavRange],
        ViewUse::RenderTarget => [Rule::RtvResource, Rule::RtvFormat, Rule::RtvRange],
        ViewUse::DepthStencil => [Rule::DsvResource, Rule::DsvFormat, Rule::DsvRange],
    };
    Breach::new(rules[fault as usize], format!("{} {what}", resource.object)).about(&resource.object)
}

pub fn resource_allows(resource: &ResourceData, usage: ViewUse) -> RuleResult {
    let flags = resource.desc.flags;
    let allows = match usage {
        ViewUse::ShaderResource => !flags.contains(ResourceFlags::DENY_SHADER_RESOURCE),
        ViewUse::UnorderedAccess => flags.contains(ResourceFlags::ALLOW_UNORDERED_ACCESS),
        ViewUse::RenderTarget => flags.contains(ResourceFlags::ALLOW_RENDER_TARGET),
        ViewUse::DepthStencil => flags.contains(ResourceFlags::ALLOW_DEPTH_STENCIL),
    };
    require!(
        usage != ViewUse::RenderTarget || !allows || !resource.desc.is_buffer(),
        NotImplemented,
        "a buffer is a target"
    );
    if allows { Ok(()) } else { Err(fault(resource, usage, ViewFault::Resource, format!("has {flags:?}"))) }
}

/// Gives the view's format.
pub fn texture_format(resource: &ResourceData, format: Format, usage: ViewUse) -> RuleResult<Format> {
    use Format::*;
    let own = resource.desc.format;
    let format = if format == Unknown { own } else { format };
    let is_usable = match usage {
        ViewUse::ShaderResource => !format.is_typeless() && format.is_supported(),
        ViewUse::UnorderedAccess => format.is_typed_uav(),
        ViewUse::RenderTarget => format.is_render_target(),
        ViewUse::DepthStencil => format.is_depth(),
    };
    // A UAV may show any typeless texel of 32 bits as one word.
    let is_word = usage == ViewUse::UnorderedAccess
        && matches!(format, R32Uint | R32Sint | R32Float)
        && matches!(own, R10G10B10A2Typeless | R8G8B8A8Typeless | B8G8R8A8Typeless | B8G8R8X8Typeless | R16G16Typeless);
    let is_renderable = usage != ViewUse::RenderTarget || is_usable || format.is_typeless();
    require!(is_renderable, RtvNotRenderable(resource), "{} is viewed as {format}", resource.object);
    let needs_uav = own.video_views().is_some() && format == R32Uint;
    let suits_use = is_usable && (!needs_uav || usage == ViewUse::UnorderedAccess);
    if suits_use && (is_word || casts::can_view(own, &resource.castable, format)) {
        return Ok(format);
    }
    Err(fault(resource, usage, ViewFault::Format, format!("is {own}, and the view is {format}")))
}

/// Gives the view's dimension.
pub fn dimension(
    resource: &ResourceData,
    asked: Option<TextureDimension>,
    usage: ViewUse,
) -> RuleResult<TextureDimension> {
    use TextureDimension::*;
    let is_multisampled = resource.desc.samples > 1;
    let is_array = resource.shape.array_size > 1;
    let own = match resource.desc.dimension {
        ResourceDimension::Buffer => {
            return Err(fault(resource, usage, ViewFault::Range, "is viewed as a texture".into()));
        }
        ResourceDimension::Texture1D => [Texture1D, Texture1DArray][usize::from(is_array)],
        ResourceDimension::Texture2D if is_multisampled => [Texture2DMs, Texture2DMsArray][usize::from(is_array)],
        ResourceDimension::Texture2D => [Texture2D, Texture2DArray][usize::from(is_array)],
        ResourceDimension::Texture3D => Texture3D,
    };
    let asked = asked.unwrap_or(own);
    let fits = match asked {
        TextureCube | TextureCubeArray => own == Texture2DArray && usage == ViewUse::ShaderResource,
        Texture2D | Texture2DArray if usage == ViewUse::ShaderResource => matches!(own, Texture2D | Texture2DArray),
        _ => asked.coordinates() == own.coordinates(),
    };
    if fits {
        Ok(asked)
    } else {
        Err(fault(resource, usage, ViewFault::Range, format!("is a {own:?}, and the view a {asked:?}")))
    }
}

/// Each pair is the first and the count. Gives the mips and slices in view, depth slices for a 3D texture.
pub fn range(
    resource: &ResourceData,
    dimension: TextureDimension,
    mips: [u32; 2],
    slices: [u32; 2],
    usage: ViewUse,
) -> RuleResult<Subresources> {
    let shape = &resource.shape;
    let within = |[first, count]: [u32; 2], all: u32, what: &str| -> RuleResult<Range<u32>> {
        // Drivers cut a count that is too great, and programs rely on it.
        let range = first..first.saturating_add(count).min(all);
        let describe = || format!("has {all} {what}, and the view takes {count} from {first}");
        if range.is_empty() { Err(fault(resource, usage, ViewFault::Range, describe())) } else { Ok(range) }
    };
    let mips = within(mips, shape.mip_levels, "mips")?;
    let mut slices = match dimension.coordinates() {
        ViewDimension::Texture3D => within(slices, shape.mip_size(mips.start)[2], "depth slices")?,
        _ => within(slices, shape.array_size, "array slices")?,
    };
    if dimension.coordinates() == ViewDimension::TextureCube {
        slices = within([slices.start, slices.len() as u32 / 6 * 6], shape.array_size, "cube faces")?;
    }
    Ok(Subresources { mips, slices, planes: 0..1 })
}

/// Gives the bytes in view.
pub fn buffer_range(
    resource: &ResourceData,
    layout: BufferLayout,
    first: u64,
    count: u32,
    usage: ViewUse,
) -> RuleResult<Range<u64>> {
    let element = u64::from(match layout {
        BufferLayout::Raw => 4,
        BufferLayout::Structured { stride } => stride,
        BufferLayout::Typed { format, .. } if format.is_buffer_element() || format.is_typed_uav() => format.bytes(),
        BufferLayout::Typed { format, .. } => {
            return Err(fault(resource, usage, ViewFault::Format, format!("is viewed as {format}")));
        }
    });
    let start = first.saturating_mul(element);
    let bytes = start..start.saturating_add(u64::from(count) * element);
    if resource.desc.is_buffer() && element > 0 && bytes.end <= resource.desc.width {
        return Ok(bytes);
    }
    Err(fault(resource, usage, ViewFault::Range, format!("is no buffer with bytes {bytes:?}")))
}

pub fn counter(desc: &ViewDesc, buffer: &ResourceData, offset: u64) -> RuleResult {
    let is_structured = matches!(desc, ViewDesc::Buffer { layout: BufferLayout::Structured { .. }, .. });
    require!(is_structured, UavCounter(buffer), "a view that is not structured has a counter");
    let fits = buffer.desc.is_buffer() && offset.is_multiple_of(COUNTER_ALIGNMENT) && offset + 4 <= buffer.desc.width;
    require!(fits, UavCounter(buffer), "the counter is at {offset} of {}", buffer.object);
    Ok(())
}

pub fn constant_buffer(address: GpuAddress, size: u32, found: Option<&BufferRange>) -> RuleResult {
    if address == 0 {
        return Ok(());
    }
    let size_is_valid = size.is_multiple_of(256) && size <= limits::CONSTANT_BUFFER_BYTES;
    require!(size_is_valid, ConstantBufferView, "the view has {size} bytes");
    // The size is rounded up to 256, so it may reach into the padding after a buffer.
    buffer_view(address, u64::from(size).saturating_sub(255), 1, found, Rule::ConstantBufferRange)?;
    buffer_view(address, 0, 256, found, Rule::ConstantBufferView)
}

pub fn sampler(sampler: &Sampler) -> RuleResult {
    let anisotropy = sampler.max_anisotropy;
    require!(!sampler.filter.anisotropic || anisotropy <= 16, Sampler, "the anisotropy is {anisotropy}");
    let levels = [sampler.mip_lod_bias, sampler.min_lod, sampler.max_lod];
    require!(!levels.iter().any(|level| level.is_nan()), Sampler, "the bias and limits are {levels:?}");
    Ok(())
}

pub fn equal_totals(destinations: &[(DescriptorSlot, u32)], sources: &[(DescriptorSlot, u32)]) -> RuleResult {
    let [written, read] =
        [destinations, sources].map(|ranges| ranges.iter().map(|range| u64::from(range.1)).sum::<u64>());
    require!(written == read, CopyDescriptors, "{read} descriptors are copied onto {written}");
    Ok(())
}

/// A copy of a range onto itself changes nothing, and is let be.
pub fn disjoint_ranges(destinations: &[(DescriptorSlot, u32)], sources: &[(DescriptorSlot, u32)]) -> RuleResult {
    let ([(to, written)], [(from, read)]) = (destinations, sources) else { return Ok(()) };
    let overlap = Arc::ptr_eq(&to.heap, &from.heap) && (1..*written.min(read)).contains(&to.index.abs_diff(from.index));
    require!(!overlap, CopyDescriptorsOverlap, "{read} of {} go from {} to {}", to.heap.object, from.index, to.index);
    Ok(())
}

pub fn copy_source(heap: &DescriptorHeapData) -> RuleResult {
    require!(!heap.desc.shader_visible, CopyFromShaderVisibleHeap, "the source is in {}", heap.object);
    Ok(())
}

/// `found` is what lies at the address.
pub fn buffer_view(
    address: GpuAddress,
    size: u64,
    alignment: u64,
    found: Option<&BufferRange>,
    rule: Rule,
) -> RuleResult {
    let bytes = found.ok_or_else(|| Breach::new(rule, format!("address {address:#x} is in no live buffer")))?;
    let buffer = &bytes.resource.object;
    let offset = bytes.offset;
    let what = if bytes.size < size {
        format!("{size} bytes at {offset} reach past the end of {buffer}")
    } else if !offset.is_multiple_of(alignment) {
        format!("offset {offset} of {buffer} is no multiple of {alignment}")
    } else {
        return Ok(());
    };
    Err(Breach::new(rule, what).about(buffer))
}
