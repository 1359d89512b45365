//! A scene on a Vulkan driver, with the same loads and stores, transient attachments and a subpass for lighting.
//!
//! Every call is `unsafe` for one reason: Vulkan trusts its caller. The handles come from one device and are never
//! destroyed, since the process ends after one scene, and each submission is waited for before the next is recorded.

mod context;
mod pipelines;
mod render_pass;
mod structures;

use anyhow::Result;
use ash::vk;

use self::context::{Context, Image, RGBA8, format_of};
use self::pipelines::{Layout, bind_geometry};
use self::render_pass::RenderPass;
use crate::scenes::{Constants, Draw, Encoding, Plan, Renderer, Scene, Shape};

pub struct Vulkan<'a> {
    scene: &'a Scene,
    context: Context,
    layout: Layout,
    pipelines: Vec<vk::Pipeline>,
    /// One for each texture, or for each dispatch.
    sets: Vec<vk::DescriptorSet>,
    buffers: [vk::Buffer; 2],
    picture: Image,
    pass: Option<RenderPass>,
}

impl<'a> Vulkan<'a> {
    pub fn new(scene: &'a Scene) -> Result<Vulkan<'a>> {
        use vk::ImageUsageFlags as Usage;
        let context = Context::new(scene.plan)?;
        let layout = Layout::new(&context, scene)?;
        let textures = scene.textures.iter().map(|texture| context.texture(texture)).collect::<Result<Vec<_>>>()?;
        let usage = match scene.compute_shader() {
            Some(_) => Usage::STORAGE | Usage::SAMPLED,
            None if scene.target == Encoding::Depth => Usage::DEPTH_STENCIL_ATTACHMENT,
            None => Usage::COLOR_ATTACHMENT,
        };
        let shape = (Shape::Flat, scene.size);
        let picture = context.image(format_of(scene.target), shape, 1, 1, usage | Usage::TRANSFER_SRC)?;
        let (pass, pipelines, sets) = if let Some(shader) = scene.compute_shader() {
            let halfway = (scene.plan == Plan::Blur).then(|| context.image(RGBA8, shape, 1, 1, usage)).transpose()?;
            let general = vk::ImageLayout::GENERAL;
            let mut source = textures[0];
            let mut sets = Vec::new();
            for result in halfway.into_iter().chain([picture]) {
                context.run(|commands| context.transition(commands, &result, vk::ImageLayout::UNDEFINED, general))?;
                sets.push(layout.set(&context, &source, &[&result])?);
                source = Image { layout: general, ..result };
            }
            (None, vec![layout.compute_pipeline(&context, shader)?], sets)
        } else {
            let pass = RenderPass::new(&context, scene, &picture)?;
            let pipelines =
                (0..scene.pipelines.len()).map(|index| layout.pipeline(&context, scene, index, pass.handle));
            let pipelines = pipelines.collect::<Result<_>>()?;
            let sets = textures.iter().map(|texture| layout.set(&context, texture, &Vec::from_iter(&pass.g_buffer)));
            let sets = sets.collect::<Result<_>>()?;
            (Some(pass), pipelines, sets)
        };
        let (vertices, indices) =
            (bytemuck::cast_slice(&scene.mesh.vertices), bytemuck::cast_slice(&scene.mesh.indices));
        let buffers = [context.buffer(vertices)?.handle, context.buffer(indices)?.handle];
        if scene.plan.fetches_mesh() {
            let structure = (scene.plan == Plan::Rays).then(|| context.top_level(&scene.mesh, buffers)).transpose()?;
            sets.iter().for_each(|&set| bind_geometry(&context, set, buffers, structure));
        }
        Ok(Vulkan { scene, context, layout, pipelines, sets, buffers, picture, pass })
    }

    fn render(&self, commands: vk::CommandBuffer, pass: &RenderPass) {
        let (device, (draws, lighting)) = (&self.context.device, self.scene.passes());
        let [width, height] = self.scene.size;
        let begin = vk::RenderPassBeginInfo::default().render_pass(pass.handle).framebuffer(pass.framebuffer);
        let begin = begin.render_area(vk::Extent2D { width, height }.into()).clear_values(&pass.clear_values);
        // SAFETY: see the module's head.
        unsafe {
            device.cmd_bind_vertex_buffers(commands, 0, &self.buffers[..1], &[0]);
            device.cmd_bind_index_buffer(commands, self.buffers[1], 0, vk::IndexType::UINT32);
            device.cmd_begin_render_pass(commands, &begin, vk::SubpassContents::INLINE);
            self.draw(commands, draws);
            if !lighting.is_empty() {
                device.cmd_next_subpass(commands, vk::SubpassContents::INLINE);
                self.draw(commands, lighting);
            }
            device.cmd_end_render_pass(commands);
        }
    }

    fn draw(&self, commands: vk::CommandBuffer, draws: &[Draw]) {
        let (device, point, mut last) = (&self.context.device, vk::PipelineBindPoint::GRAPHICS, None::<&Draw>);
        for draw in draws {
            // SAFETY: see the module's head.
            unsafe {
                if last.is_none_or(|last| last.pipeline != draw.pipeline) {
                    device.cmd_bind_pipeline(commands, point, self.pipelines[draw.pipeline]);
                }
                if last.replace(draw).is_none_or(|last| last.texture != draw.texture) {
                    device.cmd_bind_descriptor_sets(
                        commands,
                        point,
                        self.layout.handle,
                        0,
                        &[self.sets[draw.texture]],
                        &[],
                    );
                }
                self.push(commands, &draw.constants);
                match self.scene.plan {
                    Plan::Meshlets => {
                        self.context.meshes.cmd_draw_mesh_tasks(commands, self.scene.mesh.meshlets(), 1, 1)
                    }
                    _ => device.cmd_draw_indexed(commands, draw.indices.len() as u32, 1, draw.indices.start, 0, 0),
                }
            }
        }
    }

    fn compute(&self, commands: vk::CommandBuffer) {
        let (device, point) = (&self.context.device, vk::PipelineBindPoint::COMPUTE);
        for (index, &set) in self.sets.iter().enumerate() {
            let (constants, [across, down]) = self.scene.dispatch(index);
            self.context.barrier(commands, &[]);
            self.push(commands, &constants);
            // SAFETY: see the module's head.
            unsafe {
                device.cmd_bind_pipeline(commands, point, self.pipelines[0]);
                device.cmd_bind_descriptor_sets(commands, point, self.layout.handle, 0, &[set], &[]);
                device.cmd_dispatch(commands, across, down, 1);
            }
        }
    }

    fn push(&self, commands: vk::CommandBuffer, constants: &Constants) {
        let Layout { handle, stages, .. } = self.layout;
        // SAFETY: see the module's head.
        unsafe { self.context.device.cmd_push_constants(commands, handle, stages, 0, bytemuck::bytes_of(constants)) }
    }
}

impl Renderer for Vulkan<'_> {
    fn frame(&mut self) -> Result<()> {
        self.context.run(|commands| match &self.pass {
            Some(pass) => self.render(commands, pass),
            None => self.compute(commands),
        })
    }

    fn picture(&mut self) -> Result<Vec<u8>> {
        self.context.read_back(&self.picture, self.scene.size, self.scene.target)
    }
}
