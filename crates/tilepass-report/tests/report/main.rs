mod forms;
mod merging;
mod suppressions;
mod viewer;

use serde_json::{Value, json};
use tilepass_report::Report;

fn report_of(findings: Value) -> Report {
    let report =
        json!({"version": 1, "findings": findings, "traffic": {"loaded": 1000, "stored": 2000, "resolved": 0}});
    Report::from_json(report.to_string().as_bytes()).unwrap()
}

/// An undefined read, a broken rule and a piece of advice.
fn typical() -> Report {
    report_of(json!([
        {"kind": "undefined-read", "severity": "error", "how": "blend", "resource": "scene colour", "count": 4096,
         "rect": [0, 0, 64, 64], "occurrences": 1000, "message": "blended\n  read       by draw 3", "reaches": ["bloom"],
         "origin": {"kind": "begin-discard", "place": {"stack": [{"file": "/game/src/pass.cpp", "line": 7}]}},
         "place": {"markers": "Frame 12/Particles", "stack": [
             {"function": "invoke", "file": "/usr/include/c++/functional", "line": 1},
             {"function": "draw", "file": "/game/build/../src/my frame.cpp", "line": 42}]}},
        {"kind": "rule", "severity": "warning", "id": 1170, "message": "no flag"},
        {"kind": "wasted-store", "severity": "advice", "resource": "depth", "bytes": 16384, "message": "wasted store"},
    ]))
}
