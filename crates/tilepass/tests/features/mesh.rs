//! Mesh and amplification shaders. Most draw rows of 8 squares of 16 pixels.

use crate::kit::*;

fn square(x: u32, y: u32) -> u32 {
    1 + y / 16 * 8 + x / 16
}

pub fn amplified(gpu: &mut Gpu) {
    gpu.set_shaders(&["as_rows", "ms_amplified", "ps_face"]);
    gpu.list.dispatch_mesh([2, 1, 1]);
}

#[test]
fn primitives_carry_their_attributes_unless_culled_or_not_counted() {
    run(|gpu| {
        for (culled, left_out) in [(0, 0), (0b1001_0010, 0), (1, 3), (0, 8)] {
            let picture = gpu.picture(|gpu| {
                gpu.set_shaders(&["ms_rows", "ps_face"]);
                gpu.set_constants([culled, left_out, 0, 0]);
                gpu.list.dispatch_mesh([1, 7, 1]);
            });
            let is_drawn = |x: u32, y| culled >> (x / 16) & 1 == 0 && x / 16 < 8 - left_out && y < 112;
            assert_picture("rows", &picture, |x, y| if is_drawn(x, y) { square(x, y) } else { 0 });
        }
    });
}

#[test]
fn derivatives_are_taken_over_squares_of_threads() {
    run(|gpu| {
        let picture = gpu.picture(|gpu| {
            gpu.set_shaders(&["ms_slopes", "ps_face"]);
            gpu.list.dispatch_mesh([1; 3]);
        });
        // Even triangles have the top left corners of their squares, and odd ones the bottom right.
        let pixel_of = |thread: u32| 16 * (thread / 2) + thread % 2 * 15 * (SIZE + 1);
        for thread in 0..16 {
            assert_eq!(picture[pixel_of(thread) as usize], 10 * (thread / 4 + 1) + thread % 4 + 1, "thread {thread}");
        }
    });
}

pub fn assert_amplified(gpu: &mut Gpu) {
    assert_picture("payload", &gpu.picture(amplified), |x, y| match y / 16 {
        3 => 1000 + x / 16,
        6 | 7 => 2000 + x / 16,
        _ => 0,
    });
}

#[test]
fn each_amplification_group_gives_its_meshes_its_payload() {
    run(assert_amplified);
}

#[test]
fn groups_run_once_and_are_drawn_in_order() {
    run(|gpu| {
        let count = gpu.output(1, |gpu| {
            let picture = gpu.picture(|gpu| {
                gpu.set_shaders(&["ms_stacked", "ps_face"]);
                gpu.list.dispatch_mesh([700, 1, 1]);
            });
            assert_picture("stack", &picture, |x, y| if x < 16 && y < 16 { 700 } else { 0 });
        });
        assert_eq!(count, [700]);
    });
}

#[test]
fn a_mesh_may_be_of_lines() {
    run(|gpu| {
        let picture = gpu.picture(|gpu| {
            gpu.set_pipeline(&["ms_line", "ps_face"], |desc, _| desc.topology_type = TopologyType::Line);
            gpu.list.dispatch_mesh([1; 3]);
        });
        let inner: Vec<_> = picture.chunks(SIZE as usize).map(|row| row[1..127].iter().sum::<u32>()).collect();
        assert_eq!(inner, (0..SIZE).map(|y| if y == 70 { 9 * 126 } else { 0 }).collect::<Vec<_>>());
    });
}

#[test]
fn a_primitive_chooses_its_id_slice_and_rate() {
    run(|gpu| {
        let target = gpu.target(Format::R32Uint, 2);
        gpu.pass(&target, |gpu| {
            gpu.set_shaders(&["ms_routed", "ps_routed"]);
            let combiners = [ShadingRateCombiner::Override, ShadingRateCombiner::Passthrough];
            gpu.list.set_shading_rate(ShadingRate::Rate1x1, combiners);
            gpu.list.dispatch_mesh([1; 3]);
        });
        for slice in 0..2 {
            let expected = |x, y| if y < 16 && x / 16 % 2 == slice { 50 + x / 16 + 500 * slice } else { 0 };
            assert_picture("slice", &gpu.read_texture(&target, slice), expected);
        }
    });
}

#[test]
fn indirect_meshes_take_an_incrementing_constant() {
    run(|gpu| {
        let picture = gpu.picture(|gpu| {
            gpu.set_shaders(&["ms_rows", "ps_face"]);
            let number = IndirectArgument::IncrementingConstant { parameter: 0, word: 2 };
            gpu.indirect(&[number, IndirectArgument::DispatchMesh], 3, &[1, 1, 1, 0, 1, 1, 1, 2, 1]);
        });
        assert_picture("indirect", &picture, |x, y| if [0, 2, 3].contains(&(y / 16)) { square(x, y) } else { 0 });
    });
}

#[test]
fn statistics_count_threads_and_primitives() {
    run(|gpu| {
        let kind = QueryType::PipelineStatistics1;
        let heap = gpu.keep(gpu.device.create_query_heap(QueryHeapType::PipelineStatistics1, 1));
        let [target, results] = [gpu.target(Format::R32Uint, 1), gpu.readback(14 * 8)];
        gpu.list.begin_query(&heap, kind, 0);
        gpu.pass(&target, amplified);
        gpu.list.end_query(&heap, kind, 0);
        gpu.list.resolve_query_data(&heap, kind, 0..1, &results, 0);
        let counts: Vec<u64> = gpu.read_back(&results);
        assert_eq!(counts[..5], [0; 5], "the input assembler, vertex and geometry stages");
        assert_eq!(counts[5], 3 * 16, "CInvocations");
        assert_eq!(counts[10..], [0, 2 * 4, 3 * 3, 3 * 16], "compute, amplification and mesh stages");
    });
}

#[test]
fn amplification_culls_by_wave_or_by_group() {
    run(|gpu| {
        for (name, groups) in [("as_culling", 1), ("as_local", 4)] {
            for visible in [0b1010, 0] {
                let picture = gpu.picture(|gpu| {
                    gpu.set_shaders(&[name, "ms_amplified", "ps_face"]);
                    gpu.set_constants([visible, 0, 0, 0]);
                    gpu.list.dispatch_mesh([1, groups, 1]);
                });
                assert_picture(name, &picture, |x, y| (visible >> (y / 16) & 1) * (1 + x / 16));
            }
        }
    });
}

#[test]
fn the_largest_mesh_has_arrays_clip_distances_viewports_and_views() {
    run(|gpu| {
        let picture = gpu.picture(|gpu| {
            gpu.set_pipeline(&["ms_rich", "ps_rich"], |_, extras| extras.views = vec![Default::default(); 2]);
            gpu.list.set_viewports(&[0.0, 64.0].map(|left| Viewport { left, ..Viewport::new(SIZE, SIZE) }));
            gpu.list.set_scissor_rects(&[Rect::sized(SIZE, SIZE); 2]);
            gpu.set_constants([0, 1, 0, 0]);
            gpu.list.dispatch_mesh([1; 3]);
        });
        let value = |x: u32, y: u32| 1 + x / 64 * 64 + y % 64 / 8 * 8 + x % 64 / 8 + y / 64 * 1000;
        assert_picture("rich", &picture, |x, y| if x % 64 < 20 { 0 } else { value(x, y) });
    });
}

#[test]
fn a_bundle_dispatches_meshes() {
    run(|gpu| {
        let allocator = gpu.keep(gpu.device.create_command_allocator(CommandListType::Bundle));
        let bundle = gpu.device.create_command_list(CommandListType::Bundle, &allocator, None).unwrap();
        let direct = std::mem::replace(&mut gpu.list, bundle);
        gpu.set_shaders(&["ms_rows", "ps_face"]);
        gpu.list.dispatch_mesh([1, 8, 1]);
        let mut bundle = std::mem::replace(&mut gpu.list, direct);
        bundle.close().unwrap();
        assert_picture("bundle", &gpu.picture(|gpu| gpu.list.execute_bundle(&bundle)), square);
    });
}
