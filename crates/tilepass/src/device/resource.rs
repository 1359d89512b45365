//! Making buffers and textures.

use std::sync::Arc;

use parking_lot::Mutex;
use tilepass_texture::{FeedbackShape, Format, ResourceId, Texture, Tiling};

use super::core::DeviceCore;
use super::handle::handle;
use super::heap::Heap;
use super::interface::Device;
use super::rules;
use crate::debug::{Error, Result, Rule, RuleResult, breach};
use crate::desc::{
    AllocationInfo, GpuAddress, HeapDesc, HeapFlags, HeapType, InitialState, ResourceDesc, ResourceStates,
};
use crate::identity::Object;
use crate::objects::{HeapData, MemoryCharge, ResourceData, ResourceTracking, SharedViews, TileMap};

handle! {
    /// `ID3D12Resource`
    Resource(ResourceData), released: forget
}

/// The memory of a new resource.
pub(super) struct ResourceBacking {
    pub heap: Arc<HeapData>,
    pub charge: Option<Arc<MemoryCharge>>,
    /// Of a placed resource.
    pub offset: Option<u64>,
    /// Of a reserved resource, and of a reserved texture.
    pub tiles: Option<TileMap>,
    pub tiling: Option<Tiling>,
    pub feedback: Option<FeedbackShape>,
}

impl ResourceBacking {
    pub fn all_of(heap: Arc<HeapData>) -> ResourceBacking {
        ResourceBacking { heap, charge: None, offset: None, tiles: None, tiling: None, feedback: None }
    }

    pub fn placed(heap: &Heap, offset: u64, desc: &ResourceDesc) -> RuleResult<ResourceBacking> {
        rules::resources::placement(desc, heap.data(), offset)?;
        Ok(ResourceBacking {
            charge: Some(heap.charge.clone()),
            offset: Some(offset),
            ..ResourceBacking::all_of(heap.data().clone())
        })
    }
}

fn forget(resource: &ResourceData, device: &DeviceCore) {
    device.addresses.remove(resource);
    resource.heap.active.lock().remove(resource.bytes_in_heap(), resource.object.id());
    resource.charge.lock().take();
    resource.unmap_all();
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
            self.make_resource(self.commit(heap_type, heap_flags, desc)?, desc, initial, castable)
        })
    }

    pub(super) fn commit(&self, kind: HeapType, flags: HeapFlags, desc: &ResourceDesc) -> RuleResult<ResourceBacking> {
        rules::resources::committed(desc, kind, flags)?;
        let heap = HeapDesc { size: desc.bytes(), kind, alignment: desc.default_alignment(), flags };
        let (heap, charge) = self.allocate(heap, Rule::CommittedOutOfMemory)?;
        Ok(ResourceBacking { charge: Some(charge), ..ResourceBacking::all_of(heap) })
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
            self.make_resource(ResourceBacking::placed(heap, offset, desc)?, desc, initial, castable)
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
        match rules::resources::description(desc, castable)
            .and_then(|()| rules::gpu::resource(&self.core.desc.gpu, desc))
        {
            Err(breach) if breach.rule() == Rule::SmallAlignment => Err(Error::from(&breach)),
            checked => self.core.attempt("GetResourceAllocationInfo", || checked.map(|()| desc.allocation())),
        }
    }

    pub(super) fn make_resource(
        &self,
        backing: ResourceBacking,
        desc: &ResourceDesc,
        initial: InitialState,
        castable: &[Format],
    ) -> RuleResult<Resource> {
        let ResourceBacking { heap, charge, offset, tiles, tiling, feedback } = backing;
        rules::gpu::resource(&self.core.desc.gpu, desc)?;
        let holds_structures = rules::resources::holds_structures(desc, initial);
        if holds_structures {
            self.core.desc.gpu.offers_ray_tracing()?;
        }
        let object =
            Object::described(if desc.is_buffer() { "buffer" } else { "texture" }, Some(desc.description().into()));
        let shape = feedback.map_or(desc.shape(), |feedback| feedback.storage());
        let is_placed = offset.is_some();
        let desc = ResourceDesc { mip_levels: shape.mip_levels, alignment: desc.allocation().alignment, ..*desc };
        let region = heap.region.clamped(offset.unwrap_or(0), feedback.map_or(desc.bytes(), |_| shape.bytes()));
        let texture = if desc.is_buffer() {
            None
        } else {
            let texture = Texture::new(ResourceId(object.id()), shape, &region, self.core.checker.tracks());
            let mut texture = texture.ok_or_else(|| breach!(Placement, "the texture does not fit its heap"))?;
            (texture.tiling, texture.feedback) = (tiling, feedback);
            Some(Arc::new(texture))
        };
        let holds_garbage = is_placed || heap.desc.flags.contains(HeapFlags::CREATE_NOT_ZEROED);
        let fixed_states = holds_structures
            .then_some(ResourceStates::RAYTRACING_ACCELERATION_STRUCTURE)
            .or(heap.desc.kind.fixed_states());
        let tracking = Mutex::new(ResourceTracking::new(&desc, fixed_states, initial, holds_garbage));
        let charge = Mutex::new(charge);
        let views = SharedViews::default();
        let castable = castable.into();
        let data = Arc::new(ResourceData {
            object,
            desc,
            castable,
            shape,
            heap,
            is_placed,
            tiles,
            holds_structures,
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
