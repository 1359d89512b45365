//! A frame of a large game's size, with all checks against none.

use tilepass::ResourceStates as S;
use tilepass::*;

use crate::measure::{milliseconds, resident_megabytes};
use crate::stage::*;

const TEXTURES: u32 = 45_000;
const BUFFERS: u32 = 5_000;
const RESOURCES_IN_HEAP: usize = 1000;
const DESCRIPTORS: u32 = 1_000_000;
const PASSES: u32 = 300;
const DRAWS: u32 = 20_000;
const FRAMES: u32 = 100;
/// The targets take turns in the same memory, two at a time.
const TARGETS: u32 = 30;
const TARGET_SIZE: u32 = 512;
/// A draw covers one cell of a grid with so many cells a side.
const CELLS: u32 = 8;
/// Of each frame, on the copy queue and on the compute queue.
const UPLOADS: u32 = 200;
const DISPATCHES: u32 = 50;

struct Game {
    stage: Stage,
    copy: Recorder,
    compute: Recorder,
    uploaded: Fence,
    textures: Vec<Resource>,
    buffers: Vec<Resource>,
    targets: Vec<Resource>,
    _storage: Vec<Resource>,
    /// The textures over and over, then the targets, then the storage.
    views: DescriptorHeap,
    target_views: DescriptorHeap,
    drawing: PipelineState,
    filling: PipelineState,
    frames: u32,
}

fn placed(stage: &Stage, count: u32, desc: &ResourceDesc, bytes: u64) -> Vec<Resource> {
    let fill_heap = |_| {
        let heap = stage.heap(RESOURCES_IN_HEAP as u64 * bytes);
        (0..RESOURCES_IN_HEAP as u64).map(move |index| stage.placed(&heap, index * bytes, desc))
    };
    (0..count as usize / RESOURCES_IN_HEAP).flat_map(fill_heap).collect()
}

impl Game {
    fn new(check: Check) -> Game {
        let mut stage = Stage::new(check);
        let textures = placed(&stage, TEXTURES, &small_texture(), SMALL_BYTES);
        let buffers = placed(&stage, BUFFERS, &ResourceDesc::buffer(256), BUFFER_BYTES);
        textures.iter().for_each(|texture| fill(&mut stage.direct.list, texture, &stage.upload));
        buffers.iter().for_each(|buffer| stage.direct.list.copy_buffer_region(buffer, 0, &stage.upload, 0, 256));
        for texture in &textures {
            stage.direct.list.resource_barrier(&[ResourceBarrier::transition(texture, S::COPY_DEST, S::COMMON)]);
        }
        stage.direct.submit();

        let device = &stage.device;
        let target_bytes = device.resource_allocation_info(&target(TARGET_SIZE)).unwrap().size;
        let transient = stage.heap(2 * target_bytes);
        let place = |index| stage.placed(&transient, u64::from(index % 2) * target_bytes, &target(TARGET_SIZE));
        let targets: Vec<Resource> = (0..TARGETS).map(place).collect();
        let storage_desc = ResourceDesc::texture_2d(COLOR, 64, 64).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
        let storage: Vec<Resource> =
            (0..DISPATCHES).map(|_| stage.committed(&storage_desc, HeapFlags::empty(), S::UNORDERED_ACCESS)).collect();

        let views = stage.descriptor_heap(DescriptorHeapType::CbvSrvUav, DESCRIPTORS);
        let target_views = stage.descriptor_heap(DescriptorHeapType::Rtv, TARGETS);
        let sampled = textures.iter().cycle().take(Game::FIRST_TARGET as usize).chain(&targets);
        for (texture, index) in sampled.zip(0..) {
            device.create_shader_resource_view(Some(texture), &ViewDesc::default(), views.cpu_handle(index));
        }
        for (texture, index) in storage.iter().zip(Game::FIRST_STORAGE..) {
            device.create_unordered_access_view(Some(texture), None, &ViewDesc::default(), views.cpu_handle(index));
        }
        for (texture, index) in targets.iter().zip(0..) {
            device.create_render_target_view(Some(texture), &TargetViewDesc::default(), target_views.cpu_handle(index));
        }
        Game {
            copy: Recorder::new(device, CommandListType::Copy),
            compute: Recorder::new(device, CommandListType::Compute),
            uploaded: device.create_fence(0).unwrap(),
            drawing: stage.pipeline(Some(FILTER)),
            filling: device.create_compute_pipeline_state(Some(&stage.root), FILL).unwrap(),
            textures,
            buffers,
            targets,
            _storage: storage,
            views,
            target_views,
            frames: 0,
            stage,
        }
    }

    const FIRST_STORAGE: u32 = DESCRIPTORS - DISPATCHES;
    const FIRST_TARGET: u32 = Game::FIRST_STORAGE - TARGETS;

    fn frame(&mut self) {
        self.frames += 1;
        for index in (0..UPLOADS).map(|upload| (self.frames * UPLOADS + upload) as usize) {
            fill(&mut self.copy.list, &self.textures[index % self.textures.len()], &self.stage.upload);
            self.copy.list.copy_buffer_region(&self.buffers[index % self.buffers.len()], 0, &self.stage.upload, 0, 256);
        }
        self.copy.execute();
        self.copy.queue.signal(&self.uploaded, self.frames.into()).unwrap();
        self.record_dispatches();
        self.compute.execute();
        self.stage.prepare_draws(&self.drawing, &self.views, TARGET_SIZE);
        (0..PASSES).for_each(|pass| self.record_pass(pass));
        self.stage.direct.queue.wait(&self.uploaded, self.frames.into()).unwrap();
        self.stage.direct.submit();
        self.copy.reopen();
        self.compute.reopen();
    }

    fn record_dispatches(&mut self) {
        let list = &mut self.compute.list;
        list.set_descriptor_heaps(&[&self.views]);
        list.set_root_signature(BindPoint::Compute, &self.stage.root);
        list.set_pipeline_state(&self.filling);
        list.set_root_constants(BindPoint::Compute, 0, 0, &constants([0.0; 4]));
        for index in Game::FIRST_STORAGE..DESCRIPTORS {
            list.set_root_descriptor_table(BindPoint::Compute, 2, self.views.gpu_handle(index));
            list.dispatch([16, 16, 1]);
        }
    }

    /// Its first draw samples the pass before, and each other draw a texture of its own.
    fn record_pass(&mut self, pass: u32) {
        let index = pass % TARGETS;
        let target = &self.targets[index as usize];
        let before = if self.frames == 1 && pass < TARGETS { S::COMMON } else { S::PIXEL_SHADER_RESOURCE };
        let list = &mut self.stage.direct.list;
        list.resource_barrier(&[
            ResourceBarrier::Aliasing { before: None, after: Some(target) },
            ResourceBarrier::transition(target, before, S::RENDER_TARGET),
        ]);
        let view = self.target_views.cpu_handle(index);
        let beginning = BeginningAccess::clear_color([0.0; 4]);
        let attachment = PassTarget { view, beginning, ending: EndingAccess::Preserve };
        list.begin_render_pass(&[attachment], None, RenderPassFlags::empty());
        let first_draw = pass * DRAWS / PASSES;
        for draw in first_draw..(pass + 1) * DRAWS / PASSES {
            let edge = |cell: u32| 2.0 * cell as f32 / CELLS as f32 - 1.0;
            let column = draw % CELLS;
            let row = draw / CELLS % CELLS;
            let texture = match pass.checked_sub(1).filter(|_| draw == first_draw) {
                Some(earlier) => Game::FIRST_TARGET + earlier % TARGETS,
                None => draw * (Game::FIRST_TARGET / DRAWS),
            };
            self.stage
                .draw([edge(column), -edge(row), edge(column + 1), -edge(row + 1)], self.views.gpu_handle(texture));
        }
        let list = &mut self.stage.direct.list;
        list.end_render_pass();
        list.resource_barrier(&[ResourceBarrier::transition(target, S::RENDER_TARGET, S::PIXEL_SHADER_RESOURCE)]);
    }
}

/// The two devices take turns, so that a busy machine disturbs both alike.
pub fn run() {
    let mut games = [Check::Off, Check::All].map(Game::new);
    let mut times = Vec::new();
    let mut memory = Vec::new();
    for _ in 0..FRAMES {
        times.push(games.each_mut().map(|game| milliseconds(|| game.frame())));
        memory.push(resident_megabytes());
    }
    games[1].stage.assert_quiet();
    times.sort_by(|a, b| (a[1] / a[0]).total_cmp(&(b[1] / b[0])));
    let [unchecked, checked] = times[times.len() / 2];
    println!("a game's frame: {unchecked:.0} ms, and {checked:.0} checked: {:.2} times", checked / unchecked);
    let samples = [10, 25, 50, 75, FRAMES].map(|frame| format!("{:.0} after {frame}", memory[frame as usize - 1]));
    println!("MB of both devices: {}", samples.join(", "));
}
