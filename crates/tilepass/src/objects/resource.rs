//! Buffers and textures.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use tilepass_texture::{FeedbackShape, Format, Region, ResourceId, Surface, Texture, TextureDesc};

use super::heap::{HeapData, MemoryCharge};
use super::resource_state::ResourceTracking;
use super::tiles::TileMap;
use super::view_shape::SharedViews;
use crate::desc::{GpuAddress, HeapFlags, HeapType, ResourceDesc};
use crate::identity::Object;

pub(crate) struct ResourceData {
    pub object: Object,
    /// With its mip count and alignment filled in.
    pub desc: ResourceDesc,
    /// The formats that views may have besides its own. If there are none, its family decides.
    pub castable: Box<[Format]>,
    /// Of its memory, which for a feedback map is not what its description says.
    pub shape: TextureDesc,
    pub heap: Arc<HeapData>,
    pub is_placed: bool,
    /// Of a reserved resource.
    pub tiles: Option<TileMap>,
    /// It is a buffer of acceleration structures.
    pub holds_structures: bool,
    /// Its part of the heap. A buffer's is exactly as long as the buffer.
    pub region: Region,
    /// `None` for a buffer.
    pub texture: Option<Arc<Texture>>,
    pub tracking: Mutex<ResourceTracking>,
    /// Given up at the program's last release, though a stale descriptor may keep the bytes for longer.
    pub charge: Mutex<Option<Arc<MemoryCharge>>>,
    pub views: SharedViews,
    /// The calls of `Map`, on any subresource, that no `Unmap` has undone.
    pub maps: AtomicU64,
}

impl ResourceData {
    pub fn id(&self) -> ResourceId {
        ResourceId(self.object.id())
    }

    pub fn heap_type(&self) -> HeapType {
        self.heap.desc.kind
    }

    /// By subresource index; a buffer has none.
    pub fn surfaces(&self) -> &[Surface] {
        self.texture.as_deref().map_or(&[], Texture::surfaces)
    }

    pub fn address(&self) -> GpuAddress {
        if self.desc.is_buffer() { self.id().address() } else { 0 }
    }

    pub fn bytes_in_heap(&self) -> Range<u64> {
        self.region.memory_offset()..self.region.memory_offset() + self.region.len()
    }

    /// Lists a placed resource among the active ones of its heap.
    pub fn note_active(self: &Arc<Self>) {
        if self.is_placed && !self.object.is_released() {
            self.heap.active.lock().insert(self.bytes_in_heap(), self.object.id(), Arc::downgrade(self));
        }
    }

    /// Makes a placed resource active, and the others that share its memory inactive.
    pub fn activate(self: &Arc<Self>) {
        let evicted = self.heap.active.lock().evict(self.bytes_in_heap());
        evicted.values().filter_map(Weak::upgrade).for_each(|other| other.tracking.lock().set_active(false));
        self.tracking.lock().set_active(true);
        self.note_active();
    }

    /// Names a subresource in a message.
    pub fn describe(&self, subresource: u32) -> String {
        match self.shape.subresource_count() {
            1 => self.object.to_string(),
            _ => format!("subresource {subresource} of {}", self.object),
        }
    }

    /// Whether its memory was not zeroed for it.
    pub fn is_not_zeroed(&self) -> bool {
        self.heap.desc.flags.contains(HeapFlags::CREATE_NOT_ZEROED)
    }

    pub fn feedback(&self) -> Option<FeedbackShape> {
        self.texture.as_ref()?.feedback
    }

    pub fn is_back_buffer(&self) -> bool {
        self.heap.desc.flags.contains(HeapFlags::ALLOW_DISPLAY)
    }
}
