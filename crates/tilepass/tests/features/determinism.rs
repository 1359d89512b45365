//! Meshes, rays and coarse pixels give the same bits however the work is cut up.

use crate::kit::*;
use crate::{mesh, ray_pipelines, ray_scene, shading_rates};

/// The corners of triangles that are up to `size` wide, anywhere in a cube of side `extent`.
fn scattered(count: usize, size: f32, extent: f32) -> Vec<[f32; 3]> {
    let mut random = fastrand::Rng::with_seed(4);
    let triangle = |_| {
        let centre = [(); 3].map(|()| extent * random.f32());
        [(); 3].map(|()| centre.map(|centre| centre + size * (random.f32() - 0.5)))
    };
    (0..count).flat_map(triangle).collect()
}

fn results(desc: &DeviceDesc) -> [Vec<u32>; 4] {
    let gpu = &mut Gpu::new(desc);
    let meshes = gpu.picture(|gpu| {
        mesh::amplified(gpu);
        gpu.set_shaders(&["ms_scattered", "ps_scattered"]);
        gpu.list.dispatch_mesh([40, 3, 1]);
    });

    let soup = ray_scene::soup(gpu, &scattered(2000, 3.0, 16.0));
    gpu.set_input(soup);
    let queried = gpu.output(2 * 32 * 32, |gpu| gpu.dispatch("cs_fan", [4, 4, 1]));
    let pipeline = ray_pipelines::scene_pipeline(gpu);
    gpu.set_input(soup);
    gpu.set_constants([0xff, 0, 0, 0]);
    let traced = gpu.output(4 * ray_scene::WORDS, |gpu| {
        let desc = ray_pipelines::prepare_scene(gpu, &pipeline);
        gpu.list.dispatch_rays(&DispatchRaysDesc { size: [16, 16, 1], ..desc });
    });

    let corners: Vec<_> = scattered(400, 30.0, 128.0).iter().map(|&[x, y, _]| [x, y]).collect();
    let coarse = shading_rates::picture_with_image(gpu, |gpu| {
        gpu.list.set_shading_rate(ShadingRate::Rate1x1, [ShadingRateCombiner::Sum, ShadingRateCombiner::Max]);
        gpu.set_constants([0, 5, 4, 10]);
        for (is_conservative, half) in [true, false].into_iter().zip(corners.chunks(600)) {
            gpu.set_pipeline(&["vs_rated", "ps_rate"], |_, extras| extras.is_conservative = is_conservative);
            gpu.draw(half);
        }
    });
    [meshes, queried, traced, coarse]
}

#[test]
fn threads_tiles_simd_and_checking_change_no_bit() {
    let mut desc = DeviceDesc::default();
    desc.render.threads = 1;
    let reference = results(&desc);
    for mut words in reference.clone() {
        words.sort_unstable();
        words.dedup();
        assert!(words.len() > 200, "a scene is too plain to show anything");
    }
    for simd in SimdLevel::available() {
        for (threads, tile_bytes, bin_bytes, check) in [(2, 0, usize::MAX, Check::Off), (5, 40 << 10, 0, Check::All)] {
            let mut desc = DeviceDesc::default().with_check(check);
            (desc.render.simd, desc.render.threads) = (simd, threads);
            (desc.render.tile_bytes, desc.render.bin_bytes) = (tile_bytes, bin_bytes);
            for (scene, words) in results(&desc).iter().enumerate() {
                assert!(*words == reference[scene], "scene {scene} differs with {:?}", desc.render);
            }
        }
    }
}
