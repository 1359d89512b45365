//! The demo's frame: four passes, declared well or with three planted mistakes.

use tilepass::*;

use super::assets::{Assets, SHADOW_SIZE, Target};

const SKY: [f32; 4] = [0.10, 0.16, 0.30, 1.0];
const GLOWS: u32 = 90;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declarations {
    Right,
    /// Harmless on a desktop GPU, but for the sky, which shows the last frame's pixels there.
    Mistaken,
}

pub struct Demo {
    device: Device,
    size: [u32; 2],
    queue: CommandQueue,
    allocator: CommandAllocator,
    list: CommandList,
    assets: Assets,
    readback: (Resource, Footprint),
}

impl Demo {
    pub fn new(desc: &DeviceDesc, size: [u32; 2]) -> Result<Demo> {
        let device = Device::new(desc)?;
        device.info_queue().set_muted(true);
        let queue = device.create_command_queue(CommandListType::Direct)?;
        let allocator = device.create_command_allocator(CommandListType::Direct)?;
        let mut list = device.create_command_list(CommandListType::Direct, &allocator, None)?.named("frame");
        let assets = Assets::new(&device, &mut list, size)?;
        let layout = device.copyable_footprints(assets.screen.resource.desc(), 0..1, 0)?;
        let buffer = ResourceDesc::buffer(layout.total_bytes);
        let buffer = device.create_committed_resource(
            HeapType::Readback,
            HeapFlags::empty(),
            &buffer,
            ResourceStates::COPY_DEST,
        )?;
        let mut demo =
            Demo { device, size, queue, allocator, list, assets, readback: (buffer, layout.subresources[0].footprint) };
        demo.submit()?;
        demo.wait().map(|()| demo)
    }

    /// Records one frame, runs it and reads it back.
    pub fn draw(&mut self, declarations: Declarations) -> Result<()> {
        self.start(declarations)?;
        self.wait()
    }

    /// Records one frame and submits it.
    pub(super) fn start(&mut self, declarations: Declarations) -> Result<()> {
        self.allocator.reset()?;
        self.list.reset(&self.allocator, None)?;
        let mut frame = DemoFrame {
            list: &mut self.list,
            assets: &self.assets,
            size: self.size,
            is_mistaken: declarations == Declarations::Mistaken,
        };
        frame.set_up();
        frame.shadows();
        frame.scene();
        frame.glows();
        frame.vignette();
        let (buffer, footprint) = &self.readback;
        self.list.copy_texture_region(
            CopyLocation::Footprint(buffer, *footprint),
            [0; 3],
            CopyLocation::Subresource(&self.assets.screen.resource, 0),
            None,
        );
        self.submit()
    }

    fn submit(&mut self) -> Result<()> {
        self.list.close()?;
        self.queue.execute_command_lists(&[&self.list]);
        Ok(())
    }

    pub(super) fn wait(&self) -> Result<()> {
        self.queue.wait_until_idle()
    }

    /// Gets half way through stretching the meshes upwards for the next frame.
    pub(super) fn move_vertices(&self) -> Result<()> {
        let buffer = &self.assets.vertex_buffer;
        let stride = self.assets.vertices.stride as usize;
        let mut bytes = buffer.read(0, buffer.desc().width / 2)?;
        for vertex in bytes.chunks_exact_mut(stride) {
            let height = &mut vertex[4..8];
            let stretched = 1.5 * bytemuck::pod_read_unaligned::<f32>(height);
            height.copy_from_slice(&stretched.to_le_bytes());
        }
        buffer.write(0, &bytes)
    }

    /// The last frame, as RGBA rows.
    pub fn pixels(&self) -> Result<Vec<u8>> {
        let (buffer, footprint) = &self.readback;
        let bytes = buffer.read(0, buffer.desc().width)?;
        Ok(bytes
            .chunks(footprint.row_pitch as usize)
            .flat_map(|row| &row[..4 * footprint.width as usize])
            .copied()
            .collect())
    }

    /// Releases the resources first, since only then is it known that nothing will read them.
    pub fn into_report(self) -> report::Report {
        drop(self.assets);
        self.device.report()
    }
}

struct DemoFrame<'a> {
    list: &'a mut CommandList,
    assets: &'a Assets,
    size: [u32; 2],
    is_mistaken: bool,
}

fn colour(target: &Target, beginning: BeginningAccess, ending: EndingAccess) -> [PassTarget; 1] {
    [PassTarget { view: target.view, beginning, ending }]
}

fn cleared_depth(target: &Target, depth_ending: EndingAccess) -> PassDepthStencil {
    PassDepthStencil {
        view: target.view,
        depth_beginning: BeginningAccess::clear_depth_stencil(1.0, 0),
        depth_ending,
        stencil_beginning: BeginningAccess::NoAccess,
        stencil_ending: EndingAccess::NoAccess,
    }
}

impl DemoFrame<'_> {
    fn set_up(&mut self) {
        let aspect = self.size[0] as f32 / self.size[1] as f32;
        self.list.set_descriptor_heaps(&[&self.assets.views]);
        self.list.set_root_signature(BindPoint::Graphics, &self.assets.root_signature);
        self.list.set_root_constants(BindPoint::Graphics, 0, 8, &[aspect.to_bits()]);
        self.list.set_vertex_buffers(0, &[self.assets.vertices]);
        self.list.set_index_buffer(self.assets.indices);
    }

    fn start(&mut self, name: &str, [width, height]: [u32; 2], pipeline: &PipelineState, topology: Topology) {
        self.list.begin_event(name);
        self.list.set_viewports(&[Viewport::new(width, height)]);
        self.list.set_scissor_rects(&[Rect::sized(width, height)]);
        self.list.set_pipeline_state(pipeline);
        self.list.set_primitive_topology(topology);
    }

    fn finish(&mut self, target: &Target, before: ResourceStates, after: ResourceStates) {
        self.list.end_render_pass();
        self.transition(target, before, after);
        self.list.end_event();
    }

    fn transition(&mut self, target: &Target, before: ResourceStates, after: ResourceStates) {
        self.list.resource_barrier(&[ResourceBarrier::transition(&target.resource, before, after)]);
    }

    fn draw_objects(&mut self, first: usize) {
        for object in &self.assets.objects[first..] {
            self.list.set_root_constants(BindPoint::Graphics, 0, 0, &object.constants.map(f32::to_bits));
            self.list.draw_indexed(object.indices.clone(), 0, 0..1);
        }
    }

    fn shadows(&mut self) {
        let Assets { shadow_map, shadow, .. } = self.assets;
        self.start("Shadows", [SHADOW_SIZE; 2], shadow, Topology::TriangleList);
        self.transition(shadow_map, ResourceStates::PIXEL_SHADER_RESOURCE, ResourceStates::DEPTH_WRITE);
        self.list.begin_render_pass(
            &[],
            Some(&cleared_depth(shadow_map, EndingAccess::Preserve)),
            RenderPassFlags::empty(),
        );
        self.draw_objects(1);
        self.finish(shadow_map, ResourceStates::DEPTH_WRITE, ResourceStates::PIXEL_SHADER_RESOURCE);
    }

    fn scene(&mut self) {
        let Assets { samples, depth, scene, surface, views, .. } = self.assets;
        // Two mistakes: nothing draws the sky, and nothing reads the depth.
        let (beginning, depth_ending) = match self.is_mistaken {
            true => (BeginningAccess::Discard, EndingAccess::Preserve),
            false => (BeginningAccess::clear_color(SKY), EndingAccess::Discard),
        };
        let target =
            colour(samples, beginning, EndingAccess::Resolve(Resolve::average(&samples.resource, &scene.resource)));
        self.start("Scene", self.size, surface, Topology::TriangleList);
        self.transition(scene, ResourceStates::PIXEL_SHADER_RESOURCE, ResourceStates::RESOLVE_DEST);
        self.list.set_root_descriptor_table(BindPoint::Graphics, 1, views.gpu_handle(0));
        self.list.begin_render_pass(&target, Some(&cleared_depth(depth, depth_ending)), RenderPassFlags::empty());
        self.draw_objects(0);
        self.finish(scene, ResourceStates::RESOLVE_DEST, ResourceStates::RENDER_TARGET);
    }

    fn glows(&mut self) {
        let Assets { scene, glow, .. } = self.assets;
        self.start("Glows", self.size, glow, Topology::TriangleStrip);
        self.list.begin_render_pass(
            &colour(scene, BeginningAccess::Preserve, EndingAccess::Preserve),
            None,
            RenderPassFlags::empty(),
        );
        self.list.draw(0..4, 0..GLOWS);
        self.finish(scene, ResourceStates::RENDER_TARGET, ResourceStates::PIXEL_SHADER_RESOURCE);
    }

    fn vignette(&mut self) {
        let Assets { screen, vignette, views, .. } = self.assets;
        // The third mistake: every pixel is overwritten, so there is nothing to load.
        let beginning = if self.is_mistaken { BeginningAccess::Preserve } else { BeginningAccess::Discard };
        self.start("Vignette", self.size, vignette, Topology::TriangleList);
        self.transition(screen, ResourceStates::COPY_SOURCE, ResourceStates::RENDER_TARGET);
        self.list.set_root_descriptor_table(BindPoint::Graphics, 1, views.gpu_handle(2));
        self.list.begin_render_pass(&colour(screen, beginning, EndingAccess::Preserve), None, RenderPassFlags::empty());
        self.list.draw(0..3, 0..1);
        self.finish(screen, ResourceStates::RENDER_TARGET, ResourceStates::COPY_SOURCE);
    }
}
