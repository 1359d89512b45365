//! Clears and discards.

use std::sync::Arc;

use tilepass_texture::{BufferLayout, Descriptor};

use crate::command::ClearDepthStencil;
use crate::debug::{RuleResult, require};
use crate::desc::{
    CommandListType, DescriptorHeapType, DiscardRegion, ResourceDimension, ResourceFlags, UavClearValue,
};
use crate::objects::{DescriptorSlot, ResourceData, RootArguments};

pub fn planes_are_writable(clear: &ClearDepthStencil) -> RuleResult {
    let view = &clear.view;
    let target = &clear.view.resource;
    let writes_read_only =
        (clear.depth.is_some() && view.is_read_only(0)) || (clear.stencil.is_some() && view.is_read_only(1));
    require!(!writes_read_only, ClearDepthStencil(target), "the view of {} has {:?}", target.object, view.read_only);
    Ok(())
}

/// `visible` is what the GPU handle points at.
pub fn uav_handles(visible: Option<&DescriptorSlot>, hidden: &DescriptorSlot, arguments: &RootArguments) -> RuleResult {
    require!(
        !hidden.heap.desc.shader_visible,
        ClearUavHandles,
        "the CPU handle is in {}, which is shader-visible",
        hidden.heap.object
    );
    let set = arguments.heaps[DescriptorHeapType::CbvSrvUav as usize].as_ref();
    let is_set = visible.zip(set).is_some_and(|(slot, set)| Arc::ptr_eq(&slot.heap, set));
    require!(is_set, ClearUavHandles, "the GPU handle is not in the heap that is set");
    Ok(())
}

pub fn uav_value(resource: &ResourceData, view: &Descriptor, value: UavClearValue) -> RuleResult {
    let is_structured =
        matches!(view, Descriptor::Buffer(buffer) if matches!(buffer.layout(), BufferLayout::Structured { .. }));
    let is_float = matches!(value, UavClearValue::Float(_));
    require!(!(is_structured && is_float), ClearStructuredAsFloat(resource), "the view of {} is one", resource.object);
    Ok(())
}

pub fn discard_region(resource: &ResourceData, region: &DiscardRegion) -> RuleResult {
    let range = &region.subresources;
    let count = resource.shape.subresource_count();
    let object = &resource.object;
    let exists = !range.is_empty() && range.end <= count;
    require!(exists, DiscardRange(resource), "{object} has {count} subresources, and {range:?} are discarded");
    if !region.rects.is_empty() {
        let dimension = resource.desc.dimension;
        require!(
            dimension == ResourceDimension::Texture2D,
            DiscardRectanglesNot2D(resource),
            "{object} is a {dimension:?}"
        );
        let is_one_mip = range.len() == 1 || resource.shape.mip_levels == 1;
        require!(
            is_one_mip,
            DiscardRectanglesOverMips(resource),
            "subresources {range:?} of {object} are of several mips"
        );
    }
    Ok(())
}

pub fn discard_on_compute_list(resource: &ResourceData, list: CommandListType) -> RuleResult {
    let is_fine =
        list != CommandListType::Compute || resource.desc.flags.contains(ResourceFlags::ALLOW_UNORDERED_ACCESS);
    require!(is_fine, DiscardWithoutUav(resource), "{} lacks the flag", resource.object);
    Ok(())
}
