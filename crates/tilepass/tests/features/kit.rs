//! A device with one list and one root signature. Resources rest in the common state between uses.

use std::any::Any;
use std::path::Path;

pub use bytemuck::cast_slice;
pub use tilepass::*;

/// The side of a target: more than a tile, and a power of two so that vertices land exactly.
pub const SIZE: u32 = 128;
pub const UAV: ResourceFlags = ResourceFlags::ALLOW_UNORDERED_ACCESS;
const POINTS: [BindPoint; 2] = [BindPoint::Graphics, BindPoint::Compute];

/// Runs a scene unchecked, and then with every check, none of which may find anything.
pub fn run(scene: impl Fn(&mut Gpu)) {
    run_like(GpuProfile::default(), scene);
}

pub fn run_like(profile: GpuProfile, scene: impl Fn(&mut Gpu)) {
    for check in [Check::Off, Check::All] {
        println!("with {check:?}");
        let mut desc = DeviceDesc::default().with_check(check);
        desc.gpu = profile;
        let mut gpu = Gpu::new(&desc);
        scene(&mut gpu);
        assert_eq!(gpu.faults(), [""; 0]);
    }
}

/// The same for each compiler, with the shaders of shaders/model5.hlsl.
pub fn run_both(profile: GpuProfile, scene: impl Fn(&mut Gpu)) {
    for bytecode in ["dxil", "dxbc"] {
        println!("in {bytecode}");
        run_like(profile, |gpu| {
            gpu.bytecode = bytecode;
            scene(gpu);
        });
    }
}

pub fn library(name: &str) -> Vec<u8> {
    shader(name, "dxil")
}

fn shader(name: &str, bytecode: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/features/shaders");
    std::fs::read(folder.join(name).with_extension(bytecode)).unwrap()
}

/// A triangle over the whole target.
pub const COVER: [[f32; 2]; 3] = [[0.0, 0.0], [256.0, 0.0], [0.0, 256.0]];

/// Two clockwise triangles. The first four corners also make a strip of it.
pub fn corners_of(Rect { left, top, right, bottom }: Rect) -> [[f32; 2]; 6] {
    let corners = [[left, top], [right, top], [left, bottom], [right, bottom], [left, bottom], [right, top]];
    corners.map(|corner| corner.map(|at| at as f32))
}

pub fn inside(rect: Rect, x: u32, y: u32) -> bool {
    rect.contains(Rect::at(x, y, 1, 1))
}

/// Changes a pipeline to write every depth, and no colour.
pub fn depth_only(desc: &mut GraphicsPipelineDesc, _: &mut PipelineExtras) {
    (desc.target_formats, desc.depth_stencil_format) = (Vec::new(), Format::D32Float);
    desc.depth_stencil = DepthStencilState::depth(ComparisonFunc::Always);
}

/// Compares a target's words, row by row.
#[track_caller]
pub fn assert_picture(case: &str, picture: &[u32], expected: impl Fn(u32, u32) -> u32) {
    assert_eq!(picture.len() as u32, SIZE * SIZE);
    for (index, &got) in (0..).zip(picture) {
        let [x, y] = [index % SIZE, index / SIZE];
        assert_eq!(got, expected(x, y), "{case}: at ({x}, {y})");
    }
}

fn root_signature(device: &Device, change: impl FnOnce(&mut RootSignatureDesc)) -> Result<RootSignature> {
    let table = |kind| RootParameter::table(&[DescriptorRange::new(kind, 1, 1)]);
    let point = Sampler::new(Filter::MIN_MAG_MIP_POINT, AddressMode::Clamp);
    let filter = Filter { reduction: Reduction::Comparison, ..point.filter };
    let less = Sampler { filter, comparison: ComparisonFunc::Less, ..point };
    let mut desc = RootSignatureDesc {
        parameters: vec![
            RootParameter::constants(0, 4),
            RootParameter::descriptor(RangeType::Srv, 0),
            RootParameter::descriptor(RangeType::Uav, 0),
            table(RangeType::Srv),
            table(RangeType::Uav),
        ],
        static_samplers: vec![StaticSampler::new(0, point), StaticSampler::new(1, less)],
        flags: RootSignatureFlags::empty(),
    };
    change(&mut desc);
    device.create_root_signature(&desc)
}

pub struct Gpu {
    pub device: Device,
    pub list: CommandList,
    pub queue: CommandQueue,
    /// Constants at b0, descriptors at t0 and u0, tables of t1 and u1, and point samplers, of which s1 compares.
    pub root: RootSignature,
    bytecode: &'static str,
    allocator: CommandAllocator,
    /// Shader-visible views, views for clears, render targets and depth buffers.
    heaps: [DescriptorHeap; 4],
    descriptors: u32,
    in_use: Vec<Box<dyn Any>>,
}

impl Gpu {
    pub fn new(desc: &DeviceDesc) -> Gpu {
        use DescriptorHeapType::{CbvSrvUav, Dsv, Rtv};
        let device = Device::new(desc).unwrap();
        let heaps =
            [(CbvSrvUav, true), (CbvSrvUav, false), (Rtv, false), (Dsv, false)].map(|(kind, shader_visible)| {
                device.create_descriptor_heap(&DescriptorHeapDesc { kind, count: 256, shader_visible }).unwrap()
            });
        let allocator = device.create_command_allocator(CommandListType::Direct).unwrap();
        let mut gpu = Gpu {
            list: device.create_command_list(CommandListType::Direct, &allocator, None).unwrap(),
            queue: device.create_command_queue(CommandListType::Direct).unwrap(),
            root: root_signature(&device, |_| {}).unwrap(),
            bytecode: "dxil",
            allocator,
            heaps,
            descriptors: 0,
            in_use: Vec::new(),
            device,
        };
        gpu.set_defaults();
        gpu
    }

    fn set_defaults(&mut self) {
        self.list.set_descriptor_heaps(&[&self.heaps[0]]);
        POINTS.into_iter().for_each(|point| self.list.set_root_signature(point, &self.root));
        self.list.set_viewports(&[Viewport::new(SIZE, SIZE)]);
        self.list.set_scissor_rects(&[Rect::sized(SIZE, SIZE)]);
        self.list.set_primitive_topology(Topology::TriangleList);
        self.set_constants([0; 4]);
    }

    pub fn change_root(&mut self, change: impl FnOnce(&mut RootSignatureDesc)) {
        self.submit();
        self.in_use.push(Box::new(self.root.clone()));
        self.root = root_signature(&self.device, change).unwrap();
        self.set_defaults();
    }

    pub fn submit(&mut self) {
        self.list.close().unwrap();
        self.queue.execute_command_lists(&[&self.list]);
        self.queue.wait_until_idle().unwrap();
        self.allocator.reset().unwrap();
        self.list.reset(&self.allocator, None).unwrap();
        self.set_defaults();
    }

    /// Every error and warning, once all has run.
    pub fn faults(&mut self) -> Vec<String> {
        self.submit();
        let findings = self.device.report().findings;
        let findings = findings.iter().filter(|finding| finding.severity != report::Severity::Advice);
        let messages = self.device.info_queue().messages();
        let messages = messages.iter().filter(|message| message.severity != Severity::Info);
        findings.map(ToString::to_string).chain(messages.map(|message| format!("{message:?}"))).collect()
    }

    /// The kind of each finding that is an error or a warning, once all has run.
    pub fn fault_kinds(&mut self) -> Vec<report::Kind> {
        self.submit();
        let findings = self.device.report().findings;
        let faults = findings.iter().filter(|finding| finding.severity != report::Severity::Advice);
        faults.map(|finding| finding.kind).collect()
    }

    #[track_caller]
    pub fn keep<T: Any + Clone>(&mut self, object: Result<T>) -> T {
        let object = object.unwrap();
        self.in_use.push(Box::new(object.clone()));
        object
    }

    pub fn committed(&mut self, heap: HeapType, desc: &ResourceDesc, state: ResourceStates) -> Resource {
        self.keep(self.device.create_committed_resource(heap, HeapFlags::empty(), desc, state))
    }

    pub fn resource(&mut self, desc: &ResourceDesc) -> Resource {
        self.committed(HeapType::Default, desc, ResourceStates::COMMON)
    }

    pub fn buffer(&mut self, bytes: u64) -> Resource {
        self.resource(&ResourceDesc::buffer(bytes).with_flags(UAV))
    }

    pub fn upload<T: bytemuck::Pod>(&mut self, values: &[T]) -> Resource {
        let desc = ResourceDesc::buffer(size_of_val(values) as u64);
        let buffer = self.committed(HeapType::Upload, &desc, ResourceStates::GENERIC_READ);
        buffer.write(0, cast_slice(values)).unwrap();
        buffer
    }

    pub fn readback(&mut self, bytes: u64) -> Resource {
        self.committed(HeapType::Readback, &ResourceDesc::buffer(bytes), ResourceStates::COPY_DEST)
    }

    /// Holds a resource in a state for the time of `work`.
    pub fn using<T>(&mut self, resource: &Resource, state: ResourceStates, work: impl FnOnce(&mut Gpu) -> T) -> T {
        self.list.resource_barrier(&[ResourceBarrier::transition(resource, ResourceStates::COMMON, state)]);
        let result = work(self);
        self.list.resource_barrier(&[ResourceBarrier::transition(resource, state, ResourceStates::COMMON)]);
        result
    }

    pub fn set_constants(&mut self, values: [u32; 4]) {
        POINTS.into_iter().for_each(|point| self.list.set_root_constants(point, 0, 0, &values));
    }

    pub fn set_input(&mut self, address: GpuAddress) {
        POINTS.into_iter().for_each(|point| self.list.set_root_shader_resource_view(point, 1, address));
    }

    /// The words of a new buffer at u0, after `work`.
    pub fn output(&mut self, words: u32, work: impl FnOnce(&mut Gpu)) -> Vec<u32> {
        let buffer = self.buffer(4 * u64::from(words));
        POINTS.into_iter().for_each(|point| self.list.set_root_unordered_access_view(point, 2, buffer.gpu_address()));
        work(self);
        self.read_buffer(&buffer)
    }

    fn descriptor(&mut self) -> u32 {
        self.descriptors += 1;
        self.descriptors
    }

    /// Binds the view that `write` makes at t1 or u1. The handle is for clears.
    pub fn set_view(&mut self, kind: RangeType, write: impl Fn(&Device, CpuDescriptorHandle)) -> CpuDescriptorHandle {
        let index = self.descriptor();
        self.heaps[..2].iter().for_each(|heap| write(&self.device, heap.cpu_handle(index)));
        for point in POINTS {
            self.list.set_root_descriptor_table(point, 3 + kind as u32, self.heaps[0].gpu_handle(index));
        }
        self.heaps[1].cpu_handle(index)
    }

    pub fn last_view(&self) -> GpuDescriptorHandle {
        self.heaps[0].gpu_handle(self.descriptors)
    }

    pub fn set_texture(&mut self, texture: &Resource) {
        let view = ViewDesc::default();
        self.set_view(RangeType::Srv, |device, at| device.create_shader_resource_view(Some(texture), &view, at));
    }

    pub fn set_canvas(&mut self, texture: &Resource) {
        let view = ViewDesc::default();
        self.set_view(RangeType::Uav, |device, at| device.create_unordered_access_view(Some(texture), None, &view, at));
    }

    pub fn dispatch(&mut self, name: &str, groups: [u32; 3]) {
        let pipeline =
            self.keep(self.device.create_compute_pipeline_state(Some(&self.root), &shader(name, self.bytecode)));
        self.list.set_pipeline_state(&pipeline);
        self.list.dispatch(groups);
    }

    pub fn set_shaders(&mut self, names: &[&str]) {
        self.set_pipeline(names, |_, _| {});
    }

    /// Sets a pipeline of these entry points for one target of words, unless `change` says otherwise.
    pub fn set_pipeline(
        &mut self,
        names: &[&str],
        change: impl FnOnce(&mut GraphicsPipelineDesc, &mut PipelineExtras),
    ) {
        let stage = |prefix| {
            names.iter().find(|name| name.starts_with(prefix)).map_or(Vec::new(), |name| shader(name, self.bytecode))
        };
        let [amplification, mesh, vertex, pixel] = ["as", "ms", "vs", "ps"].map(stage);
        let mut desc = GraphicsPipelineDesc {
            root_signature: Some(&self.root),
            vertex_shader: &vertex,
            pixel_shader: &pixel,
            target_formats: vec![Format::R32Uint],
            ..GraphicsPipelineDesc::default()
        };
        let mut extras = PipelineExtras::default();
        (extras.amplification_shader, extras.mesh_shader) = (&amplification, &mesh);
        change(&mut desc, &mut extras);
        let pipeline = self.device.create_extended_pipeline_state(&desc, &extras);
        let pipeline = self.keep(pipeline);
        self.list.set_pipeline_state(&pipeline);
    }

    /// Draws triangles whose corners are in pixels, with the pipeline that is set.
    pub fn draw(&mut self, corners: &[[f32; 2]]) {
        self.set_corners(corners);
        self.list.draw(0..corners.len() as u32, 0..1);
    }

    pub fn set_corners(&mut self, corners: &[[f32; 2]]) {
        let address = self.upload(corners).gpu_address();
        self.set_input(address);
    }

    pub fn set_indices(&mut self, indices: &[u16]) {
        let address = self.upload(indices).gpu_address();
        self.list.set_index_buffer(IndexBufferView {
            address,
            size: 2 * indices.len() as u32,
            format: IndexFormat::U16,
        });
    }

    /// The output of one group of a shader that reads `texture` at t1.
    pub fn sample(&mut self, texture: &Resource, name: &str, words: u32) -> Vec<u32> {
        self.set_texture(texture);
        let state = ResourceStates::NON_PIXEL_SHADER_RESOURCE;
        self.output(words, |gpu| gpu.using(texture, state, |gpu| gpu.dispatch(name, [1; 3])))
    }

    /// One pass over zeros, or over a depth of 1.
    pub fn pass(&mut self, target: &Resource, draws: impl FnOnce(&mut Gpu)) {
        let is_depth = target.desc().format.is_depth();
        let index = self.descriptor();
        let view = self.heaps[2 + usize::from(is_depth)].cpu_handle(index);
        let state = if is_depth { ResourceStates::DEPTH_WRITE } else { ResourceStates::RENDER_TARGET };
        self.using(target, state, |gpu| {
            if is_depth {
                gpu.device.create_depth_stencil_view(Some(target), &TargetViewDesc::default(), view);
                let depth = PassDepthStencil {
                    view,
                    depth_beginning: BeginningAccess::clear_depth_stencil(1.0, 0),
                    depth_ending: EndingAccess::Preserve,
                    stencil_beginning: BeginningAccess::NoAccess,
                    stencil_ending: EndingAccess::NoAccess,
                };
                gpu.list.begin_render_pass(&[], Some(&depth), RenderPassFlags::empty());
            } else {
                gpu.device.create_render_target_view(Some(target), &TargetViewDesc::default(), view);
                let beginning = BeginningAccess::clear_color([0.0; 4]);
                let colour = PassTarget { view, beginning, ending: EndingAccess::Preserve };
                gpu.list.begin_render_pass(&[colour], None, RenderPassFlags::ALLOW_UAV_WRITES);
            }
            draws(gpu);
            gpu.list.end_render_pass();
        });
    }

    pub fn target(&mut self, format: Format, slices: u32) -> Resource {
        let flags =
            if format.is_depth() { ResourceFlags::ALLOW_DEPTH_STENCIL } else { ResourceFlags::ALLOW_RENDER_TARGET };
        let desc = ResourceDesc::texture_2d(format, SIZE, SIZE).with_flags(flags);
        self.resource(&ResourceDesc { depth_or_array_size: slices, ..desc })
    }

    /// The words of a new target after one pass.
    pub fn picture(&mut self, draws: impl FnOnce(&mut Gpu)) -> Vec<u32> {
        let target = self.target(Format::R32Uint, 1);
        self.pass(&target, draws);
        self.read_texture(&target, 0)
    }

    pub fn read_buffer<T: bytemuck::Pod>(&mut self, buffer: &Resource) -> Vec<T> {
        self.submit();
        let copy = self.readback(buffer.desc().width);
        self.list.copy_buffer_region(&copy, 0, buffer, 0, buffer.desc().width);
        self.read_back(&copy)
    }

    pub fn read_back<T: bytemuck::Pod>(&mut self, buffer: &Resource) -> Vec<T> {
        self.submit();
        let bytes = buffer.read(0, buffer.desc().width).unwrap();
        bytes.chunks(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect()
    }

    /// A subresource's texels or blocks, with no padding between rows.
    pub fn read_texture<T: bytemuck::Pod>(&mut self, texture: &Resource, subresource: u32) -> Vec<T> {
        let layout = self.device.copyable_footprints(texture.desc(), subresource..subresource + 1, 0).unwrap();
        let CopyableFootprint { footprint, row_bytes, .. } = layout.subresources[0];
        let buffer = self.readback(layout.total_bytes);
        let [to, from] = [CopyLocation::Footprint(&buffer, footprint), CopyLocation::Subresource(texture, subresource)];
        self.using(texture, ResourceStates::COPY_SOURCE, |gpu| gpu.list.copy_texture_region(to, [0; 3], from, None));
        let bytes: Vec<u8> = self.read_back(&buffer);
        let rows = bytes.chunks(footprint.row_pitch as usize).map(|row| &row[..row_bytes as usize]);
        rows.flat_map(|row| row.chunks(size_of::<T>())).map(bytemuck::pod_read_unaligned).collect()
    }

    /// Fills a subresource, given the column and the row of each texel or block.
    pub fn fill<T: bytemuck::Pod>(&mut self, texture: &Resource, subresource: u32, value: impl Fn(u32, u32) -> T) {
        let layout = self.device.copyable_footprints(texture.desc(), subresource..subresource + 1, 0).unwrap();
        let footprint = layout.subresources[0].footprint;
        let pitch = footprint.row_pitch / size_of::<T>() as u32;
        let count = layout.total_bytes as u32 / size_of::<T>() as u32;
        let buffer = self.upload(&(0..count).map(|index| value(index % pitch, index / pitch)).collect::<Vec<_>>());
        let [to, from] = [CopyLocation::Subresource(texture, subresource), CopyLocation::Footprint(&buffer, footprint)];
        self.using(texture, ResourceStates::COPY_DEST, |gpu| gpu.list.copy_texture_region(to, [0; 3], from, None));
    }

    /// Runs `count` commands, whose arguments are all of `words`.
    pub fn indirect(&mut self, arguments: &[IndirectArgument], count: u32, words: &[u32]) {
        let root = (arguments.len() > 1).then_some(&self.root);
        let signature = self.device.create_command_signature(4 * words.len() as u32 / count, arguments, root);
        let signature = self.keep(signature);
        let buffer = self.upload(words);
        self.list.execute_indirect(&signature, count, (&buffer, 0), None);
    }
}
