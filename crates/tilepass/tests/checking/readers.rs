//! Each way of reading undefined contents.

use ComparisonFunc::{Always, Equal, Less};

use crate::kit::*;

#[test]
fn blending_reads_the_destination() {
    assert_faults(&["error blend half begin-discard 725 [41, 10, 70, 35]"], |gpu| {
        let half = gpu.half_drawn(COLOR);
        gpu.pass(&[(&half, LOAD, STORE)], &[glass(PATCH), glass(PATCH)]);
    });
}

#[test]
fn on_a_float_target_even_a_weight_of_zero_reads() {
    assert_faults(&["error blend scene begin-discard 1000 [30, 10, 70, 35]"], |gpu| {
        let scene = gpu.make("scene", FLOAT);
        gpu.pass(&[(&scene, FRESH, STORE)], &[Draw { blend: OVER, ..fill(PATCH) }]);
    });
}

#[test]
fn the_depth_test_reads_depth() {
    assert_faults(&["error depth-test depth begin-discard 725 [41, 10, 70, 35]"], |gpu| {
        let scene = gpu.make("scene", COLOR);
        let depth = gpu.make("depth", DEPTH);
        gpu.pass(
            &[(&scene, CLEAR, STORE), (&depth, FRESH, DROP)],
            &[depth_tested(LEFT, Always), depth_tested(PATCH, Less)],
        );
        gpu.read_back(&scene);
    });
}

#[test]
fn the_stencil_test_reads_the_bits_of_its_mask() {
    let writing = StencilFace { write_mask: 0x0f, ..StencilFace::new(Always, StencilOp::Replace) };
    let error = &["error stencil-test depth begin-discard 1000 [30, 10, 70, 35]"][..];
    let testing = |read_mask| StencilFace { read_mask, ..StencilFace::new(Equal, StencilOp::Keep) };
    for (face, wanted) in
        [(testing(0x0f), &[][..]), (testing(0x1f), error), (StencilFace::new(Always, StencilOp::IncrSat), error)]
    {
        assert_faults(wanted, |gpu| {
            let depth = gpu.make("depth", DEPTH_STENCIL);
            gpu.pass(
                &[(&depth, CLEAR, DROP), (&depth, FRESH, STORE)],
                &[stencil_tested(WHOLE, writing), stencil_tested(PATCH, face)],
            );
        });
    }
}

#[test]
fn a_filter_reads_the_neighbour_that_it_weighs() {
    assert_faults(&["error srv half begin-discard 60 [41, 0, 42, 60]"], |gpu| {
        let half = gpu.half_drawn(COLOR);
        gpu.show(Draw { number: 0.25, ..reading(LEFT, "ps_filter", &half) });
    });
}

/// `LEFT` has an odd width, so only helper lanes read beyond it.
#[test]
fn a_derivative_reads_what_a_helper_lane_has_read() {
    assert_faults(&["error srv half begin-discard 60 [41, 0, 42, 60]"], |gpu| {
        let half = gpu.half_drawn(COLOR);
        gpu.show(reading(LEFT, "ps_slope", &half));
    });
}

#[test]
fn a_product_with_zero_reads_a_float_texture_and_the_message_says_why() {
    let report = report_of(|gpu| {
        let half = gpu.half_drawn(FLOAT);
        gpu.show(reading(PATCH, "ps_weighted", &half));
    });
    assert_eq!(faults(&report), ["error srv half begin-discard 725 [41, 10, 70, 35]"]);
    assert!(report.findings[0].message.contains("NaN"));
}

#[test]
fn an_undefined_value_that_decides_a_discard_is_read() {
    assert_faults(&["error srv half begin-discard 725 [41, 10, 70, 35]"], |gpu| {
        let half = gpu.half_drawn(COLOR);
        gpu.show(reading(PATCH, "ps_alpha_test", &half));
    });
}

#[test]
fn a_shaders_read_is_a_warning_until_its_result_leaves_the_device() {
    for (is_shown, severity, reaches) in [(false, "warning", &["blurred"][..]), (true, "error", &["blurred", "screen"])]
    {
        let report = report_of(|gpu| {
            let half = gpu.half_drawn(COLOR);
            let blurred = gpu.make("blurred", COLOR);
            gpu.pass(&[(&blurred, FRESH, STORE)], &[reading(WHOLE, "ps_load", &half)]);
            gpu.show(reading(if is_shown { PATCH } else { LEFT }, "ps_load", &blurred));
        });
        assert_eq!(faults(&report), [format!("{severity} srv half begin-discard 3540 [41, 0, 100, 60]")]);
        assert_eq!(report.findings[0].reaches, reaches);
    }
}

#[test]
fn a_uav_is_read_by_a_load_or_an_atomic() {
    assert_faults(&["warning uav storage never-written 96 [0, 0, 12, 8]"], |gpu| {
        let storage = gpu.make_unzeroed("storage", STORAGE);
        gpu.dispatch("cs_add", &storage, None, [3, 2]);
    });
    assert_faults(&["error uav counts never-written 4 [8, 12]"], |gpu| {
        let counts = gpu.make_unzeroed("counts", BUFFER);
        gpu.upload(&counts, 0, &[0; 2]);
        gpu.upload(&counts, 12, &[0; 61]);
        gpu.dispatch("cs_count", &counts, None, [1, 1]);
        gpu.read_back(&counts);
    });
}

#[test]
fn a_buffer_is_read_byte_by_byte() {
    assert_faults(&["error srv from never-written 24 [8, 32]"], |gpu| {
        let from = gpu.make_unzeroed("from", BUFFER);
        let to = gpu.make("to", BUFFER);
        gpu.upload(&from, 0, &[1, 2]);
        gpu.dispatch("cs_copy", &to, Some(&from), [2, 1]);
        gpu.read_back(&to);
    });
}

/// A buffer with only its first words defined.
fn partly_written(gpu: &mut Gpu, words: &[u32], state: ResourceStates) -> (Thing, GpuAddress) {
    let buffer = gpu.make_unzeroed("buffer", BUFFER);
    gpu.upload(&buffer, 0, words);
    gpu.transition(&buffer, state);
    let address = buffer.resource.gpu_address();
    (buffer, address)
}

#[test]
fn only_the_constants_that_the_shader_uses_are_read() {
    assert_faults(&["error cbv buffer never-written 4 [20, 24]"], |gpu| {
        let (_, address) = partly_written(gpu, &[0; 4], ResourceStates::VERTEX_AND_CONSTANT_BUFFER);
        let call = |list: &mut CommandList| {
            list.set_root_constant_buffer_view(BindPoint::Graphics, EXTRA, address);
            list.draw(0..4, 0..1);
        };
        gpu.show(Draw { pixel_shader: "ps_extra", call: Some(&call), ..fill(PATCH) });
    });
}

#[test]
fn vertices_are_read() {
    assert_faults(&["error vbv buffer never-written 8 [16, 24]"], |gpu| {
        let (_, address) = partly_written(gpu, &[0; 4], ResourceStates::VERTEX_AND_CONSTANT_BUFFER);
        let call = |list: &mut CommandList| {
            list.set_vertex_buffers(0, &[VertexBufferView { address, size: 256, stride: 8 }]);
            list.draw(0..3, 0..1);
        };
        gpu.show(Draw { vertex_shader: "vs_fetch", call: Some(&call), ..fill(PATCH) });
    });
}

#[test]
fn indices_are_read() {
    assert_faults(&["error ibv buffer never-written 4 [12, 16]"], |gpu| {
        let (_, address) = partly_written(gpu, &[0, 1, 2], ResourceStates::INDEX_BUFFER);
        let call = |list: &mut CommandList| {
            list.set_index_buffer(IndexBufferView { address, size: 256, format: IndexFormat::U32 });
            list.draw_indexed(0..4, 0, 0..1);
        };
        gpu.show(Draw { call: Some(&call), ..fill(PATCH) });
    });
}

#[test]
fn indirect_arguments_are_read() {
    assert_faults(&["error indirect-arg buffer never-written 12 [4, 16]"], |gpu| {
        let (buffer, _) = partly_written(gpu, &[4], ResourceStates::INDIRECT_ARGUMENT);
        let signature = gpu.device.create_command_signature(16, &[IndirectArgument::Draw], None).unwrap();
        let call = |list: &mut CommandList| list.execute_indirect(&signature, 1, (&buffer.resource, 0), None);
        gpu.show(Draw { call: Some(&call), ..fill(PATCH) });
    });
}

#[test]
fn a_predicate_is_read() {
    assert_faults(&["error indirect-arg buffer never-written 4 [4, 8]"], |gpu| {
        let (buffer, _) = partly_written(gpu, &[1], ResourceStates::INDIRECT_ARGUMENT);
        gpu.list.set_predication(Some((&buffer.resource, 0)), PredicationOp::EqualZero);
    });
}

#[test]
fn a_local_surface_may_be_read_only_within_its_border() {
    let beyond = &["error srv source local-read-out-of-range 1000 [32, 10, 72, 35]"][..];
    for (border, shift, wanted) in [(0, 0, &[][..]), (2, 2, &[]), (0, 2, beyond), (1, 2, beyond)] {
        assert_faults(wanted, |gpu| {
            let source = gpu.make("source", COLOR);
            let screen = gpu.make("screen", COLOR);
            let (keep, take) = local(LocalUsage::Srv, border);
            gpu.pass(&[(&source, CLEAR, keep)], &[]);
            gpu.pass(
                &[(&source, take, DROP), (&screen, CLEAR, STORE)],
                &[Draw { shift: [shift, 0], ..reading(PATCH, "ps_load", &source) }],
            );
        });
    }
}

#[test]
fn marks_stay_on_the_tile_between_local_passes() {
    assert_faults(&["error srv source begin-discard 725 [41, 10, 70, 35]"], |gpu| {
        let source = gpu.make("source", COLOR);
        let screen = gpu.make("screen", COLOR);
        let (keep, take) = local(LocalUsage::Srv, 0);
        gpu.pass(&[(&source, FRESH, keep)], &[fill(LEFT)]);
        gpu.pass(&[(&source, take, DROP), (&screen, CLEAR, STORE)], &[reading(PATCH, "ps_load", &source)]);
        gpu.read_back(&screen);
    });
}
