//! Conservative rasterisation, ordered views, view instancing, barycentrics and dynamic state.

use crate::kit::*;

const PATCH: Rect = Rect::new(3, 5, 40, 14);

/// Whether a pixel that is grown by `margin` touches the triangle, and whether it lies within it.
fn touches_and_is_within(triangle: [[f32; 2]; 3], pixel: [u32; 2], margin: f64) -> [bool; 2] {
    let corners = triangle.map(|corner| [0, 1].map(|axis| f64::from(corner[axis]) - f64::from(pixel[axis]) - 0.5));
    let reach = 0.5 + margin;
    let is_near = (0..2).all(|axis| {
        corners.iter().any(|corner| corner[axis] < reach) && corners.iter().any(|corner| corner[axis] > -reach)
    });
    let edges = [0, 1, 2].map(|edge| {
        let [[x0, y0], [x1, y1]] = [corners[edge], corners[(edge + 1) % 3]];
        (x0 * y1 - x1 * y0, reach * ((x1 - x0).abs() + (y1 - y0).abs()))
    });
    [
        is_near && edges.iter().all(|(centre, spread)| centre + spread >= 0.0),
        edges.iter().all(|(centre, spread)| centre - spread > 0.0),
    ]
}

#[test]
fn conservative_triangles_cover_what_they_touch_and_know_what_they_fill() {
    let clockwise = [
        [[10.25, 7.75], [117.5, 40.125], [33.75, 121.25]],
        [[70.125, 70.125], [70.375, 70.125], [70.125, 70.25]],
        [[2.25, 60.75], [125.25, 66.875], [125.25, 67.0]],
        [[-300.25, -50.5], [90.25, 30.25], [-20.75, 700.5]],
        // Tier 2 keeps degenerate triangles.
        [[20.25, 20.75], [60.25, 40.75], [100.25, 60.75]],
        [[9.25, 9.75]; 3],
    ];
    run_both(GpuProfile::default(), |gpu| {
        for (triangle, is_reversed) in clockwise.into_iter().flat_map(|triangle| [(triangle, false), (triangle, true)])
        {
            let picture = gpu.picture(|gpu| {
                gpu.set_pipeline(&["vs_corners", "ps_inner"], |_, extras| extras.is_conservative = true);
                gpu.draw(&if is_reversed { [triangle[0], triangle[2], triangle[1]] } else { triangle });
            });
            for (index, got) in (0..).zip(picture) {
                let pixel = [index % SIZE, index / SIZE];
                // Tier 3 is uncertain by 1/256 of a pixel.
                let [small, large] = [-1.0, 1.0].map(|sign| touches_and_is_within(triangle, pixel, sign / 256.0));
                let allowed = u32::from(small[0]) + u32::from(large[1])..=u32::from(large[0]) + u32::from(small[1]);
                assert!(allowed.contains(&got), "{triangle:?}: {pixel:?} is {got}, not in {allowed:?}");
            }
        }
    });
}

#[test]
fn ordered_views_see_primitives_in_order() {
    let mut random = fastrand::Rng::with_seed(1);
    let rect = |_| Rect::at(random.u32(58..68), random.u32(58..68), random.u32(1..5), random.u32(1..5));
    let rects: Vec<_> = (0..300).map(rect).collect();
    run_both(GpuProfile::default(), |gpu| {
        let canvas = gpu.resource(&ResourceDesc::texture_2d(Format::R32Uint, SIZE, SIZE).with_flags(UAV));
        let target = gpu.target(Format::R32Uint, 1);
        gpu.set_canvas(&canvas);
        gpu.using(&canvas, ResourceStates::UNORDERED_ACCESS, |gpu| {
            gpu.pass(&target, |gpu| {
                gpu.set_shaders(&["vs_corners", "ps_ordered"]);
                gpu.draw(&rects.iter().copied().flat_map(corners_of).collect::<Vec<_>>());
            });
        });
        assert_picture("hashes", &gpu.read_texture(&canvas, 0), |x, y| {
            let over = (1..).zip(&rects).filter(|(_, rect)| inside(**rect, x, y));
            over.fold(0, |hash: u32, (number, _)| hash.wrapping_mul(31).wrapping_add(number))
        });
    });
}

#[test]
fn each_view_goes_to_its_viewport_and_slice_unless_masked() {
    let views = [(0, 1), (1, 0), (0, 0)].map(|(viewport, slice)| ViewInstanceLocation { viewport, slice });
    run(|gpu| {
        for (masks_views, mask, drawn) in [(false, 0, 0b111), (true, 0b110, 0b110), (true, 0, 0)] {
            let target = gpu.target(Format::R32Uint, 2);
            gpu.pass(&target, |gpu| {
                gpu.set_pipeline(&["vs_view", "ps_view"], |_, extras| {
                    (extras.views, extras.masks_views) = (views.into(), masks_views);
                });
                gpu.list.set_viewports(&[0.0, 64.0].map(|left| Viewport { left, ..Viewport::new(SIZE, SIZE) }));
                gpu.list.set_scissor_rects(&[Rect::sized(SIZE, SIZE); 2]);
                gpu.list.set_view_instance_mask(mask);
                gpu.draw(&corners_of(PATCH));
            });
            for slice in 0..2 {
                assert_picture("views", &gpu.read_texture(&target, slice), |x, y| {
                    let view = views.get(y as usize / 16).filter(|_| drawn >> (y / 16) & 1 != 0);
                    let is_here = view.is_some_and(|view| view.slice == slice && view.viewport == x / 64);
                    if is_here && inside(PATCH, x % 64, y % 16) { y / 16 + 1 } else { 0 }
                });
            }
        }
    });
}

#[test]
fn barycentrics_are_of_the_whole_triangle_though_it_is_clipped() {
    run(|gpu| {
        for [is_clipped, is_flat] in [[0, 0], [0, 1], [1, 0], [1, 1]] {
            let picture = gpu.picture(|gpu| {
                gpu.set_shaders(&["vs_leaning", "ps_weights"]);
                gpu.set_constants([is_clipped, is_flat, 0, 0]);
                gpu.draw(&COVER);
            });
            for (index, got) in (0..).zip(picture.into_iter().map(f32::from_bits)) {
                let [x, y] = [index % SIZE, index / SIZE].map(|at| (at as f32 + 0.5) / 256.0);
                let [a, b, c] = if is_flat == 1 { [1.0 - x - y, x, y] } else { [1.0 - x - y, x / 2.0, y / 3.0] };
                let wanted = (a + 2.0 * b + 4.0 * c) / (a + b + c);
                assert!((got - wanted).abs() < 1e-4, "{is_clipped} {is_flat}: pixel {index} is {got}, not {wanted}");
            }
        }
    });
}

#[test]
fn attributes_at_vertices_start_with_the_provoking_one() {
    run(|gpu| {
        for is_clipped in [0, 1] {
            let picture = gpu.picture(|gpu| {
                gpu.set_shaders(&["vs_leaning", "ps_vertices"]);
                gpu.set_constants([is_clipped, 0, 0, 0]);
                gpu.list.set_primitive_topology(Topology::TriangleStrip);
                gpu.draw(&corners_of(Rect::sized(SIZE, SIZE))[..4]);
            });
            assert_eq!([picture[0], picture[picture.len() - 1]], [12, 132]);
        }
    });
}

#[test]
fn dynamic_depth_bias_lasts_until_a_pipeline_is_set() {
    let set_pipeline = |gpu: &mut Gpu| {
        gpu.set_pipeline(&["vs_corners"], |desc, extras| {
            depth_only(desc, extras);
            desc.rasterizer.depth_bias = 7.0;
            extras.has_dynamic_depth_bias = true;
        });
    };
    run(|gpu| {
        let depth = gpu.target(Format::D32Float, 1);
        gpu.pass(&depth, |gpu| {
            set_pipeline(gpu);
            gpu.list.set_depth_bias(DepthBias { constant: 100.0, ..DepthBias::default() });
            gpu.draw(&COVER);
            set_pipeline(gpu);
            gpu.draw(&corners_of(PATCH));
        });
        // A unit of bias is the last place of the depth.
        let biased = |x, y| 0.5f32.to_bits() + if inside(PATCH, x, y) { 7 } else { 100 };
        assert_picture("depth", &gpu.read_texture(&depth, 0), biased);
    });
}

#[test]
fn a_dynamic_cut_ends_a_strip() {
    let rects = [PATCH, Rect::new(60, 70, 100, 90)];
    run(|gpu| {
        let picture = gpu.picture(|gpu| {
            gpu.set_pipeline(&["vs_corners", "ps_view"], |_, extras| extras.has_dynamic_strip_cut = true);
            gpu.set_corners(rects.map(corners_of).as_flattened());
            gpu.set_indices(&[0, 1, 2, 3, 0xffff, 6, 7, 8, 9]);
            gpu.list.set_primitive_topology(Topology::TriangleStrip);
            gpu.list.set_strip_cut(Some(0xffff));
            gpu.list.draw_indexed(0..9, 0, 0..1);
        });
        assert_picture("strips", &picture, |x, y| rects.iter().any(|rect| inside(*rect, x, y)).into());
    });
}

#[test]
fn a_shared_exponent_target_is_blended() {
    run(|gpu| {
        let format = Format::R9G9B9E5SharedExp;
        let target = gpu.target(format, 1);
        gpu.pass(&target, |gpu| {
            gpu.set_pipeline(&["vs_corners", "ps_halves"], |desc, _| {
                (desc.target_formats, desc.blend) = (vec![format], TargetBlend::add(Blend::One, Blend::One).into());
            });
            gpu.draw(&COVER);
            gpu.draw(&corners_of(PATCH));
        });
        // A channel is its mantissa times 2 to the power of the exponent less 24.
        let packed = |x, y| 256 | 128 << 9 | 64 << 18 | if inside(PATCH, x, y) { 17 } else { 16 } << 27;
        assert_picture("sums", &gpu.read_texture(&target, 0), packed);
    });
}

#[test]
fn a_conservative_triangle_covers_every_sample_of_a_pixel() {
    run(|gpu| {
        let flags = ResourceFlags::ALLOW_RENDER_TARGET;
        let target = gpu.resource(&ResourceDesc::texture_2d(Format::R32Uint, 8, 8).with_samples(4).with_flags(flags));
        gpu.pass(&target, |gpu| {
            gpu.set_pipeline(&["vs_corners", "ps_coverage"], |desc, extras| {
                (desc.samples, extras.is_conservative) = (4, true);
            });
            gpu.draw(&[[2.5, 1.5], [3.125, 1.5], [2.5, 1.625]]);
        });
        let wanted = (0..256).map(|index| if [10, 11].contains(&(index / 4)) { 0xf } else { 0 });
        assert_eq!(gpu.sample(&target, "cs_read_samples", 256), wanted.collect::<Vec<_>>());
    });
}

#[test]
fn conservative_depth_is_extrapolated_and_clamped_to_the_viewport() {
    run(|gpu| {
        let depth = gpu.target(Format::D32Float, 1);
        gpu.pass(&depth, |gpu| {
            gpu.set_pipeline(&["vs_leaning"], |desc, extras| {
                depth_only(desc, extras);
                (desc.rasterizer.depth_clip, extras.is_conservative) = (false, true);
            });
            gpu.set_constants([1, 0, 0, 0]);
            // From 0.5 at the left to 1.5 a pixel further right.
            gpu.draw(&[[10.75, 10.25], [11.75, 10.25], [10.75, 10.75]]);
        });
        let row = &gpu.read_texture::<f32>(&depth, 0)[10 * SIZE as usize..];
        assert!((row[10] - 0.25).abs() < 1e-3 && row[11] == 1.0, "{:?}", &row[9..13]);
    });
}

#[test]
fn a_degenerate_conservative_triangle_has_the_values_of_its_first_vertex() {
    run(|gpu| {
        let picture = gpu.picture(|gpu| {
            gpu.set_pipeline(&["vs_leaning", "ps_weights"], |_, extras| extras.is_conservative = true);
            gpu.draw(&[[4.5, 0.5], [64.5, 0.5], [32.5, 0.5]]);
        });
        assert_eq!(picture[4..65], [1f32.to_bits(); 61]);
    });
}
