//! Objects that are made and released at random, and shared between threads.

use super::choices::Choices;
use super::shaders::{self, *};
use std::sync::Mutex;
use tilepass::*;

pub const DESCRIPTORS: u32 = 4;

/// The last few objects of a kind. Making another releases one, whoever is using it.
pub struct Pool<T>(Mutex<Vec<T>>);

impl<T: Clone> Pool<T> {
    fn new(first: Vec<T>) -> Pool<T> {
        Pool(Mutex::new(first))
    }

    pub fn any(&self, choices: &mut Choices) -> T {
        choices.of(&self.0.lock().unwrap())
    }

    fn add(&self, made: Result<T>, choices: &mut Choices) {
        const ROOM: u32 = 8;
        let mut all = self.0.lock().unwrap();
        all.extend(made.ok());
        if all.len() > ROOM as usize {
            all.swap_remove(choices.below(ROOM) as usize);
        }
    }
}

pub struct Objects {
    pub device: Device,
    pub queues: [CommandQueue; 3],
    pub resources: Pool<Resource>,
    pub pipelines: Pool<PipelineState>,
    pub root_signatures: Pool<RootSignature>,
    pub command_signatures: Pool<CommandSignature>,
    pub query_heaps: Pool<QueryHeap>,
    /// By type.
    pub descriptor_heaps: [DescriptorHeap; 4],
    /// Small counts, so that an indirect draw is as quick as a direct one.
    pub indirect_arguments: Resource,
    heap: Heap,
}

impl Objects {
    pub fn new(check: Check) -> Objects {
        let mut desc = DeviceDesc::default().with_check(check);
        desc.memory_limit = 16 << 20;
        desc.render.instruction_limit = 1 << 14;
        let device = Device::new(&desc).unwrap();
        device.info_queue().set_muted(true);
        let committed = |heap, desc| {
            device.create_committed_resource(heap, HeapFlags::empty(), &desc, ResourceStates::COMMON).unwrap()
        };
        let texture =
            |format, flags| committed(HeapType::Default, ResourceDesc::texture_2d(format, 16, 16).with_flags(flags));
        let resources = vec![
            texture(Format::R8G8B8A8Unorm, ResourceFlags::ALLOW_RENDER_TARGET | ResourceFlags::ALLOW_UNORDERED_ACCESS),
            texture(Format::D24UnormS8Uint, ResourceFlags::ALLOW_DEPTH_STENCIL),
            committed(HeapType::Default, ResourceDesc::buffer(8192).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS)),
        ];
        let descriptor_heaps = [0, 1, 2, 3].map(|index| {
            let kind = DescriptorHeapType::from_repr(index).unwrap();
            device
                .create_descriptor_heap(&DescriptorHeapDesc { kind, count: DESCRIPTORS, shader_visible: index < 2 })
                .unwrap()
        });
        for index in 0..DESCRIPTORS {
            let [views, _, targets, depths] = descriptor_heaps.each_ref().map(|heap| heap.cpu_handle(index));
            device.create_shader_resource_view(Some(&resources[0]), &ViewDesc::default(), views);
            device.create_render_target_view(Some(&resources[0]), &TargetViewDesc::default(), targets);
            device.create_depth_stencil_view(Some(&resources[1]), &TargetViewDesc::default(), depths);
        }
        let indirect_arguments = committed(HeapType::Upload, ResourceDesc::buffer(2048));
        indirect_arguments.write(0, &[3, 0, 0, 0, 1, 0, 0, 0].repeat(256)).unwrap();
        let root_signature = device.create_root_signature(&shaders::root_signature()).unwrap();
        let pipelines = vec![
            device.create_graphics_pipeline_state(&plain_pipeline(&root_signature)).unwrap(),
            device.create_compute_pipeline_state(Some(&root_signature), CS_WRITE).unwrap(),
        ];
        let kinds = [CommandListType::Direct, CommandListType::Compute, CommandListType::Copy];
        Objects {
            queues: kinds.map(|kind| device.create_command_queue(kind).unwrap()),
            resources: Pool::new(resources),
            pipelines: Pool::new(pipelines),
            root_signatures: Pool::new(vec![root_signature]),
            command_signatures: Pool::new(vec![
                device.create_command_signature(16, &[IndirectArgument::Draw], None).unwrap(),
            ]),
            query_heaps: Pool::new(vec![device.create_query_heap(QueryHeapType::Occlusion, 4).unwrap()]),
            heap: device.create_heap(&HeapDesc::new(HeapType::Default, 1 << 18)).unwrap(),
            descriptor_heaps,
            indirect_arguments,
            device,
        }
    }

    pub fn handle(&self, c: &mut Choices, kind: DescriptorHeapType) -> CpuDescriptorHandle {
        let kind = if c.one_in(32) { c.below(4) as usize } else { kind as usize };
        self.descriptor_heaps[kind].cpu_handle(c.number(DESCRIPTORS))
    }

    pub fn address(&self, c: &mut Choices) -> GpuAddress {
        self.resources.any(c).gpu_address().wrapping_add(c.offset())
    }

    pub fn make_something(&self, c: &mut Choices) {
        let device = &self.device;
        match c.below(12) {
            0..3 => self.resources.add(self.resource(c), c),
            3..7 => self.write_descriptor(c),
            7 | 8 => self.pipelines.add(self.pipeline(c), c),
            9 => {
                let mut desc = shaders::root_signature();
                desc.parameters.rotate_left(c.below(2) as usize);
                desc.parameters.push(RootParameter::constants(c.number(4), c.number(4)));
                self.root_signatures.add(device.create_root_signature(&desc), c);
            }
            10 => {
                use IndirectArgument::*;
                let constants = Constants { parameter: c.start(), first: c.start(), count: c.number(4) };
                let settings = [
                    constants,
                    VertexBufferView { slot: c.start() },
                    IndexBufferView,
                    UnorderedAccessView { parameter: UAV },
                ];
                let arguments =
                    [c.several(3, |c| c.of(&settings)), vec![c.of(&[Draw, DrawIndexed, Dispatch])]].concat();
                self.command_signatures.add(
                    device.create_command_signature(c.of(&[64, 16, 0]), &arguments, Some(&self.root_signatures.any(c))),
                    c,
                );
            }
            _ => {
                use QueryHeapType::*;
                let kind = c.of(&[Occlusion, Timestamp, PipelineStatistics, StreamOutputStatistics]);
                self.query_heaps.add(device.create_query_heap(kind, c.number(5)), c);
            }
        }
    }

    fn resource(&self, c: &mut Choices) -> Result<Resource> {
        let size = |c: &mut Choices| if c.one_in(2) { c.number(40) } else { 16 };
        let mut desc = ResourceDesc::texture_2d(c.format(), size(c), size(c));
        match c.below(8) {
            0 | 1 => desc = ResourceDesc::buffer(c.of(&[8192, 1000, 3, u64::MAX])),
            2 => (desc.dimension, desc.depth_or_array_size) = (ResourceDimension::Texture3D, c.number(5)),
            3 => (desc.dimension, desc.height) = (ResourceDimension::Texture1D, 1),
            4 => desc.samples = c.of(&[4, 2, 16, 3]),
            _ => (desc.depth_or_array_size, desc.mip_levels) = (c.number(7).max(1), c.number(3)),
        }
        let natural = if desc.format.is_depth() {
            ResourceFlags::ALLOW_DEPTH_STENCIL
        } else {
            ResourceFlags::ALLOW_RENDER_TARGET
        };
        desc.flags = if c.one_in(2) { ResourceFlags::from_bits_truncate(c.below(64)) } else { natural };
        _ = (
            self.device.resource_allocation_info(&desc),
            self.device.copyable_footprints(&desc, c.start()..c.number(4), c.offset()),
        );
        if c.one_in(3) {
            return self.device.create_placed_resource(
                &self.heap,
                c.of(&[0, 1 << 16, u64::MAX << 22]),
                &desc,
                ResourceStates::COMMON,
            );
        }
        let heap = c.of(&[
            HeapType::Default,
            HeapType::Default,
            HeapType::Readback,
            HeapType::Custom(CpuPageProperty::WriteBack),
        ]);
        self.device.create_committed_resource(
            heap,
            c.of(&[HeapFlags::empty(), HeapFlags::CREATE_NOT_ZEROED]),
            &desc,
            ResourceStates::COMMON,
        )
    }

    fn write_descriptor(&self, c: &mut Choices) {
        use DescriptorHeapType::*;
        let device = &self.device;
        let resource = self.resources.any(c);
        let resource = Some(&resource).filter(|_| !c.one_in(16));
        let format = if c.one_in(4) { c.format() } else { Format::Unknown };
        let mip = c.start();
        let first_slice = c.start();
        let slices = c.number(7).wrapping_sub(1);
        let dimension = c.one_in(8).then(|| {
            c.of(&[TextureDimension::TextureCube, TextureDimension::Texture2DMs, TextureDimension::Texture3D])
        });
        let layouts = [
            BufferLayout::Raw,
            BufferLayout::Structured { stride: c.number(20) },
            BufferLayout::Typed { format, mapping: Default::default() },
        ];
        let view = match resource.is_some_and(|resource| resource.desc().is_buffer()) != c.one_in(16) {
            true => {
                ViewDesc::Buffer { layout: c.of(&layouts), first_element: c.start().into(), elements: c.number(64) }
            }
            false => ViewDesc::Texture(TextureRange {
                format,
                dimension,
                first_mip: mip,
                first_slice,
                slices,
                min_lod: c.float(),
                ..Default::default()
            }),
        };
        let target = TargetViewDesc {
            format,
            dimension,
            mip,
            first_slice,
            slices,
            read_only: ReadOnly::from_bits_truncate(c.start()),
        };
        match c.below(8) {
            0 => device.create_shader_resource_view(resource, &view, self.handle(c, CbvSrvUav)),
            1 => device.create_unordered_access_view(
                resource,
                resource.zip(c.maybe(Choices::offset)),
                &view,
                self.handle(c, CbvSrvUav),
            ),
            2 => device.create_constant_buffer_view(
                self.address(c),
                c.number(3).wrapping_mul(256),
                self.handle(c, CbvSrvUav),
            ),
            3 => device.copy_descriptors(
                &[(self.handle(c, Rtv), c.number(3))],
                &[(self.handle(c, Rtv), c.number(3))],
                Rtv,
            ),
            4 | 5 => device.create_render_target_view(resource, &target, self.handle(c, Rtv)),
            _ => device.create_depth_stencil_view(resource, &target, self.handle(c, Dsv)),
        }
    }

    fn pipeline(&self, c: &mut Choices) -> Result<PipelineState> {
        let root_signature = self.root_signatures.any(c);
        if c.one_in(4) {
            return self
                .device
                .create_compute_pipeline_state(Some(&root_signature), c.of(&[CS_WRITE, CS_TOGETHER, CS_HEAP]));
        }
        let mut desc = plain_pipeline(&root_signature);
        desc.vertex_shader = c.of(&[VS_TRIANGLE, VS_TRIANGLE, VS_INPUT, VS_CONSTANT]);
        desc.pixel_shader = c.of(&[PS_WHITE, PS_CONSTANT, PS_VIEWED, PS_IMAGE, PS_BYTES, PS_WRITE, &[]]);
        desc.input_layout =
            vec![InputElement { offset: Some(c.start()), ..InputElement::new("POSITION", Format::R32G32B32A32Float) }];
        desc.samples = c.of(&[1, 1, 4, 16]);
        desc.target_formats = c.several(3, Choices::format);
        desc.rasterizer.forced_sample_count = c.of(&[0, 0, 0, 1, 4]);
        if c.one_in(2) {
            let stencil = c.maybe(|_| [StencilFace::new(ComparisonFunc::Equal, StencilOp::Incr); 2]);
            desc.depth_stencil = DepthStencilState {
                stencil,
                depth_bounds: c.one_in(4),
                ..DepthStencilState::depth(ComparisonFunc::LessEqual)
            };
            desc.depth_stencil_format = Format::D24UnormS8Uint;
        }
        match c.below(8) {
            0 => desc.blend = TargetBlend::add(Blend::DestAlpha, Blend::One).into(),
            1 => desc.blend = TargetBlend { logic_op: Some(LogicOp::Xor), ..TargetBlend::OPAQUE }.into(),
            2 => desc.geometry_shader = GS_CONSTANT,
            3 => {
                (desc.hull_shader, desc.domain_shader, desc.topology_type) =
                    (HS_CONSTANT, DS_VIEWED, TopologyType::Patch)
            }
            4 => {
                let semantic = Some("SV_Position".into());
                let stream = c.start();
                let component_count = c.below(6) as u8;
                let slot = c.start() as u8;
                desc.stream_output.entries = vec![StreamOutputEntry {
                    stream,
                    semantic,
                    semantic_index: 0,
                    start_component: 0,
                    component_count,
                    slot,
                }];
                desc.stream_output.strides = c.several(2, |c| c.number(40));
            }
            _ => {}
        }
        self.device.create_graphics_pipeline_state(&desc)
    }
}

pub fn plain_pipeline(root_signature: &RootSignature) -> GraphicsPipelineDesc<'_> {
    GraphicsPipelineDesc {
        root_signature: Some(root_signature),
        vertex_shader: VS_TRIANGLE,
        pixel_shader: PS_WHITE,
        target_formats: vec![Format::R8G8B8A8Unorm],
        ..Default::default()
    }
}
