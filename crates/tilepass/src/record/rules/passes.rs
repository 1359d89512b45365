//! What can be known of a render pass while it is recorded.

use std::sync::Arc;

use crate::command::{Aspect, Barrier, DrawCommand, RenderPass};
use crate::debug::{RuleResult, breach, require};
use crate::desc::{BarrierAccess, BeginningAccess, LocalUsage, RenderPassFlags, ResourceStates, Subresources};
use crate::objects::{PipelineData, ResourceData, TargetView};
use crate::record::barriers::EnhancedBarrier;
use crate::record::pass_desc::EndingAccess;

pub fn no_access_at_both_ends(
    view: &TargetView,
    aspect: Aspect,
    beginning: &BeginningAccess,
    ending: &EndingAccess,
    flags: RenderPassFlags,
) -> RuleResult {
    let is_fine = match (*beginning == BeginningAccess::NoAccess, matches!(ending, EndingAccess::NoAccess)) {
        (true, false) => ending.local().is_some() || flags.contains(RenderPassFlags::SUSPENDING_PASS),
        (false, true) => beginning.local().is_some() || flags.contains(RenderPassFlags::RESUMING_PASS),
        _ => true,
    };
    let target = &view.resource;
    require!(is_fine, MismatchedNoAccess(target), "the {aspect} of {} has NO_ACCESS at one end only", target.object);
    Ok(())
}

pub fn local_render_has_no_border(view: &TargetView, beginning: &BeginningAccess, ending: &EndingAccess) -> RuleResult {
    for (usage, border) in [beginning.local(), ending.local()].into_iter().flatten() {
        let is_fine = usage != LocalUsage::Render || border == [0; 2];
        let target = &view.resource;
        require!(is_fine, LocalRenderWithBorder(target), "{} has a border of {border:?}", target.object);
    }
    Ok(())
}

pub fn read_only_plane(
    view: &TargetView,
    aspect: Aspect,
    beginning: &BeginningAccess,
    flags: RenderPassFlags,
) -> RuleResult {
    let is_read_only = view.is_read_only(aspect.plane());
    let is_flagged = flags.binds_read_only(aspect);
    let target = &view.resource;
    match beginning {
        BeginningAccess::NoAccess => {}
        BeginningAccess::Clear(_) => {
            require!(!is_read_only, ClearDepthStencil(target), "the {aspect} of {} is read-only", target.object);
        }
        BeginningAccess::PreserveLocal { usage: LocalUsage::Srv, .. } => {
            require!(
                is_read_only == is_flagged,
                LocalDepthStencil(target),
                "the {aspect} of {} has only one of them",
                target.object
            );
        }
        _ => {
            require!(
                !is_read_only || is_flagged,
                ReadOnlyViewWithoutFlag(target),
                "the {aspect} of {} is read-only",
                target.object
            );
        }
    }
    Ok(())
}

pub fn resumes_in_one_list(suspended: &RenderPass, next: &RenderPass) -> RuleResult {
    if !next.resumes() {
        require!(!next.suspends(), MismatchedResume, "the pass suspends before the last has been resumed");
        return Ok(());
    }
    for (part, other) in [(suspended, next), (next, suspended)] {
        for attachment in part.attachments.iter().filter(|attachment| attachment.is_accessed()) {
            let is_in_both = other.attachments.iter().any(|candidate| candidate.is_same_surface(attachment));
            require!(is_in_both, MismatchedResume(attachment.view.resource), "{attachment} is in one part only");
        }
    }
    Ok(())
}

pub fn draw_on_no_access_plane(pass: &RenderPass, draw: &DrawCommand) -> RuleResult {
    let tests = &draw.graphics().raster.desc().depth_stencil;
    for attachment in pass.attachments.iter().filter(|attachment| attachment.beginning == BeginningAccess::NoAccess) {
        let is_tested = match attachment.aspect {
            Aspect::Color => false,
            Aspect::Depth => tests.uses_depth(),
            Aspect::Stencil => tests.stencil.is_some(),
        };
        require!(
            !is_tested,
            DrawOnNoAccessPlane(attachment.view.resource),
            "{} tests {attachment}",
            draw.pipeline.object
        );
    }
    Ok(())
}

pub fn uav_writes(pass: &RenderPass, draw: &DrawCommand) -> RuleResult {
    let is_allowed = pass.flags.contains(RenderPassFlags::ALLOW_UAV_WRITES) || pass.begins_local() || pass.ends_local();
    require!(is_allowed || !draw.pipeline.writes_uavs(), UavWritesWithoutFlag, "{} writes a UAV", draw.pipeline.object);
    Ok(())
}

pub fn draw_after_pass(draw: &DrawCommand) -> RuleResult {
    let graphics = draw.graphics();
    let tests_depth = graphics.raster.desc().depth_stencil.uses_depth() && graphics.depth_stencil_format.is_depth();
    let has_colour = (0..graphics.target_formats.len()).any(|slot| graphics.raster.channels_written(slot) != 0);
    require!(
        !tests_depth && !has_colour,
        DrawWithoutTargetsAfterPass,
        "{} needs a target, and none is bound",
        draw.pipeline.object
    );
    Ok(())
}

pub fn local_dispatch(pipeline: &PipelineData) -> RuleResult {
    let mut flags = pipeline.stages.iter().map(|stage| stage.shader.reflection().flags);
    let cooperates = flags.any(|flags| flags.uses_barriers || flags.uses_group_memory);
    require!(!cooperates, LocalDispatchCooperates, "the threads of {} work together", pipeline.object);
    Ok(())
}

pub fn barrier(pass: &RenderPass, barrier: &Barrier) -> RuleResult {
    match barrier {
        Barrier::Transition { resource, subresources, before, after, .. } => {
            target_stays_writable(pass, resource, subresources, *before, *after)
        }
        Barrier::Aliasing { .. } => Err(breach!(BarrierInsidePass, "this is an aliasing barrier")),
        _ => Err(breach!(BarrierInsidePass, "this is a UAV barrier")),
    }
}

pub fn enhanced_barrier(pass: &RenderPass, given: &EnhancedBarrier, recorded: &Barrier) -> RuleResult {
    let [before, after] = given.scopes().map(|scope| scope.access.contains(BarrierAccess::UNORDERED_ACCESS));
    require!(!(before && after), BarrierInsidePass, "this barrier is between UAV accesses");
    match recorded {
        Barrier::Texture { resource, subresources, before, after, .. } => {
            target_stays_writable(pass, resource, subresources, before.allows(), after.allows())
        }
        _ => Ok(()),
    }
}

fn target_stays_writable(
    pass: &RenderPass,
    resource: &Arc<ResourceData>,
    subresources: &Subresources,
    before: ResourceStates,
    after: ResourceStates,
) -> RuleResult {
    let target_states = ResourceStates::RENDER_TARGET | ResourceStates::DEPTH_WRITE;
    let becomes_readable = before.intersects(target_states) && !after.intersects(target_states);
    let is_bound = |(view, plane): (&Arc<TargetView>, u32)| {
        Arc::ptr_eq(&view.resource, resource) && view.subresources(plane).overlaps(subresources)
    };
    let is_fine = !becomes_readable || !pass.targets.planes().any(is_bound);
    require!(is_fine, BarrierInsidePass(resource), "{} is a target of the pass, and goes to {after}", resource.object);
    Ok(())
}
