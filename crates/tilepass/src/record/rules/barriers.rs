//! What can be known of a legacy transition while it is recorded.

use crate::debug::{RuleResult, require};
use crate::desc::{CommandListType, ResourceFlags, ResourceStates, Subresources};
use crate::objects::ResourceData;

pub fn transition_subresources(resource: &ResourceData, index: Option<u32>) -> RuleResult<Subresources> {
    let Some(index) = index else { return Ok(Subresources::all(&resource.shape)) };
    let count = resource.shape.subresource_count();
    require!(
        index < count,
        BarrierSubresource(resource),
        "{} has {count} subresources, and no {index}",
        resource.object
    );
    Ok(Subresources::one(&resource.shape, index))
}

pub fn heap_allows_transition(resource: &ResourceData, after: ResourceStates) -> RuleResult {
    let heap = resource.heap_type();
    let is_allowed = heap.fixed_states().is_none_or(|fixed| fixed.contains(after));
    require!(
        is_allowed,
        BarrierOnFixedHeap(resource),
        "{} is on a heap of type {heap:?}, and goes to {after}",
        resource.object
    );
    Ok(())
}

pub fn transition(
    resource: &ResourceData,
    before: ResourceStates,
    after: ResourceStates,
    list: CommandListType,
) -> RuleResult {
    let object = &resource.object;
    let names_structures = (before | after).contains(ResourceStates::RAYTRACING_ACCELERATION_STRUCTURE);
    require!(
        !(names_structures || resource.holds_structures) || before == after,
        StructureBarrier(resource),
        "{object} goes from {before} to {after}"
    );
    for state in [before, after] {
        require!(state.is_valid_combination(), BarrierStateCombination(resource), "{object} is given {state}");
        let missing = state.flags_needed() - resource.desc.flags;
        require!(missing.is_empty(), BarrierNeedsFlag(resource), "{object} is given {state} without {missing:?}");
        let is_denied = resource.desc.flags.contains(ResourceFlags::DENY_SHADER_RESOURCE)
            && state.intersects(ResourceStates::ALL_SHADER_RESOURCE);
        require!(!is_denied, BarrierDeniedState(resource), "{object} is given {state}");
        require!(
            list.states().contains(state),
            BarrierOnWrongList(resource),
            "{object} is given {state} on a {list} list"
        );
    }
    require!(before != after, BarrierChangesNothing(resource), "{object} goes from {before} to {after}");
    Ok(())
}

pub fn uav(resource: &ResourceData) -> RuleResult {
    let flags = resource.desc.flags;
    let is_writable = flags.contains(ResourceFlags::ALLOW_UNORDERED_ACCESS) || resource.holds_structures;
    require!(is_writable, UavBarrierNeedsFlag(resource), "{} has {flags:?}", resource.object);
    Ok(())
}
