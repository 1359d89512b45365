//! What the pixel shader is given.

use crate::kit::*;

fn shaded_by(shaders: &'static [&'static str], vertices: Vec<Vertex>) -> Draw<'static> {
    Draw { shaders, ..Draw::of(vertices, ZERO) }
}

/// The screen, with w going from 1 at the left to 4 at the right, and the value from 0 to 1.
fn receding(left_depth: f32) -> Vec<Vertex> {
    let deepen = |[[x, y, ..], value]: Vertex| {
        let (share, w) = if value[0] == 0.0 { (0.0, 1.0) } else { (1.0, 4.0) };
        [[x * w, y * w, (left_depth + (1.0 - left_depth) * share) * w, w], [share; 4]]
    };
    rectangle(WHOLE, 0.0).into_iter().map(deepen).collect()
}

fn across(x: u32) -> f64 {
    (f64::from(x) + 0.5) / f64::from(WIDTH)
}

#[test]
fn perspective_and_screen_interpolation_survive_clipping() {
    let mut gpu = Gpu::new();
    // With a depth of -1 at the left, the near plane takes the left half.
    for (left_depth, first, tolerance) in [(0.0, 0, 1e-6), (-1.0, WIDTH / 2 + 1, 1e-4)] {
        let perspective = |x| across(x) / 4.0 / (1.0 - across(x) + across(x) / 4.0);
        let image = gpu.picture(&[shaded_by(&["ps_value"], receding(left_depth))]);
        image.assert_near("perspective", tolerance, |x, _| (x >= first).then(|| [perspective(x)]));
        let image = gpu.picture(&[shaded_by(&["ps_linear"], receding(left_depth))]);
        image.assert_near("noperspective", tolerance, |x, _| (x >= first).then(|| [across(x)]));
    }
}

#[test]
fn a_small_triangle_has_the_same_values_beside_tilted_ones_as_alone() {
    let mut random = fastrand::Rng::with_seed(1);
    let triangle = |index: u32| {
        let [left, top] = [index % 12, index / 12].map(|cell| 4.0 * cell as f32);
        let is_tilted = random.bool();
        Vec::from_iter([[0.0, 0.0], [3.0, 0.0], [0.0, 3.0]].map(|[x, y]| {
            let [position, value] = vertex(left + x + random.f32(), top + y + random.f32(), 0.5, [random.f32(); 4]);
            let w = if is_tilted { 1.0 + random.f32() } else { 3.0 };
            [position.map(|part| part * w), value]
        }))
    };
    let triangles = Vec::from_iter((0..60).map(triangle));
    let mut gpu = Gpu::new();
    let together = gpu.picture(&[shaded_by(&["ps_value"], triangles.concat())]);
    let alone = gpu.picture(&Vec::from_iter(triangles.into_iter().map(|vertices| shaded_by(&["ps_value"], vertices))));
    assert!(together == alone && together.lit().len() > 120);
}

#[test]
fn position_is_the_pixels_centre_with_depth_and_w() {
    Gpu::new().picture(&[shaded_by(&["ps_position"], receding(0.0))]).assert_near("position", 1e-5, |x, y| {
        Some([f64::from(x) + 0.5, f64::from(y) + 0.5, across(x), 1.0 / (1.0 - across(x) + across(x) / 4.0)])
    });
}

#[test]
fn flat_values_come_from_the_leading_vertex_even_if_it_is_clipped_away() {
    let corners =
        [vertex(-1.0e6, -100.0, -0.1, RED), vertex(500.0, -100.0, 0.5, GREEN), vertex(500.0, 1.0e6, 0.5, BLUE)];
    Gpu::new().picture(&[shaded_by(&["ps_flat"], corners.into())]).assert_is("flat", |_, _| RED);
}

#[test]
fn sample_and_centroid_inputs_lie_on_samples() {
    let mut gpu = Gpu::new();
    let target = gpu.render(4, &[shaded_by(&["ps_sample"], rectangle(WHOLE, 0.5))]);
    for (image, &position) in gpu.read_samples(&target).iter().zip(sample_positions(4)) {
        image.assert_near("sample", 1e-4, |x, y| Some(sample_point(x, y, position)));
    }
    // The edge at x = 20.5 leaves column 20 its second and fourth samples.
    let corners = [[20.5, -500.0], [1000.0, 0.0], [20.5, 500.0]].map(|[x, y]| vertex(x, y, 0.5, [x, y, 0.0, 0.0]));
    let target = gpu.render(4, &[shaded_by(&["ps_centroid"], corners.into())]);
    gpu.read_samples(&target)[3].assert_near("centroid", 1e-3, |x, y| {
        (x >= 20).then(|| sample_point(x, y, if x == 20 { [6, -2] } else { [0, 0] }))
    });
}

#[test]
fn an_attribute_can_be_evaluated_at_an_offset() {
    let image = Gpu::new().picture(&[shaded_by(&["ps_evaluated"], rectangle(WHOLE, 0.5))]);
    image.assert_near("snapped", 1e-4, |x, y| Some(sample_point(x, y, [4, -8])));
}

#[test]
fn helper_lanes_give_derivatives_at_edges() {
    let image = Gpu::new().picture(&[shaded_by(&["ps_derivatives"], rectangle(PATCH, 0.5))]);
    image.assert_near("derivatives", 1e-4, |x, y| inside(PATCH, x, y).then_some([1, 0, 0, 1]));
}

#[test]
fn system_values_name_the_primitive_its_face_and_its_samples() {
    let front = [[20.5, -500.0], [60.0, 37.0], [20.5, 500.0]];
    let back = [[80.0, -500.0], [80.0, 500.0], [130.0, 37.0]];
    let vertices = front.into_iter().chain(back).map(|[x, y]| vertex(x, y, 0.5, ZERO)).collect();
    let mut gpu = Gpu::new();
    let target = gpu.render(4, &[shaded_by(&["ps_system_values"], vertices)]);
    let image = &gpu.read_samples(&target)[1];
    assert_eq!(
        [20, 30, 90].map(|x| image.at(x, 37)),
        [[0.0, 1.0, 10.0, 1.0], [0.0, 1.0, 15.0, 1.0], [1.0, 0.0, 15.0, 1.0]]
    );
}

#[test]
fn vertex_and_instance_ids_leave_out_the_draws_bases() {
    let vertices = (0..5).map(|n| vertex(10.5 + n as f32, 10.5, 0.5, [100.0 + n as f32; 4])).collect();
    let down = [0.0, -2.0 / HEIGHT as f32, 0.0, 0.0];
    let draw = Draw {
        indices: Some(vec![2, 0]),
        base_vertex: 2,
        instances: 5..8,
        topology: Topology::PointList,
        colour: down,
        ..shaded_by(&["vs_instanced", "ps_flat"], vertices)
    };
    Gpu::new().picture(&[draw]).assert_is("ids", |x, y| {
        if matches!((x, y), (12 | 14, 10..13)) { [x - 12, y - 10, 90 + x, 1] } else { [0; 4] }
    });
}
