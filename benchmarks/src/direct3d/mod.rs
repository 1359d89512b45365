//! A scene on tilepass.

mod setup;
mod structures;

use anyhow::{Result, ensure};
use tilepass::*;

use self::setup::{Image, Setup};
use crate::measure::Side;
use crate::scenes::{Constants, Draw, Encoding, Plan, Renderer, Scene, Texture};

/// The root parameters.
const CONSTANTS: u32 = 0;
const TEXTURE: u32 = 1;
const G_BUFFER: u32 = 2;
const RESULT: u32 = 3;
const INPUTS: u32 = 4;
/// The vertices, the indices and the top-level structure, in a scene whose shaders fetch them.
const GEOMETRY: u32 = 5;

pub struct Direct3d<'a> {
    scene: &'a Scene,
    setup: Setup,
    side: Side,
    pipelines: Vec<PipelineState>,
    textures: Vec<Image>,
    inputs: Vec<Image>,
    buffers: [Resource; 2],
    /// The top level, and then the bottom level.
    structures: Option<[Resource; 2]>,
    picture: Image,
    /// The multisampled target, the G-buffer, or the half-blurred image.
    intermediates: Vec<Image>,
    depth: Option<Image>,
}

/// Discards a rectangle of the first mip level, and the texels of the others that start in it.
fn discard(list: &mut CommandList, texture: &Resource, sides: [u32; 4]) {
    for mip in 0..texture.desc().subresource_count() {
        let [left, top, right, bottom] = sides.map(|side| side.div_ceil(1 << mip));
        let rect = Rect::new(left, top, right, bottom);
        if !rect.is_empty() {
            list.discard_resource(texture, Some(DiscardRegion { subresources: mip..mip + 1, rects: &[rect] }));
        }
    }
}

impl<'a> Direct3d<'a> {
    pub fn new(scene: &'a Scene, side: Side) -> Result<Direct3d<'a>> {
        let mut setup = Setup::new(scene)?;
        let target = |format| {
            ResourceDesc::texture_2d(format, scene.size[0], scene.size[1])
                .with_flags(ResourceFlags::ALLOW_RENDER_TARGET)
        };
        let mut picture = target(setup::format_of(scene.target));
        let intermediates = match scene.plan {
            Plan::Forward | Plan::Meshlets => Vec::from_iter(scene.is_multisampled.then_some(picture.with_samples(4))),
            Plan::Deferred => setup::G_BUFFER_FORMATS.map(target).to_vec(),
            Plan::Blur | Plan::Compute(_) | Plan::Rays => {
                picture.flags = ResourceFlags::ALLOW_UNORDERED_ACCESS;
                Vec::from_iter((scene.plan == Plan::Blur).then_some(picture))
            }
        };
        let depth = ResourceDesc { flags: ResourceFlags::ALLOW_DEPTH_STENCIL, ..target(Format::D32Float) }
            .with_samples(scene.samples());
        let is_depth_only = scene.target == Encoding::Depth;
        let textures: Vec<Image> =
            scene.textures.iter().map(|texture| setup.texture(texture)).collect::<Result<_>>()?;
        for (Image { resource, .. }, Texture { size: [width, height], unused, .. }) in
            textures.iter().zip(&scene.textures)
        {
            match side {
                Side::Unloaded => setup.list.discard_resource(resource, None),
                Side::HalfLoaded => discard(&mut setup.list, resource, [0, 0, width / 2, *height]),
                _ => unused.iter().for_each(|&sides| discard(&mut setup.list, resource, sides)),
            }
        }
        let buffers = [
            setup.buffer(bytemuck::cast_slice(&scene.mesh.vertices))?,
            setup.buffer(bytemuck::cast_slice(&scene.mesh.indices))?,
        ];
        Ok(Direct3d {
            pipelines: setup.pipelines(scene)?,
            textures,
            inputs: scene.inputs.iter().map(|(input, texture)| setup.input(*input, texture)).collect::<Result<_>>()?,
            structures: (scene.plan == Plan::Rays).then(|| setup.structures(&scene.mesh, &buffers)).transpose()?,
            buffers,
            picture: setup.image(if is_depth_only { &depth } else { &picture })?,
            intermediates: intermediates.iter().map(|desc| setup.image(desc)).collect::<Result<_>>()?,
            depth: (scene.has_depth && !is_depth_only).then(|| setup.image(&depth)).transpose()?,
            scene,
            setup,
            side,
        })
    }

    fn bind_root(&mut self, point: BindPoint) {
        let list = &mut self.setup.list;
        list.set_root_signature(point, &self.setup.root);
        if self.scene.plan.fetches_mesh() {
            let top = self.structures.as_ref().map(|[top, _]| top);
            for (parameter, buffer) in (GEOMETRY..).zip(self.buffers.iter().chain(top)) {
                list.set_root_shader_resource_view(point, parameter, buffer.gpu_address());
            }
        }
    }

    fn render(&mut self) {
        self.bind_root(BindPoint::Graphics);
        let (scene, list) = (self.scene, &mut self.setup.list);
        let clear =
            |value| if self.side == Side::Faulty { BeginningAccess::Discard } else { BeginningAccess::Clear(value) };
        let clear_to = |color| clear(ClearValue { color, ..ClearValue::default() });
        let background = scene.background.map_or(BeginningAccess::Discard, clear_to);
        let (usage, border) = (LocalUsage::Srv, [0; 2]);
        let is_depth_only = scene.target == Encoding::Depth;
        let depth =
            if is_depth_only { Some(&self.picture) } else { self.depth.as_ref() }.map(|depth| PassDepthStencil {
                view: depth.target,
                depth_beginning: clear(ClearValue { depth: 1.0, ..ClearValue::default() }),
                depth_ending: if is_depth_only { EndingAccess::Preserve } else { EndingAccess::Discard },
                stencil_beginning: BeginningAccess::NoAccess,
                stencil_ending: EndingAccess::NoAccess,
            });
        self.intermediates
            .iter()
            .chain((!is_depth_only).then_some(&self.picture))
            .for_each(|image| image.transition(list, ResourceStates::RENDER_TARGET));
        let picture = self.picture.used(background, EndingAccess::Preserve);
        let targets = match &self.intermediates[..] {
            [] if is_depth_only => Vec::new(),
            [] => vec![picture.clone()],
            [samples] => {
                self.picture.transition(list, ResourceStates::RESOLVE_DEST);
                vec![samples.used(
                    background,
                    EndingAccess::Resolve(Resolve::average(&samples.resource, &self.picture.resource)),
                )]
            }
            g_buffer => g_buffer
                .iter()
                .map(|image| image.used(clear_to([0.0; 4]), EndingAccess::PreserveLocal { usage, border }))
                .collect(),
        };
        let [vertices, indices] =
            self.buffers.each_ref().map(|buffer| (buffer.gpu_address(), buffer.desc().width as u32));
        if !self.inputs.is_empty() {
            list.set_root_descriptor_table(
                BindPoint::Graphics,
                INPUTS,
                self.setup.views.gpu_handle(setup::FIRST_INPUT),
            );
        }
        list.set_vertex_buffers(0, &[VertexBufferView { address: vertices.0, size: vertices.1, stride: 32 }]);
        list.set_index_buffer(IndexBufferView { address: indices.0, size: indices.1, format: IndexFormat::U32 });
        list.set_primitive_topology(Topology::TriangleList);
        list.set_viewports(&[Viewport::new(scene.size[0], scene.size[1])]);
        list.set_scissor_rects(&[Rect::sized(scene.size[0], scene.size[1])]);

        let (draws, lighting) = scene.passes();
        self.pass(&targets, depth.as_ref(), draws);
        if !lighting.is_empty() {
            let list = &mut self.setup.list;
            self.intermediates.iter().for_each(|image| image.transition(list, ResourceStates::ALL_SHADER_RESOURCE));
            list.set_root_descriptor_table(BindPoint::Graphics, G_BUFFER, self.intermediates[0].srv);
            let on_tile =
                |image: &Image| image.used(BeginningAccess::PreserveLocal { usage, border }, EndingAccess::Discard);
            self.pass(&self.intermediates.iter().map(on_tile).chain([picture]).collect::<Vec<_>>(), None, lighting);
        }
    }

    fn pass(&mut self, targets: &[PassTarget], depth: Option<&PassDepthStencil>, draws: &[Draw]) {
        let (list, mut last) = (&mut self.setup.list, None::<&Draw>);
        list.begin_render_pass(targets, depth, RenderPassFlags::empty());
        for draw in draws {
            if last.is_none_or(|last| last.pipeline != draw.pipeline) {
                list.set_pipeline_state(&self.pipelines[draw.pipeline]);
            }
            if last.replace(draw).is_none_or(|last| last.texture != draw.texture) {
                list.set_root_descriptor_table(BindPoint::Graphics, TEXTURE, self.textures[draw.texture].srv);
            }
            list.set_root_constants(BindPoint::Graphics, CONSTANTS, 0, words(&draw.constants));
            match self.scene.plan {
                Plan::Meshlets => list.dispatch_mesh([self.scene.mesh.meshlets(), 1, 1]),
                _ => list.draw_indexed(draw.indices.clone(), 0, 0..1),
            }
        }
        list.end_render_pass();
    }

    fn compute(&mut self) {
        self.bind_root(BindPoint::Compute);
        let list = &mut self.setup.list;
        let sources = self.textures.iter().take(1).chain(&self.intermediates);
        list.set_pipeline_state(&self.pipelines[0]);
        for (index, (from, to)) in sources.zip(self.intermediates.iter().chain([&self.picture])).enumerate() {
            let (constants, [across, down]) = self.scene.dispatch(index);
            from.transition(list, ResourceStates::ALL_SHADER_RESOURCE);
            to.transition(list, ResourceStates::UNORDERED_ACCESS);
            list.set_root_constants(BindPoint::Compute, CONSTANTS, 0, words(&constants));
            list.set_root_descriptor_table(BindPoint::Compute, TEXTURE, from.srv);
            list.set_root_descriptor_table(BindPoint::Compute, RESULT, to.uav);
            list.dispatch([across, down, 1]);
        }
    }
}

fn words(constants: &Constants) -> &[u32] {
    bytemuck::cast_slice(std::slice::from_ref(constants))
}

impl Renderer for Direct3d<'_> {
    fn frame(&mut self) -> Result<()> {
        self.setup.list.set_descriptor_heaps(&[&self.setup.views]);
        if self.scene.compute_shader().is_some() {
            self.compute()
        } else {
            self.render()
        }
        self.setup.submit()
    }

    fn picture(&mut self) -> Result<Vec<u8>> {
        let rows = self.setup.read_back(&self.picture)?;
        let report = self.setup.device.report();
        ensure!(
            self.side.reads_undefined() || !report.fails(report::Severity::Advice),
            "the scene is not drawn as it should be:\n{report}"
        );
        Ok(rows)
    }
}
