//! The depth, stencil and depth bounds tests.

use ComparisonFunc::*;

use crate::kit::*;

/// Each function, with whether a lesser, an equal and a greater value passes.
const FUNCTIONS: [(ComparisonFunc, [bool; 3]); 8] = [
    (Never, [false, false, false]),
    (Less, [true, false, false]),
    (Equal, [false, true, false]),
    (LessEqual, [true, true, false]),
    (Greater, [false, false, true]),
    (NotEqual, [true, false, true]),
    (GreaterEqual, [false, true, true]),
    (Always, [true, true, true]),
];

/// Draws over a depth of 0.5 and the given stencil value. Returns the colour and the depth-stencil buffer.
fn render(gpu: &mut Gpu, format: Format, stencil: u8, draws: &[Draw]) -> (Image, Texture) {
    let target = gpu.target(FLOATS, 1);
    let depth = gpu.target(format, 1);
    let cleared = BeginningAccess::clear_depth_stencil(0.5, stencil);
    gpu.begin(
        &[(&target, clear(ZERO), STORE)],
        Some(((&depth, cleared, STORE), cleared, STORE)),
        RenderPassFlags::empty(),
    );
    gpu.finish_pass(draws);
    (gpu.read(&target, 0), depth)
}

fn tested(vertices: Vec<Vertex>, colour: [f32; 4], func: ComparisonFunc) -> Draw<'static> {
    Draw::of(vertices, colour).with(|state| state.depth_stencil = DepthStencilState::depth(func))
}

#[test]
fn every_depth_function_before_and_after_the_shader() {
    let mut gpu = Gpu::new();
    let depths = [0.25, 0.5, 0.75];
    for format in [Format::D16Unorm, Format::D24UnormS8Uint, Format::D32Float, Format::D32FloatS8X24Uint] {
        for shaders in [&["ps_value"], &["ps_discard_odd_columns"]] {
            let draw = |n: u32| Draw {
                shaders,
                ..tested(rectangle(Rect::at(0, n, 8, 1), depths[n as usize % 3]), ZERO, FUNCTIONS[n as usize / 3].0)
            };
            let (colour, depth) = render(&mut gpu, format, 0, &(0..24).map(draw).collect::<Vec<_>>());
            let passes = |x: u32, y: u32| {
                x < 8
                    && y < 24
                    && FUNCTIONS[y as usize / 3].1[y as usize % 3]
                    && (x.is_multiple_of(2) || shaders == &["ps_value"])
            };
            let case = format!("{shaders:?} on {format}");
            assert!((0..24 * 8).all(|n| (colour.at(n % 8, n / 8)[3] == 1.0) == passes(n % 8, n / 8)), "{case}");
            gpu.read(&depth, 0)
                .assert_near(&case, 1e-5, |x, y| Some([if passes(x, y) { depths[y as usize % 3] } else { 0.5 }]));
        }
    }
}

#[test]
fn the_nearest_of_many_surfaces_shows() {
    let mut gpu = Gpu::new();
    let mut random = fastrand::Rng::with_seed(3);
    let boxes: Vec<(Rect, f32)> = (0..60)
        .map(|_| {
            (
                Rect::at(random.u32(..WIDTH), random.u32(..HEIGHT), random.u32(1..90), random.u32(1..50)),
                random.f32() / 2.0,
            )
        })
        .collect();
    // Depth-only and discarding draws interrupt the runs of opaque ones.
    let shaders = |n: usize| -> &'static [&'static str] {
        [&["ps_colour"][..], &["ps_colour"], &["ps_colour"], &[], &["ps_coverage"]][n % 5]
    };
    let draw = |(n, &(rect, z)): (usize, &(Rect, f32))| Draw {
        shaders: shaders(n),
        integers: [1; 4],
        ..tested(rectangle(rect, z), [n as f32 + 1.0; 4], Less)
    };
    let (colour, _) = render(&mut gpu, Format::D32Float, 0, &boxes.iter().enumerate().map(draw).collect::<Vec<_>>());
    colour.assert_is("nearest", |x, y| {
        let mut nearest = 0.5;
        let mut shown = 0;
        for (n, &(rect, z)) in boxes.iter().enumerate() {
            if inside(rect, x, y) && z < nearest {
                nearest = z;
                shown = if shaders(n).is_empty() { shown } else { n as u32 + 1 };
            }
        }
        [shown]
    });
}

#[test]
fn every_stencil_function_under_its_read_mask() {
    let mut gpu = Gpu::new();
    for (index, reference) in [0xa4, 0xb5, 0xc6].into_iter().enumerate() {
        let draw = |x: u32| {
            Draw::rect(Rect::at(x, 0, 1, 1), GREEN).with(|state| {
                state.depth_stencil.stencil = Some(
                    [StencilFace { read_mask: 0x0f, ..StencilFace::new(FUNCTIONS[x as usize].0, StencilOp::Keep) }; 2],
                );
            })
        };
        gpu.list.set_stencil_ref(reference);
        let (colour, _) = render(&mut gpu, Format::D24UnormS8Uint, 0xf5, &(0..8).map(draw).collect::<Vec<_>>());
        assert_eq!(
            FUNCTIONS.map(|(_, passes)| passes[index]),
            std::array::from_fn(|x| colour.at(x as u32, 0)[1] == 1.0)
        );
    }
}

#[test]
fn every_stencil_operation_for_every_outcome_and_face() {
    use StencilOp::*;
    let mut gpu = Gpu::new();
    for (old, write_mask) in [(0u8, 0xff), (0xff, 0xff), (0x37, 0x1e)] {
        let results = |reference: u8| {
            [
                (Keep, old),
                (Zero, 0),
                (Replace, reference),
                (IncrSat, old.saturating_add(1)),
                (DecrSat, old.saturating_sub(1)),
                (Invert, !old),
                (Incr, old.wrapping_add(1)),
                (Decr, old.wrapping_sub(1)),
            ]
        };
        // Rows 0 to 2 fail the stencil test, fail the depth test, and pass; rows 3 to 5 do the same as back faces.
        let draw = |x: u32, y: u32| {
            let op = results(0)[x as usize].0;
            let keep = StencilFace { write_mask, ..StencilFace::new(Always, Keep) };
            let face = [
                StencilFace { func: Never, fail_op: op, ..keep },
                StencilFace { depth_fail_op: op, ..keep },
                StencilFace { pass_op: op, ..keep },
            ][y as usize % 3];
            let other = StencilFace::new(Always, Invert);
            tested(rectangle(Rect::at(x, y, 1, 1), if y % 3 == 1 { 0.75 } else { 0.25 }), GREEN, Less).with(|state| {
                state.rasterizer.front_counter_clockwise = y >= 3;
                state.depth_stencil.stencil = Some(if y >= 3 { [other, face] } else { [face, other] });
            })
        };
        gpu.list.set_front_and_back_stencil_ref(0x5a, 0xc3);
        let (_, depth) =
            render(&mut gpu, Format::D32FloatS8X24Uint, old, &(0..48).map(|n| draw(n % 8, n / 8)).collect::<Vec<_>>());
        gpu.read(&depth, 1).assert_is(&format!("from {old}"), |x, y| {
            match results(if y < 3 { 0x5a } else { 0xc3 }).get(x as usize) {
                Some((_, new)) if y < 6 => [old & !write_mask | new & write_mask],
                _ => [old],
            }
        });
    }
}

/// Depth rises by 1/512 a pixel from 0.125.
fn ramp() -> Vec<Vertex> {
    rectangle(WHOLE, 0.0)
        .into_iter()
        .map(|[[x, y, _, w], value]| [[x, y, 0.125 + value[0] / 512.0, w], value])
        .collect()
}

#[test]
fn depth_bias_counts_in_the_formats_units_and_slopes() {
    let mut gpu = Gpu::new();
    // The greatest depth is between 1/4 and 1/2, where floats lie 2⁻²⁵ apart.
    for (format, unit, tolerance) in [
        (Format::D16Unorm, 1.0 / 65535.0, 8e-6),
        (Format::D24UnormS8Uint, 1.0 / 16_777_215.0, 1e-7),
        (Format::D32Float, 0.5f64.powi(25), 1e-7),
    ] {
        for (constant, slope, clamp, bias) in
            [(1000.0, 0.0, 0.0, 1000.0 * unit), (0.0, 4.0, 0.0, 4.0 / 512.0), (-100.0, -8.0, -0.01, -0.01)]
        {
            let draw = tested(ramp(), GREEN, Always).with(|state| {
                state.rasterizer = RasterizerState {
                    depth_bias: constant,
                    slope_scaled_depth_bias: slope,
                    depth_bias_clamp: clamp,
                    ..Default::default()
                };
            });
            let (_, depth) = render(&mut gpu, format, 0, &[draw]);
            gpu.read(&depth, 0).assert_near(&format!("{bias} on {format}"), tolerance, |x, _| {
                Some([0.125 + (f64::from(x) + 0.5) / 512.0 + bias])
            });
        }
    }
}

#[test]
fn depth_is_scaled_and_clamped_to_the_viewports_range() {
    let mut gpu = Gpu::new();
    gpu.list.set_viewports(&[Viewport { min_depth: 0.25, max_depth: 0.75, ..Viewport::new(WIDTH, HEIGHT) }]);
    let draws = [-1.0, 0.25, 2.0].into_iter().zip(0..).map(|(z, x)| {
        tested(rectangle(Rect::at(x, 0, 1, 1), z), GREEN, Always).with(|state| state.rasterizer.depth_clip = false)
    });
    let (_, depth) = render(&mut gpu, Format::D32Float, 0, &draws.collect::<Vec<_>>());
    let image = gpu.read(&depth, 0);
    assert_eq!([0, 1, 2].map(|x| image.at(x, 0)[0]), [0.25, 0.375, 0.75]);
}

#[test]
fn depth_bounds_look_at_the_stored_depth() {
    let mut gpu = Gpu::new();
    gpu.list.set_depth_bounds(0.125 + 20.0 / 512.0, 0.125 + 90.0 / 512.0);
    let bounded = Draw::rect(WHOLE, GREEN).with(|state| state.depth_stencil.depth_bounds = true);
    let (colour, _) = render(&mut gpu, Format::D32Float, 0, &[tested(ramp(), RED, Always), bounded]);
    colour.assert_box("bounds", Rect::new(20, 0, 90, HEIGHT), GREEN, RED);
}
