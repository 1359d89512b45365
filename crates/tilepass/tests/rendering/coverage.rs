//! Which samples a primitive covers.

use crate::kit::*;

const ONE: [f32; 4] = [1.0; 4];

fn at(points: &[[f32; 2]]) -> Vec<Vertex> {
    points.iter().map(|&[x, y]| vertex(x, y, 0.5, ONE)).collect()
}

/// The top-left rule, in exact arithmetic on a 1/256 grid.
fn covers(triangle: &[[f32; 2]], point: [f64; 2]) -> bool {
    let corners: Vec<[f64; 2]> = triangle.iter().map(|corner| corner.map(f64::from)).collect();
    let side = |a: [f64; 2], b: [f64; 2], p: [f64; 2]| (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
    let winding = side(corners[0], corners[1], corners[2]);
    (0..3).all(|edge| {
        let a = corners[edge];
        let b = corners[(edge + 1) % 3];
        let (a, b) = if winding > 0.0 { (a, b) } else { (b, a) };
        let is_top_or_left = b[1] < a[1] || b[1] == a[1] && b[0] > a[0];
        winding != 0.0 && (side(a, b, point) > 0.0 || side(a, b, point) == 0.0 && is_top_or_left)
    })
}

#[test]
fn triangles_follow_the_top_left_rule_at_every_sample_count() {
    let mut gpu = Gpu::new();
    let mut random = fastrand::Rng::with_seed(1);
    for samples in [1, 2, 4, 8, 16] {
        // Corners on a coarse grid put many samples exactly on edges.
        let mut corner = |grid: i32| {
            [WIDTH, HEIGHT].map(|size| random.i32(-20 * grid..(size as i32 + 20) * grid) as f32 / grid as f32)
        };
        let corners: Vec<[f32; 2]> =
            [2, 2, 2, 16, 16, 256].into_iter().flat_map(|grid| [(); 6].map(|()| corner(grid))).collect();
        let target = gpu.render(samples, &[Draw::of(at(&corners), ONE).added()]);
        for (image, &position) in gpu.read_samples(&target).iter().zip(sample_positions(samples)) {
            image.assert_is(&format!("{position:?} at {samples}x"), |x, y| {
                [corners.chunks(3).filter(|triangle| covers(triangle, sample_point(x, y, position))).count() as u32]
            });
        }
    }
}

#[test]
fn programmed_sample_positions_replace_the_standard_ones() {
    let mut gpu = Gpu::new();
    let positions = [[-8, -8], [7, 7], [0, 3], [-3, 0]];
    let corners = [[3.5, 2.25], [130.0, 20.5], [40.75, 70.0]];
    gpu.list.set_sample_positions(&positions);
    let target = gpu.render(4, &[Draw::of(at(&corners), ONE)]);
    gpu.list.set_sample_positions(&[]);
    for (image, position) in gpu.read_samples(&target).iter().zip(positions) {
        image.assert_is(&format!("{position:?}"), |x, y| [u8::from(covers(&corners, sample_point(x, y, position)))]);
    }
}

/// A jittered grid that reaches past the screen, its rim by far, with a different w at each vertex.
#[test]
fn meshes_are_watertight() {
    let mut gpu = Gpu::new();
    for seed in 0..20 {
        let mut random = fastrand::Rng::with_seed(seed);
        let cells = random.u32(2..70);
        let samples = 1 << (seed % 5);
        let mut place = |index: u32, size: u32| match index {
            0 => -1.0e6,
            _ if index == cells + 2 => 3.0e6,
            1 => -2.0,
            _ if index == cells + 1 => size as f32 + 2.0,
            _ => (index as f32 - 1.2 + 0.4 * random.f32()) * size as f32 / cells as f32,
        };
        let side = cells + 3;
        let mut vertices: Vec<Vertex> =
            (0..side * side).map(|n| vertex(place(n % side, WIDTH), place(n / side, HEIGHT), 0.5, ONE)).collect();
        for [position, _] in &mut vertices {
            let w = 0.1 + 10.0 * random.f32();
            *position = position.map(|part| part * w);
        }
        let corners = (0..side * (side - 1)).filter(|n| n % side != side - 1);
        let indices = corners.flat_map(|n| match random.bool() {
            true => [n, n + 1, n + side, n + 1, n + side + 1, n + side],
            false => [n, n + side + 1, n + 1, n + side + 1, n, n + side],
        });
        let target =
            gpu.render(samples, &[Draw { indices: Some(indices.collect()), ..Draw::of(vertices, ONE).added() }]);
        gpu.read_samples(&target).iter().for_each(|image| image.assert_is(&format!("seed {seed}"), |_, _| [1]));
    }
}

/// Every triangle of the fan is cut by the guard band, and some by the near and far planes.
#[test]
fn clipped_triangles_meet_exactly() {
    let mut gpu = Gpu::new();
    for seed in 0..8 {
        let mut random = fastrand::Rng::with_seed(seed);
        let centre = vertex(WIDTH as f32 * random.f32(), HEIGHT as f32 * random.f32(), 0.5, ONE);
        let spoke = |step: u32| {
            let angle = (step as f32 + random.f32()) / 24.0 * std::f32::consts::TAU;
            vertex(1.0e6 * angle.cos(), 1.0e6 * angle.sin(), 400.0 * random.f32() - 200.0, ONE)
        };
        let vertices = [centre].into_iter().chain((0..24).map(spoke)).collect();
        let draw = Draw {
            indices: Some((0..=24).chain([1]).collect()),
            topology: Topology::TriangleFan,
            ..Draw::of(vertices, ONE).added()
        };
        let target = gpu.render(4, &[draw]);
        gpu.read_samples(&target).iter().for_each(|image| image.assert_is(&format!("seed {seed}"), |_, _| [1]));
    }
}

#[test]
fn depth_clipping_cuts_at_zero_and_one() {
    // Depth runs from -0.5 at x = 0 to 1.5 at x = 128.
    let sloped = rectangle(Rect::sized(128, HEIGHT), 0.0)
        .into_iter()
        .map(|[[x, y, _, w], value]| [[x, y, value[0] / 64.0 - 0.5, w], value]);
    let draw = Draw::of(sloped.collect(), GREEN);
    let mut gpu = Gpu::new();
    gpu.picture(std::slice::from_ref(&draw)).assert_box("clipped", Rect::new(32, 0, 96, HEIGHT), GREEN, ZERO);
    gpu.picture(&[draw.with(|state| state.rasterizer.depth_clip = false)]).assert_box(
        "clamped",
        Rect::sized(128, HEIGHT),
        GREEN,
        ZERO,
    );
}

#[test]
fn what_lies_behind_the_eye_is_not_drawn() {
    // A floor from behind the eye to the horizon fills the lower half.
    let floor = [[-1.0e4, -1.0, -5.0], [1.0e4, -1.0, -5.0], [0.0, -1.0, 1.0e7]].map(|[x, y, w]| [[x, y, 0.0, w], ONE]);
    let image = Gpu::new().picture(&[Draw::of(floor.into(), GREEN)]);
    image.assert_near("floor", 0.0, |_, y| (y != HEIGHT / 2).then_some(if y > HEIGHT / 2 { GREEN } else { ZERO }));
}

#[test]
fn clip_distances_cut_and_cull_distances_drop() {
    let with = |rect, cull: f32| {
        rectangle(rect, 0.5).into_iter().map(move |[at, value]| [at, [value[0] - 50.0, cull, 0.0, 0.0]])
    };
    let vertices = with(PATCH, 1.0).chain(with(WHOLE, -1.0)).collect();
    let image = Gpu::new().picture(&[Draw { shaders: &["vs_distances", "ps_colour"], ..Draw::of(vertices, GREEN) }]);
    image.assert_box("distances", Rect { left: 50, ..PATCH }, GREEN, ZERO);
}

#[test]
fn culling_follows_the_winding() {
    let mut gpu = Gpu::new();
    for (cull_mode, counter_clockwise, drawn) in [
        (CullMode::None, false, true),
        (CullMode::Back, false, true),
        (CullMode::Front, false, false),
        (CullMode::Back, true, false),
        (CullMode::Front, true, true),
    ] {
        let draw = Draw::rect(PATCH, GREEN).with(|state| {
            (state.rasterizer.cull_mode, state.rasterizer.front_counter_clockwise) = (cull_mode, counter_clockwise)
        });
        gpu.picture(&[draw]).assert_box(
            &format!("{cull_mode:?} {counter_clockwise}"),
            PATCH,
            if drawn { GREEN } else { ZERO },
            ZERO,
        );
    }
}

#[test]
fn viewport_and_scissor_both_bound_a_draw() {
    let mut gpu = Gpu::new();
    gpu.list.set_viewports(&[Viewport { left: 7.0, top: 21.0, ..Viewport::new(100, 50) }]);
    gpu.list.set_scissor_rects(&[PATCH]);
    let image = gpu.picture(&[Draw::of(at(&[[-500.0, -500.0], [2000.0, -500.0], [-500.0, 2000.0]]), GREEN)]);
    image.assert_box("bounded", Rect::at(7, 21, 100, 50).intersection(PATCH), GREEN, ZERO);
}

#[test]
fn strips_keep_their_winding_and_end_at_a_cut() {
    let corners = [
        [10.0, 10.0],
        [20.0, 10.0],
        [10.0, 20.0],
        [20.0, 20.0],
        [10.0, 30.0],
        [20.0, 30.0],
        [10.0, 40.0],
        [20.0, 40.0],
    ];
    let draw = Draw {
        indices: Some(vec![0, 1, 2, 3, u32::MAX, 4, 5, 6, 7]),
        topology: Topology::TriangleStrip,
        ..Draw::of(at(&corners), ONE)
    };
    let draw =
        draw.added().with(|state| (state.strip_cut, state.rasterizer.cull_mode) = (Some(u32::MAX), CullMode::Back));
    Gpu::new()
        .picture(&[draw])
        .assert_is("strips", |x, y| [u8::from((10..20).contains(&x) && matches!(y, 10..20 | 30..40))]);
}

#[test]
fn a_point_is_a_square_of_one_pixel() {
    // On a pixel's corner, the square's top left corner lies on the centre above and to the left.
    let points =
        Draw { topology: Topology::PointList, ..Draw::of(at(&[[5.5, 5.5], [20.0, 30.0], [130.25, 70.75]]), ONE) };
    assert_eq!(Gpu::new().picture(&[points]).lit(), [[5, 5], [19, 29], [130, 70]]);
}

#[test]
fn a_line_lights_the_diamonds_that_it_leaves() {
    let mut gpu = Gpu::new();
    let mut line =
        |from, to| gpu.picture(&[Draw { topology: Topology::LineList, ..Draw::of(at(&[from, to]), ONE) }]).lit();
    assert_eq!(line([2.5, 3.5], [5.5, 3.5]), [[2, 3], [3, 3], [4, 3]]);
    assert_eq!(line([5.5, 3.5], [2.5, 3.5]), [[3, 3], [4, 3], [5, 3]]);
    assert_eq!(line([2.5, 3.5], [2.5, 5.5]), [[2, 3], [2, 4]]);
    assert_eq!(line([0.5, 0.5], [3.5, 3.5]), [[0, 0], [1, 1], [2, 2]]);
    // A diamond owns its bottom corner, and for steep lines its right one.
    assert_eq!(line([2.25, 4.0], [4.25, 4.0]), [[2, 3], [3, 3]]);
    assert_eq!(line([4.0, 2.25], [4.0, 4.25]), [[3, 2], [3, 3]]);
    let long = line([0.5, 0.5], [135.5, 67.5]);
    assert_eq!(long.len(), 135);
    assert!(long.iter().all(|&[x, y]| (f64::from(y) - f64::from(x) * 67.0 / 135.0).abs() <= 0.5));
}

#[test]
fn a_multisampled_line_is_a_rectangle() {
    let mut gpu = Gpu::new();
    for (line_mode, width) in [(LineMode::QuadrilateralWide, 1.4), (LineMode::QuadrilateralNarrow, 1.0)] {
        let line = Draw { topology: Topology::LineList, ..Draw::of(at(&[[10.0, 20.25], [135.0, 20.25]]), ONE) };
        let target = gpu.render(4, &[line.added().with(|state| state.rasterizer.line_mode = line_mode)]);
        for (image, &position) in gpu.read_samples(&target).iter().zip(sample_positions(4)) {
            image.assert_is(&format!("{line_mode:?}"), |x, y| {
                [u8::from((10..135).contains(&x) && (sample_point(x, y, position)[1] - 20.25).abs() < width / 2.0)]
            });
        }
    }
}

#[test]
fn an_antialiased_line_shares_its_alpha_between_two_rows() {
    let line = Draw { topology: Topology::LineList, ..Draw::of(at(&[[10.5, 20.75], [100.5, 20.75]]), ONE) };
    let image = Gpu::new().picture(&[line.with(|state| state.rasterizer.line_mode = LineMode::AlphaAntialiased)]);
    assert_eq!([19, 20, 21, 22].map(|y| image.at(50, y)[3]), [0.0, 0.75, 0.25, 0.0]);
}

#[test]
fn wireframe_draws_each_edge_once() {
    let triangle = Draw::of(at(&[[10.5, 10.5], [40.5, 10.5], [10.5, 40.5]]), ONE).added();
    Gpu::new()
        .picture(&[triangle.with(|state| state.rasterizer.fill_mode = FillMode::Wireframe)])
        .assert_is("outline", |x, y| {
            [u8::from(x >= 10 && y >= 10 && x + y <= 50 && (x == 10 || y == 10 || x + y == 50))]
        });
}

#[test]
fn positions_that_are_not_finite_draw_nothing() {
    let spoilt = [f32::NAN, f32::INFINITY].into_iter().flat_map(|bad| {
        [0, 1, 3].map(|part| {
            let mut triangle = rectangle(WHOLE, 0.5)[..3].to_vec();
            triangle[1][0][part] = bad;
            triangle
        })
    });
    assert_eq!(Gpu::new().picture(&[Draw::of(spoilt.flatten().collect(), ONE)]).lit().len(), 0);
}
