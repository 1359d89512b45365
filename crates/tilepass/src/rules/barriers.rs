//! What can be known of a legacy transition while it is recorded.

use super::{Check, require};
use crate::list::CommandListType;
use crate::resource::{HeapType, ResourceData, ResourceFlags, ResourceStates as S, Subresources};

/// The uses that a resource on this heap allows, if no barrier can change them.
pub fn fixed_states(heap: HeapType) -> Option<S> {
    match heap {
        HeapType::Upload => Some(S::GENERIC_READ | S::RESOLVE_SOURCE),
        HeapType::Readback => Some(S::COPY_DEST | S::RESOLVE_DEST),
        _ => None,
    }
}

pub fn is_valid_combination(state: S) -> bool {
    !state.intersects(S::WRITES) || state.bits().is_power_of_two()
}

pub fn flags_needed(state: S) -> ResourceFlags {
    let mut flags = ResourceFlags::empty();
    flags.set(ResourceFlags::ALLOW_RENDER_TARGET, state.contains(S::RENDER_TARGET));
    flags.set(ResourceFlags::ALLOW_UNORDERED_ACCESS, state.contains(S::UNORDERED_ACCESS));
    flags.set(ResourceFlags::ALLOW_DEPTH_STENCIL, state.contains(S::DEPTH_WRITE));
    flags
}

pub fn states_of_list(list: CommandListType) -> S {
    let copies = S::COPY_DEST | S::COPY_SOURCE;
    match list {
        CommandListType::Copy => copies,
        CommandListType::Compute => {
            copies
                | S::VERTEX_AND_CONSTANT_BUFFER
                | S::UNORDERED_ACCESS
                | S::NON_PIXEL_SHADER_RESOURCE
                | S::INDIRECT_ARGUMENT
        }
        _ => S::all(),
    }
}

pub fn transition_subresources(resource: &ResourceData, index: Option<u32>) -> Check<Subresources> {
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

pub fn heap_allows_transition(resource: &ResourceData, after: S) -> Check {
    let heap = resource.heap_type();
    let is_allowed = fixed_states(heap).is_none_or(|fixed| fixed.contains(after));
    require!(
        is_allowed,
        BarrierOnFixedHeap(resource),
        "{} is on a heap of type {heap:?}, and goes to {after}",
        resource.object
    );
    Ok(())
}

pub fn transition(resource: &ResourceData, before: S, after: S, list: CommandListType) -> Check {
    let object = &resource.object;
    for state in [before, after] {
        require!(is_valid_combination(state), BarrierStateCombination(resource), "{object} is given {state}");
        let missing = flags_needed(state) - resource.desc.flags;
        require!(missing.is_empty(), BarrierNeedsFlag(resource), "{object} is given {state} without {missing:?}");
        require!(
            states_of_list(list).contains(state),
            BarrierOnWrongList(resource),
            "{object} is given {state} on a {list} list"
        );
    }
    require!(before != after, BarrierChangesNothing(resource), "{object} goes from {before} to {after}");
    Ok(())
}
