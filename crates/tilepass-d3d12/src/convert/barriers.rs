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
            resource: resource(of.Transition.pResource, "a transition's resource")?,
            subresource: Some(of.Transition.Subresource).filter(|&index| index != ALL_SUBRESOURCES),
            before: flags(of.Transition.StateBefore, "resource states")?,
            after: flags(of.Transition.StateAfter, "resource states")?,
            split: value(raw.Flags as i32, "barrier flag", BarrierSplit::from_repr)?,
        },
        D3D12_RESOURCE_BARRIER_TYPE_ALIASING => ResourceBarrier::Aliasing {
            before: optional_resource(of.Aliasing.pResourceBefore, "the resource before")?,
            after: optional_resource(of.Aliasing.pResourceAfter, "the resource after")?,
        },
        D3D12_RESOURCE_BARRIER_TYPE_UAV => {
            ResourceBarrier::Uav(optional_resource(of.UAV.pResource, "a UAV barrier's resource")?)
        }
        other => return Err(invalid(format!("{other} is no barrier type"))),
    })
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

/// The safe API's buffer barriers have no range, since only the whole is allowed.
pub unsafe fn partial_buffer_barrier(raw: &D3D12_BARRIER_GROUP) -> Option<Breach> {
    if raw.Type != D3D12_BARRIER_TYPE_BUFFER {
        return None;
    }
    array(raw.Anonymous.pBufferBarriers, raw.NumBarriers, "barriers").ok()?.iter().find_map(|barrier| {
        let D3D12_BUFFER_BARRIER { Offset, Size, .. } = *barrier;
        let buffer = resource(barrier.pResource, "a barrier's buffer").ok()?;
        let is_whole = Offset == 0 && (Size == u64::MAX || Size == buffer.desc().width);
        (!is_whole)
            .then(|| Breach::new(Rule::BufferBarrierRange, format!("it covers {Size} bytes at {Offset} of {buffer:?}")))
    })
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
                layout_before: value(raw.LayoutBefore, "layout", BarrierLayout::from_repr)?,
                layout_after: value(raw.LayoutAfter, "layout", BarrierLayout::from_repr)?,
                discard: raw.Flags & D3D12_TEXTURE_BARRIER_FLAG_DISCARD != 0,
            }))
        }),
        other => Err(invalid(format!("{other} is no barrier type"))),
    }
}
