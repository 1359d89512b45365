use std::cell::Cell;

use super::*;

pub const COLOR: ResourceDesc = ResourceDesc::texture_2d(Format::R8G8B8A8Unorm, WHOLE.right, WHOLE.bottom)
    .with_flags(ResourceFlags::ALLOW_RENDER_TARGET);
pub const MSAA: ResourceDesc = COLOR.with_samples(4);
pub const FLOAT: ResourceDesc = ResourceDesc { format: Format::R16G16B16A16Float, ..COLOR };
pub const STORAGE: ResourceDesc = ResourceDesc { flags: ResourceFlags::ALLOW_UNORDERED_ACCESS, ..COLOR };
pub const DEPTH: ResourceDesc =
    ResourceDesc { format: Format::D32Float, flags: ResourceFlags::ALLOW_DEPTH_STENCIL, ..COLOR };
pub const DEPTH_STENCIL: ResourceDesc = ResourceDesc { format: Format::D24UnormS8Uint, ..DEPTH };
pub const BUFFER: ResourceDesc = ResourceDesc::buffer(256).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);

/// A resource that knows its state, with a view of each kind that it allows.
pub struct Thing {
    pub resource: Resource,
    state: Cell<ResourceStates>,
    pub target: Option<CpuDescriptorHandle>,
    pub srv: Option<GpuDescriptorHandle>,
    pub uav: Option<GpuDescriptorHandle>,
}

impl Thing {
    /// A submission has left it in COMMON.
    pub fn decay(&self) {
        self.state.set(ResourceStates::COMMON);
    }
}

impl Gpu {
    /// Committed, and zeroed.
    pub fn make(&mut self, name: &str, desc: ResourceDesc) -> Thing {
        self.make_in(name, desc, HeapType::Default, HeapFlags::empty())
    }

    pub fn make_unzeroed(&mut self, name: &str, desc: ResourceDesc) -> Thing {
        self.make_in(name, desc, HeapType::Default, HeapFlags::CREATE_NOT_ZEROED)
    }

    pub fn make_in(&mut self, name: &str, desc: ResourceDesc, heap: HeapType, flags: HeapFlags) -> Thing {
        let resource = self.device.create_committed_resource(heap, flags, &desc, ResourceStates::COMMON).unwrap();
        self.adopt(resource.named(name))
    }

    /// At the start of the heap.
    pub fn place(&mut self, name: &str, desc: ResourceDesc, heap: &Heap) -> Thing {
        let resource = self.device.create_placed_resource(heap, 0, &desc, ResourceStates::COMMON).unwrap();
        self.adopt(resource.named(name))
    }

    pub fn heap(&self, flags: HeapFlags) -> Heap {
        self.device.create_heap(&HeapDesc { flags, ..HeapDesc::new(HeapType::Default, 1 << 20) }).unwrap()
    }

    pub fn activate(&mut self, thing: &Thing) {
        self.list.resource_barrier(&[ResourceBarrier::Aliasing { before: None, after: Some(&thing.resource) }]);
    }

    pub fn descriptor(
        &mut self,
        kind: DescriptorHeapType,
    ) -> (CpuDescriptorHandle, impl FnOnce() -> GpuDescriptorHandle + use<>) {
        let (heap, used) = self.heaps.get_mut(&(kind as u32)).unwrap();
        let heap = heap.clone();
        let index = std::mem::replace(used, *used + 1);
        (heap.cpu_handle(index), move || heap.gpu_handle(index))
    }

    pub fn adopt(&mut self, resource: Resource) -> Thing {
        let desc = *resource.desc();
        let device = self.device.clone();
        let mut thing = Thing {
            resource: resource.clone(),
            state: ResourceStates::COMMON.into(),
            target: None,
            srv: None,
            uav: None,
        };
        if desc.format.is_depth() {
            let at = *thing.target.insert(self.descriptor(DescriptorHeapType::Dsv).0);
            device.create_depth_stencil_view(Some(&resource), &TargetViewDesc::default(), at);
        } else if !desc.is_buffer() {
            let (at, srv) = self.descriptor(DescriptorHeapType::CbvSrvUav);
            device.create_shader_resource_view(Some(&resource), &ViewDesc::default(), at);
            thing.srv = Some(srv());
            if desc.is_target() {
                let at = *thing.target.insert(self.descriptor(DescriptorHeapType::Rtv).0);
                device.create_render_target_view(Some(&resource), &TargetViewDesc::default(), at);
            } else {
                let (at, uav) = self.descriptor(DescriptorHeapType::CbvSrvUav);
                device.create_unordered_access_view(Some(&resource), None, &ViewDesc::default(), at);
                thing.uav = Some(uav());
            }
        }
        self.resources.push(resource);
        thing
    }

    pub fn transition(&mut self, thing: &Thing, state: ResourceStates) {
        let before = thing.state.replace(state);
        if before != state {
            self.list.resource_barrier(&[ResourceBarrier::transition(&thing.resource, before, state)]);
        }
    }

    pub fn make_writable(&mut self, thing: &Thing) {
        let is_depth = thing.resource.desc().format.is_depth();
        self.transition(thing, if is_depth { ResourceStates::DEPTH_WRITE } else { ResourceStates::RENDER_TARGET });
    }

    pub fn clear(&mut self, thing: &Thing, color: [f32; 4], rects: &[Rect]) {
        self.make_writable(thing);
        self.list.clear_render_target_view(thing.target.unwrap(), color, rects);
    }

    pub fn discard(&mut self, thing: &Thing, rects: &[Rect]) {
        self.make_writable(thing);
        let subresources = 0..thing.resource.desc().subresource_count();
        self.list.discard_resource(&thing.resource, Some(DiscardRegion { subresources, rects }));
    }

    pub fn copy(&mut self, to: &Thing, from: &Thing) {
        self.transition(to, ResourceStates::COPY_DEST);
        self.transition(from, ResourceStates::COPY_SOURCE);
        self.list.copy_resource(&to.resource, &from.resource);
    }

    pub fn copy_rect(&mut self, to: &Thing, from: &Thing, rect: Rect) {
        self.transition(to, ResourceStates::COPY_DEST);
        self.transition(from, ResourceStates::COPY_SOURCE);
        let [to, from] = [to, from].map(|thing| CopyLocation::Subresource(&thing.resource, 0));
        self.list.copy_texture_region(to, [rect.left, rect.top, 0], from, Some(rect.into()));
    }

    pub fn resolve(&mut self, to: &Thing, from: &Thing) {
        self.transition(to, ResourceStates::RESOLVE_DEST);
        self.transition(from, ResourceStates::RESOLVE_SOURCE);
        self.list.resolve_subresource(&to.resource, 0, &from.resource, 0, to.resource.desc().format);
    }

    /// Writes words to a buffer.
    pub fn upload(&mut self, to: &Thing, offset: u64, words: &[u32]) {
        self.transition(to, ResourceStates::COPY_DEST);
        for (offset, &word) in (offset..).step_by(4).zip(words) {
            self.list.write_buffer_immediate(to.resource.gpu_address() + offset, word);
        }
    }

    /// Submits, and gives the bytes of a buffer or of a texture's first subresource, with the padding of its rows.
    pub fn read_back(&mut self, thing: &Thing) -> Vec<u8> {
        self.read_back_subresource(thing, 0)
    }

    pub fn read_back_subresource(&mut self, thing: &Thing, index: u32) -> Vec<u8> {
        let layout = self.device.copyable_footprints(thing.resource.desc(), index..index + 1, 0).unwrap();
        let desc = ResourceDesc::buffer(layout.total_bytes);
        let buffer = self
            .device
            .create_committed_resource(HeapType::Readback, HeapFlags::empty(), &desc, ResourceStates::COPY_DEST)
            .unwrap();
        self.transition(thing, ResourceStates::COPY_SOURCE);
        if thing.resource.desc().is_buffer() {
            self.list.copy_resource(&buffer, &thing.resource);
        } else {
            let to = CopyLocation::Footprint(&buffer, layout.subresources[0].footprint);
            self.list.copy_texture_region(to, [0; 3], CopyLocation::Subresource(&thing.resource, index), None);
        }
        self.submit();
        buffer.read(0, layout.total_bytes).unwrap()
    }
}
