//! What the HTML page holds before any script runs.

use serde_json::{Value, json};
use tilepass_report::{Report, Suppressions};

use crate::{report_of, typical};

/// Resources 0 to 4 are shadows, samples, scene, bloom and screen.
fn frame_with(finding: Value) -> Report {
    let step = |name: &str, markers: &str, reads: &[usize], written: &[usize]| {
        let writes: Vec<_> = written.iter().map(|resource| json!({"resource": resource})).collect();
        json!({"kind": "pass", "title": name, "fingerprint": name, "markers": markers, "work": 2, "microseconds": 1500,
            "reads": reads, "writes": writes, "leaves_device": written.is_empty()})
    };
    let steps = [
        step("shadows", "Frame/Shadows", &[], &[0]),
        step("opaque", "Frame/Scene/Opaque", &[0], &[1, 2]),
        step("glass", "Frame/Scene/Glass", &[0, 2], &[2]),
        step("bloom", "Frame/Bloom", &[2], &[3]),
        step("compose", "Frame/Compose", &[2, 3], &[4]),
        step("present", "", &[4], &[]),
    ];
    let resources = ["shadows", "samples", "scene", "bloom", "screen"].map(|name| json!({"name": name}));
    let mut report = report_of(json!([finding]));
    report.capture = serde_json::from_value(json!({"frame": 3, "resources": resources, "steps": steps})).unwrap();
    report
}

#[test]
fn an_undefined_value_is_followed_from_its_origin_to_the_screen() {
    let page = frame_with(json!({
        "kind": "undefined-read", "severity": "error", "resource": "scene", "reaches": ["screen"], "message": "blended",
        "fingerprint": "abc", "place": {"step": "glass"},
        "origin": {"kind": "begin-discard", "resource": "samples", "place": {"step": "opaque"}},
    }))
    .to_html();
    // The value did not reach the bloom, though that pass read the scene.
    assert!(page.contains(r#"<option value="finding-abc" data-steps="1 2 4 5" data-resources="1 2 4">"#), "{page}");
    assert!(page.contains(r##"<a href="#run-2">Show in the frame</a> <a href="#run-1">Show its origin</a>"##));
}

#[test]
fn markers_make_a_tree_with_the_sums_of_their_passes() {
    let page = frame_with(json!({"kind": "rule", "severity": "error", "message": ""})).to_html();
    assert!(page.contains("<summary><b>Frame</b> <small>5 passes, 10 draws, 7.50 ms</small>"));
    assert!(page.contains("<summary><b>Scene</b> <small>2 passes, 4 draws, 3.00 ms</small>"));
    assert!(page.contains("<h3><b>Glass</b> glass <small>2 draws, 1.50 ms</small>"));
}

#[test]
fn the_summary_has_the_verdict_the_budget_and_the_best_change() {
    let mut report = typical();
    Suppressions::from_toml(b"[budget]\nloaded = 4000\nstored = 1500\n").unwrap().apply(&mut report);
    let page = report.to_html();
    let summary = &page[page.find("<section id=\"summary\"").unwrap()..page.find("<h2>Findings").unwrap()];
    for part in ["Errors found", "within 4.0 kB", "over 1.5 kB", "16.4 kB a frame</a> of <b>depth</b>"] {
        assert!(summary.contains(part), "{part} is not in {summary}");
    }
}
