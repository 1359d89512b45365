//! Variable-rate shading.

use ShadingRate::*;
use ShadingRateCombiner::*;

use crate::kit::*;

const RATES: [ShadingRate; 7] = [Rate1x1, Rate1x2, Rate2x1, Rate2x2, Rate2x4, Rate4x2, Rate4x4];
/// Its edges cut coarse pixels.
const PATCH: Rect = Rect::new(3, 5, 121, 90);

/// What `ps_rate` writes in `PATCH`: a coarse pixel is shaded at its centre.
fn shaded(rate: ShadingRate, x: u32, y: u32) -> u32 {
    let rate = rate as u32;
    let [width, height] = [1 << (rate >> 2), 1 << (rate & 3)];
    let centre = (2 * (x - x % width) + width) | (2 * (y - y % height) + height) << 8;
    if inside(PATCH, x, y) { centre | width << 16 | height << 20 | rate << 24 } else { 0 }
}

fn rate_of_tile(column: u32, row: u32) -> ShadingRate {
    RATES[(column + 3 * row) as usize % RATES.len()]
}

/// One pass with an image that has every rate.
pub fn picture_with_image(gpu: &mut Gpu, draws: impl FnOnce(&mut Gpu)) -> Vec<u32> {
    let side = SIZE / limits::SHADING_RATE_TILE;
    let image = gpu.resource(&ResourceDesc::texture_2d(Format::R8Uint, side, side));
    let target = gpu.target(Format::R32Uint, 1);
    gpu.fill(&image, 0, |x, y| rate_of_tile(x, y) as u8);
    gpu.using(&image, ResourceStates::SHADING_RATE_SOURCE, |gpu| {
        gpu.list.set_shading_rate_image(Some(&image));
        gpu.pass(&target, draws);
    });
    gpu.read_texture(&target, 0)
}

#[test]
fn a_draw_is_shaded_once_for_each_coarse_pixel() {
    run(|gpu| {
        for rate in RATES {
            let picture = gpu.picture(|gpu| {
                gpu.set_shaders(&["vs_corners", "ps_rate"]);
                gpu.list.set_shading_rate(rate, [Passthrough; 2]);
                gpu.draw(&corners_of(PATCH));
            });
            assert_picture(&format!("{rate:?}"), &picture, |x, y| shaded(rate, x, y));
        }
    });
}

#[test]
fn a_primitive_rate_is_combined_along_each_axis() {
    run(|gpu| {
        let cases = [(Passthrough, Rate2x1), (Override, Rate1x2), (Min, Rate1x1), (Max, Rate2x2)];
        let cases = cases.map(|(combiner, wanted)| (combiner, Rate1x2, wanted));
        for (combiner, own, wanted) in cases.into_iter().chain([(Sum, Rate2x2, Rate4x2), (Sum, Rate4x4, Rate4x4)]) {
            let picture = gpu.picture(|gpu| {
                gpu.set_shaders(&["vs_rated", "ps_rate"]);
                gpu.set_constants([own as u32; 4]);
                gpu.list.set_shading_rate(Rate2x1, [combiner, Passthrough]);
                gpu.draw(&corners_of(PATCH));
            });
            assert_picture(&format!("{combiner:?}"), &picture, |x, y| shaded(wanted, x, y));
        }
    });
}

#[test]
fn an_image_gives_each_tile_its_rate() {
    run(|gpu| {
        let picture = picture_with_image(gpu, |gpu| {
            gpu.set_shaders(&["vs_corners", "ps_rate"]);
            gpu.list.set_shading_rate(Rate2x2, [Passthrough, Override]);
            gpu.draw(&corners_of(PATCH));
        });
        let side = limits::SHADING_RATE_TILE;
        assert_picture("image", &picture, |x, y| shaded(rate_of_tile(x / side, y / side), x, y));
    });
}

#[test]
fn coverage_has_a_bit_for_each_fine_pixel() {
    run(|gpu| {
        let picture = gpu.picture(|gpu| {
            gpu.set_shaders(&["vs_corners", "ps_coverage"]);
            gpu.list.set_shading_rate(Rate2x2, [Passthrough; 2]);
            gpu.draw(&[[3.0, 5.0], [900.0, 5.0], [3.0, 900.0]]);
        });
        // The pixels are in reading order from the highest bit down, as in the spec's figure "Coverage1x".
        let is_covered = |x, y| x >= 3 && y >= 5;
        let bits = |x: u32, y: u32| {
            (0..4).map(|bit| u32::from(is_covered(x & !1 | bit & 1, y & !1 | bit >> 1)) << (3 - bit)).sum()
        };
        assert_picture("coverage", &picture, |x, y| if is_covered(x, y) { bits(x, y) } else { 0 });
    });
}

#[test]
fn depth_and_samples_stay_fine_and_a_discard_is_coarse() {
    run(|gpu| {
        let flags = ResourceFlags::ALLOW_RENDER_TARGET;
        let target = gpu.resource(&ResourceDesc::texture_2d(Format::R32Uint, 8, 8).with_samples(4).with_flags(flags));
        gpu.pass(&target, |gpu| {
            gpu.set_pipeline(&["vs_corners", "ps_coverage"], |desc, _| desc.samples = 4);
            gpu.list.set_shading_rate(Rate2x1, [Passthrough; 2]);
            // Of the standard samples, 1 and 3 are right of the centre.
            gpu.draw(&[[2.5, 0.0], [900.0, 0.0], [2.5, 900.0]]);
        });
        let coverage = |index: u32| match [index / 4 % 8, index % 2] {
            [0 | 1, _] | [2, 0] => 0,
            [2 | 3, _] => 0xaf,
            _ => 0xff,
        };
        assert_eq!(gpu.sample(&target, "cs_read_samples", 256), (0..256).map(coverage).collect::<Vec<_>>());

        let depth = gpu.target(Format::D32Float, 1);
        gpu.pass(&depth, |gpu| {
            gpu.set_pipeline(&["vs_leaning", "ps_discard"], depth_only);
            gpu.set_constants([1, 0, 0, 0]);
            gpu.list.set_shading_rate(Rate4x4, [Passthrough; 2]);
            gpu.draw(&COVER);
        });
        for (index, got) in (0..).zip(gpu.read_texture::<f32>(&depth, 0)) {
            let x = index % SIZE;
            let wanted = if x % 8 < 4 { 1.0 } else { 0.5 + (x as f32 + 0.5) / 256.0 };
            assert!((got - wanted).abs() < 1e-5, "pixel {index} is {got}, not {wanted}");
        }
    });
}

#[test]
fn a_shader_that_writes_depth_is_never_coarse() {
    run(|gpu| {
        let picture = gpu.picture(|gpu| {
            gpu.set_shaders(&["vs_corners", "ps_rate_and_depth"]);
            gpu.list.set_shading_rate(Rate2x2, [Passthrough; 2]);
            gpu.draw(&COVER);
        });
        assert_picture("rates", &picture, |_, _| 1);
    });
}
