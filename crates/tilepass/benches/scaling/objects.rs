//! Ten times the objects, barriers, descriptors and findings, with all checks on.

use std::env;
use std::process::{Command, Stdio};

use tilepass::ResourceStates as S;
use tilepass::*;

use crate::measure::{cpu_milliseconds, median_times, resident_megabytes};
use crate::stage::*;

/// The argument that asks for [`run_one`].
pub const ONE_RUN: &str = "one-run";
const ROUNDS: usize = 3;
const EVERYTHING: BarrierScope = BarrierScope { sync: BarrierSync::ALL, access: BarrierAccess::empty() };

/// It makes, uses and releases so many things.
type Case = fn(&mut Stage, u32);

#[rustfmt::skip]
const CASES: &[(&str, u32, Case)] = &[
    ("committed buffers", 10_000, |stage, count| drop(buffers(stage, count))),
    ("committed textures", 5000, |stage, count| drop(textures(stage, count))),
    ("heaps", 2000, heaps),
    ("placed buffers in one heap", 1000, placed_buffers),
    ("placed textures in one heap", 1000, |stage, count| placed_textures(stage, count, SMALL_BYTES, false)),
    ("descriptor heaps", 20_000, |stage, count| hold(count, |_| stage.descriptor_heap(DescriptorHeapType::Rtv, 4))),
    ("query heaps", 20_000, |stage, count| hold(count, |_| stage.device.create_query_heap(QueryHeapType::Timestamp, 4))),
    ("root signatures", 10_000, |stage, count| hold(count, |index| root_signature(&stage.device, 1 + index % 60))),
    ("pipelines", 500, |stage, count| hold(count, |_| stage.pipeline(None))),
    ("command signatures", 20_000, command_signatures),
    ("lists and allocators", 10_000, lists),
    ("queues", 20, |stage, count| hold(count, |_| Recorder::new(&stage.device, CommandListType::Copy))),
    ("fences", 20_000, |stage, count| hold(count, |_| stage.device.create_fence(0))),
    ("waits on one fence", 20_000, waits),
    ("transition barriers", 1000, transitions),
    ("UAV barriers", 1000, |stage, count| after_each_copy(stage, count, uav_barrier)),
    ("aliasing barriers, side by side", 1000, |stage, count| placed_textures(stage, count, SMALL_BYTES, true)),
    ("aliasing barriers, in one place", 1000, |stage, count| placed_textures(stage, count, 0, true)),
    ("global barriers", 1000, |stage, count| after_each_copy(stage, count, global_barrier)),
    ("buffer barriers", 1000, |stage, count| after_each_copy(stage, count, buffer_barrier)),
    ("texture barriers", 1000, texture_barriers),
    ("CBVs", 20_000, |stage, count| drop(describe(stage, View::Constants, count))),
    ("SRVs", 20_000, |stage, count| drop(describe(stage, View::Texture, count))),
    ("UAVs", 20_000, |stage, count| drop(describe(stage, View::Storage, count))),
    ("samplers", 20_000, |stage, count| drop(describe(stage, View::Sampler, count))),
    ("RTVs", 20_000, |stage, count| drop(describe(stage, View::Target, count))),
    ("DSVs", 20_000, |stage, count| drop(describe(stage, View::Depth, count))),
    ("copied descriptors", 20_000, copied_descriptors),
    ("discards of a 4096x4096 target", 100, discards),
    ("broken rules", 900, broken_rules),
    ("undefined reads", 900, undefined_reads),
    ("pieces of advice", 150, advice),
];

/// Each run has a process of its own. Else a small one would reuse the pages of the last, and a large one could not.
pub fn run() {
    for &(name, count, _) in CASES {
        let time = |count: u32| {
            let arguments = [ONE_RUN, name, &count.to_string()];
            let output = Command::new(env::current_exe().unwrap()).args(arguments).stderr(Stdio::inherit()).output();
            String::from_utf8_lossy(&output.unwrap().stdout).parse().unwrap()
        };
        let (small, large) = median_times(ROUNDS, || time(count), || time(10 * count));
        println!("{name:<34}{count:>6}{small:>8.1} ms to{large:>8.1}: {:>4.1} times", large / small);
    }
}

/// Prints the milliseconds of one case. A run of one thing comes first, and pays for all that happens only once.
pub fn run_one(wanted: &str, count: u32) {
    let (_, _, case) = CASES.iter().find(|(name, ..)| *name == wanted).unwrap();
    case(&mut Stage::new(Check::All), 1);
    let mut stage = Stage::new(Check::All);
    print!("{}", cpu_milliseconds(|| case(&mut stage, count)));
}

pub fn weigh_descriptors() {
    const COUNT: u32 = 1_000_000;
    let stage = Stage::new(Check::All);
    for view in [View::Constants, View::Texture, View::Storage, View::Sampler, View::Target, View::Depth] {
        let before = resident_megabytes();
        let _heap = describe(&stage, view, COUNT);
        println!("{view:?}: {:.0} bytes a descriptor", (resident_megabytes() - before) * 1e6 / f64::from(COUNT));
    }
}

fn hold<T>(count: u32, make: impl FnMut(u32) -> T) {
    drop((0..count).map(make).collect::<Vec<T>>());
}

/// Digits would not tell two findings apart.
fn letters(number: u32) -> String {
    number.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect()
}

fn buffers(stage: &Stage, count: u32) -> Vec<Resource> {
    let desc = ResourceDesc::buffer(256).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
    (0..count).map(|_| stage.committed(&desc, HeapFlags::empty(), S::COMMON)).collect()
}

fn textures(stage: &Stage, count: u32) -> Vec<Resource> {
    (0..count).map(|_| stage.committed(&small_texture(), HeapFlags::empty(), S::COMMON)).collect()
}

fn heaps(stage: &mut Stage, count: u32) {
    hold(count, |_| stage.placed(&stage.heap(BUFFER_BYTES), 0, &small_texture()));
}

fn placed_buffers(stage: &mut Stage, count: u32) {
    let heap = stage.heap(u64::from(count) * BUFFER_BYTES);
    let place = |index| stage.placed(&heap, u64::from(index) * BUFFER_BYTES, &ResourceDesc::buffer(256));
    let buffers: Vec<Resource> = (0..count).map(place).collect();
    buffers.iter().for_each(|buffer| stage.direct.list.copy_buffer_region(buffer, 0, &stage.upload, 0, 256));
    stage.direct.submit();
    stage.assert_quiet();
}

fn placed_textures(stage: &mut Stage, count: u32, stride: u64, has_barriers: bool) {
    let heap = stage.heap(u64::from(count) * stride + SMALL_BYTES);
    let place = |index| stage.placed(&heap, u64::from(index) * stride, &small_texture());
    let textures: Vec<Resource> = (0..count).map(place).collect();
    for texture in &textures {
        if has_barriers {
            stage.direct.list.resource_barrier(&[ResourceBarrier::Aliasing { before: None, after: Some(texture) }]);
        }
        fill(&mut stage.direct.list, texture, &stage.upload);
    }
    stage.direct.submit();
    stage.assert_quiet();
}

fn command_signatures(stage: &mut Stage, count: u32) {
    hold(count, |_| stage.device.create_command_signature(16, &[IndirectArgument::Draw], None));
}

fn lists(stage: &mut Stage, count: u32) {
    hold(count, |_| {
        let allocator = stage.device.create_command_allocator(CommandListType::Direct).unwrap();
        (stage.device.create_command_list(CommandListType::Direct, &allocator, None), allocator)
    });
}

fn waits(stage: &mut Stage, count: u32) {
    let fence = stage.device.create_fence(0).unwrap();
    for value in 1..=count.into() {
        fence.on_completion(value, || ());
        stage.direct.queue.wait(&fence, value).unwrap();
    }
    (1..=count.into()).for_each(|value| fence.signal(value));
    stage.direct.submit();
}

fn transitions(stage: &mut Stage, count: u32) {
    let textures = textures(stage, count);
    for texture in &textures {
        stage.direct.list.resource_barrier(&[ResourceBarrier::transition(texture, S::COMMON, S::COPY_DEST)]);
        fill(&mut stage.direct.list, texture, &stage.upload);
    }
    stage.direct.submit();
    stage.assert_quiet();
}

fn texture_barriers(stage: &mut Stage, count: u32) {
    let textures = textures(stage, count);
    for resource in &textures {
        stage.direct.list.enhanced_barrier(&[EnhancedBarrier::Texture(TextureBarrier {
            resource,
            subresources: SubresourceRange::All,
            before: EVERYTHING,
            after: BarrierScope { sync: BarrierSync::COPY, access: BarrierAccess::COPY_DEST },
            layout_before: BarrierLayout::Common,
            layout_after: BarrierLayout::CopyDest,
            discard: false,
        })]);
        fill(&mut stage.direct.list, resource, &stage.upload);
    }
    stage.direct.submit();
    stage.assert_quiet();
}

fn after_each_copy(stage: &mut Stage, count: u32, barrier: fn(&mut CommandList, &Resource)) {
    let buffers = buffers(stage, count);
    for buffer in &buffers {
        stage.direct.list.copy_buffer_region(buffer, 0, &stage.upload, 0, 256);
        barrier(&mut stage.direct.list, buffer);
    }
    stage.direct.submit();
    stage.assert_quiet();
}

fn uav_barrier(list: &mut CommandList, buffer: &Resource) {
    list.resource_barrier(&[ResourceBarrier::Uav(Some(buffer))]);
}

fn global_barrier(list: &mut CommandList, _: &Resource) {
    list.enhanced_barrier(&[EnhancedBarrier::Global { before: EVERYTHING, after: EVERYTHING }]);
}

fn buffer_barrier(list: &mut CommandList, resource: &Resource) {
    list.enhanced_barrier(&[EnhancedBarrier::Buffer { resource, before: EVERYTHING, after: EVERYTHING }]);
}

#[derive(Clone, Copy, Debug)]
enum View {
    Constants,
    Texture,
    Storage,
    Sampler,
    Target,
    Depth,
}

/// A heap full of views, of which no two neighbours are alike.
fn describe(stage: &Stage, view: View, count: u32) -> DescriptorHeap {
    const SLICES: u32 = 64;
    let (kind, format, flags) = match view {
        View::Sampler => (DescriptorHeapType::Sampler, COLOR, ResourceFlags::empty()),
        View::Target => (DescriptorHeapType::Rtv, COLOR, ResourceFlags::ALLOW_RENDER_TARGET),
        View::Depth => (DescriptorHeapType::Dsv, Format::D32Float, ResourceFlags::ALLOW_DEPTH_STENCIL),
        _ => (DescriptorHeapType::CbvSrvUav, COLOR, ResourceFlags::ALLOW_UNORDERED_ACCESS),
    };
    let device = &stage.device;
    let heap = device.create_descriptor_heap(&DescriptorHeapDesc { kind, count, shader_visible: false }).unwrap();
    let desc = ResourceDesc { depth_or_array_size: SLICES, flags, ..ResourceDesc::texture_2d(format, 16, 16) };
    let texture = stage.committed(&desc, HeapFlags::empty(), S::COMMON);
    let texture = Some(&texture);
    for index in 0..count {
        let at = heap.cpu_handle(index);
        let first_slice = index % SLICES;
        let range = ViewDesc::Texture(TextureRange { first_slice, ..TextureRange::default() });
        let slices = TargetViewDesc { first_slice, ..TargetViewDesc::default() };
        match view {
            View::Constants => {
                device.create_constant_buffer_view(stage.upload.gpu_address() + 256 * u64::from(first_slice), 256, at)
            }
            View::Texture => device.create_shader_resource_view(texture, &range, at),
            View::Storage => device.create_unordered_access_view(texture, None, &range, at),
            View::Sampler => device.create_sampler(&Sampler { min_lod: first_slice as f32, ..Sampler::DEFAULT }, at),
            View::Target => device.create_render_target_view(texture, &slices, at),
            View::Depth => device.create_depth_stencil_view(texture, &slices, at),
        }
    }
    stage.assert_quiet();
    heap
}

fn copied_descriptors(stage: &mut Stage, count: u32) {
    let source = describe(stage, View::Texture, 8);
    let copy = stage.descriptor_heap(DescriptorHeapType::CbvSrvUav, count);
    for index in 0..count {
        let from = [(source.cpu_handle(index % 8), 1)];
        stage.device.copy_descriptors(&[(copy.cpu_handle(index), 1)], &from, DescriptorHeapType::CbvSrvUav);
    }
    stage.assert_quiet();
}

/// After each, a small draw.
fn discards(stage: &mut Stage, count: u32) {
    const SIZE: u32 = 4096;
    let large = stage.committed(&target(SIZE), HeapFlags::empty(), S::RENDER_TARGET);
    let image = stage.committed(&small_texture(), HeapFlags::empty(), S::COMMON);
    let targets = stage.descriptor_heap(DescriptorHeapType::Rtv, 1);
    let views = stage.descriptor_heap(DescriptorHeapType::CbvSrvUav, 1);
    stage.device.create_render_target_view(Some(&large), &TargetViewDesc::default(), targets.cpu_handle(0));
    stage.device.create_shader_resource_view(Some(&image), &ViewDesc::default(), views.cpu_handle(0));
    let pipeline = stage.pipeline(None);
    stage.prepare_draws(&pipeline, &views, SIZE);
    for _ in 0..count {
        stage.direct.list.discard_resource(&large, None);
        stage.direct.list.set_render_targets(&[targets.cpu_handle(0)], None);
        stage.draw([-1.0, 1.0, -0.99, 0.99], views.gpu_handle(0));
    }
    stage.direct.submit();
    stage.assert_quiet();
}

fn assert_findings(stage: &Stage, severity: report::Severity, count: u32) {
    assert!(stage.device.report().count(severity) >= count as usize);
}

fn broken_rules(stage: &mut Stage, count: u32) {
    let textures = textures(stage, count);
    for (texture, number) in textures.iter().zip(0..) {
        texture.set_name(&letters(number));
        stage.direct.list.resource_barrier(&[ResourceBarrier::transition(texture, S::RESOLVE_DEST, S::COPY_DEST)]);
    }
    stage.direct.submit();
    assert_findings(stage, report::Severity::Error, count);
}

fn undefined_reads(stage: &mut Stage, count: u32) {
    let desc = ResourceDesc::buffer(4);
    let readback = stage.device.create_committed_resource(HeapType::Readback, HeapFlags::empty(), &desc, S::COPY_DEST);
    let readback = readback.unwrap();
    let make = |number| stage.committed(&desc, HeapFlags::CREATE_NOT_ZEROED, S::COMMON).named(&letters(number));
    let buffers: Vec<Resource> = (0..count).map(make).collect();
    buffers.iter().for_each(|buffer| stage.direct.list.copy_buffer_region(&readback, 0, buffer, 0, 4));
    stage.direct.submit();
    assert_findings(stage, report::Severity::Warning, count);
}

/// Each target is stored and then released unread.
fn advice(stage: &mut Stage, count: u32) {
    let views = stage.descriptor_heap(DescriptorHeapType::Rtv, 1);
    for number in 0..count {
        let unread = stage.committed(&target(16), HeapFlags::empty(), S::RENDER_TARGET).named(&letters(number));
        let view = views.cpu_handle(0);
        stage.device.create_render_target_view(Some(&unread), &TargetViewDesc::default(), view);
        let beginning = BeginningAccess::clear_color([0.0; 4]);
        let pass = PassTarget { view, beginning, ending: EndingAccess::Preserve };
        stage.direct.list.begin_render_pass(&[pass], None, RenderPassFlags::empty());
        stage.direct.list.end_render_pass();
        stage.direct.submit();
    }
    assert_findings(stage, report::Severity::Advice, count);
}
