//! Frames that look suspicious and are correct.

use ComparisonFunc::{Always, Less, Never};

use crate::kit::*;

#[test]
fn blending_that_gives_the_destination_no_weight() {
    for draw in [
        Draw { blend: TargetBlend::add(Blend::SrcAlpha, Blend::Zero), ..glass(WHOLE) },
        Draw { blend: OVER, ..fill(WHOLE) },
    ] {
        assert_faults(&[], |gpu| {
            let scene = gpu.make("scene", COLOR);
            gpu.pass(&[(&scene, FRESH, STORE)], &[draw, glass(PATCH)]);
            gpu.read_back(&scene);
        });
    }
}

#[test]
fn tests_whose_outcome_is_fixed() {
    let stencil = |func, op| stencil_tested(WHOLE, StencilFace::new(func, op));
    let draws = [
        depth_tested(WHOLE, Never),
        stencil(Never, StencilOp::Incr),
        stencil(Always, StencilOp::Keep),
        depth_tested(WHOLE, Always),
        stencil(Always, StencilOp::Zero),
        depth_tested(PATCH, Less),
        stencil(Less, StencilOp::Incr),
    ];
    assert_faults(&[], |gpu| {
        let scene = gpu.make("scene", COLOR);
        let depth = gpu.make("depth", DEPTH_STENCIL);
        gpu.pass(&[(&scene, FRESH, STORE), (&depth, FRESH, DROP), (&depth, FRESH, DROP)], &draws);
        gpu.read_back(&scene);
    });
}

#[test]
fn channels_that_the_shader_or_the_write_mask_leaves_unused() {
    let error = &["error srv red begin-discard 1000 [30, 10, 70, 35]"][..];
    for (shader, write_mask, wanted) in
        [("ps_red", 0b1111, &[][..]), ("ps_load", 0b0001, &[]), ("ps_load", 0b0011, error)]
    {
        assert_faults(wanted, |gpu| {
            let red = gpu.make("red", COLOR);
            gpu.pass(
                &[(&red, FRESH, STORE)],
                &[masked(WHOLE, 0b0001), Draw { blend: TargetBlend { write_mask: 1, ..OVER }, ..glass(WHOLE) }],
            );
            gpu.show(Draw { blend: masked(PATCH, write_mask).blend, ..reading(PATCH, shader, &red) });
        });
    }
}

/// `LEFT` has an odd width, so helper lanes lie outside it.
#[test]
fn taps_of_no_weight_and_helper_lanes() {
    assert_faults(&[], |gpu| {
        let half = gpu.half_drawn(FLOAT);
        gpu.show(reading(LEFT, "ps_filter", &half));
    });
}

#[test]
fn values_that_a_select_a_branch_or_a_discard_drops() {
    for shader in ["ps_select", "ps_branch", "ps_discard"] {
        for (split, wanted) in [(41.0, &[][..]), (43.0, &["error srv half begin-discard 120 [41, 0, 43, 60]"])] {
            assert_faults(wanted, |gpu| {
                let half = gpu.half_drawn(COLOR);
                gpu.show(Draw { number: split, ..reading(WHOLE, shader, &half) });
            });
        }
    }
}

#[test]
fn a_product_or_an_and_with_a_defined_zero() {
    for shader in ["ps_weighted", "ps_masked"] {
        for (number, wanted) in [(0.0, &[][..]), (255.0, &["error srv half begin-discard 725 [41, 10, 70, 35]"])] {
            assert_faults(wanted, |gpu| {
                let half = gpu.half_drawn(COLOR);
                gpu.show(Draw { number, ..reading(PATCH, shader, &half) });
            });
        }
    }
}

#[test]
fn fragments_that_fail_the_depth_test() {
    assert_faults(&[], |gpu| {
        let half = gpu.half_drawn(COLOR);
        let scene = gpu.make("scene", COLOR);
        let depth = gpu.make("depth", DEPTH);
        let behind = Draw { tests: DepthStencilState::depth(Less), depth: 0.75, ..reading(WHOLE, "ps_load", &half) };
        gpu.pass(&[(&scene, FRESH, STORE), (&depth, CLEAR, DROP)], &[depth_tested(WHOLE, Less), behind]);
        gpu.read_back(&scene);
    });
}

#[test]
fn a_discard_repeated_where_a_pass_is_suspended_and_resumed() {
    assert_faults(&[], |gpu| {
        let scene = gpu.make("scene", COLOR);
        gpu.pass_with(RenderPassFlags::SUSPENDING_PASS, &[(&scene, FRESH, DROP)], &[fill(WHOLE)]);
        gpu.pass_with(RenderPassFlags::RESUMING_PASS, &[(&scene, FRESH, STORE)], &[glass(PATCH)]);
        gpu.read_back(&scene);
    });
}

#[test]
fn new_zeroed_memory_and_memory_that_the_cpu_can_write() {
    assert_faults(&[], |gpu| {
        let heap = gpu.heap(HeapFlags::empty());
        let visible =
            gpu.make_in("visible", BUFFER, HeapType::Custom(CpuPageProperty::WriteBack), HeapFlags::CREATE_NOT_ZEROED);
        for thing in
            [gpu.make("target", COLOR), gpu.make("buffer", BUFFER), gpu.place("placed", STORAGE, &heap), visible]
        {
            gpu.read_back(&thing);
        }
    });
}

#[test]
fn copying_undefined_contents_that_nothing_reads() {
    assert_faults(&[], |gpu| {
        let half = gpu.half_drawn(COLOR);
        let copy = gpu.make("copy", COLOR);
        gpu.copy(&copy, &half);
        gpu.show(reading(LEFT, "ps_load", &copy));
    });
}
