use std::path::Path;

use serde_json::{Value, json};
use tilepass_report::*;

use crate::{report_of, typical};

const HOSTILE: &str = "</dd><script>x</script>\"'\u{1b}[2J\u{202e}\r\n[a](b){0}";

fn sarif(report: &Report) -> Value {
    serde_json::from_str::<Value>(&report.to_sarif(Path::new("/game"))).unwrap()["runs"][0]["results"].take()
}

#[test]
fn the_terminal_form_reads_like_a_compilers() {
    let wanted = "\
error: blended
  read       by draw 3
  reaches    \"bloom\"
  seen       1,000 times
  at         /game/build/../src/my frame.cpp:42 in draw
  origin at  /game/src/pass.cpp:7 in ?

warning: no flag
  id         1170

advice: wasted store, 16.4 kB a frame
  held       the one time that the pass ran

tilepass: 1 error, 1 warning, 1 piece of advice
traffic: 1.0 kB loaded, 2.0 kB stored, 0 B resolved
";
    assert_eq!(typical().to_string(), wanted);
}

#[test]
fn sarif_points_at_the_programs_own_line() {
    let results = sarif(&typical());
    let place = json!({"artifactLocation": {"uri": "src/my%20frame.cpp", "uriBaseId": "%SRCROOT%"}, "region": {"startLine": 42}});
    assert_eq!(results[0]["locations"][0]["physicalLocation"], place);
    assert_eq!(results[0]["relatedLocations"][0]["physicalLocation"]["region"]["startLine"], 7);
    assert_eq!([0, 1, 2].map(|index| results[index]["level"].clone()), ["error", "warning", "note"]);
    let program = &results[1]["locations"][0]["physicalLocation"];
    assert!(program["artifactLocation"]["uri"].is_string() && program["region"]["startLine"] == 1);
}

#[test]
fn sarif_has_a_rule_for_each_message_id_and_no_suppressed_finding() {
    let broken = |id: u32, suppressed: bool| {
        let message = "wrong\n  rule       A state is right.\n  fix        Add a barrier.";
        json!({"kind": "rule", "severity": "error", "id": id, "message": message, "suppressed": suppressed})
    };
    let report = report_of(json!([broken(538, false), broken(538, false), broken(1170, true)]));
    let log: Value = serde_json::from_str(&report.to_sarif(Path::new("/game"))).unwrap();
    let [rules, results] =
        ["/runs/0/tool/driver/rules", "/runs/0/results"].map(|path| log.pointer(path).unwrap().as_array().unwrap());
    assert_eq!(Vec::from_iter(results.iter().map(|result| &result["ruleId"])), ["rule/538"; 2]);
    assert_eq!(rules.len(), Kind::ALL.len() + 1);
    assert!(rules.iter().all(|rule| rule["help"]["text"].is_string() && rule["fullDescription"]["text"].is_string()));
    assert_eq!(rules[rules.len() - 1]["help"]["text"], "A state is right.\n\nAdd a barrier.");
}

#[test]
fn sarif_prefers_a_file_that_is_checked_out_and_understands_windows_paths() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let uri = |files: &[&str]| {
        let stack: Vec<_> = files.iter().map(|file| json!({"file": file, "line": 3})).collect();
        let report =
            report_of(json!([{"kind": "rule", "severity": "error", "message": "", "place": {"stack": stack}}]));
        let log: Value = serde_json::from_str(&report.to_sarif(root)).unwrap();
        log["runs"][0]["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"].clone()
    };
    assert_eq!(uri(&["dlls/ntdll/thread.c", "src/lib.rs"]), "src/lib.rs");
    assert_eq!(uri(&[r"C:\game\my frame.cpp"]), "file:///C:/game/my%20frame.cpp");
    if cfg!(unix) {
        assert_eq!(uri(&[&format!(r"Z:{}\src\lib.rs", root.display())]), "src/lib.rs");
    }
}

#[test]
fn a_name_stays_text_in_every_form() {
    let mut report = report_of(json!([{
        "kind": "undefined-read", "severity": "error", "resource": HOSTILE, "message": HOSTILE, "reaches": [HOSTILE],
        "fingerprint": HOSTILE, "picture": HOSTILE, "place": {"step": HOSTILE, "stack": [{"function": HOSTILE, "file": HOSTILE}]},
    }]));
    let mut step = Step::new(StepKind::Pass, HOSTILE.into(), HOSTILE.into());
    step.markers = Some(HOSTILE.into());
    step.surfaces.push(SurfaceUse::new(HOSTILE.into(), HOSTILE.into(), &[HOSTILE, HOSTILE]));
    report.timeline = vec![step];
    report.notes = vec![HOSTILE.into()];
    report.program = Some(HOSTILE.into());
    let picture = json!({"width": 1, "height": 1, "stride": 1, "format": HOSTILE, "texels": HOSTILE, "png": HOSTILE});
    let step = json!({"kind": "pass", "title": HOSTILE, "markers": HOSTILE, "fingerprint": HOSTILE, "work": 1, "reads": [1, 7],
        "writes": [{"resource": 0, "part": HOSTILE, "picture": picture}, {"resource": 9}]});
    let resources = [json!({"name": HOSTILE}), json!({"name": format!("{HOSTILE}2")})];
    report.capture =
        serde_json::from_value(json!({"resources": resources, "steps": [step, step], "picture": picture})).unwrap();

    for text in [report.to_string(), report.to_html()] {
        assert!(!text.contains(['\u{1b}', '\u{202e}', '\r']), "{text}");
    }
    assert!(!report.to_html().contains("<script>") && !report.to_html().contains("\"'"));
    assert!(report.to_html().contains("&lt;script&gt;x&lt;/script&gt;&quot;&#39;"));
    assert_eq!(Report::from_json(report.to_json().as_bytes()).unwrap(), report);
    let result = &sarif(&report)[0];
    assert_eq!(result["properties"]["resource"], HOSTILE);
    assert!(result["message"]["text"].as_str().unwrap().contains("\\[a\\](b){{0}}"));
}

#[test]
fn other_json_is_refused() {
    let refusal = |text: &str| Report::from_json(text.as_bytes()).unwrap_err().to_string();
    assert!(refusal("").starts_with("not a tilepass report"));
    assert!(refusal("{\"version\": 1,\n\"findings\": 3}").contains("line 2"));
    assert_eq!(refusal("{\"version\": 2}"), "the report has version 2; this tilepass reads 1");
}

#[test]
fn the_schema_knows_every_word() {
    let schema: Value = serde_json::from_str(Report::SCHEMA).unwrap();
    let listed = |object: &str, field: &str| schema["$defs"][object]["properties"][field]["enum"].clone();
    assert_eq!(listed("finding", "kind"), json!(Kind::ALL));
    assert_eq!(listed("finding", "severity"), json!(Severity::ALL));
    assert_eq!(listed("finding", "how"), json!(How::ALL));
    assert_eq!(listed("origin", "kind"), json!(OriginKind::ALL));
    assert_eq!(listed("step", "kind"), json!(StepKind::ALL));
    assert_eq!(listed("picture", "encoding"), json!(TexelEncoding::ALL));
}

#[test]
fn refusals_stand_once_at_the_top() {
    let mut refused = Report::default();
    refused.refusals.push("feature level <12_0>".into());
    let report = Report::merge([typical(), refused.clone(), refused]);
    let text = report.to_string();
    assert!(text.starts_with("refused: ") && text.matches("feature level <12_0>").count() == 1, "{text}");
    let page = report.to_html();
    assert!(page.find("feature level &lt;12_0&gt;").unwrap() < page.find("<h2>Findings").unwrap());
}

#[test]
fn small_advice_is_folded_into_one_line() {
    let advice = |name: &str, bytes: u64| serde_json::json!({"kind": "wasted-store", "severity": "advice", "bytes": bytes, "message": name});
    let report = crate::report_of(serde_json::json!([advice("large", 2000), advice("tiny", 4), advice("slight", 96)]));
    let text = report.to_string();
    assert!(text.contains("large, 2.0 kB a frame") && !text.contains("tiny"), "{text}");
    assert!(text.contains("2 small pieces would save 100 B a frame in all") && text.contains("3 pieces of advice"));
}
