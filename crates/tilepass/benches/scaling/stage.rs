//! A device with the few objects that every case needs.

use tilepass::*;

pub const COLOR: Format = Format::R8G8B8A8Unorm;
/// The room that a small texture takes in a heap.
pub const SMALL_BYTES: u64 = 4096;
pub const BUFFER_BYTES: u64 = 65_536;
pub const FILL: &[u8] = include_bytes!("../../tests/checking/shaders/cs_fill.dxbc");
const BOX: &[u8] = include_bytes!("../../tests/checking/shaders/vs_box.dxbc");
/// It reads the texel under the pixel.
const LOAD: &[u8] = include_bytes!("../../tests/checking/shaders/ps_load.dxbc");
/// It samples its texture, stretched to a pixel for each texel.
pub const FILTER: &[u8] = include_bytes!("../../tests/checking/shaders/ps_filter.dxbc");

pub struct Recorder {
    pub list: CommandList,
    pub queue: CommandQueue,
    allocator: CommandAllocator,
}

impl Recorder {
    pub fn new(device: &Device, kind: CommandListType) -> Recorder {
        let allocator = device.create_command_allocator(kind).unwrap();
        let list = device.create_command_list(kind, &allocator, None).unwrap();
        Recorder { list, queue: device.create_command_queue(kind).unwrap(), allocator }
    }

    pub fn execute(&mut self) {
        self.list.close().unwrap();
        self.queue.execute_command_lists(&[&self.list]);
    }

    pub fn reopen(&mut self) {
        self.queue.wait_until_idle().unwrap();
        self.allocator.reset().unwrap();
        self.list.reset(&self.allocator, None).unwrap();
    }

    pub fn submit(&mut self) {
        self.execute();
        self.reopen();
    }
}

pub struct Stage {
    pub device: Device,
    pub direct: Recorder,
    pub root: RootSignature,
    pub upload: Resource,
}

impl Stage {
    pub fn new(check: Check) -> Stage {
        // So that TILEPASS_SKIP_KINDS can leave races and shader faults out.
        let desc = DeviceDesc::default().with_environment().unwrap().with_check(check);
        let device = Device::new(&desc).unwrap();
        device.info_queue().set_muted(true);
        let desc = ResourceDesc::buffer(BUFFER_BYTES);
        let upload =
            device.create_committed_resource(HeapType::Upload, HeapFlags::empty(), &desc, ResourceStates::GENERIC_READ);
        Stage {
            direct: Recorder::new(&device, CommandListType::Direct),
            root: root_signature(&device, 12),
            upload: upload.unwrap(),
            device,
        }
    }

    pub fn committed(&self, desc: &ResourceDesc, flags: HeapFlags, state: ResourceStates) -> Resource {
        self.device.create_committed_resource(HeapType::Default, flags, desc, state).unwrap()
    }

    pub fn heap(&self, bytes: u64) -> Heap {
        self.device.create_heap(&HeapDesc::new(HeapType::Default, bytes.next_multiple_of(BUFFER_BYTES))).unwrap()
    }

    pub fn placed(&self, heap: &Heap, offset: u64, desc: &ResourceDesc) -> Resource {
        self.device.create_placed_resource(heap, offset, desc, ResourceStates::COMMON).unwrap()
    }

    pub fn descriptor_heap(&self, kind: DescriptorHeapType, count: u32) -> DescriptorHeap {
        let shader_visible = kind == DescriptorHeapType::CbvSrvUav;
        self.device.create_descriptor_heap(&DescriptorHeapDesc { kind, count, shader_visible }).unwrap()
    }

    pub fn pipeline(&self, pixel_shader: Option<&[u8]>) -> PipelineState {
        let desc = GraphicsPipelineDesc {
            root_signature: Some(&self.root),
            vertex_shader: BOX,
            pixel_shader: pixel_shader.unwrap_or(LOAD),
            target_formats: vec![COLOR],
            ..GraphicsPipelineDesc::default()
        };
        self.device.create_graphics_pipeline_state(&desc).unwrap()
    }

    /// Sets all that a draw needs but its constants and its texture.
    pub fn prepare_draws(&mut self, pipeline: &PipelineState, views: &DescriptorHeap, size: u32) {
        let list = &mut self.direct.list;
        list.set_descriptor_heaps(&[views]);
        list.set_root_signature(BindPoint::Graphics, &self.root);
        list.set_pipeline_state(pipeline);
        list.set_primitive_topology(Topology::TriangleStrip);
        list.set_viewports(&[Viewport::new(size, size)]);
        list.set_scissor_rects(&[Rect::sized(size, size)]);
    }

    /// `edges` are left, top, right and bottom in clip space.
    pub fn draw(&mut self, edges: [f32; 4], texture: GpuDescriptorHandle) {
        let list = &mut self.direct.list;
        list.set_root_constants(BindPoint::Graphics, 0, 0, &constants(edges));
        list.set_root_descriptor_table(BindPoint::Graphics, 1, texture);
        list.draw(0..4, 0..1);
    }

    pub fn assert_quiet(&self) {
        let report = self.device.report();
        assert!(!report.fails(report::Severity::Warning), "{}", report.findings[0]);
    }
}

pub fn constants(edges: [f32; 4]) -> [u32; 12] {
    std::array::from_fn(|index| edges.get(index).map_or(0, |edge| edge.to_bits()))
}

pub fn root_signature(device: &Device, constants: u32) -> RootSignature {
    let table = |kind| RootParameter::table(&[DescriptorRange::new(kind, 0, 1)]);
    let desc = RootSignatureDesc {
        parameters: vec![RootParameter::constants(0, constants), table(RangeType::Srv), table(RangeType::Uav)],
        static_samplers: vec![StaticSampler::new(0, Sampler::DEFAULT)],
        flags: RootSignatureFlags::empty(),
    };
    device.create_root_signature(&desc).unwrap()
}

pub fn small_texture() -> ResourceDesc {
    ResourceDesc { alignment: SMALL_BYTES, ..ResourceDesc::texture_2d(COLOR, 16, 16) }
}

pub fn target(size: u32) -> ResourceDesc {
    ResourceDesc::texture_2d(COLOR, size, size).with_flags(ResourceFlags::ALLOW_RENDER_TARGET)
}

/// Copies into the whole of a small texture.
pub fn fill(list: &mut CommandList, texture: &Resource, upload: &Resource) {
    let footprint = Footprint { offset: 0, format: COLOR, width: 16, height: 16, depth: 1, row_pitch: 256 };
    let source = CopyLocation::Footprint(upload, footprint);
    list.copy_texture_region(CopyLocation::Subresource(texture, 0), [0; 3], source, None);
}
