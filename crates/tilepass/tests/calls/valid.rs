//! A correct program that does its work in a random order, and knows what each of its textures holds.

use super::objects::plain_pipeline;
use super::shaders::{self, *};
use fastrand::Rng;
use tilepass::{ResourceStates as S, *};

const TEXTURES: usize = 4;
const SIZE: u32 = 8;
const GRAPHICS: BindPoint = BindPoint::Graphics;

struct Texture {
    resource: Resource,
    state: S,
    /// The red of every texel.
    red: u8,
}

struct Program<'a> {
    rng: Rng,
    list: CommandList,
    textures: Vec<Texture>,
    targets: &'a DescriptorHeap,
    views: &'a DescriptorHeap,
    /// For constants, and for an image.
    pipelines: &'a [PipelineState; 2],
}

/// # Panics
/// If a texture ends up with other contents than the calls should leave.
pub fn run(device: &Device, queue: &CommandQueue, seed: u64) {
    let heap = |kind, shader_visible| {
        device.create_descriptor_heap(&DescriptorHeapDesc { kind, count: TEXTURES as u32, shader_visible }).unwrap()
    };
    let targets = &heap(DescriptorHeapType::Rtv, false);
    let views = &heap(DescriptorHeapType::CbvSrvUav, true);
    let root_signature = device.create_root_signature(&shaders::root_signature()).unwrap();
    let pipelines = &[PS_CONSTANT, PS_IMAGE].map(|pixel_shader| {
        device
            .create_graphics_pipeline_state(&GraphicsPipelineDesc { pixel_shader, ..plain_pipeline(&root_signature) })
            .unwrap()
    });
    let desc =
        ResourceDesc::texture_2d(Format::R8G8B8A8Unorm, SIZE, SIZE).with_flags(ResourceFlags::ALLOW_RENDER_TARGET);
    let textures = (0..TEXTURES as u32).map(|index| {
        let resource =
            device.create_committed_resource(HeapType::Default, HeapFlags::empty(), &desc, S::RENDER_TARGET).unwrap();
        device.create_render_target_view(Some(&resource), &TargetViewDesc::default(), targets.cpu_handle(index));
        device.create_shader_resource_view(Some(&resource), &ViewDesc::default(), views.cpu_handle(index));
        Texture { resource, state: S::RENDER_TARGET, red: 0 }
    });
    let readback = device
        .create_committed_resource(HeapType::Readback, HeapFlags::empty(), &ResourceDesc::buffer(4096), S::COPY_DEST)
        .unwrap();
    let footprint = device.copyable_footprints(&desc, 0..1, 0).unwrap().subresources[0].footprint;
    let allocator = device.create_command_allocator(queue.kind()).unwrap();
    let fence = device.create_fence(0).unwrap();
    let list = device.create_closed_command_list(queue.kind()).unwrap();
    let mut program =
        Program { rng: Rng::with_seed(seed), list, textures: textures.collect(), targets, views, pipelines };
    for frame in 1..=8 {
        allocator.reset().unwrap();
        program.list.reset(&allocator, None).unwrap();
        program.list.set_descriptor_heaps(&[views]);
        program.list.set_root_signature(GRAPHICS, &root_signature);
        program.list.set_primitive_topology(Topology::TriangleList);
        program.list.set_viewports(&[Viewport::new(SIZE, SIZE)]);
        program.list.set_scissor_rects(&[Rect::sized(SIZE, SIZE)]);
        (0..12).for_each(|_| program.step());
        let shown = program.rng.usize(..TEXTURES);
        program.move_to(shown, S::COPY_SOURCE);
        let source = CopyLocation::Subresource(&program.textures[shown].resource, 0);
        program.list.copy_texture_region(CopyLocation::Footprint(&readback, footprint), [0; 3], source, None);
        program.list.close().unwrap();
        queue.execute_command_lists(&[&program.list]);
        queue.signal(&fence, frame).unwrap();
        fence.wait(frame);
        assert_eq!(readback.read(0, 1).unwrap(), [program.textures[shown].red], "seed {seed}, frame {frame}");
    }
}

impl Program<'_> {
    fn move_to(&mut self, index: usize, after: S) {
        let Texture { resource, state, .. } = &mut self.textures[index];
        let before = std::mem::replace(state, after);
        let splits = if self.rng.bool() {
            &[BarrierSplit::Whole][..]
        } else {
            &[BarrierSplit::BeginOnly, BarrierSplit::EndOnly]
        };
        for &split in splits.iter().filter(|_| before != after) {
            self.list.resource_barrier(&[ResourceBarrier::Transition {
                resource,
                subresource: None,
                before,
                after,
                split,
            }]);
        }
    }

    fn step(&mut self) {
        let target = self.rng.usize(..TEXTURES);
        let red = self.rng.u8(..);
        let source = (target + self.rng.usize(1..TEXTURES)) % TEXTURES;
        let view = self.targets.cpu_handle(target as u32);
        let color = [f32::from(red) / 255.0; 4];
        self.textures[target].red = match self.rng.u8(..4) {
            0 => {
                self.move_to(target, S::RENDER_TARGET);
                self.list.clear_render_target_view(view, color, &[]);
                red
            }
            1 => {
                self.move_to(target, S::COPY_DEST);
                self.move_to(source, S::COPY_SOURCE | S::PIXEL_SHADER_RESOURCE);
                self.list.copy_resource(&self.textures[target].resource, &self.textures[source].resource);
                self.textures[source].red
            }
            2 => {
                self.list.set_root_constants(GRAPHICS, CONSTANTS, 0, &color.map(f32::to_bits));
                self.cover(target, 0);
                red
            }
            _ => {
                self.move_to(source, S::PIXEL_SHADER_RESOURCE);
                self.list.set_root_descriptor_table(GRAPHICS, TABLE, self.views.gpu_handle(source as u32));
                self.cover(target, 1);
                self.textures[source].red
            }
        };
    }

    /// Draws over the whole target: in an implicit pass, in a pass, or in two parts of one.
    fn cover(&mut self, target: usize, pipeline: usize) {
        self.move_to(target, S::RENDER_TARGET);
        self.list.set_pipeline_state(&self.pipelines[pipeline]);
        let view = self.targets.cpu_handle(target as u32);
        let parts = match self.rng.u8(..3) {
            0 => {
                self.list.set_render_targets(&[view], None);
                return self.list.draw(0..3, 0..1);
            }
            1 => &[RenderPassFlags::empty()][..],
            _ => &[RenderPassFlags::SUSPENDING_PASS, RenderPassFlags::RESUMING_PASS],
        };
        let beginning = self
            .rng
            .choice([BeginningAccess::Discard, BeginningAccess::Preserve, BeginningAccess::clear_color([1.0; 4])])
            .unwrap();
        for &flags in parts {
            self.list.begin_render_pass(&[PassTarget { view, beginning, ending: EndingAccess::Preserve }], None, flags);
            self.list.draw(0..3, 0..1);
            self.list.end_render_pass();
        }
    }
}
