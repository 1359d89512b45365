//! Whether a list, and all that it needs, can be executed now.

use crate::command::RecordedList;
use crate::debug::{Breach, breach};
use crate::objects::HeapEntry;

pub(crate) fn lifetime_breaches(list: &RecordedList) -> impl Iterator<Item = Breach> {
    let name = &list.object;
    let is_running = list.execution.is_in_flight().then(|| breach!(ListAlreadyInFlight, "a queue still runs {name}"));
    // The first is the list's own, and the others are those of its bundles.
    let reset = list.allocations.iter().enumerate().filter(|(_, allocation)| allocation.is_reset());
    let reset = reset.map(move |(number, old)| match number {
        0 => breach!(ListOutlivesAllocator, "{name} was recorded into {}", old.allocator.object),
        _ => breach!(BundleOutlivesAllocator, "a bundle of {name} was recorded into {}", old.allocator.object),
    });
    let allocators = list.allocations.iter().map(|allocation| &allocation.allocator.object);
    let released = list.needs.iter().chain(allocators).filter(|object| object.is_released());
    let released = released
        .map(move |object| breach!(ReleasedBeforeExecution, "{name} uses {object}, which is gone").about(object));
    is_running.into_iter().chain(reset).chain(released).chain(changed_descriptor(list))
}

fn changed_descriptor(list: &RecordedList) -> Option<Breach> {
    let (slot, _) = list.static_descriptors.iter().find(|(slot, then)| match (then, slot.heap.entry(slot.index)) {
        (HeapEntry::Shader(then), HeapEntry::Shader(now)) => !then.shows_the_same(&now),
        (then, now) => std::mem::discriminant(then) != std::mem::discriminant(&now),
    })?;
    let heap = &slot.heap.object;
    Some(
        breach!(
            StaticDescriptorChanged,
            "descriptor {} of {heap} has changed since {} set its table",
            slot.index,
            list.object
        )
        .about(heap),
    )
}
