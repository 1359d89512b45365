//! Resources that share a heap's memory.
//!
//! A texture's layout is opaque, so it loses all its contents when anything that overlaps it is written. Buffers keep
//! their marks with the heap's bytes: they inherit them from each other, and lose only what a texture overwrites.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Weak};

use tilepass_check::StepRun;
use tilepass_report::OriginKind;
use tilepass_texture::{Memory, Region, ResourceId};

use super::piece::ResourcePiece;
use super::resources::TrackedResource;
use super::state::CheckerState;

/// A placed resource's hold on its memory.
pub(super) struct Tenancy {
    allocation: Region,
    hold: MemoryHold,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum MemoryHold {
    Unwritten,
    /// It was the last to write, so a further write changes nothing for the others.
    Owns,
    Lost,
}

struct SharedHeap {
    memory: Weak<Memory>,
    textures: Vec<ResourceId>,
    /// From the start of each range that anything has written to its end. The ranges do not touch.
    written: BTreeMap<u64, u64>,
    has_marked_garbage: bool,
}

/// By the address of their memory.
#[derive(Default)]
pub(super) struct SharedHeaps(BTreeMap<usize, SharedHeap>);

impl SharedHeaps {
    fn of(&mut self, region: &Region) -> &mut SharedHeap {
        let address = Arc::as_ptr(region.memory()) as usize;
        if !self.0.contains_key(&address) {
            self.0.retain(|_, heap| heap.memory.strong_count() > 0);
        }
        self.0.entry(address).or_insert_with(|| SharedHeap {
            memory: Arc::downgrade(region.memory()),
            textures: Vec::new(),
            written: BTreeMap::new(),
            has_marked_garbage: false,
        })
    }

    pub fn remove(&mut self, id: ResourceId, tenancy: &Tenancy) {
        self.of(&tenancy.allocation).textures.retain(|&texture| texture != id);
    }
}

impl SharedHeap {
    fn is_written(&self, range: Range<u64>) -> bool {
        self.written.range(..range.end).next_back().is_some_and(|(_, &end)| end > range.start)
    }

    fn add_written(&mut self, mut range: Range<u64>) {
        while let Some((&start, &end)) = self.written.range(..=range.end).next_back()
            && end >= range.start
        {
            self.written.remove(&start);
            range = range.start.min(start)..range.end.max(end);
        }
        self.written.insert(range.start, range.end);
    }
}

fn range_in_heap(region: &Region) -> Range<u64> {
    region.memory_offset()..region.memory_offset() + region.len()
}

impl CheckerState {
    /// Gives a new placed resource the marks that its memory calls for.
    pub(super) fn place(
        &mut self,
        id: ResourceId,
        tracked: &mut TrackedResource,
        allocation: Region,
        never_written: bool,
    ) {
        let garbage = self.origin(OriginKind::NeverWritten, None, None);
        let leftovers = self.origin(OriginKind::Aliasing, None, None);
        let heap = self.heaps.of(&allocation);
        if tracked.texture().is_some() {
            heap.textures.push(id);
            if heap.is_written(range_in_heap(&allocation)) {
                tracked.set_whole_mark(leftovers);
            } else if never_written {
                tracked.set_whole_mark(garbage);
                tracked.needs_paint_all_over();
            }
        } else {
            if never_written && !std::mem::replace(&mut heap.has_marked_garbage, true) {
                let whole = Region::from(allocation.memory().clone());
                let mut start = 0;
                for (&written, &end) in heap.written.iter().chain([(&whole.len(), &0)]) {
                    whole.set_mark(std::mem::replace(&mut start, end)..written, garbage);
                }
            }
            tracked.needs_paint_all_over();
        }
        tracked.tenancy = Some(Tenancy { allocation, hold: MemoryHold::Unwritten });
    }

    /// `step` is about to initialise or write a piece of a resource.
    pub(super) fn take_memory(&mut self, step: &StepRun, piece: &ResourcePiece) {
        let id = piece.resource;
        let Some(tracked) = self.resources.get_mut(&id) else { return };
        let is_texture = tracked.texture().is_some();
        let Some(tenancy) = tracked.tenancy.as_mut().filter(|tenancy| tenancy.hold != MemoryHold::Owns) else { return };
        let written = match &piece.bytes {
            _ if is_texture => tenancy.allocation.clone(),
            bytes => tenancy.allocation.clamped(bytes.start, bytes.end - bytes.start),
        };
        if is_texture {
            tenancy.hold = MemoryHold::Owns;
        }
        let heap = self.heaps.of(&written);
        heap.add_written(range_in_heap(&written));
        let is_victim = |other: &ResourceId| {
            let tenancy = self.resources.get(other).and_then(|other| other.tenancy.as_ref());
            *other != id
                && tenancy.is_some_and(|other| other.hold != MemoryHold::Lost && other.allocation.overlaps(&written))
        };
        let victims: Vec<ResourceId> = heap.textures.iter().copied().filter(is_victim).collect();
        if !is_texture && victims.is_empty() {
            return;
        }
        let mark = self.origin(OriginKind::Aliasing, Some(id), Some(step));
        if is_texture {
            written.set_mark(0..written.len(), mark);
        }
        for victim in victims {
            self.journal.ledger().alias(victim.0);
            if let Some(victim) = self.resources.get_mut(&victim) {
                victim.set_whole_mark(mark);
                victim.unpainted.clear();
                victim.tenancy.iter_mut().for_each(|tenancy| tenancy.hold = MemoryHold::Lost);
            }
        }
    }
}
