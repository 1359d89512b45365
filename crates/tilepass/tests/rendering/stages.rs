//! Geometry shaders, tessellation and stream output.

use crate::kit::*;

#[test]
fn a_geometry_shader_turns_points_into_strips() {
    let [across, down] = [2.0 / WIDTH as f32, 2.0 / HEIGHT as f32];
    let points = Draw::of(
        vec![vertex(20.0, 20.0, 0.5, RED), vertex(120.0, 30.0, 0.5, GREEN)],
        [10.0 * across, 5.0 * down, 0.0, -40.0 * down],
    );
    let image =
        Gpu::new()
            .picture(&[Draw { topology: Topology::PointList, shaders: &["gs_squares", "ps_value"], ..points }.added()]);
    image.assert_is("squares", |x, y| match (x, y) {
        (10..30, 15..25 | 55..65) => RED,
        (110..130, 25..35 | 65..75) => GREEN,
        _ => ZERO,
    });
}

#[test]
fn a_tessellated_patch_covers_each_pixel_once_and_faces_front() {
    let mut gpu = Gpu::new();
    for (edges, inner) in [([1.0; 4], [1.0; 4]), ([3.0, 7.5, 1.0, 20.0], [4.2, 9.0, 0.0, 0.0]), ([64.0; 4], [64.0; 4])]
    {
        let corners = [0, 1, 2, 4].map(|corner| rectangle(PATCH, 0.5)[corner]);
        let patch = Draw {
            topology: Topology::PatchList(4),
            shaders: &["hs_quad", "ds_quad", "ps_value"],
            second_colour: inner,
            ..Draw::of(corners.into(), edges)
        };
        gpu.picture(&[patch.added().with(|state| state.rasterizer.cull_mode = CullMode::Back)]).assert_near(
            &format!("{edges:?}"),
            1e-3,
            |x, y| {
                let [u, v] = [
                    (x as f32 + 0.5 - PATCH.left as f32) / PATCH.width() as f32,
                    (y as f32 + 0.5 - PATCH.top as f32) / PATCH.height() as f32,
                ];
                Some(if inside(PATCH, x, y) { [u, v, 0.0, 1.0] } else { ZERO })
            },
        );
    }
}

/// Streams the first `components` of each vertex's value into a buffer of `room` floats, and returns what is filled.
fn stream(draw: Draw, components: u8, room: u64) -> Vec<f32> {
    let mut gpu = Gpu::new();
    let buffer = gpu.buffer(HeapType::Default, 4 * room + 4);
    let copy = gpu.buffer(HeapType::Readback, 4 * room + 4);
    gpu.list.resource_barrier(&[ResourceBarrier::transition(
        &buffer,
        ResourceStates::empty(),
        ResourceStates::STREAM_OUT,
    )]);
    let address = buffer.gpu_address();
    gpu.list.set_stream_output_targets(
        0,
        &[StreamOutputBufferView { address: address + 4, size: 4 * room, filled_size_address: address }],
    );
    let entry = StreamOutputEntry {
        stream: 0,
        semantic: Some("VALUE".into()),
        semantic_index: 0,
        start_component: 0,
        component_count: components,
        slot: 0,
    };
    gpu.draw(&draw.with(|state| {
        state.stream_output = StreamOutputState {
            entries: vec![entry],
            strides: vec![4 * u32::from(components)],
            rasterized_stream: None,
        }
    }));
    gpu.list.resource_barrier(&[ResourceBarrier::transition(
        &buffer,
        ResourceStates::STREAM_OUT,
        ResourceStates::COPY_SOURCE,
    )]);
    gpu.list.copy_resource(&copy, &buffer);
    gpu.submit();
    let filled: u32 = bytemuck::pod_read_unaligned(&copy.read(0, 4).unwrap());
    copy.read(4, filled.into()).unwrap().chunks(4).map(bytemuck::pod_read_unaligned).collect()
}

fn numbered(count: u32, topology: Topology, shaders: &'static [&'static str]) -> Draw<'static> {
    Draw { topology, shaders, ..Draw::of((0..count).map(|n| [[0.0, 0.0, 0.0, 1.0], [n as f32; 4]]).collect(), ZERO) }
}

#[test]
fn stream_output_takes_whole_primitives_in_order() {
    assert_eq!(stream(numbered(6, Topology::TriangleStrip, &[]), 1, 11), [0.0, 1.0, 2.0, 1.0, 3.0, 2.0, 2.0, 3.0, 4.0]);
    let many = stream(numbered(20_000, Topology::PointList, &[]), 1, 30_000);
    assert!(many.into_iter().eq((0..20_000).map(|n| n as f32)));
}

#[test]
fn a_strip_with_adjacency_names_the_neighbours_across_each_edge() {
    let streamed = stream(numbered(10, Topology::TriangleStripAdjacency, &["gs_adjacency"]), 3, 99);
    let expected = [[0, 1, 2, 6, 4, 3], [2, 5, 6, 8, 4, 0], [4, 2, 6, 9, 8, 7]];
    assert!(streamed.into_iter().eq(expected.into_iter().flatten().map(|n| n as f32)));
}
