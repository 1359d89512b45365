//! Faults that come again: the checker follows those without their places, and must say the same of them.

use crate::kit::*;

/// A texture that is undefined all over.
fn discarded(gpu: &mut Gpu, desc: ResourceDesc) -> Thing {
    let lost = gpu.make("lost", desc);
    gpu.discard(&lost, &[]);
    lost
}

#[test]
fn a_repeated_read_counts_only_in_the_frames_in_which_it_matters() {
    // Each shader hides what it read when the number is 0.
    for shader in ["ps_select", "ps_branch", "ps_discard", "ps_weighted", "ps_masked"] {
        let report = report_of(|gpu| {
            let lost = discarded(gpu, COLOR);
            let screen = gpu.make("screen", COLOR);
            for number in [100.0, 0.0, 100.0, 0.0, 0.0, 100.0] {
                gpu.pass(&[(&screen, CLEAR, STORE)], &[Draw { number, ..reading(PATCH, shader, &lost) }]);
                gpu.read_back(&screen);
            }
        });
        assert_eq!(faults(&report), ["error srv lost discard-resource 1000 [30, 10, 70, 35]"], "{shader}");
        assert_eq!(report.findings[0].occurrences, 3, "{shader}");
    }
}

#[test]
fn a_later_frame_can_turn_a_warning_into_an_error() {
    for (shader, shown, severity) in
        [("ps_load", PATCH, "error"), ("ps_filter", PATCH, "error"), ("ps_filter", Rect::sized(30, 60), "warning")]
    {
        assert_faults(&[&format!("{severity} srv lost discard-resource 1000 [30, 10, 70, 35]")], |gpu| {
            let lost = discarded(gpu, COLOR);
            let blurred = gpu.make("blurred", COLOR);
            for _ in 0..2 {
                gpu.pass(&[(&blurred, CLEAR, STORE)], &[reading(PATCH, shader, &lost)]);
                gpu.submit();
            }
            gpu.show(reading(shown, "ps_load", &blurred));
        });
    }
}

#[test]
fn a_repeated_read_spoils_only_the_channels_that_it_fills() {
    // A texture without red: its one undefined channel is alpha.
    for (shader, severity) in [("ps_red", "warning"), ("ps_load", "error")] {
        assert_faults(&[&format!("{severity} srv lost discard-resource 1000 [30, 10, 70, 35]")], |gpu| {
            let lost = discarded(gpu, ResourceDesc { format: Format::A8Unorm, ..COLOR });
            let copy = gpu.make("copy", COLOR);
            for _ in 0..2 {
                gpu.pass(&[(&copy, CLEAR, STORE)], &[reading(PATCH, "ps_load", &lost)]);
                gpu.submit();
            }
            gpu.show(reading(WHOLE, shader, &copy));
        });
    }
}

#[test]
fn a_hidden_read_counts_in_the_first_submission_of_its_pipeline_and_a_visible_one_always() {
    for (cover, occurrences) in [(WHOLE, 1), (Rect::sized(50, 60), 3)] {
        let report = report_of(|gpu| {
            let half = gpu.half_drawn(COLOR);
            let scene = gpu.make("scene", COLOR);
            for _ in 0..3 {
                gpu.pass(&[(&scene, CLEAR, STORE)], &[reading(PATCH, "ps_load", &half), fill(cover)]);
                gpu.submit();
            }
        });
        assert_eq!(faults(&report), ["warning srv half begin-discard 725 [41, 10, 70, 35]"]);
        assert_eq!(report.findings[0].occurrences, occurrences);
    }
}

#[test]
fn a_read_that_begins_in_a_later_submission_is_found_and_followed_where_it_is_visible() {
    assert_faults(&["error srv half begin-discard 500 [50, 10, 70, 35]"], |gpu| {
        let half = gpu.half_drawn(COLOR);
        let scene = gpu.make("scene", COLOR);
        for rect in [LEFT, PATCH] {
            gpu.pass(&[(&scene, CLEAR, STORE)], &[reading(rect, "ps_load", &half), fill(Rect::sized(50, 60))]);
            gpu.submit();
        }
        gpu.read_back(&scene);
    });
}

/// Repeats a draw of one pixel, which leaves its state set for the next.
fn many(count: u32) -> impl Fn(&mut CommandList) {
    move |list| (0..count).for_each(|_| list.draw(0..4, 0..1))
}

#[test]
fn a_finding_after_many_draws_has_its_stack_if_its_pipeline_is_new_or_when_it_comes_again() {
    for (early, first_wanted) in [(fill(PATCH), "kit/draw.rs"), (glass(PATCH), "kit/pass.rs")] {
        let mut gpu = Gpu::new(Undefined::Poison, "dxbc");
        let call = many(1024);
        let scene = gpu.make("scene", COLOR);
        gpu.pass(&[(&scene, CLEAR, STORE)], &[early, Draw { call: Some(&call), ..fill(Rect::sized(1, 1)) }]);
        for wanted in [first_wanted, "kit/draw.rs", "kit/draw.rs"] {
            gpu.pass(&[(&scene, FRESH, STORE)], &[glass(PATCH)]);
            gpu.submit();
            let stack = gpu.device.report().findings.remove(0).place.unwrap().stack;
            assert!(stack[0].file.as_ref().unwrap().ends_with(wanted), "{stack:?}");
        }
    }
}

#[test]
fn a_pass_of_very_many_draws_keeps_its_pixels_and_its_marks() {
    let mut gpu = Gpu::new(Undefined::Zero, "dxbc");
    let call = many(40_000);
    let scene = gpu.make("scene", COLOR);
    let dots = Draw { call: Some(&call), ..fill(Rect::sized(1, 1)) };
    gpu.pass(&[(&scene, FRESH, STORE)], &[fill(LEFT), dots, glass(PATCH)]);
    assert_eq!(gpu.read_back(&scene)[5 * 512 + 4 * 20..][..4], [255, 0, 0, 255]);
    let report = gpu.finish();
    assert_eq!(faults(&report)[0], "error blend scene begin-discard 725 [41, 10, 70, 35]");
    assert!(report.findings[0].message.contains("by draw 40002 "), "{report}");
}

#[test]
fn a_resolve_of_an_untouched_discarded_surface_moves_its_poison() {
    let mut gpu = Gpu::new(Undefined::Poison, "dxbc");
    let samples = gpu.make("samples", MSAA);
    let screen = gpu.make("screen", COLOR);
    let EndingAccess::Resolve(resolve) = gpu.resolving(&samples, &screen, false) else { unreachable!() };
    let part = ResolveSubresource { rect: Some(PATCH), to: [2, 3], ..Default::default() };
    gpu.pass(&[(&samples, FRESH, EndingAccess::Resolve(Resolve { subresources: vec![part], ..resolve }))], &[]);
    let bytes = gpu.read_back(&screen);
    for y in 0..WHOLE.bottom as usize {
        let stripes = [[255, 0, 255, 255], [0, 255, 0, 255]];
        let wanted = if (3..28).contains(&y) { stripes[(y + PATCH.top as usize - 3) / 8 % 2] } else { [0; 4] };
        assert_eq!(bytes[y * 512 + 4 * 10..][..4], wanted, "row {y}");
    }
}
