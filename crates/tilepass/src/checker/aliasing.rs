//! Resources that share a heap's memory.
//!
//! A texture's layout is opaque, so it loses all its contents when anything that overlaps it is written. Buffers keep
//! their marks with the heap's bytes: they inherit them from each other, and lose only what a texture overwrites.

use std::ops::Range;
use std::sync::{Arc, Weak};

use rangemap::{RangeMap, RangeSet};
use rustc_hash::FxHashMap;
use tilepass_check::StepRun;
use tilepass_report::OriginKind;
use tilepass_texture::{Format, Mark, Memory, Region, ResourceId, TextureDesc};

use super::piece::ResourcePiece;
use super::resources::TrackedResource;
use super::state::CheckerState;
use crate::objects::Occupants;

/// What decides where a GPU puts the texels of a tile. Textures that agree on it inherit each other's tiles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TileLayout {
    Standard { family: Format, shape: [u32; 3], samples: u32 },
    Packed { texture: TextureDesc, start: u64 },
}

/// A placed resource's hold on its memory.
pub(super) struct Tenancy {
    allocation: Region,
    /// It is a texture and was the last to write, so a further write changes nothing for the others.
    owns_memory: bool,
}

pub(super) struct SharedHeap {
    memory: Weak<Memory>,
    /// Those that have contents to lose.
    textures: Occupants<()>,
    /// The bytes that anything has written.
    pub written: RangeSet<u64>,
    /// The tiles that a reserved texture was the last to write, with the marks that they had in it.
    pub tiles: RangeMap<u64, (TileLayout, Mark)>,
    has_marked_garbage: bool,
}

impl SharedHeap {
    /// Gives the bytes that nothing has written their mark, once.
    pub fn mark_garbage(&mut self, garbage: Mark) {
        let Some(memory) = self.memory.upgrade().filter(|_| !self.has_marked_garbage) else { return };
        self.has_marked_garbage = true;
        let whole = Region::from(memory);
        self.written.gaps(&(0..whole.len())).for_each(|gap| whole.set_mark(gap, garbage));
    }
}

#[derive(Default)]
pub(super) struct SharedHeaps {
    /// By the address of their memory.
    heaps: FxHashMap<usize, SharedHeap>,
    /// The count at which to forget those that are gone.
    next_sweep: usize,
}

impl SharedHeaps {
    pub fn of(&mut self, region: &Region) -> &mut SharedHeap {
        if self.heaps.len() > self.next_sweep {
            self.heaps.retain(|_, heap| heap.memory.strong_count() > 0);
            self.next_sweep = 2 * self.heaps.len();
        }
        self.heaps.entry(Arc::as_ptr(region.memory()) as usize).or_insert_with(|| SharedHeap {
            memory: Arc::downgrade(region.memory()),
            textures: Occupants::default(),
            written: RangeSet::new(),
            tiles: RangeMap::new(),
            has_marked_garbage: false,
        })
    }

    pub fn remove(&mut self, id: ResourceId, tenancy: &Tenancy) {
        self.of(&tenancy.allocation).textures.remove(range_in_heap(&tenancy.allocation), id.0);
    }
}

pub(super) fn range_in_heap(region: &Region) -> Range<u64> {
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
            heap.textures.insert(range_in_heap(&allocation), id.0, ());
            if heap.written.overlaps(&range_in_heap(&allocation)) {
                tracked.set_whole_mark(leftovers);
            } else if never_written {
                tracked.set_whole_mark(garbage);
                tracked.needs_paint_all_over();
            }
        } else {
            if never_written {
                heap.mark_garbage(garbage);
            }
            tracked.needs_paint_all_over();
        }
        tracked.tenancy = Some(Tenancy { allocation, owns_memory: false });
    }

    /// `step` is about to initialise or write a piece of a resource.
    pub(super) fn take_memory(&mut self, step: &StepRun, piece: &ResourcePiece) {
        let id = piece.resource;
        let Some(tracked) = self.resources.get_mut(&id) else { return };
        let is_texture = tracked.texture().is_some();
        let Some(tenancy) = tracked.tenancy.as_mut().filter(|tenancy| !tenancy.owns_memory) else { return };
        let written = match &piece.bytes {
            _ if is_texture => tenancy.allocation.clone(),
            bytes => tenancy.allocation.clamped(bytes.start, bytes.end - bytes.start),
        };
        if written.is_empty() {
            return;
        }
        tenancy.owns_memory = is_texture;
        self.overwrite(Some(step), id, &written, is_texture);
        if is_texture {
            self.heaps.of(&written).textures.insert(range_in_heap(&written), id.0, ());
        }
    }

    /// A resource has written these bytes of a heap, so the others that lie there lose their contents.
    pub(super) fn overwrite(&mut self, step: Option<&StepRun>, id: ResourceId, written: &Region, is_texture: bool) {
        let heap = self.heaps.of(written);
        heap.written.insert(range_in_heap(written));
        heap.tiles.remove(range_in_heap(written));
        let evicted = heap.textures.evict(range_in_heap(written));
        let victims: Vec<ResourceId> = evicted.into_keys().map(ResourceId).filter(|&other| other != id).collect();
        if !is_texture && victims.is_empty() {
            return;
        }
        let mark = self.origin(OriginKind::Aliasing, Some(id), step);
        if is_texture {
            written.set_mark(0..written.len(), mark);
        }
        for victim in victims {
            self.journal.ledger().alias(victim.0);
            if let Some(victim) = self.resources.get_mut(&victim) {
                victim.set_whole_mark(mark);
                victim.unpainted.clear();
                victim.overdrawn.clear();
                victim.tenancy.iter_mut().for_each(|tenancy| tenancy.owns_memory = false);
            }
        }
    }
}
