//! Clears and discards.

use crate::command::ClearDepthStencil;
use crate::debug::{RuleResult, require};
use crate::desc::{CommandListType, DiscardRegion, ResourceDimension, ResourceFlags};
use crate::objects::ResourceData;

pub fn planes_are_writable(clear: &ClearDepthStencil) -> RuleResult {
    let view = &clear.view;
    let target = &clear.view.resource;
    let writes_read_only =
        (clear.depth.is_some() && view.is_read_only(0)) || (clear.stencil.is_some() && view.is_read_only(1));
    require!(!writes_read_only, ClearDepthStencil(target), "the view of {} has {:?}", target.object, view.read_only);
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
