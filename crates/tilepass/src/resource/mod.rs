//! Heaps, buffers and textures.

mod addresses;
mod desc;
mod footprint;
mod heap;
mod mapping;
mod parts;
mod states;

pub(crate) use addresses::AddressSpace;
pub use addresses::GpuAddress;
pub use desc::{AllocationInfo, ResourceDesc, ResourceDimension, ResourceFlags, TextureLayout};
pub(crate) use desc::{DEFAULT_ALIGNMENT, MULTISAMPLE_ALIGNMENT, SMALL_ALIGNMENT};
pub use footprint::{CopyableFootprint, CopyableFootprints, Footprint};
pub(crate) use footprint::{PITCH_ALIGNMENT, PLACEMENT_ALIGNMENT};
pub(crate) use heap::HeapData;
pub use heap::{CpuPageProperty, Heap, HeapDesc, HeapFlags, HeapType};
pub use parts::Subresources;
pub(crate) use parts::{BufferRange, SubresourceOf};
pub use states::{BarrierAccess, BarrierLayout, BarrierSplit, BarrierSync, InitialState, ResourceStates};

use crate::checking::{Contents, Placement};
use crate::device::{Device, DeviceCore};
use crate::error::{Error, Result};
use crate::object::{Object, handle};
use crate::rules::{self, Check, Rule, Tracking, breach};
use heap::Charge;
use parking_lot::Mutex;
use std::sync::{Arc, Weak};
use tilepass_texture::{Region, ResourceId, Surface, Texture, TextureDesc};

pub(crate) struct ResourceData {
    pub object: Object,
    /// With its mip count and alignment filled in.
    pub desc: ResourceDesc,
    pub shape: TextureDesc,
    pub heap: Arc<HeapData>,
    pub is_placed: bool,
    /// Its part of the heap. A buffer's is exactly as long as the buffer.
    pub region: Region,
    /// `None` for a buffer.
    pub texture: Option<Arc<Texture>>,
    pub tracking: Mutex<Tracking>,
    /// Given up at the program's last release, though a stale descriptor may keep the bytes for longer.
    charge: Mutex<Option<Arc<Charge>>>,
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
        if self.desc.is_buffer() { (self.object.id() % u64::from(u32::MAX) + 1) << 32 } else { 0 }
    }

    /// The other live resources that share memory with it, oldest first.
    pub fn overlapping(&self) -> Vec<Arc<ResourceData>> {
        let placed = self.heap.placed.lock();
        let others = placed.iter().filter(|(id, _)| **id != self.object.id());
        let others = others.map(|(_, other)| other).filter_map(Weak::upgrade);
        others.filter(|other| other.region.overlaps(&self.region)).collect()
    }

    /// Names a subresource in a message.
    pub fn describe(&self, subresource: u32) -> String {
        match self.shape.subresource_count() {
            1 => self.object.to_string(),
            _ => format!("subresource {subresource} of {}", self.object),
        }
    }

    fn contents(&self) -> Contents {
        self.texture.clone().map_or_else(|| Contents::Buffer(self.region.clone()), Contents::Texture)
    }

    fn placement(&self) -> Placement {
        let is_not_zeroed = self.heap.desc.flags.contains(HeapFlags::CREATE_NOT_ZEROED);
        Placement {
            displayable: self.heap.desc.flags.contains(HeapFlags::ALLOW_DISPLAY),
            allocation: self.is_placed.then(|| self.region.clone()),
            cpu_visible: self.heap_type().is_cpu_visible(),
            never_written: is_not_zeroed || (self.is_placed && self.desc.is_target() && !self.desc.is_buffer()),
        }
    }

    fn forget(self: &Arc<Self>, device: &DeviceCore) {
        device.addresses.remove(self);
        self.heap.placed.lock().remove(&self.object.id());
        self.charge.lock().take();
        device.checker.destroyed(self.id());
    }
}

handle! {
    /// `ID3D12Resource`
    Resource(ResourceData), released: ResourceData::forget
}

impl Device {
    pub fn create_committed_resource(
        &self,
        heap_type: HeapType,
        heap_flags: HeapFlags,
        desc: &ResourceDesc,
        initial: impl Into<InitialState>,
    ) -> Result<Resource> {
        let initial = initial.into();
        self.core.create("CreateCommittedResource", || {
            rules::resources::resource(desc, heap_type, initial)?;
            rules::resources::committed(desc, heap_type, heap_flags)?;
            let alignment = desc.default_alignment();
            let heap = HeapDesc { size: desc.bytes(), kind: heap_type, alignment, flags: heap_flags };
            let (heap, charge) = self.allocate(heap)?;
            self.make_resource(heap, charge, None, desc, initial)
        })
    }

    pub fn create_placed_resource(
        &self,
        heap: &Heap,
        offset: u64,
        desc: &ResourceDesc,
        initial: impl Into<InitialState>,
    ) -> Result<Resource> {
        let initial = initial.into();
        self.core.create("CreatePlacedResource", || {
            rules::resources::resource(desc, heap.desc().kind, initial)?;
            rules::resources::placement(desc, heap.handle.data(), offset)?;
            self.make_resource(heap.handle.data().clone(), heap.charge.clone(), Some(offset), desc, initial)
        })
    }

    /// The room that a placed resource takes in a heap.
    ///
    /// This is also how a program asks whether a texture may have the small alignment, so a refusal of that is an
    /// answer, and leaves no message.
    pub fn resource_allocation_info(&self, desc: &ResourceDesc) -> Result<AllocationInfo> {
        let asks_for_small = desc.alignment == SMALL_ALIGNMENT && !desc.is_buffer();
        match rules::resources::description(desc) {
            Err(breach) if asks_for_small && breach.rule() == Rule::ResourceAlignment => Err(Error::from(&breach)),
            checked => self.core.attempt("GetResourceAllocationInfo", || checked.map(|()| desc.allocation())),
        }
    }

    fn make_resource(
        &self,
        heap: Arc<HeapData>,
        charge: Arc<Charge>,
        offset: Option<u64>,
        desc: &ResourceDesc,
        initial: InitialState,
    ) -> Check<Resource> {
        let object = Object::new(if desc.is_buffer() { "buffer" } else { "texture" });
        let (shape, is_placed) = (desc.shape(), offset.is_some());
        let desc = ResourceDesc { mip_levels: shape.mip_levels, alignment: desc.allocation().alignment, ..*desc };
        let region = heap.region.clamped(offset.unwrap_or(0), desc.bytes());
        let texture = if desc.is_buffer() {
            None
        } else {
            let texture = Texture::new(ResourceId(object.id()), shape, &region, self.core.checker.tracks());
            Some(Arc::new(texture.ok_or_else(|| breach!(Placement, "the texture does not fit its heap"))?))
        };
        let holds_garbage = is_placed || heap.desc.flags.contains(HeapFlags::CREATE_NOT_ZEROED);
        let tracking = Mutex::new(Tracking::new(&desc, heap.desc.kind, initial, holds_garbage));
        let charge = Mutex::new(Some(charge));
        let data = Arc::new(ResourceData { object, desc, shape, heap, is_placed, region, texture, tracking, charge });
        if is_placed {
            data.heap.placed.lock().insert(data.object.id(), Arc::downgrade(&data));
        }
        if desc.is_buffer() {
            self.core.addresses.add(&data);
        }
        self.core.checker.created(&data.object, data.contents(), data.placement());
        Ok(Resource::adopt(&self.core, data))
    }
}

impl Resource {
    pub fn desc(&self) -> &ResourceDesc {
        &self.data().desc
    }

    /// 0 for a texture.
    pub fn gpu_address(&self) -> GpuAddress {
        self.data().address()
    }

    pub fn heap_properties(&self) -> (HeapType, HeapFlags) {
        (self.data().heap_type(), self.data().heap.desc.flags)
    }
}
