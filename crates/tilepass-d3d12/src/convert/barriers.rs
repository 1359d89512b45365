//! Barriers of both generations.

use super::{flags, value};
use crate::com::*;
use crate::declarations::*;
use crate::objects::{optional_resource, resource};
use tilepass::*;

const ALL_SUBRESOURCES: u32 = u32::MAX;

pub unsafe fn legacy<'a>(raw: &D3D12_RESOURCE_BARRIER) -> ComResult<ResourceBarrier<'a>> {
    let of = &raw.Anonymous;
    Ok(match raw.Type {
        D3D12_RESOURCE_BARRIER_TYPE_TRANSITION => ResourceBarrier::Transition {
            resource: resource(of.Transition.pResource, "a transition's resource").under(Rule::BarrierNullResource)?,
            subresource: Some(of.Transition.Subresource).filter(|&index| index != ALL_SUBRESOURCES),
            before: flags(of.Transition.StateBefore, "resource states").under(Rule::BarrierReservedBits)?,
            after: flags(of.Transition.StateAfter, "resource states").under(Rule::BarrierReservedBits)?,
            split: split(raw.Flags)?,
        },
        D3D12_RESOURCE_BARRIER_TYPE_ALIASING => ResourceBarrier::Aliasing {
            before: optional_resource(of.Aliasing.pResourceBefore, "the resource before")?,
            after: optional_resource(of.Aliasing.pResourceAfter, "the resource after")?,
        },
        D3D12_RESOURCE_BARRIER_TYPE_UAV => {
            ResourceBarrier::Uav(optional_resource(of.UAV.pResource, "a UAV barrier's resource")?)
        }
        other => return Err(ComFailure::Invalid(Rule::BarrierType, format!("one is of type {other}"))),
    })
}

fn split(raw: D3D12_RESOURCE_BARRIER_FLAGS) -> ComResult<BarrierSplit> {
    let both = D3D12_RESOURCE_BARRIER_FLAG_BEGIN_ONLY | D3D12_RESOURCE_BARRIER_FLAG_END_ONLY;
    ensure(raw != both, Rule::BarrierBothHalves, || "one has both flags".into())?;
    value(raw as i32, "barrier flag", BarrierSplit::from_repr).under(Rule::BarrierFlags)
}

fn layout(raw: D3D12_BARRIER_LAYOUT) -> ComResult<BarrierLayout> {
    value(raw, "layout", BarrierLayout::from_repr).under(Rule::BarrierLayoutValue)
}

/// Engines name scopes and accesses of features that we lack in their catch-all barriers, so those are dropped.
fn scope(sync: D3D12_BARRIER_SYNC, access: D3D12_BARRIER_ACCESS) -> BarrierScope {
    BarrierScope { sync: BarrierSync::from_bits_retain(sync), access: BarrierAccess::from_bits_truncate(access) }
}

fn subresources(raw: &D3D12_BARRIER_SUBRESOURCE_RANGE) -> SubresourceRange {
    let range = |first: u32, count| first..first.saturating_add(count);
    match (raw.IndexOrFirstMipLevel, raw.NumMipLevels) {
        (ALL_SUBRESOURCES, _) => SubresourceRange::All,
        (index, 0) => SubresourceRange::Index(index),
        (first, count) => SubresourceRange::Ranges(Subresources {
            mips: range(first, count),
            slices: range(raw.FirstArraySlice, raw.NumArraySlices),
            planes: range(raw.FirstPlane, raw.NumPlanes),
        }),
    }
}

fn defined_accesses(accesses: D3D12_BARRIER_ACCESS) -> ComResult {
    /// Up to those of video, and NO_ACCESS. GLOBAL is only for fence barriers.
    const DEFINED: u32 = 0x807f_ffff;
    ensure(accesses & !DEFINED == 0, Rule::BarrierAccessBits, || format!("one has {:#x}", accesses & !DEFINED))
}

/// Checks what [`group`] drops: undefined bits, and the range of a buffer barrier, which can only be the whole.
pub unsafe fn dropped_values(raw: &D3D12_BARRIER_GROUP) -> ComResult {
    let of = &raw.Anonymous;
    let count = raw.NumBarriers;
    match raw.Type {
        D3D12_BARRIER_TYPE_GLOBAL => array(of.pGlobalBarriers, count, "barriers")?
            .iter()
            .try_for_each(|raw| defined_accesses(raw.AccessBefore | raw.AccessAfter)),
        D3D12_BARRIER_TYPE_BUFFER => array(of.pBufferBarriers, count, "barriers")?.iter().try_for_each(|raw| {
            let D3D12_BUFFER_BARRIER { Offset, Size, .. } = *raw;
            let buffer = resource(raw.pResource, "a barrier's buffer")?;
            let is_whole = Offset == 0 && (Size == u64::MAX || Size == buffer.desc().width);
            ensure(is_whole, Rule::BufferBarrierRange, || format!("it covers {Size} bytes at {Offset} of {buffer:?}"))?;
            defined_accesses(raw.AccessBefore | raw.AccessAfter)
        }),
        _ => array(of.pTextureBarriers, count, "barriers")?.iter().try_for_each(|raw| {
            let others = raw.Flags & !D3D12_TEXTURE_BARRIER_FLAG_DISCARD;
            ensure(others == 0, Rule::TextureBarrierFlags, || format!("one has {others:#x}"))?;
            defined_accesses(raw.AccessBefore | raw.AccessAfter)
        }),
    }
}

pub unsafe fn group<'a>(raw: &D3D12_BARRIER_GROUP) -> ComResult<Vec<EnhancedBarrier<'a>>> {
    let of = &raw.Anonymous;
    let count = raw.NumBarriers;
    match raw.Type {
        D3D12_BARRIER_TYPE_GLOBAL => each(array(of.pGlobalBarriers, count, "barriers")?, |raw| {
            Ok(EnhancedBarrier::Global {
                before: scope(raw.SyncBefore, raw.AccessBefore),
                after: scope(raw.SyncAfter, raw.AccessAfter),
            })
        }),
        D3D12_BARRIER_TYPE_BUFFER => each(array(of.pBufferBarriers, count, "barriers")?, |raw| {
            let before = scope(raw.SyncBefore, raw.AccessBefore);
            let after = scope(raw.SyncAfter, raw.AccessAfter);
            Ok(EnhancedBarrier::Buffer { resource: resource(raw.pResource, "a barrier's buffer")?, before, after })
        }),
        D3D12_BARRIER_TYPE_TEXTURE => each(array(of.pTextureBarriers, count, "barriers")?, |raw| {
            Ok(EnhancedBarrier::Texture(TextureBarrier {
                resource: resource(raw.pResource, "a barrier's texture")?,
                subresources: subresources(&raw.Subresources),
                before: scope(raw.SyncBefore, raw.AccessBefore),
                after: scope(raw.SyncAfter, raw.AccessAfter),
                layout_before: layout(raw.LayoutBefore)?,
                layout_after: layout(raw.LayoutAfter)?,
                discard: raw.Flags & D3D12_TEXTURE_BARRIER_FLAG_DISCARD != 0,
            }))
        }),
        other => Err(ComFailure::Invalid(Rule::BarrierGroupType, format!("one is of type {other}"))),
    }
}
