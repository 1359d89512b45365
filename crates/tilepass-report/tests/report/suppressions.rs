use serde_json::json;
use tilepass_report::*;

use crate::{report_of, typical};

fn applied(file: impl AsRef<[u8]>, mut report: Report) -> Report {
    Suppressions::from_toml(file.as_ref()).unwrap().apply(&mut report);
    report
}

fn suppressed(file: impl AsRef<[u8]>) -> Vec<usize> {
    let findings = applied(file, typical()).findings;
    (0..findings.len()).filter(|&index| findings[index].suppressed).collect()
}

#[test]
fn an_entry_matches_what_agrees_with_all_its_fields() {
    let cases: [(&str, &[usize]); 12] = [
        ("kind = 'wasted-store'", &[2]),
        ("id = 1170", &[1]),
        ("id = 1171", &[]),
        ("resource = '*'", &[0, 2]),
        ("resource = 'scene'", &[]),
        ("resource = 'Scene *'\nhow = 'blend'\norigin = 'begin-discard'\nreason = 'known'", &[0]),
        ("resource = 'scene colour'\nhow = 'srv'", &[]),
        ("markers = 'Frame 12'", &[0]),
        ("markers = 'Frame 1'", &[]),
        ("markers = '*/Particles'", &[0]),
        ("rect = [0, 0, 64, 100]", &[0]),
        ("rect = [0, 0, 63, 100]", &[]),
    ];
    for (fields, wanted) in cases {
        assert_eq!(suppressed(format!("[[suppress]]\n{fields}")), wanted, "{fields}");
    }
}

#[test]
fn the_file_is_read_as_people_save_it() {
    let text = "[[Suppress]]\nKIND = \"Wasted_Store\"\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let wide = [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), utf16(text, u16::to_le_bytes)];
    for file in wide.into_iter().chain([marked.clone(), text.replace('\n', "\r")].map(String::into_bytes)) {
        assert_eq!(suppressed(file), [2]);
    }
}

#[test]
fn a_mistake_names_its_line() {
    let cases: [(&[u8], &str); 10] = [
        (b"\n[[suppress]]\nkind = 'wasted'", "line 3: \"wasted\" is not one of undefined-read"),
        (b"[[suppress]]\nresorce = 'a'", "line 2: unknown key \"resorce\""),
        (b"[[suppress]]\nid = 1\nID = 2", "line 3: \"ID\" is given twice"),
        (b"# a\n[[suppress]]\nreason = 'all'", "line 2: this entry would suppress everything"),
        (b"[[suppress]]\nrect = [5, 0, 1, 1]", "line 2: expected [left, top"),
        (b"[[suppress]]\nid = -1", "line 2: expected a whole number"),
        (b"[[suppress]]\n\nresource = depth", "line 3: "),
        (b"[budget]\nloaded = '1,5 MB'", "line 2: expected a number of bytes"),
        (b"[budgets]", "line 1: unknown key \"budgets\""),
        (b"[[suppress]]\nresource = 'caf\xe9'", "line 2: this is neither UTF-8 nor UTF-16"),
    ];
    for (file, wanted) in cases {
        let error = Suppressions::from_toml(file).unwrap_err().to_string();
        assert!(error.starts_with(wanted), "{error}");
    }
}

#[test]
fn a_look_alike_character_is_named() {
    for (line, wanted) in [("id =\u{a0}1", "no-break space"), ("kind = “rule”", "curly quotes")] {
        assert!(
            Suppressions::from_toml(format!("[[suppress]]\n{line}").as_bytes()).unwrap_err().message.ends_with(wanted)
        );
    }
}

#[test]
fn an_unused_entry_is_reported() {
    let report = applied("[[suppress]]\nid = 1170\n\n[[suppress]]\nid = 5", typical());
    assert_eq!(report.notes, ["unused suppression: the entry on line 4 matches no finding"]);
}

#[test]
fn the_budget_is_for_a_frame() {
    let excess = |budget: &str, frames| {
        let mut report = report_of(json!([]));
        report.frames = frames;
        Vec::from_iter(
            applied(format!("[budget]\n{budget}"), report).findings.iter().map(|f| (f.kind, f.bytes.unwrap())),
        )
    };
    assert_eq!(excess("loaded = 1000\nstored = '2 kB'", 0), []);
    assert_eq!(excess("total = '2 KiB'", 0), [(Kind::OverBudget, 952)]);
    assert_eq!(excess("stored = 199", 10), [(Kind::OverBudget, 1)]);
}

#[test]
fn a_written_file_accepts_the_run_but_not_a_new_fault() {
    let mut run = typical();
    run.findings[2].resource = Some("a\"b\\c\r\n\u{1b}'''".into());
    let kept = "# Ours.\r\n[[suppress]]\r\nid = 1170";
    let file = Suppressions::from_toml(kept.as_bytes()).unwrap().to_toml_accepting(&run);
    assert!(file.starts_with(kept) && file.matches("[[suppress]]").count() == 3, "{file}");

    run.findings[0].place.as_mut().unwrap().markers = Some("Frame 345/Particles".into());
    let accepted = applied(&file, run.clone());
    assert!(!accepted.fails(Severity::Advice) && accepted.notes.is_empty(), "{accepted}");
    run.findings[0].how = Some(How::DepthTest);
    run.traffic.stored = 2200;
    assert_eq!(applied(&file, run.clone()).count(Severity::Error), 1, "a tenth more is within the budget");
    run.traffic.stored += 1;
    assert_eq!(applied(&file, run).count(Severity::Error), 2);
}
