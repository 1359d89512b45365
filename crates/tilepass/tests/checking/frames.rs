//! What ends a frame, and frames that are skipped.

use crate::kit::*;

/// Start-up stores two surfaces that nothing reads. Each of three frames stores the screen and a depth buffer.
fn run(frame_end: &str, skipped_frames: u64) -> Report {
    let mut gpu = Gpu::with(|desc| {
        desc.frame_end = frame_end.parse().unwrap();
        desc.skipped_frames = skipped_frames;
    });
    let table = gpu.make("table", FLOAT);
    let screen = gpu.make("screen", COLOR);
    let depth = gpu.make("depth", DEPTH);
    gpu.pass(&[(&table, CLEAR, STORE)], &[]);
    gpu.submit();
    for frame in 0..3 {
        gpu.queue.begin_event("on the queue");
        gpu.pass(&[(&screen, CLEAR, STORE), (&depth, CLEAR, STORE)], &[]);
        gpu.list.set_marker(&format!("End of frame {frame}"));
        gpu.read_back(&screen);
        gpu.queue.end_event();
    }
    drop((table, screen, depth));
    gpu.finish()
}

#[test]
fn a_marker_a_write_or_a_read_back_ends_a_frame() {
    for frame_end in ["marker=end of frame *", "marker=on the queue", "write=screen", "readback=Screen"] {
        let report = run(frame_end, 0);
        assert_eq!((report.frames, report.traffic.stored), (3, 8 * BYTES), "{frame_end}");
        assert_eq!(report.notes, [""; 0]);
    }
}

#[test]
fn skipped_frames_have_no_traffic_and_no_advice_of_their_own() {
    let report = run("readback=screen", 1);
    assert_eq!((report.frames, report.traffic_per_frame().stored), (2, 2 * BYTES));
    assert_eq!(advice(&report), ["wasted-store depth 24000 x3"]);
    assert_eq!(report.findings[0].saving, Some(2 * BYTES));
}

#[test]
fn advice_is_ranked_by_what_it_saves_in_a_frame() {
    let report = run("readback=screen", 0);
    let ranked = Vec::from_iter(
        report.findings.iter().map(|finding| (finding.resource.as_deref().unwrap(), finding.bytes.unwrap())),
    );
    assert_eq!(ranked, [("depth", BYTES), ("table", 2 * BYTES)]);
    assert!(report.to_string().contains("wasted store, 16.0 kB a frame"), "{report}");
}

#[test]
fn an_end_that_never_comes_and_too_many_skipped_frames_are_noted() {
    assert_eq!(run("write=canvas", 0).notes, ["no frame ended by write=canvas, so the whole run counts as one"]);
    let report = run("write=screen", 5);
    assert_eq!((report.frames, report.traffic.stored), (3, 8 * BYTES));
    assert!(report.notes[0].starts_with("only 3 frames ended, and 5 were to be skipped"), "{report}");
}

#[test]
fn a_frame_end_that_names_nothing_is_refused() {
    for text in ["write", "marker=", "swap", "present=1"] {
        assert!(text.parse::<FrameEnd>().unwrap_err().contains("is not one of"), "{text}");
    }
}
