//! Advice on barriers.

use super::*;

/// The fix of each piece.
fn fixes(frame: impl Fn(&mut Gpu, &Thing)) -> Vec<String> {
    let report = report_of(|gpu| {
        let words = gpu.make("words", BUFFER);
        frame(gpu, &words);
    });
    assert_eq!(faults(&report), NOTHING);
    let pieces = report.findings.iter().filter(|finding| finding.kind == Kind::WastedBarrier);
    pieces.map(|piece| piece.message.rsplit("fix ").next().unwrap().trim().to_owned()).collect()
}

#[test]
fn a_uav_barrier_is_wasted_only_if_it_never_orders_anything() {
    let loading_at = |firsts: &[i32]| {
        fixes(|gpu, words| {
            for &first in firsts {
                gpu.store(words, 0, 0);
                gpu.uav_barrier(None);
                gpu.load(words, first);
                gpu.submit();
            }
        })
    };
    assert_eq!(loading_at(&[4, 8]), ["remove it"]);
    // The store changes nothing here, but it might with other data.
    assert_eq!(loading_at(&[4, 0, 8]), NOTHING);
}

#[test]
fn a_transition_makes_a_uav_barrier_needless_and_is_never_wasted_itself() {
    let advice = fixes(|gpu, words| {
        let copy = gpu.make("copy", BUFFER);
        gpu.transition(words, ResourceStates::UNORDERED_ACCESS);
        gpu.store(words, 0, 7);
        gpu.uav_barrier(Some(words));
        gpu.copy(&copy, words);
        gpu.transition(&copy, ResourceStates::COPY_SOURCE);
    });
    assert_eq!(advice, ["remove it"]);
}

#[test]
fn sync_all_is_narrowed_to_the_stages_that_it_ordered() {
    let with = |before, after| {
        fixes(|gpu, words| {
            let screen = gpu.make("screen", COLOR);
            gpu.store(words, 0, 7);
            gpu.barrier(None, before, after);
            gpu.draw_words("ps_load_words", &screen, words, [0, 0]);
        })
    };
    assert_eq!(with(EVERYTHING, EVERYTHING), ["narrow SyncBefore to COMPUTE_SHADING, and SyncAfter to PIXEL_SHADING"]);
    assert_eq!(with(COMPUTED, SHADED), NOTHING);
}

#[test]
fn a_line_that_other_callers_need_is_not_to_be_removed() {
    let advice = fixes(|gpu, words| {
        gpu.store(words, 0, 7);
        gpu.uav_barrier(None);
        gpu.load(words, 0);
        gpu.uav_barrier(None);
    });
    assert_eq!(advice, ["remove it\n  but        only for this caller: others need what the same line records"]);
}
