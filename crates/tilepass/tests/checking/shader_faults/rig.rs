//! Runs the shaders of faults.hlsl.

use crate::kit::*;

const CALL: u32 = 0;
const FRAME: u32 = 1;
const SOURCE: u32 = 2;
const RESULT: u32 = 3;
const TABLE: u32 = 4;
const CANVAS: u32 = 5;
const SAMPLERS: u32 = 6;
const HEAP_SIZE: u32 = 8;
pub const SOURCE_WORDS: u32 = 256;
pub const RESULT_WORDS: u32 = 1024;

/// What the first descriptors of the table show.
#[derive(Clone, Copy)]
pub enum Shown {
    /// Two textures, "even" and "odd", of this many mips.
    Images(u32),
    /// Elements of the buffer "data".
    Data(BufferLayout, u32),
    /// The same, of a buffer that nothing has written.
    Garbage(BufferLayout, u32),
    /// This many bytes of "data", as constants.
    Constants(u32),
    Null,
}

/// One draw or dispatch.
#[derive(Clone, Copy)]
pub struct Run {
    /// The stages in order, with spaces between.
    pub shaders: &'static str,
    pub a: u32,
    pub b: u32,
    pub x: f32,
    pub y: f32,
    /// Groups, or instances.
    pub count: u32,
    pub shown: Shown,
    pub table: Volatility,
    /// Every word of "source".
    pub source: u32,
    pub blend: TargetBlend,
    pub format: Format,
    pub rows: u32,
    /// Draws once for each of these values of `a`, in one `ExecuteIndirect`.
    pub indirect: &'static [u32],
    /// The components of TEXCOORD1 that go to stream output.
    pub streamed: u8,
}

pub fn run(shaders: &'static str, a: u32, b: u32) -> Run {
    Run {
        shaders,
        a,
        b,
        x: 0.0,
        y: 0.0,
        count: 1,
        shown: Shown::Images(1),
        table: Volatility::DESCRIPTORS_VOLATILE,
        source: 0,
        blend: TargetBlend::OPAQUE,
        format: FLOAT.format,
        rows: WHOLE.bottom,
        indirect: &[],
        streamed: 0,
    }
}

pub fn shader_path(name: &str) -> String {
    format!("{}/tests/checking/shader_faults/shaders/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// Each error and warning, as `error out-of-bounds source`.
pub fn summaries(report: &Report) -> Vec<String> {
    let summary = |finding: &report::Finding| {
        let what = match (&finding.origin, finding.how, finding.id) {
            (Some(origin), ..) => origin.kind.to_string(),
            (_, Some(how), _) => how.to_string(),
            (.., id) => format!("{}", id.unwrap()),
        };
        format!("{} {what} {}", finding.severity, finding.resource.as_deref().unwrap_or("")).trim().to_owned()
    };
    report.findings.iter().filter(|finding| finding.severity != Severity::Advice).map(summary).collect()
}

impl Run {
    /// The report of each compiled form that all its shaders have.
    pub fn reports(&self, change: impl Fn(&mut DeviceDesc)) -> Vec<Report> {
        let read = |form| {
            self.shaders.split(' ').map(|name| std::fs::read(shader_path(&format!("{name}.{form}"))).ok()).collect()
        };
        let forms: Vec<Vec<_>> = ["dxbc", "dxil"].into_iter().filter_map(read).collect();
        assert!(!forms.is_empty(), "{} is not compiled", self.shaders);
        let report = |stages: &Vec<Vec<u8>>| {
            let mut gpu = Gpu::with(&change);
            self.submit(&mut gpu, stages);
            gpu.finish()
        };
        forms.iter().map(report).collect()
    }

    #[track_caller]
    pub fn finds(&self, wanted: &[&str]) {
        for report in self.reports(|_| {}) {
            assert_eq!(summaries(&report), wanted, "{}: {report}", self.shaders);
        }
    }

    #[track_caller]
    pub fn is_quiet(&self) {
        self.finds(&[]);
    }

    /// Returns the bytes of "result".
    pub fn submit(&self, gpu: &mut Gpu, stages: &[Vec<u8>]) -> Vec<u8> {
        let root = self.root_signature(&gpu.device);
        let heap_desc =
            DescriptorHeapDesc { kind: DescriptorHeapType::CbvSrvUav, count: HEAP_SIZE, shader_visible: true };
        let heap = gpu.device.create_descriptor_heap(&heap_desc).unwrap();
        self.fill_table(gpu, &heap);
        let samplers = DescriptorHeapDesc { kind: DescriptorHeapType::Sampler, count: 2, ..heap_desc };
        let samplers = gpu.device.create_descriptor_heap(&samplers).unwrap();
        (0..2).for_each(|index| gpu.device.create_sampler(&Sampler::DEFAULT, samplers.cpu_handle(index)));
        let canvas = gpu.make("canvas", ResourceDesc { format: Format::R32G32Float, ..STORAGE });
        gpu.device.create_unordered_access_view(Some(&canvas.resource), None, &ViewDesc::default(), heap.cpu_handle(2));
        gpu.transition(&canvas, ResourceStates::UNORDERED_ACCESS);
        let frame = gpu.make("frame", BUFFER);
        let source = gpu.make("source", ResourceDesc::buffer(4 * u64::from(SOURCE_WORDS)));
        gpu.upload(&source, 0, &[self.source; SOURCE_WORDS as usize]);
        gpu.transition(&source, ResourceStates::NON_PIXEL_SHADER_RESOURCE | ResourceStates::PIXEL_SHADER_RESOURCE);
        let result = gpu.make("result", ResourceDesc::buffer(4 * u64::from(RESULT_WORDS)).with_flags(BUFFER.flags));
        gpu.transition(&result, ResourceStates::UNORDERED_ACCESS);

        let is_compute = self.shaders.starts_with("cs_");
        let point = if is_compute { BindPoint::Compute } else { BindPoint::Graphics };
        let pipeline = match is_compute {
            true => gpu.device.create_compute_pipeline_state(Some(&root), &stages[0]).unwrap(),
            false => self.begin_draw(gpu, &root, stages),
        };
        let indirect = (!self.indirect.is_empty()).then(|| self.indirect_commands(gpu, &root));
        let list = &mut gpu.list;
        list.set_pipeline_state(&pipeline);
        list.set_descriptor_heaps(&[&heap, &samplers]);
        list.set_root_signature(point, &root);
        list.set_root_constants(point, CALL, 0, &[self.a, self.b, self.x.to_bits(), self.y.to_bits()]);
        list.set_root_constant_buffer_view(point, FRAME, frame.resource.gpu_address());
        list.set_root_shader_resource_view(point, SOURCE, source.resource.gpu_address());
        list.set_root_unordered_access_view(point, RESULT, result.resource.gpu_address());
        list.set_root_descriptor_table(point, TABLE, heap.gpu_handle(0));
        list.set_root_descriptor_table(point, CANVAS, heap.gpu_handle(2));
        list.set_root_descriptor_table(point, SAMPLERS, samplers.gpu_handle(0));
        match &indirect {
            Some((signature, commands)) => {
                list.execute_indirect(signature, self.indirect.len() as u32, (&commands.resource, 0), None)
            }
            None if is_compute => list.dispatch([self.count, 1, 1]),
            None => list.draw(0..4, 0..self.count),
        }
        gpu.read_back(&result)
    }

    fn indirect_commands(&self, gpu: &mut Gpu, root: &RootSignature) -> (CommandSignature, Thing) {
        let arguments = [IndirectArgument::Constants { parameter: CALL, first: 0, count: 1 }, IndirectArgument::Draw];
        let commands = gpu.make("commands", BUFFER);
        gpu.upload(&commands, 0, &self.indirect.iter().flat_map(|&a| [a, 4, self.count, 0, 0]).collect::<Vec<_>>());
        gpu.transition(&commands, ResourceStates::INDIRECT_ARGUMENT);
        (gpu.device.create_command_signature(20, &arguments, Some(root)).unwrap(), commands)
    }

    fn root_signature(&self, device: &Device) -> RootSignature {
        let range = |space, count, flags| DescriptorRange {
            space,
            flags,
            offset: Some(0),
            ..DescriptorRange::new(RangeType::Srv, 0, count)
        };
        let mut ranges: Vec<_> = [1, 2, 3, 4, 5, 6, 8].map(|space| range(space, 2, self.table)).into();
        ranges.push(DescriptorRange { kind: RangeType::Cbv, ..range(1, 2, self.table) });
        ranges.push(range(7, u32::MAX, Volatility::DESCRIPTORS_VOLATILE));
        let parameters = vec![
            RootParameter::constants(0, 4),
            RootParameter::descriptor(RangeType::Cbv, 1),
            RootParameter::descriptor(RangeType::Srv, 1),
            RootParameter::descriptor(RangeType::Uav, 1),
            RootParameter::table(&ranges),
            RootParameter::table(&[DescriptorRange::new(RangeType::Uav, 0, 1)]),
            RootParameter::table(&[DescriptorRange { space: 1, ..DescriptorRange::new(RangeType::Sampler, 0, 2) }]),
        ];
        let static_samplers = vec![StaticSampler::new(0, Sampler::DEFAULT)];
        let flags = RootSignatureFlags::CBV_SRV_UAV_HEAP_DIRECTLY_INDEXED | RootSignatureFlags::ALLOW_STREAM_OUTPUT;
        device.create_root_signature(&RootSignatureDesc { parameters, static_samplers, flags }).unwrap()
    }

    fn fill_table(&self, gpu: &mut Gpu, heap: &DescriptorHeap) {
        for (index, name) in (0..).zip(["even", "odd"]) {
            let (thing, view) = match self.shown {
                Shown::Images(mip_levels) => {
                    (Some(gpu.make(name, ResourceDesc { mip_levels, ..COLOR })), ViewDesc::default())
                }
                Shown::Data(layout, elements) => (
                    Some(gpu.make("data", ResourceDesc::buffer(4096))),
                    ViewDesc::Buffer { layout, first_element: 0, elements },
                ),
                Shown::Garbage(layout, elements) => (
                    Some(gpu.make_unzeroed("data", ResourceDesc::buffer(4096))),
                    ViewDesc::Buffer { layout, first_element: 0, elements },
                ),
                Shown::Constants(size) => {
                    let address = gpu.make("data", ResourceDesc::buffer(4096)).resource.gpu_address();
                    gpu.device.create_constant_buffer_view(address, size, heap.cpu_handle(index));
                    continue;
                }
                Shown::Null => (None, ViewDesc::default()),
            };
            gpu.device.create_shader_resource_view(
                thing.as_ref().map(|thing| &thing.resource),
                &view,
                heap.cpu_handle(index),
            );
        }
    }

    fn begin_draw(&self, gpu: &mut Gpu, root: &RootSignature, stages: &[Vec<u8>]) -> PipelineState {
        let stage = |prefix| {
            self.shaders.split(' ').position(|name| name.starts_with(prefix)).map_or(&[][..], |at| &stages[at])
        };
        let tessellates = !stage("hs_").is_empty();
        let mut desc = GraphicsPipelineDesc {
            root_signature: Some(root),
            vertex_shader: stage("vs_"),
            hull_shader: stage("hs_"),
            domain_shader: stage("ds_"),
            geometry_shader: stage("gs_"),
            pixel_shader: stage("ps_"),
            blend: self.blend.into(),
            topology_type: if tessellates { TopologyType::Patch } else { TopologyType::Triangle },
            target_formats: vec![self.format],
            ..GraphicsPipelineDesc::default()
        };
        if self.streamed != 0 {
            desc.stream_output.entries = vec![StreamOutputEntry {
                stream: 0,
                semantic: Some("TEXCOORD".into()),
                semantic_index: 1,
                start_component: 0,
                component_count: self.streamed,
                slot: 0,
            }];
            let stream = gpu.make("stream", ResourceDesc::buffer(1024));
            gpu.transition(&stream, ResourceStates::STREAM_OUT);
            let address = stream.resource.gpu_address();
            let view = StreamOutputBufferView { address, size: 512, filled_size_address: address + 512 };
            gpu.list.set_stream_output_targets(0, &[view]);
        }
        let scene = gpu.make("scene", ResourceDesc { format: self.format, ..COLOR });
        gpu.make_writable(&scene);
        gpu.list.set_render_targets(&[scene.target.unwrap()], None);
        gpu.list.set_viewports(&[Viewport::new(WHOLE.right, WHOLE.bottom)]);
        gpu.list.set_scissor_rects(&[Rect::sized(WHOLE.right, self.rows)]);
        gpu.list.set_primitive_topology(if tessellates { Topology::PatchList(4) } else { Topology::TriangleStrip });
        gpu.device.create_graphics_pipeline_state(&desc).unwrap()
    }
}
