//! Advice belongs to a place in the program, and a finding to one texture.

use std::sync::Arc;

use crate::kit::*;

#[track_caller]
fn assert_advice(wanted: &[&str], program: impl Fn(&mut Gpu)) {
    let report = report_of(program);
    assert_eq!(
        (faults(&report), advice(&report)),
        (Vec::new(), wanted.iter().map(|&text| text.to_owned()).collect()),
        "{report}"
    );
}

/// The first run's store is overwritten unread. The second loads, and its store is read.
fn warm_up_then_accumulate(gpu: &mut Gpu, scene: &Thing, frame: usize) {
    let begin = if frame == 1 { LOAD } else { CLEAR };
    gpu.pass(&[(scene, begin, STORE)], &[glass(PATCH)]);
    if frame == 0 {
        gpu.clear(scene, GLASS, &[LEFT, WHOLE])
    } else {
        drop(gpu.read_back(scene))
    }
    gpu.submit();
}

#[test]
fn a_place_that_runs_with_other_accesses_is_still_one_place() {
    let kinds = |report: Report| Vec::from_iter(report.findings.iter().map(|finding| finding.kind));
    let in_a_loop = report_of(|gpu| {
        let scene = gpu.make("scene", COLOR);
        (0..2).for_each(|frame| warm_up_then_accumulate(gpu, &scene, frame));
    });
    assert_eq!(kinds(in_a_loop), []);
    let from_two_callers = report_of(|gpu| {
        let scene = gpu.make("scene", COLOR);
        warm_up_then_accumulate(gpu, &scene, 0);
        warm_up_then_accumulate(gpu, &scene, 1);
    });
    assert!(!kinds(from_two_callers).contains(&Kind::WastedStore));
}

#[test]
fn advice_that_holds_under_several_accesses_is_one_piece() {
    assert_advice(&["wasted-store depth 24000 x4"], |gpu| {
        let depth = gpu.make("depth", DEPTH);
        for frame in 0..4 {
            gpu.pass(&[(&depth, if frame == 0 { FRESH } else { CLEAR }, STORE)], &[]);
            gpu.submit();
        }
    });
}

#[test]
fn a_texture_that_is_made_anew_for_each_frame_keeps_its_place() {
    assert_advice(&[], |gpu| {
        for frame in 0..3 {
            let scene = gpu.make("scene", COLOR);
            gpu.pass(&[(&scene, CLEAR, STORE)], &[]);
            if frame < 2 { drop(gpu.read_back(&scene)) } else { gpu.submit() }
        }
    });
}

#[test]
fn a_clear_that_also_runs_without_its_pass_must_stay() {
    for (skipped, wanted) in [(None, &["clear-before-pass scene 24000 x3"][..]), (Some(1), &[])] {
        assert_advice(wanted, |gpu| {
            let scene = gpu.make("scene", COLOR);
            for frame in 0..3 {
                gpu.clear(&scene, RED, &[]);
                if skipped != Some(frame) {
                    gpu.pass(&[(&scene, LOAD, STORE)], &[fill(PATCH)]);
                }
                gpu.read_back(&scene);
            }
        });
    }
}

#[test]
fn passes_merge_across_submissions_but_not_across_a_wait_of_the_queue() {
    for (waits, wanted) in [(false, &["mergeable-passes scene 48000 x1"][..]), (true, &[])] {
        assert_advice(wanted, |gpu| {
            let scene = gpu.make("scene", COLOR);
            gpu.pass(&[(&scene, CLEAR, STORE)], &[fill(LEFT)]);
            gpu.submit();
            if waits {
                gpu.queue.wait(&gpu.device.create_fence(1).unwrap(), 1).unwrap();
            }
            gpu.pass(&[(&scene, LOAD, STORE)], &[glass(PATCH)]);
            gpu.read_back(&scene);
        });
    }
}

#[test]
fn the_passes_of_a_loop_merge_unless_the_cpu_waits_for_each() {
    for (waits, wanted) in [(false, &["mergeable-passes scene 48000 x2"][..]), (true, &[])] {
        assert_advice(wanted, |gpu| {
            let scene = gpu.make("scene", COLOR);
            for begin in [CLEAR, LOAD, LOAD] {
                gpu.pass(&[(&scene, begin, STORE)], &[glass(PATCH)]);
                if waits {
                    gpu.submit();
                }
            }
            gpu.read_back(&scene);
        });
    }
}

#[test]
fn two_textures_with_one_name_are_two_textures() {
    assert_advice(&["wasted-store twin 24000 x1"], |gpu| {
        let twins = [(); 2].map(|()| gpu.make("twin", COLOR));
        twins.iter().for_each(|twin| gpu.pass(&[(twin, CLEAR, STORE)], &[]));
        gpu.read_back(&twins[0]);
    });
    assert_faults(&["error srv twin never-written 1000 [30, 10, 70, 35]"; 2], |gpu| {
        let twins = [(); 2].map(|()| gpu.make_unzeroed("twin", STORAGE));
        let screen = gpu.make("screen", COLOR);
        let draws = twins
            .each_ref()
            .map(|twin| Draw { blend: TargetBlend::add(Blend::One, Blend::One), ..reading(PATCH, "ps_load", twin) });
        gpu.pass(&[(&screen, CLEAR, STORE)], &draws);
        gpu.read_back(&screen);
    });
}

#[test]
fn a_count_covers_every_draw_of_the_first_pass() {
    // 41×60 and 40×25, less the 11×25 that they share.
    assert_faults(&["error blend scene begin-discard 3185 [0, 0, 70, 60]"], |gpu| {
        let scene = gpu.make("scene", COLOR);
        gpu.pass(&[(&scene, FRESH, STORE)], &[glass(LEFT), glass(PATCH)]);
    });
}

#[test]
fn following_advice_that_no_longer_holds_shows_as_a_finding() {
    type Program = fn(&mut Gpu, &Thing, bool);
    let programs: [(Kind, Program); 4] = [
        (Kind::WastedLoad, |gpu, scene, differs| {
            gpu.pass(&[(scene, LOAD, STORE)], &[fill(if differs { LEFT } else { WHOLE })])
        }),
        (Kind::WastedStore, |gpu, scene, differs| {
            gpu.pass(&[(scene, CLEAR, STORE)], &[]);
            gpu.clear(scene, RED, &[if differs { LEFT } else { WHOLE }]);
        }),
        (Kind::ClearBeforePass, |gpu, scene, differs| {
            gpu.clear(scene, RED, &[]);
            if !differs {
                gpu.pass(&[(scene, LOAD, STORE)], &[fill(PATCH)]);
            }
        }),
        (Kind::LateResolve, |gpu, scene, differs| {
            let samples = gpu.make("samples", MSAA);
            gpu.pass(&[(&samples, CLEAR, STORE)], &[]);
            (0..=u8::from(differs)).for_each(|_| gpu.resolve(scene, &samples));
        }),
    ];
    for (kind, program) in programs {
        let run = |followed: Option<&Report>, differs| {
            let mut gpu = Gpu::with(|desc| desc.followed_advice = followed.cloned().map(Arc::new));
            let scene = gpu.make("scene", COLOR);
            program(&mut gpu, &scene, differs);
            (gpu.read_back(&scene), gpu.finish())
        };
        let (pixels, report) = run(None, false);
        assert_eq!(report.findings[0].kind, kind);
        let (same_pixels, quiet) = run(Some(&report), false);
        assert!(same_pixels == pixels && !quiet.fails(Severity::Warning), "{kind}: {quiet}");
        assert!(run(Some(&report), true).1.fails(Severity::Warning), "{kind}");
    }
}
