use super::*;

pub const OVER: TargetBlend = TargetBlend::add(Blend::SrcAlpha, Blend::InvSrcAlpha);

/// The root parameters.
const CONSTANTS: u32 = 0;
pub const EXTRA: u32 = 1;
pub const IMAGE: u32 = 2;
const MULTISAMPLED: u32 = 3;
const STORAGE_TABLE: u32 = 4;
const SOURCE: u32 = 5;
pub const DESTINATION: u32 = 6;

pub(super) fn root_signature(device: &Device, flags: Volatility) -> RootSignature {
    let table =
        |kind, space| RootParameter::table(&[DescriptorRange { space, flags, ..DescriptorRange::new(kind, 0, 1) }]);
    let parameters = vec![
        RootParameter::constants(0, 12),
        RootParameter::descriptor(RangeType::Cbv, 1),
        table(RangeType::Srv, 0),
        table(RangeType::Srv, 1),
        table(RangeType::Uav, 0),
        RootParameter::descriptor(RangeType::Srv, 1),
        RootParameter::descriptor(RangeType::Uav, 1),
    ];
    let static_samplers = vec![StaticSampler::new(0, Sampler::DEFAULT)];
    let flags = RootSignatureFlags::ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT;
    device.create_root_signature(&RootSignatureDesc { parameters, static_samplers, flags }).unwrap()
}

/// A rectangle, drawn with one of the shaders of shaders.hlsl.
#[derive(Clone, Copy)]
pub struct Draw<'a> {
    pub rect: Rect,
    pub vertex_shader: &'static str,
    pub pixel_shader: &'static str,
    pub image: Option<&'a Thing>,
    pub color: [f32; 4],
    pub depth: f32,
    pub number: f32,
    pub shift: [i32; 2],
    pub blend: TargetBlend,
    pub tests: DepthStencilState,
    pub sample_mask: u32,
    /// Takes the place of the draw call.
    pub call: Option<&'a dyn Fn(&mut CommandList)>,
}

pub fn fill(rect: Rect) -> Draw<'static> {
    Draw {
        rect,
        vertex_shader: "vs_box",
        pixel_shader: "ps_color",
        image: None,
        color: RED,
        depth: 0.5,
        number: 0.0,
        shift: [0; 2],
        blend: TargetBlend::OPAQUE,
        tests: DepthStencilState::default(),
        sample_mask: u32::MAX,
        call: None,
    }
}

pub fn glass(rect: Rect) -> Draw<'static> {
    Draw { color: GLASS, blend: OVER, ..fill(rect) }
}

pub fn masked(rect: Rect, write_mask: u8) -> Draw<'static> {
    Draw { blend: TargetBlend { write_mask, ..TargetBlend::OPAQUE }, ..fill(rect) }
}

pub fn depth_tested(rect: Rect, func: ComparisonFunc) -> Draw<'static> {
    Draw { tests: DepthStencilState::depth(func), ..fill(rect) }
}

pub fn stencil_tested(rect: Rect, face: StencilFace) -> Draw<'static> {
    Draw { tests: DepthStencilState { stencil: Some([face; 2]), ..DepthStencilState::default() }, ..fill(rect) }
}

pub fn reading<'a>(rect: Rect, pixel_shader: &'static str, image: &'a Thing) -> Draw<'a> {
    Draw { pixel_shader, image: Some(image), ..fill(rect) }
}

impl Gpu {
    /// To be called before the first draw.
    pub fn use_volatile_descriptors(&mut self) {
        self.root = root_signature(&self.device, Volatility::DESCRIPTORS_VOLATILE);
    }

    fn shader(&self, name: &str) -> Vec<u8> {
        std::fs::read(format!(
            "{}/../tilepass/tests/checking/shaders/{name}.{}",
            env!("CARGO_MANIFEST_DIR"),
            self.shader_suffix
        ))
        .unwrap()
    }

    fn set_arguments(&mut self, point: BindPoint, draw: &Draw) {
        let Rect { left, top, right, bottom } = draw.rect;
        let Draw { color, depth, number, shift, .. } = *draw;
        let x = |x: u32| 2.0 * x as f32 / WHOLE.right as f32 - 1.0;
        let y = |y: u32| 1.0 - 2.0 * y as f32 / WHOLE.bottom as f32;
        let floats = [x(left), y(top), x(right), y(bottom)].into_iter().chain(color).chain([depth, number]);
        let words: Vec<u32> = floats.map(f32::to_bits).chain(shift.map(|n| n as u32)).collect();
        self.list.set_descriptor_heaps(&[&self.heaps[&(DescriptorHeapType::CbvSrvUav as u32)].0]);
        self.list.set_root_signature(point, &self.root);
        self.list.set_root_constants(point, CONSTANTS, 0, &words);
    }

    pub(super) fn draw(&mut self, draw: &Draw) {
        let Draw { vertex_shader, pixel_shader, blend, tests, sample_mask, .. } = *draw;
        let key = format!("{:?}", (vertex_shader, pixel_shader, blend, tests, sample_mask, &self.bound));
        if !self.pipelines.contains_key(&key) {
            let desc = GraphicsPipelineDesc {
                root_signature: Some(&self.root),
                vertex_shader: &self.shader(vertex_shader),
                pixel_shader: &if self.bound.targets.is_empty() { Vec::new() } else { self.shader(pixel_shader) },
                input_layout: Vec::from_iter(
                    (vertex_shader == "vs_fetch").then(|| InputElement::new("POSITION", Format::R32G32Float)),
                ),
                blend: blend.into(),
                depth_stencil: tests,
                sample_mask,
                target_formats: self.bound.targets.clone(),
                depth_stencil_format: self.bound.depth,
                samples: self.bound.samples,
                ..GraphicsPipelineDesc::default()
            };
            let pipeline = self.device.create_graphics_pipeline_state(&desc).unwrap();
            self.pipelines.insert(key.clone(), pipeline);
        }
        self.list.set_pipeline_state(&self.pipelines[&key]);
        self.set_arguments(BindPoint::Graphics, draw);
        if let Some(image) = draw.image {
            let parameter = if image.resource.desc().samples > 1 { MULTISAMPLED } else { IMAGE };
            self.list.set_root_descriptor_table(BindPoint::Graphics, parameter, image.srv.unwrap());
        }
        self.list.set_viewports(&[Viewport::new(WHOLE.right, WHOLE.bottom)]);
        self.list.set_scissor_rects(&[WHOLE]);
        self.list.set_primitive_topology(Topology::TriangleStrip);
        self.list.set_stencil_ref(1);
        match draw.call {
            Some(call) => call(&mut self.list),
            None => self.list.draw(0..4, 0..1),
        }
    }

    pub fn set_compute_shader(&mut self, constants: &Draw, shader: &'static str) {
        if !self.pipelines.contains_key(shader) {
            let pipeline = self.device.create_compute_pipeline_state(Some(&self.root), &self.shader(shader)).unwrap();
            self.pipelines.insert(shader.to_owned(), pipeline);
        }
        self.list.set_pipeline_state(&self.pipelines[shader]);
        self.set_arguments(BindPoint::Compute, constants);
    }

    /// Runs groups of 4×4 threads on a texture, or of 4 on a buffer.
    pub fn dispatch(&mut self, shader: &'static str, to: &Thing, from: Option<&Thing>, groups: [u32; 2]) {
        self.dispatch_with(&fill(WHOLE), shader, to, from, groups);
    }

    /// The same, with the constants of a draw.
    pub fn dispatch_with(
        &mut self,
        constants: &Draw,
        shader: &'static str,
        to: &Thing,
        from: Option<&Thing>,
        [x, y]: [u32; 2],
    ) {
        self.set_compute_shader(constants, shader);
        self.transition(to, ResourceStates::UNORDERED_ACCESS);
        match to.uav {
            Some(uav) => self.list.set_root_descriptor_table(BindPoint::Compute, STORAGE_TABLE, uav),
            None => {
                self.list.set_root_unordered_access_view(BindPoint::Compute, DESTINATION, to.resource.gpu_address())
            }
        }
        if let Some(from) = from {
            self.transition(from, ResourceStates::NON_PIXEL_SHADER_RESOURCE);
            self.list.set_root_shader_resource_view(BindPoint::Compute, SOURCE, from.resource.gpu_address());
        }
        self.list.dispatch([x, y, 1]);
        self.list.resource_barrier(&[ResourceBarrier::Uav(None)]);
    }
}
