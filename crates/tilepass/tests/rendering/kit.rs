//! A device with one list, and short ways to draw on it and to read the result.

use std::any::Any;
use std::cell::Cell;
use std::path::Path;

pub use tilepass::*;

/// Odd, and more than a tile each way.
pub const WIDTH: u32 = 139;
pub const HEIGHT: u32 = 75;
pub const WHOLE: Rect = Rect::sized(WIDTH, HEIGHT);
/// It crosses the borders of tiles, blocks and quads.
pub const PATCH: Rect = Rect::new(31, 9, 133, 70);

pub const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
pub const GREEN: [f32; 4] = [0.0, 1.0, 0.0, 1.0];
pub const BLUE: [f32; 4] = [0.0, 0.0, 1.0, 1.0];
pub const ZERO: [f32; 4] = [0.0; 4];
pub const FLOATS: Format = Format::R32G32B32A32Float;
pub const LOAD: BeginningAccess = BeginningAccess::Preserve;
pub const STORE: EndingAccess = EndingAccess::Preserve;

pub fn clear(color: [f32; 4]) -> BeginningAccess {
    BeginningAccess::clear_color(color)
}

pub fn inside(rect: Rect, x: u32, y: u32) -> bool {
    rect.contains(Rect::at(x, y, 1, 1))
}

/// A clip-space position and a value.
pub type Vertex = [[f32; 4]; 2];

/// The vertex that lands on a point of the screen.
pub fn vertex(x: f32, y: f32, z: f32, value: [f32; 4]) -> Vertex {
    [[2.0 * x / WIDTH as f32 - 1.0, 1.0 - 2.0 * y / HEIGHT as f32, z, 1.0], value]
}

/// Two clockwise triangles. Each vertex has its place on the screen as its value.
pub fn rectangle(rect: Rect, z: f32) -> Vec<Vertex> {
    let Rect { left, top, right, bottom } = rect;
    let corners = [[left, top], [right, top], [left, bottom], [right, top], [right, bottom], [left, bottom]];
    corners.map(|[x, y]| vertex(x as f32, y as f32, z, [x as f32, y as f32, 0.0, 1.0])).into()
}

pub struct Texture {
    pub resource: Resource,
    /// As a render target or depth-stencil view.
    pub view: CpuDescriptorHandle,
    pub format: Format,
    state: Cell<ResourceStates>,
}

#[derive(Clone)]
pub struct Draw<'a> {
    pub vertices: Vec<Vertex>,
    pub indices: Option<Vec<u32>>,
    pub base_vertex: i32,
    pub instances: std::ops::Range<u32>,
    pub topology: Topology,
    /// Entry points of any stages. `vs_plain` is added if there is no vertex shader.
    pub shaders: &'a [&'a str],
    pub colour: [f32; 4],
    pub second_colour: [f32; 4],
    pub integers: [u32; 4],
    pub image: Option<&'a Texture>,
    pub canvas: Option<&'a Texture>,
    pub pipeline: GraphicsPipelineDesc<'a>,
}

impl Draw<'_> {
    pub fn of(vertices: Vec<Vertex>, colour: [f32; 4]) -> Self {
        Draw {
            vertices,
            indices: None,
            base_vertex: 0,
            instances: 0..1,
            topology: Topology::TriangleList,
            shaders: &["ps_colour"],
            colour,
            second_colour: ZERO,
            integers: [0; 4],
            image: None,
            canvas: None,
            pipeline: GraphicsPipelineDesc::default(),
        }
    }

    pub fn rect(rect: Rect, colour: [f32; 4]) -> Self {
        Self::of(rectangle(rect, 0.5), colour)
    }

    pub fn with(mut self, change: impl FnOnce(&mut GraphicsPipelineDesc)) -> Self {
        change(&mut self.pipeline);
        self
    }

    pub fn added(self) -> Self {
        self.with(|state| state.blend = TargetBlend::add(Blend::One, Blend::One).into())
    }
}

pub type Target<'a> = (&'a Texture, BeginningAccess, EndingAccess);

pub struct Gpu {
    pub device: Device,
    pub list: CommandList,
    /// `dxbc` or `dxil`.
    pub bytecode: &'static str,
    queue: CommandQueue,
    allocator: CommandAllocator,
    /// Closed, and to be executed before `list`.
    earlier_lists: Vec<CommandList>,
    root: RootSignature,
    heaps: [DescriptorHeap; 3],
    descriptors: u32,
    bound: (Vec<Format>, Format, u32),
    in_use: Vec<Box<dyn Any>>,
}

impl Gpu {
    /// Any broken rule fails the test.
    pub fn new() -> Gpu {
        Gpu::with(&DeviceDesc::default().with_check(Check::Rules))
    }

    pub fn with(desc: &DeviceDesc) -> Gpu {
        Gpu::with_filter(desc, Filter::MIN_MAG_MIP_LINEAR)
    }

    /// `filter` is that of the shaders' one sampler.
    pub fn with_filter(desc: &DeviceDesc, filter: Filter) -> Gpu {
        let device = Device::new(desc).unwrap();
        let table = |kind| RootParameter::table(&[DescriptorRange::new(kind, 0, 1)]);
        let root = device.create_root_signature(&RootSignatureDesc {
            parameters: vec![RootParameter::constants(0, 12), table(RangeType::Srv), table(RangeType::Uav)],
            static_samplers: vec![StaticSampler::new(0, Sampler::new(filter, AddressMode::Wrap))],
            flags: RootSignatureFlags::ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT | RootSignatureFlags::ALLOW_STREAM_OUTPUT,
        });
        let heaps = [DescriptorHeapType::CbvSrvUav, DescriptorHeapType::Rtv, DescriptorHeapType::Dsv].map(|kind| {
            let shader_visible = kind == DescriptorHeapType::CbvSrvUav;
            device.create_descriptor_heap(&DescriptorHeapDesc { kind, count: 1024, shader_visible }).unwrap()
        });
        let allocator = device.create_command_allocator(CommandListType::Direct).unwrap();
        let mut gpu = Gpu {
            list: device.create_command_list(CommandListType::Direct, &allocator, None).unwrap(),
            bytecode: "dxbc",
            queue: device.create_command_queue(CommandListType::Direct).unwrap(),
            allocator,
            earlier_lists: Vec::new(),
            root: root.unwrap(),
            heaps,
            descriptors: 0,
            bound: (Vec::new(), Format::Unknown, 1),
            in_use: Vec::new(),
            device,
        };
        gpu.set_defaults();
        gpu
    }

    fn set_defaults(&mut self) {
        self.list.set_descriptor_heaps(&[&self.heaps[0]]);
        self.list.set_root_signature(BindPoint::Graphics, &self.root);
        self.list.set_root_signature(BindPoint::Compute, &self.root);
        self.list.set_viewports(&[Viewport::new(WIDTH, HEIGHT)]);
        self.list.set_scissor_rects(&[WHOLE]);
    }

    pub fn keep<T: Any + Clone>(&mut self, object: Result<T>) -> T {
        let object = object.unwrap();
        self.in_use.push(Box::new(object.clone()));
        object
    }

    fn descriptor(&mut self) -> u32 {
        self.descriptors = (self.descriptors + 1) % 1024;
        self.descriptors
    }

    pub fn target(&mut self, format: Format, samples: u32) -> Texture {
        self.texture(ResourceDesc::texture_2d(format, WIDTH, HEIGHT).with_samples(samples), TargetViewDesc::default())
    }

    pub fn texture(&mut self, mut desc: ResourceDesc, view: TargetViewDesc) -> Texture {
        let format = if view.format == Format::Unknown { desc.format } else { view.format };
        let index = self.descriptor();
        desc.flags |=
            if format.is_depth() { ResourceFlags::ALLOW_DEPTH_STENCIL } else { ResourceFlags::ALLOW_RENDER_TARGET };
        let state = writable_state(format);
        let resource =
            self.keep(self.device.create_committed_resource(HeapType::Default, HeapFlags::empty(), &desc, state));
        let handle = self.heaps[1 + usize::from(format.is_depth())].cpu_handle(index);
        if format.is_depth() {
            self.device.create_depth_stencil_view(Some(&resource), &view, handle);
        } else {
            self.device.create_render_target_view(Some(&resource), &view, handle);
        }
        Texture { resource, view: handle, format, state: state.into() }
    }

    pub fn buffer(&mut self, heap: HeapType, bytes: u64) -> Resource {
        let state = match heap {
            HeapType::Upload => ResourceStates::GENERIC_READ,
            HeapType::Readback => ResourceStates::COPY_DEST,
            _ => ResourceStates::empty(),
        };
        self.keep(self.device.create_committed_resource(heap, HeapFlags::empty(), &ResourceDesc::buffer(bytes), state))
    }

    pub fn upload(&mut self, bytes: &[u8]) -> Resource {
        let buffer = self.buffer(HeapType::Upload, bytes.len() as u64);
        buffer.write(0, bytes).unwrap();
        buffer
    }

    pub fn transition(&mut self, texture: &Texture, after: ResourceStates) {
        let before = texture.state.replace(after);
        if before != after {
            self.list.resource_barrier(&[ResourceBarrier::transition(&texture.resource, before, after)]);
        }
    }

    /// `depth` gives the accesses of depth, then of stencil.
    pub fn begin(
        &mut self,
        targets: &[Target],
        depth: Option<(Target, BeginningAccess, EndingAccess)>,
        flags: RenderPassFlags,
    ) {
        let mut colours = Vec::new();
        let mut bound = Vec::new();
        for (texture, beginning, ending) in targets {
            match beginning {
                BeginningAccess::NoAccess => {}
                BeginningAccess::PreserveLocal { usage: LocalUsage::Srv, .. } => {
                    self.transition(texture, ResourceStates::PIXEL_SHADER_RESOURCE)
                }
                BeginningAccess::PreserveLocal { usage: LocalUsage::Uav, .. } => {
                    self.transition(texture, ResourceStates::UNORDERED_ACCESS)
                }
                _ => bound.push(*texture),
            }
            colours.push(PassTarget { view: texture.view, beginning: *beginning, ending: ending.clone() });
        }
        self.note_bound(&bound, depth.as_ref().map(|((texture, ..), ..)| *texture));
        let depth = depth.map(|((texture, depth_beginning, depth_ending), stencil_beginning, stencil_ending)| {
            PassDepthStencil { view: texture.view, depth_beginning, depth_ending, stencil_beginning, stencil_ending }
        });
        self.list.begin_render_pass(&colours, depth.as_ref(), flags);
    }

    pub fn set_targets(&mut self, targets: &[&Texture], depth: Option<&Texture>) {
        self.note_bound(targets, depth);
        self.list.set_render_targets(
            &targets.iter().map(|target| target.view).collect::<Vec<_>>(),
            depth.map(|depth| depth.view),
        );
    }

    fn note_bound(&mut self, targets: &[&Texture], depth: Option<&Texture>) {
        self.bound = (
            targets.iter().map(|target| target.format).collect(),
            depth.map_or(Format::Unknown, |depth| depth.format),
            1,
        );
        for texture in targets.iter().copied().chain(depth) {
            self.transition(texture, writable_state(texture.format));
            self.bound.2 = texture.resource.desc().samples;
        }
    }

    pub fn pass(&mut self, targets: &[Target], draws: &[Draw]) {
        self.begin(targets, None, RenderPassFlags::empty());
        self.finish_pass(draws);
    }

    pub fn finish_pass(&mut self, draws: &[Draw]) {
        draws.iter().for_each(|draw| self.draw(draw));
        self.list.end_render_pass();
    }

    /// Draws over zeros on a new float target.
    pub fn render(&mut self, samples: u32, draws: &[Draw]) -> Texture {
        let target = self.target(FLOATS, samples);
        self.pass(&[(&target, clear(ZERO), STORE)], draws);
        target
    }

    /// The same with one sample, read back.
    pub fn picture(&mut self, draws: &[Draw]) -> Image {
        let target = self.render(1, draws);
        self.read(&target, 0)
    }

    fn shader(&self, name: &str) -> Vec<u8> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/rendering/shaders");
        std::fs::read(folder.join(name).with_extension(self.bytecode)).unwrap()
    }

    fn set_arguments(&mut self, point: BindPoint, draw: &Draw) {
        let constants = [draw.colour.map(f32::to_bits), draw.second_colour.map(f32::to_bits), draw.integers];
        self.list.set_root_constants(point, 0, 0, constants.as_flattened());
        for (parameter, texture) in [(1, draw.image), (2, draw.canvas)] {
            let (Some(texture), index) = (texture, self.descriptor()) else { continue };
            let resource = Some(&texture.resource);
            let view = ViewDesc::default();
            let handle = self.heaps[0].cpu_handle(index);
            match parameter {
                1 => self.device.create_shader_resource_view(resource, &view, handle),
                _ => self.device.create_unordered_access_view(resource, None, &view, handle),
            }
            self.list.set_root_descriptor_table(point, parameter, self.heaps[0].gpu_handle(index));
        }
    }

    /// Sets all the state of a draw.
    pub fn prepare(&mut self, draw: &Draw) {
        let names = || draw.shaders.iter().chain(&["vs_plain"]);
        let stage = |prefix| names().find(|name| name.starts_with(prefix)).map_or(Vec::new(), |name| self.shader(name));
        let pipeline = self.keep(self.device.create_graphics_pipeline_state(&GraphicsPipelineDesc {
            root_signature: Some(&self.root),
            vertex_shader: &stage("vs"),
            hull_shader: &stage("hs"),
            domain_shader: &stage("ds"),
            geometry_shader: &stage("gs"),
            pixel_shader: &stage("ps"),
            input_layout: vec![InputElement::new("POSITION", FLOATS), InputElement::new("VALUE", FLOATS)],
            topology_type: match draw.topology {
                Topology::PointList => TopologyType::Point,
                Topology::LineList | Topology::LineStrip => TopologyType::Line,
                Topology::PatchList(_) => TopologyType::Patch,
                _ => TopologyType::Triangle,
            },
            target_formats: self.bound.0.clone(),
            depth_stencil_format: self.bound.1,
            samples: self.bound.2,
            ..draw.pipeline.clone()
        }));
        self.list.set_pipeline_state(&pipeline);
        self.list.set_primitive_topology(draw.topology);
        self.set_arguments(BindPoint::Graphics, draw);
        let address = self.upload(bytemuck::cast_slice(&draw.vertices)).gpu_address();
        let size = size_of_val(&*draw.vertices) as u32;
        self.list.set_vertex_buffers(0, &[VertexBufferView { address, size, stride: size_of::<Vertex>() as u32 }]);
        if let Some(indices) = &draw.indices {
            let address = self.upload(bytemuck::cast_slice(indices)).gpu_address();
            self.list.set_index_buffer(IndexBufferView {
                address,
                size: 4 * indices.len() as u32,
                format: IndexFormat::U32,
            });
        }
    }

    pub fn draw(&mut self, draw: &Draw) {
        self.prepare(draw);
        match &draw.indices {
            Some(indices) => self.list.draw_indexed(0..indices.len() as u32, draw.base_vertex, draw.instances.clone()),
            None => self.list.draw(0..draw.vertices.len() as u32, draw.instances.clone()),
        }
    }

    /// Takes the shader, the constants and the views of `draw`.
    pub fn dispatch(&mut self, draw: &Draw, groups: [u32; 3]) {
        let pipeline =
            self.keep(self.device.create_compute_pipeline_state(Some(&self.root), &self.shader(draw.shaders[0])));
        self.list.set_pipeline_state(&pipeline);
        self.set_arguments(BindPoint::Compute, draw);
        self.list.dispatch(groups);
    }

    /// Goes on in another list of the same submission.
    pub fn next_list(&mut self) {
        self.list.close().unwrap();
        let next = self.device.create_command_list(CommandListType::Direct, &self.allocator, None).unwrap();
        self.earlier_lists.push(std::mem::replace(&mut self.list, next));
        self.set_defaults();
    }

    pub fn execute(&mut self) -> Result<()> {
        self.list.close().unwrap();
        self.queue.execute_command_lists(&self.earlier_lists.iter().chain([&self.list]).collect::<Vec<_>>());
        self.queue.wait_until_idle()
    }

    /// Executes, checks that nothing was wrong, and starts a new list.
    pub fn submit(&mut self) {
        let finished = self.execute();
        let mut messages = self.device.info_queue().messages();
        messages.retain(|message| message.severity != Severity::Info);
        assert!(messages.is_empty(), "{messages:#?}");
        finished.unwrap();
        self.earlier_lists.clear();
        self.in_use.clear();
        self.allocator.reset().unwrap();
        self.list.reset(&self.allocator, None).unwrap();
        self.set_defaults();
    }

    /// One subresource with one sample, as a shader would see it. Depth and stencil are red.
    pub fn read(&mut self, texture: &Texture, subresource: u32) -> Image {
        let desc = *texture.resource.desc();
        let layout = self.device.copyable_footprints(&desc, subresource..subresource + 1, 0).unwrap();
        let buffer = self.buffer(HeapType::Readback, layout.total_bytes);
        let footprint = layout.subresources[0].footprint;
        self.transition(texture, ResourceStates::COPY_SOURCE);
        let to = CopyLocation::Footprint(&buffer, footprint);
        let from = CopyLocation::Subresource(&texture.resource, subresource);
        self.list.copy_texture_region(to, [0; 3], from, None);
        self.submit();
        let bytes = buffer.read(0, layout.total_bytes).unwrap();
        let format = texture.format.plane_format(subresource / (desc.mip_levels * desc.depth_or_array_size));
        let size = format.bytes() as usize;
        let mut last = None;
        let rows = bytes.chunks(footprint.row_pitch as usize).map(|row| &row[..footprint.width as usize * size]);
        let texels = rows.flat_map(|row| row.chunks(size)).map(|texel| match last {
            Some((known, value)) if known == texel => value,
            _ => last.insert((texel, decode(format, texel))).1,
        });
        Image { width: footprint.width, texels: texels.collect() }
    }

    /// Each sample of a colour target.
    pub fn read_samples(&mut self, texture: &Texture) -> Vec<Image> {
        let samples = texture.resource.desc().samples;
        if samples == 1 {
            return vec![self.read(texture, 0)];
        }
        self.transition(texture, ResourceStates::PIXEL_SHADER_RESOURCE);
        let load = |sample| Draw {
            shaders: &["ps_load_sample"],
            image: Some(texture),
            integers: [sample; 4],
            ..Draw::rect(WHOLE, ZERO)
        };
        (0..samples).map(|sample| self.picture(&[load(sample)])).collect()
    }
}

fn writable_state(format: Format) -> ResourceStates {
    if format.is_depth() { ResourceStates::DEPTH_WRITE } else { ResourceStates::RENDER_TARGET }
}

fn decode(format: Format, texel: &[u8]) -> [f64; 4] {
    if format == FLOATS {
        return bytemuck::pod_read_unaligned::<[f32; 4]>(texel).map(f64::from);
    }
    let mut words = [0; 4];
    bytemuck::bytes_of_mut(&mut words)[..texel.len()].copy_from_slice(texel);
    format.unpack_texel(words).map(|bits| match format.numeric() {
        tilepass_texture::Numeric::Uint => bits.into(),
        tilepass_texture::Numeric::Sint => (bits as i32).into(),
        _ => f32::from_bits(bits).into(),
    })
}

#[derive(PartialEq)]
pub struct Image {
    pub width: u32,
    pub texels: Vec<[f64; 4]>,
}

impl Image {
    pub fn at(&self, x: u32, y: u32) -> [f64; 4] {
        self.texels[(y * self.width + x) as usize]
    }

    /// Compares the first `N` channels of the pixels for which something is expected.
    #[track_caller]
    pub fn assert_near<T: Into<f64>, const N: usize>(
        &self,
        case: &str,
        tolerance: f64,
        expected: impl Fn(u32, u32) -> Option<[T; N]>,
    ) {
        let mut compared = 0;
        for (index, got) in (0..).zip(&self.texels) {
            let x = index % self.width;
            let y = index / self.width;
            let Some(expected) = expected(x, y).map(|channels| channels.map(Into::into)) else { continue };
            let agrees = expected.iter().zip(got).all(|(expected, got)| (expected - got).abs() <= tolerance);
            assert!(agrees, "{case}: ({x}, {y}) is {got:?}, not {expected:?}");
            compared += 1;
        }
        assert!(compared > 0, "{case}: nothing was compared");
    }

    #[track_caller]
    pub fn assert_is<T: Into<f64>, const N: usize>(&self, case: &str, expected: impl Fn(u32, u32) -> [T; N]) {
        self.assert_near(case, 0.0, |x, y| Some(expected(x, y)));
    }

    #[track_caller]
    pub fn assert_box(&self, case: &str, rect: Rect, within: [f32; 4], around: [f32; 4]) {
        self.assert_is(case, |x, y| if inside(rect, x, y) { within } else { around });
    }

    /// The pixels that are not zero, row by row.
    pub fn lit(&self) -> Vec<[u32; 2]> {
        let lit = (0..).zip(&self.texels).filter(|(_, texel)| **texel != [0.0; 4]);
        lit.map(|(index, _)| [index % self.width, index / self.width]).collect()
    }
}

/// The standard sample positions, in sixteenths of a pixel from its centre.
#[rustfmt::skip]
pub fn sample_positions(samples: u32) -> &'static [[i8; 2]] {
    match samples {
        1 => &[[0, 0]],
        2 => &[[4, 4], [-4, -4]],
        4 => &[[-2, -6], [6, -2], [-6, 2], [2, 6]],
        8 => &[[1, -3], [-1, 3], [5, 1], [-3, -5], [-5, 5], [-7, -1], [3, 7], [7, -7]],
        _ => &[
            [1, 1], [-1, -3], [-3, 2], [4, -1], [-5, -2], [2, 5], [5, 3], [3, -5],
            [-2, 6], [0, -7], [-4, -6], [-6, 4], [-8, 0], [7, -4], [6, 7], [-7, -8],
        ],
    }
}

/// Where on the screen a sample of a pixel lies.
pub fn sample_point(x: u32, y: u32, position: [i8; 2]) -> [f64; 2] {
    [f64::from(x) + 0.5 + f64::from(position[0]) / 16.0, f64::from(y) + 0.5 + f64::from(position[1]) / 16.0]
}
