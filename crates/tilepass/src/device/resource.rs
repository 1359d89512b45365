//! Making buffers and textures.

use std::sync::Arc;

use parking_lot::Mutex;
use tilepass_texture::{Format, ResourceId, Texture};

use super::core::DeviceCore;
use super::handle::handle;
use super::heap::Heap;
use super::interface::Device;
use super::rules;
use crate::debug::{Error, Result, Rule, RuleResult, breach};
use crate::desc::{AllocationInfo, GpuAddress, HeapDesc, HeapFlags, HeapType, InitialState, ResourceDesc};
use crate::identity::Object;
use crate::objects::{HeapData, MemoryCharge, ResourceData, ResourceTracking, SharedViews};

handle! {
    /// `ID3D12Resource`
    Resource(ResourceData), released: forget
}

fn forget(resource: &ResourceData, device: &DeviceCore) {
    device.addresses.remove(resource);
    resource.heap.active.lock().remove(resource.bytes_in_heap(), resource.object.id());
    resource.charge.lock().take();
    device.races.iter().for_each(|races| races.forget_resource(resource.id()));
    device.checker.destroyed(resource.id());
}

impl Device {
    /// A resource with a heap of its own. It starts as zeros, unless the flags say otherwise.
    pub fn create_committed_resource(
        &self,
        heap_type: HeapType,
        heap_flags: HeapFlags,
        desc: &ResourceDesc,
        initial: impl Into<InitialState>,
    ) -> Result<Resource> {
        self.create_castable_committed_resource(heap_type, heap_flags, desc, initial, &[])
    }

    /// `CreateCommittedResource3`. If `castable` is not empty, views have those formats or the resource's own.
    pub fn create_castable_committed_resource(
        &self,
        heap_type: HeapType,
        heap_flags: HeapFlags,
        desc: &ResourceDesc,
        initial: impl Into<InitialState>,
        castable: &[Format],
    ) -> Result<Resource> {
        let initial = initial.into();
        self.core.create("CreateCommittedResource", || {
            rules::resources::resource(desc, castable, heap_type, initial)?;
            rules::resources::committed(desc, heap_type, heap_flags)?;
            let alignment = desc.default_alignment();
            let heap = HeapDesc { size: desc.bytes(), kind: heap_type, alignment, flags: heap_flags };
            let (heap, charge) = self.allocate(heap, Rule::CommittedOutOfMemory)?;
            self.make_resource(heap, charge, None, desc, initial, castable)
        })
    }

    /// A resource at `offset` bytes in a heap, where others may overlap it.
    pub fn create_placed_resource(
        &self,
        heap: &Heap,
        offset: u64,
        desc: &ResourceDesc,
        initial: impl Into<InitialState>,
    ) -> Result<Resource> {
        self.create_castable_placed_resource(heap, offset, desc, initial, &[])
    }

    /// `CreatePlacedResource2`. If `castable` is not empty, views have those formats or the resource's own.
    pub fn create_castable_placed_resource(
        &self,
        heap: &Heap,
        offset: u64,
        desc: &ResourceDesc,
        initial: impl Into<InitialState>,
        castable: &[Format],
    ) -> Result<Resource> {
        let initial = initial.into();
        self.core.create("CreatePlacedResource", || {
            rules::resources::resource(desc, castable, heap.desc().kind, initial)?;
            rules::resources::placement(desc, heap.handle.data(), offset)?;
            self.make_resource(heap.handle.data().clone(), heap.charge.clone(), Some(offset), desc, initial, castable)
        })
    }

    /// The room that a placed resource takes in a heap.
    ///
    /// This is also how a program asks whether a texture may have the small alignment, so a refusal of that is an
    /// answer, and leaves no message.
    pub fn resource_allocation_info(&self, desc: &ResourceDesc) -> Result<AllocationInfo> {
        self.castable_allocation_info(desc, &[])
    }

    /// `GetResourceAllocationInfo3`: the same, of a resource with castable formats.
    pub fn castable_allocation_info(&self, desc: &ResourceDesc, castable: &[Format]) -> Result<AllocationInfo> {
        match rules::resources::description(desc, castable) {
            Err(breach) if breach.rule() == Rule::SmallAlignment => Err(Error::from(&breach)),
            checked => self.core.attempt("GetResourceAllocationInfo", || checked.map(|()| desc.allocation())),
        }
    }

    fn make_resource(
        &self,
        heap: Arc<HeapData>,
        charge: Arc<MemoryCharge>,
        offset: Option<u64>,
        desc: &ResourceDesc,
        initial: InitialState,
        castable: &[Format],
    ) -> RuleResult<Resource> {
        let object =
            Object::described(if desc.is_buffer() { "buffer" } else { "texture" }, Some(desc.description().into()));
        let shape = desc.shape();
        let is_placed = offset.is_some();
        let desc = ResourceDesc { mip_levels: shape.mip_levels, alignment: desc.allocation().alignment, ..*desc };
        let region = heap.region.clamped(offset.unwrap_or(0), desc.bytes());
        let texture = if desc.is_buffer() {
            None
        } else {
            let texture = Texture::new(ResourceId(object.id()), shape, &region, self.core.checker.tracks());
            Some(Arc::new(texture.ok_or_else(|| breach!(Placement, "the texture does not fit its heap"))?))
        };
        let holds_garbage = is_placed || heap.desc.flags.contains(HeapFlags::CREATE_NOT_ZEROED);
        let tracking = Mutex::new(ResourceTracking::new(&desc, heap.desc.kind, initial, holds_garbage));
        let charge = Mutex::new(Some(charge));
        let views = SharedViews::default();
        let castable = castable.into();
        let data = Arc::new(ResourceData {
            object,
            desc,
            castable,
            shape,
            heap,
            is_placed,
            region,
            texture,
            tracking,
            charge,
            views,
            maps: 0.into(),
        });
        data.note_active();
        if desc.flags.contains(crate::desc::ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS) {
            data.texture.iter().for_each(|texture| texture.expect_partial_writes());
        }
        if desc.is_buffer() {
            self.core.addresses.add(&data);
        }
        self.core.checker.created(&data);
        Ok(Resource::adopt(&self.core, data))
    }
}

impl Resource {
    /// With its mip count and alignment filled in.
    pub fn desc(&self) -> &ResourceDesc {
        &self.data().desc
    }

    /// 0 for a texture.
    pub fn gpu_address(&self) -> GpuAddress {
        self.data().address()
    }

    /// The type and flags of the heap that it lies in.
    pub fn heap_properties(&self) -> (HeapType, HeapFlags) {
        (self.data().heap_type(), self.data().heap.desc.flags)
    }
}
