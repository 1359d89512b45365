use serde_json::json;
use tilepass_report::*;

use crate::{report_of, typical};

#[test]
fn equal_findings_become_one_and_traffic_adds_up() {
    let merged = Report::merge([typical(), typical()]);
    assert_eq!(Vec::from_iter(merged.findings.iter().map(|finding| finding.occurrences)), [2000, 2, 2]);
    assert_eq!(merged.traffic, Traffic { loaded: 2000, stored: 4000, resolved: 0 });
}

#[test]
fn the_graver_severity_wins() {
    let read = |severity| {
        report_of(json!([{"kind": "undefined-read", "severity": severity, "message": severity, "fingerprint": "f"}]))
    };
    let merged = Report::merge([read("warning"), read("error"), read("warning")]);
    assert_eq!(
        Vec::from_iter(merged.findings.iter().map(|f| (f.severity, f.headline()))),
        [(Severity::Error, "error")]
    );
}

#[test]
fn advice_goes_if_its_pass_ran_elsewhere_without_it() {
    let running = |step: &str, mut report: Report| {
        report.timeline.push(Step::new(StepKind::Pass, "pass 1".into(), step.into()));
        report
    };
    let advised = || {
        running(
            "a",
            report_of(json!([{"kind": "wasted-load", "severity": "advice", "message": "m", "place": {"step": "a"}}])),
        )
    };
    assert_eq!(Report::merge([advised(), running("b", Report::default())]).findings.len(), 1);
    assert_eq!(Report::merge([advised(), running("a", Report::default())]).findings.len(), 0);
}
