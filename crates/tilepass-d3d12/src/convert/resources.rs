//! Heaps, resources and the places that copies name.

use super::{flags, format, one_node, value};
use crate::com::*;
use crate::declarations::*;
use crate::objects::resource;
use tilepass::*;

/// The rules for heap properties, which differ with the call that takes them.
pub struct HeapRules {
    kind: Rule,
    page: Rule,
    pool: Rule,
    unsupported: Rule,
    combination: Rule,
}

pub const OF_HEAP: HeapRules = HeapRules {
    kind: Rule::HeapType,
    page: Rule::HeapPage,
    pool: Rule::HeapPool,
    unsupported: Rule::HeapUnsupported,
    combination: Rule::HeapProperties,
};

pub const OF_COMMITTED: HeapRules = HeapRules {
    kind: Rule::CommittedHeapType,
    page: Rule::CommittedHeapPage,
    pool: Rule::CommittedHeapPool,
    unsupported: Rule::CommittedHeapUnsupported,
    combination: Rule::CommittedHeapProperties,
};

pub const OF_QUERY: HeapRules = HeapRules {
    kind: Rule::CustomHeapTypeUnknown,
    unsupported: Rule::CustomHeapType,
    combination: Rule::CustomHeapType,
    ..OF_HEAP
};

pub fn heap_type(raw: &D3D12_HEAP_PROPERTIES, rules: &HeapRules) -> ComResult<HeapType> {
    one_node(raw.CreationNodeMask)?;
    ensure(raw.VisibleNodeMask <= 1, Rule::NodeMissing, || format!("it is visible to {:#x}", raw.VisibleNodeMask))?;
    let kind = match (raw.Type, raw.CPUPageProperty, raw.MemoryPoolPreference) {
        (D3D12_HEAP_TYPE_DEFAULT, 0, 0) => Some(HeapType::Default),
        (D3D12_HEAP_TYPE_UPLOAD, 0, 0) => Some(HeapType::Upload),
        (D3D12_HEAP_TYPE_READBACK, 0, 0) => Some(HeapType::Readback),
        (D3D12_HEAP_TYPE_CUSTOM, page, D3D12_MEMORY_POOL_L0) => {
            CpuPageProperty::from_repr(page as u32).map(HeapType::Custom)
        }
        _ => None,
    };
    let describe = || {
        format!(
            "the heap is of type {}, with page property {} and pool {}",
            raw.Type, raw.CPUPageProperty, raw.MemoryPoolPreference
        )
    };
    ensure((D3D12_HEAP_TYPE_DEFAULT..=D3D12_HEAP_TYPE_GPU_UPLOAD).contains(&raw.Type), rules.kind, describe)?;
    ensure((0..=D3D12_CPU_PAGE_PROPERTY_WRITE_BACK).contains(&raw.CPUPageProperty), rules.page, describe)?;
    ensure((0..=D3D12_MEMORY_POOL_L1).contains(&raw.MemoryPoolPreference), rules.pool, describe)?;
    ensure(raw.Type != D3D12_HEAP_TYPE_GPU_UPLOAD, rules.unsupported, describe)?;
    kind.ok_or_else(|| ComFailure::Invalid(rules.combination, describe()))
}

pub fn heap_properties(kind: HeapType) -> D3D12_HEAP_PROPERTIES {
    let (Type, CPUPageProperty, MemoryPoolPreference) = match kind {
        HeapType::Custom(page) => (D3D12_HEAP_TYPE_CUSTOM, page as i32, D3D12_MEMORY_POOL_L0),
        HeapType::Upload => (D3D12_HEAP_TYPE_UPLOAD, 0, 0),
        HeapType::Readback => (D3D12_HEAP_TYPE_READBACK, 0, 0),
        _ => (D3D12_HEAP_TYPE_DEFAULT, 0, 0),
    };
    D3D12_HEAP_PROPERTIES { Type, CPUPageProperty, MemoryPoolPreference, CreationNodeMask: 1, VisibleNodeMask: 1 }
}

pub fn heap_desc(raw: &D3D12_HEAP_DESC) -> ComResult<HeapDesc> {
    let kind = heap_type(&raw.Properties, &OF_HEAP)?;
    let flags = flags(raw.Flags, "heap flags").under(Rule::HeapFlagsUnknown)?;
    Ok(HeapDesc { size: raw.SizeInBytes, kind, alignment: raw.Alignment, flags })
}

/// `D3D12_RESOURCE_DESC1` starts with a `D3D12_RESOURCE_DESC`, and adds only what sampler feedback needs.
pub fn older(desc: *const D3D12_RESOURCE_DESC1) -> *const D3D12_RESOURCE_DESC {
    desc.cast()
}

/// Either version of a resource's description.
#[derive(Clone, Copy)]
pub enum AnyResourceDesc {
    Older(*const D3D12_RESOURCE_DESC),
    Newer(*const D3D12_RESOURCE_DESC1),
}

impl From<*const D3D12_RESOURCE_DESC> for AnyResourceDesc {
    fn from(desc: *const D3D12_RESOURCE_DESC) -> Self {
        Self::Older(desc)
    }
}

impl From<*const D3D12_RESOURCE_DESC1> for AnyResourceDesc {
    fn from(desc: *const D3D12_RESOURCE_DESC1) -> Self {
        Self::Newer(desc)
    }
}

impl AnyResourceDesc {
    pub fn start(self) -> *const D3D12_RESOURCE_DESC {
        match self {
            Self::Older(desc) => desc,
            Self::Newer(desc) => older(desc),
        }
    }

    /// The mip region, if it has one and so describes a feedback map.
    pub unsafe fn feedback_region(self) -> Option<[u32; 2]> {
        let Self::Newer(desc) = self else { return None };
        let region = desc.as_ref()?.SamplerFeedbackMipRegion;
        Some([region.Width, region.Height]).filter(|&region| region != [0; 2])
    }
}

pub unsafe fn resource_desc(raw: *const D3D12_RESOURCE_DESC) -> ComResult<ResourceDesc> {
    const STANDARD_PATTERN: u32 = u32::MAX;
    let raw = required(raw, "the resource's description")?;
    if !matches!(raw.SampleDesc.Quality, 0 | STANDARD_PATTERN) {
        return Err(ComFailure::Invalid(Rule::ResourceSamples, format!("the quality is {}", raw.SampleDesc.Quality)));
    }
    ensure(raw.Dimension != D3D12_RESOURCE_DIMENSION_UNKNOWN, Rule::ResourceDimensionMissing, || {
        "it is UNKNOWN".into()
    })?;
    Ok(ResourceDesc {
        dimension: value(raw.Dimension, "dimension", ResourceDimension::from_repr)
            .under(Rule::ResourceDimensionUnknown)?,
        alignment: raw.Alignment,
        width: raw.Width,
        height: raw.Height,
        depth_or_array_size: raw.DepthOrArraySize.into(),
        mip_levels: raw.MipLevels.into(),
        format: format(raw.Format).under(Rule::ResourceFormatUnknown)?,
        samples: raw.SampleDesc.Count,
        layout: value(raw.Layout, "layout", TextureLayout::from_repr).under(Rule::ResourceLayoutUnknown)?,
        flags: flags(raw.Flags, "resource flags").under(Rule::ResourceFlags)?,
    })
}

pub fn raw_resource_desc(desc: &ResourceDesc) -> D3D12_RESOURCE_DESC {
    D3D12_RESOURCE_DESC {
        Dimension: desc.dimension as _,
        Alignment: desc.alignment,
        Width: desc.width,
        Height: desc.height,
        DepthOrArraySize: desc.depth_or_array_size as u16,
        MipLevels: desc.mip_levels as u16,
        Format: desc.format as _,
        SampleDesc: DXGI_SAMPLE_DESC { Count: desc.samples, Quality: 0 },
        Layout: desc.layout as _,
        Flags: desc.flags.bits(),
    }
}

/// Every clear value is as fast as any other here, so the optimised one is only checked.
pub fn optimized_clear_value(desc: &ResourceDesc, castable: &[Format], clear: Option<&D3D12_CLEAR_VALUE>) -> ComResult {
    let Some(clear) = clear else { return Ok(()) };
    let format = format(clear.Format).under(Rule::ClearValueFormatUnknown)?;
    let can_have_one = desc.is_target() && !desc.is_buffer();
    if can_have_one && castable.iter().chain([&desc.format]).any(|other| other.family() == format.family()) {
        return Ok(());
    }
    let what = format!("a {:?} of {} with {:?} has a clear value of {format}", desc.dimension, desc.format, desc.flags);
    Err(ComFailure::Invalid(if can_have_one { Rule::ClearValueFormat } else { Rule::ResourceClearValue }, what))
}

pub unsafe fn castable_formats(formats: *const DXGI_FORMAT, count: u32) -> ComResult<Vec<Format>> {
    let formats = array(formats, count, "castable formats").under(Rule::CastableFormatsNull)?;
    each(formats, |&raw| format(raw)).under(Rule::CastableFormat)
}

pub fn initial_state(raw: D3D12_RESOURCE_STATES) -> ComResult<InitialState> {
    flags(raw, "resource states").map(InitialState::State).under(Rule::InitialState)
}

pub fn initial_layout(raw: D3D12_BARRIER_LAYOUT) -> ComResult<InitialState> {
    value(raw, "layout", BarrierLayout::from_repr).map(InitialState::Layout).under(Rule::InitialState)
}

pub fn raw_footprint(footprint: &Footprint) -> D3D12_PLACED_SUBRESOURCE_FOOTPRINT {
    let Footprint { offset, format, width, height, depth, row_pitch } = *footprint;
    let inner = D3D12_SUBRESOURCE_FOOTPRINT {
        Format: format as _,
        Width: width,
        Height: height,
        Depth: depth,
        RowPitch: row_pitch,
    };
    D3D12_PLACED_SUBRESOURCE_FOOTPRINT { Offset: offset, Footprint: inner }
}

/// The rules for one side of a texture copy.
pub struct CopyLocationRules {
    side: &'static str,
    null: Rule,
    resource: Rule,
    kind: Rule,
    format: Rule,
}

pub const DESTINATION: CopyLocationRules = CopyLocationRules {
    side: "the destination",
    null: Rule::CopyDestinationNull,
    resource: Rule::CopyDestinationResource,
    kind: Rule::CopyDestinationType,
    format: Rule::CopyDestinationUnknownFormat,
};

pub const SOURCE: CopyLocationRules = CopyLocationRules {
    side: "the source",
    null: Rule::CopySourceNull,
    resource: Rule::CopySourceResource,
    kind: Rule::CopySourceType,
    format: Rule::CopySourceUnknownFormat,
};

pub unsafe fn copy_location<'a>(
    raw: *const D3D12_TEXTURE_COPY_LOCATION,
    rules: &CopyLocationRules,
) -> ComResult<CopyLocation<'a>> {
    let raw = required(raw, rules.side).under(rules.null)?;
    let resource = resource(raw.pResource, "its resource").under(rules.resource)?;
    match raw.Type {
        D3D12_TEXTURE_COPY_TYPE_SUBRESOURCE_INDEX => {
            Ok(CopyLocation::Subresource(resource, raw.Anonymous.SubresourceIndex))
        }
        D3D12_TEXTURE_COPY_TYPE_PLACED_FOOTPRINT => {
            let D3D12_PLACED_SUBRESOURCE_FOOTPRINT { Offset: offset, Footprint: inner } = raw.Anonymous.PlacedFootprint;
            let width = inner.Width;
            let height = inner.Height;
            let depth = inner.Depth;
            let row_pitch = inner.RowPitch;
            Ok(CopyLocation::Footprint(
                resource,
                Footprint {
                    offset,
                    format: format(inner.Format).under(rules.format)?,
                    width,
                    height,
                    depth,
                    row_pitch,
                },
            ))
        }
        other => Err(ComFailure::Invalid(rules.kind, format!("{} is of type {other}", rules.side))),
    }
}
