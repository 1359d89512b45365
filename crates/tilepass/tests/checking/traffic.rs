//! The ledger's totals.

use crate::kit::*;

/// Loaded, stored and resolved, in a frame with no fault.
fn traffic_of(frame: impl Fn(&mut Gpu)) -> [u64; 3] {
    let report = report_of(frame);
    assert_eq!(faults(&report), [""; 0]);
    [report.traffic.loaded, report.traffic.stored, report.traffic.resolved]
}

#[test]
fn each_access_costs_the_whole_surface_whatever_is_drawn() {
    for (desc, bytes) in [
        (COLOR, BYTES),
        (FLOAT, 2 * BYTES),
        (MSAA, 4 * BYTES),
        (ResourceDesc { depth_or_array_size: 3, ..COLOR }, 3 * BYTES),
    ] {
        for (begin, end, wanted) in [
            (LOAD, STORE, [bytes, bytes, 0]),
            (CLEAR, STORE, [0, bytes, 0]),
            (LOAD, DROP, [bytes, 0, 0]),
            (FRESH, DROP, [0; 3]),
        ] {
            let found = traffic_of(|gpu| {
                let scene = gpu.make("scene", desc);
                gpu.pass(&[(&scene, begin, end.clone())], &[fill(PATCH)]);
            });
            assert_eq!(found, wanted);
        }
    }
}

#[test]
fn depth_and_stencil_are_counted_apart() {
    let found = traffic_of(|gpu| {
        let depth = gpu.make("depth", DEPTH_STENCIL);
        gpu.pass(&[(&depth, LOAD, DROP), (&depth, CLEAR, STORE)], &[]);
        gpu.pass(&[(&depth, CLEAR, DROP)], &[]);
    });
    assert_eq!(found, [BYTES, BYTES / 4, 0]);
}

#[test]
fn a_resolve_costs_its_destination() {
    for (keeps, stored) in [(false, 0), (true, 4 * BYTES)] {
        let found = traffic_of(|gpu| {
            let msaa = gpu.make("msaa", MSAA);
            let resolved = gpu.make("resolved", COLOR);
            let resolve = gpu.resolving(&msaa, &resolved, keeps);
            gpu.pass(&[(&msaa, CLEAR, resolve)], &[fill(PATCH)]);
        });
        assert_eq!(found, [0, stored, BYTES]);
    }
}

#[test]
fn nothing_moves_between_local_passes_whatever_the_border() {
    for border in [0, 3] {
        let found = traffic_of(|gpu| {
            let albedo = gpu.make("albedo", COLOR);
            let lit = gpu.make("lit", COLOR);
            let (keep, take) = local(LocalUsage::Srv, border);
            gpu.pass(&[(&albedo, CLEAR, keep)], &[fill(PATCH)]);
            gpu.pass(&[(&albedo, take, DROP), (&lit, FRESH, STORE)], &[reading(WHOLE, "ps_load", &albedo)]);
        });
        assert_eq!(found, [0, BYTES, 0]);
    }
}

#[test]
fn nothing_moves_between_the_parts_of_a_suspended_pass() {
    let found = traffic_of(|gpu| {
        let scene = gpu.make("scene", COLOR);
        for flags in [RenderPassFlags::SUSPENDING_PASS, RenderPassFlags::RESUMING_PASS] {
            gpu.pass_with(flags, &[(&scene, LOAD, STORE)], &[glass(PATCH)]);
        }
    });
    assert_eq!(found, [BYTES, BYTES, 0]);
}

#[test]
fn an_implicit_pass_takes_a_clear_before_it_and_a_discard_after_it_as_its_accesses() {
    for (is_tidy, wanted) in [(false, [2 * BYTES, 2 * BYTES, 0]), (true, [0, BYTES, 0])] {
        let found = traffic_of(|gpu| {
            let scene = gpu.make("scene", COLOR);
            let depth = gpu.make("depth", DEPTH);
            if is_tidy {
                gpu.clear(&scene, RED, &[]);
                gpu.make_writable(&depth);
                gpu.list.clear_depth_stencil_view(depth.target.unwrap(), Some(1.0), None, &[]);
            }
            gpu.implicit_pass(&scene, Some(&depth), &[depth_tested(PATCH, ComparisonFunc::Less); 2]);
            if is_tidy {
                gpu.discard(&depth, &[]);
            }
        });
        assert_eq!(found, wanted);
    }
}
