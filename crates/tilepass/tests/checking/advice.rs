//! Each kind of advice, and the frames in which it would be wrong.

use crate::kit::*;

/// `frame` gets a colour target, which is read back after it.
#[track_caller]
fn assert_advice(wanted: &[&str], frame: impl Fn(&mut Gpu, &Thing)) -> Report {
    let report = report_of(|gpu| {
        let scene = gpu.make("scene", COLOR);
        frame(gpu, &scene);
        gpu.read_back(&scene);
    });
    assert_eq!(
        (faults(&report), advice(&report)),
        (Vec::new(), wanted.iter().map(|&text| text.to_owned()).collect()),
        "{report}"
    );
    report
}

#[test]
fn a_load_is_wasted_only_if_all_of_it_is_overwritten_unread() {
    let right = Rect { left: LEFT.right, ..WHOLE };
    for draws in [&[fill(WHOLE)][..], &[fill(LEFT), glass(LEFT), fill(right)]] {
        assert_advice(&["wasted-load scene 24000 x1"], |gpu, scene| gpu.pass(&[(scene, LOAD, STORE)], draws));
    }
    for draws in [&[fill(LEFT)][..], &[glass(WHOLE)], &[masked(WHOLE, 0b0111)], &[]] {
        assert_advice(&[], |gpu, scene| gpu.pass(&[(scene, LOAD, STORE)], draws));
    }
}

#[test]
fn a_store_is_wasted_if_it_is_cleared_discarded_overwritten_or_destroyed_unread() {
    for fate in ["cleared", "discarded", "overwritten", "destroyed"] {
        let report = assert_advice(&["wasted-store other 24000 x1"], |gpu, scene| {
            let other = gpu.make("other", COLOR);
            gpu.pass(&[(&other, CLEAR, STORE)], &[]);
            match fate {
                "cleared" => gpu.clear(&other, RED, &[]),
                "discarded" => gpu.discard(&other, &[]),
                "overwritten" => gpu.copy(&other, scene),
                _ => {}
            }
        });
        assert!(report.findings[0].message.contains(fate));
    }
}

#[test]
fn a_store_that_is_sampled_or_partly_survives_is_not_wasted() {
    assert_advice(&[], |gpu, scene| {
        let other = gpu.make("other", COLOR);
        gpu.pass(&[(&other, CLEAR, STORE)], &[]);
        gpu.pass(&[(scene, CLEAR, STORE)], &[reading(PATCH, "ps_load", &other)]);
        gpu.clear(scene, RED, &[LEFT]);
    });
}

#[test]
fn a_resolve_is_late_unless_its_destination_was_in_use() {
    for (is_in_use, wanted) in [(false, &["late-resolve msaa 96000 x1"][..]), (true, &[])] {
        assert_advice(wanted, |gpu, scene| {
            let msaa = gpu.make("msaa", MSAA);
            gpu.pass(&[(&msaa, CLEAR, STORE)], &[fill(PATCH)]);
            if is_in_use {
                gpu.read_back(scene);
            }
            gpu.resolve(scene, &msaa);
        });
    }
}

#[test]
fn only_a_whole_clear_can_move_into_the_pass() {
    for (rects, wanted) in [(&[][..], &["clear-before-pass scene 24000 x1"][..]), (&[LEFT], &[])] {
        assert_advice(wanted, |gpu, scene| {
            gpu.clear(scene, RED, rects);
            gpu.pass(&[(scene, LOAD, STORE)], &[fill(PATCH)]);
        });
    }
}

#[test]
fn passes_can_merge_only_with_nothing_in_between() {
    for (is_apart, wanted) in [(false, &["mergeable-passes scene 48000 x1"][..]), (true, &[])] {
        assert_advice(wanted, |gpu, scene| {
            let copy = gpu.make("copy", COLOR);
            gpu.pass(&[(scene, CLEAR, STORE)], &[fill(LEFT)]);
            if is_apart {
                gpu.copy(&copy, scene);
            }
            gpu.pass(&[(scene, LOAD, STORE)], &[glass(PATCH)]);
        });
    }
}

#[test]
fn advice_must_hold_in_every_frame() {
    for (read_in, wanted) in [(None, &["wasted-store depth 24000 x5"][..]), (Some(0), &[]), (Some(3), &[])] {
        assert_advice(wanted, |gpu, _| {
            let depth = gpu.make("depth", DEPTH);
            for frame in 0..5 {
                gpu.list.begin_event(&format!("Frame {frame}"));
                gpu.pass(&[(&depth, CLEAR, STORE)], &[]);
                gpu.list.end_event();
                if read_in == Some(frame) { drop(gpu.read_back(&depth)) } else { gpu.submit() }
            }
        });
    }
}

#[test]
fn like_passes_from_different_lines_are_judged_apart() {
    assert_advice(&["wasted-store scene 24000 x1"], |gpu, scene| {
        gpu.pass(&[(scene, CLEAR, STORE)], &[]);
        gpu.pass(&[(scene, CLEAR, STORE)], &[]);
    });
}

#[test]
fn advice_on_an_implicit_pass_is_worded_in_its_calls() {
    let report = assert_advice(&["wasted-load scene 24000 x1", "wasted-store depth 24000 x1"], |gpu, scene| {
        let depth = gpu.make("depth", DEPTH);
        gpu.make_writable(&depth);
        gpu.list.clear_depth_stencil_view(depth.target.unwrap(), Some(1.0), None, &[]);
        gpu.implicit_pass(scene, Some(&depth), &[depth_tested(WHOLE, ComparisonFunc::Less)]);
    });
    assert!(report.findings.iter().all(|finding| finding.message.contains("call DiscardResource")), "{report}");
}
