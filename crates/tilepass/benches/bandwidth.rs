//! Times a clear, a copy and a resolve beside `memset` and `memcpy` of as many bytes on as many threads.

#[allow(dead_code)]
#[path = "../tests/rendering/kit.rs"]
mod kit;

use std::hint::black_box;
use std::time::Instant;

use kit::*;

/// 128 MiB a sample, which no cache holds.
const SIZE: [u32; 2] = [8192, 4096];
const BYTES: usize = 4 * SIZE[0] as usize * SIZE[1] as usize;
const FORMAT: Format = Format::R8G8B8A8Unorm;
const COLOUR: [f32; 4] = [0.2, 0.4, 0.6, 1.0];

/// Medians of alternating runs.
fn compare(name: &str, bytes: usize, mut ours: impl FnMut(), mut theirs: impl FnMut()) {
    let seconds = |work: &mut dyn FnMut()| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    let (mut ours, mut theirs): (Vec<_>, Vec<_>) = (0..15).map(|_| (seconds(&mut ours), seconds(&mut theirs))).unzip();
    let [ours, theirs] =
        [&mut ours, &mut theirs].map(|times| bytes as f64 / 1e9 / *times.select_nth_unstable_by(7, f64::total_cmp).1);
    println!("{name:<16}{ours:>6.1} GB/s against {theirs:.1}: {:.0}%", 100.0 * ours / theirs);
}

fn main() {
    let mut gpu = Gpu::with(&DeviceDesc::default());
    let threads = RenderSettings::default().threads;
    let desc = ResourceDesc::texture_2d(FORMAT, SIZE[0], SIZE[1]);
    let [source, destination, samples] =
        [1, 1, 4].map(|samples| gpu.texture(desc.with_samples(samples), TargetViewDesc::default()));
    gpu.pass(&[(&samples, clear(COLOUR), STORE)], &[]);
    gpu.transition(&samples, ResourceStates::RESOLVE_SOURCE);

    let from = vec![1u8; 5 * BYTES / 2];
    let mut to = vec![2u8; 5 * BYTES / 2];
    let mut in_parts = |bytes: usize, work: fn(&mut [u8], &[u8])| {
        let parts = to[..bytes].chunks_mut(bytes.div_ceil(threads)).zip(from[..bytes].chunks(bytes.div_ceil(threads)));
        std::thread::scope(|scope| parts.for_each(|(to, from)| drop(scope.spawn(move || work(black_box(to), from)))));
    };

    let clear_and_store = || {
        gpu.pass(&[(&source, clear(COLOUR), STORE)], &[]);
        gpu.submit();
    };
    compare("clear and store", BYTES, clear_and_store, || in_parts(BYTES, |to, _| to.fill(7)));

    gpu.transition(&source, ResourceStates::COPY_SOURCE);
    gpu.transition(&destination, ResourceStates::COPY_DEST);
    let copy = || {
        gpu.list.copy_resource(&destination.resource, &source.resource);
        gpu.submit();
    };
    compare("copy", 2 * BYTES, copy, || in_parts(BYTES, <[u8]>::copy_from_slice));

    // Four samples in and one out move as much as a copy of two and a half.
    gpu.transition(&destination, ResourceStates::RESOLVE_DEST);
    let resolve = || {
        gpu.list.resolve_subresource(&destination.resource, 0, &samples.resource, 0, FORMAT);
        gpu.submit();
    };
    compare("resolve", 5 * BYTES, resolve, || in_parts(5 * BYTES / 2, <[u8]>::copy_from_slice));
}
