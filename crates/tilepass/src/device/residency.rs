//! `MakeResident` and `Evict`. Memory never leaves here, so the calls are counted only to check the program.

use super::heap::Heap;
use super::resource::Resource;
use crate::debug::require;

impl Heap {
    /// `MakeResident`. Each call takes an [`evict`](Self::evict) to undo.
    pub fn make_resident(&self) {
        self.handle.data().make_resident();
    }

    /// `Evict`. A queue may no longer use the heap once each time that it was made resident has been undone.
    pub fn evict(&self) {
        self.handle.data().evict();
    }
}

impl Resource {
    /// [`Heap::make_resident`], of the heap that it lies in.
    pub fn make_resident(&self) {
        self.data().heap.make_resident();
    }

    /// [`Heap::evict`], of a committed resource's own heap. It does nothing to a placed resource.
    pub fn evict(&self) {
        let data = self.data();
        if !data.is_placed {
            data.heap.evict();
            self.device().note(&"Evict", || {
                let is_safe = data.heap.is_resident() || !data.object.is_in_flight();
                require!(is_safe, EvictedInFlight(data), "a queue still uses {}", data.object);
                Ok(())
            });
        }
    }
}
