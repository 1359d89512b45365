//! The wave sizes and minimum precision of other GPUs.

use crate::kit::*;
use crate::{mesh, ray_pipelines, ray_scene};

fn with_waves(size: u32) -> GpuProfile {
    let mut profile = GpuProfile::default();
    profile.wave_size = Some(size);
    profile
}

#[track_caller]
fn assert_waves(gpu: &mut Gpu, name: &str, size: u32) {
    let words = gpu.output(4 * 256, |gpu| gpu.dispatch(name, [1; 3]));
    for (thread, got) in (0..).zip(words.chunks(4)) {
        let first = thread - thread % size;
        assert_eq!(got, [size / 2, (first..first + size).sum(), thread % size, first + size - 1], "{size}: {thread}");
    }
}

#[test]
fn waves_have_the_size_of_the_profile() {
    for size in [4, 8, 16, 32, 64, 128] {
        run_like(with_waves(size), |gpu| {
            assert_waves(gpu, "cs_wave", size);
            let picture = gpu.picture(|gpu| {
                gpu.set_shaders(&["vs_corners", "ps_lanes"]);
                gpu.draw(&COVER);
            });
            assert_picture("lanes", &picture, |_, _| size);
        });
    }
}

#[test]
fn a_shader_gets_the_wave_size_that_it_asks_for() {
    run(|gpu| {
        assert_waves(gpu, "cs_wave_32", 32);
        assert_waves(gpu, "cs_wave_range", 64);
    });
    run_like(with_waves(128), |gpu| assert_waves(gpu, "cs_wave_range", 128));
}

#[test]
fn meshes_and_rays_work_in_the_smallest_and_largest_waves() {
    for size in [4, 128] {
        run_like(with_waves(size), |gpu| {
            mesh::assert_amplified(gpu);
            let pipeline = ray_pipelines::scene_pipeline(gpu);
            ray_pipelines::assert_traces(gpu, &pipeline, &ray_scene::CASES[..1]);
        });
    }
}

#[test]
fn minimum_precision_overflows_and_rounds_only_at_16_bits() {
    for (name, wanted) in [("geforce", [90_000.0, 300.0625]), ("adreno", [f32::INFINITY, 300.0])] {
        run_both(name.parse().unwrap(), |gpu| {
            gpu.set_constants([300; 4]);
            let words = gpu.output(2, |gpu| gpu.dispatch("cs_short", [1; 3]));
            assert_eq!(cast_slice::<u32, f32>(&words), wanted, "{name}");
        });
    }
}
