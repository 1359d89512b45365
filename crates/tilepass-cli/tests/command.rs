//! The command as users run it. The program is a shell script, and its device that of `tilepass demo`.
#![cfg(unix)]

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;

/// The command in a package's layout, since `cargo test` puts no library beside it.
static INSTALLED: LazyLock<String> = LazyLock::new(|| {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("installed");
    let command = root.join("bin/tilepass");
    ["bin", "lib/tilepass"].iter().for_each(|folder| fs::create_dir_all(root.join(folder)).unwrap());
    fs::write(root.join("lib/tilepass/libd3d12.so"), "").unwrap();
    _ = fs::remove_file(&command);
    fs::hard_link(env!("CARGO_BIN_EXE_tilepass"), &command).unwrap();
    command.to_str().unwrap().to_owned()
});

/// Saves a report as a device does, with one finding of the severity in `$1`.
const FINDING: &str = r#"finding() {
    printf '{"version": 1, "devices": 1, "traffic": {"loaded": 1, "stored": 2, "resolved": 3}, "findings":
        [{"kind": "undefined-read", "severity": "%s", "resource": "%s", "message": "a %s"}]}' "$1" "$1" "$1" \
        >"$(mktemp "$TILEPASS_REPORT_DIR/XXXXXX.json")"
}"#;

struct Folder(TempDir);

impl Folder {
    fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(&*INSTALLED);
        command.args(arguments.split_whitespace()).current_dir(&self.0).env("TILEPASS", &*INSTALLED);
        command.env_remove("TILEPASS_CHECK").env_remove("TILEPASS_UNDEFINED");
        command
    }

    fn script(&self, options: &str, script: &str) -> Command {
        let mut command = self.command(&format!("run {options} -- sh -c"));
        command.arg(format!("{FINDING}\n{script}"));
        command
    }

    fn run(&self, options: &str, script: &str) -> (i32, String) {
        outcome(self.script(options, script).output().unwrap())
    }

    fn text(&self, file: &str) -> String {
        fs::read_to_string(self.0.path().join(file)).unwrap()
    }

    fn json(&self, file: &str) -> Value {
        serde_json::from_str(&self.text(file)).unwrap()
    }
}

/// The exit code and standard error.
fn outcome(output: Output) -> (i32, String) {
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn the_exit_code_is_the_programs_or_else_the_verdict() {
    let cases = [
        ("", "finding warning; finding advice", 0),
        ("", "finding error", 1),
        ("", "finding error; exit 7", 7),
        ("", "finding error; kill -KILL $$", 137),
        ("--deny warning", "finding warning", 1),
        ("--deny warning", "finding advice", 0),
        ("--deny advice", "finding advice", 1),
        ("--deny nothing", "true", 2),
    ];
    for (options, script, code) in cases {
        assert_eq!(Folder::new().run(options, script).0, code, "{options} -- {script}");
    }
}

#[test]
fn input_output_and_settings_reach_the_program() {
    let script = r#"cat; echo "$TILEPASS_CHECK $TILEPASS_UNDEFINED ${LD_LIBRARY_PATH##*installed}""#;
    let folder = Folder::new();
    let mut command = folder.script("--check rules --undefined zero", script);
    let mut child = command
        .env("LD_LIBRARY_PATH", "/own")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(b"typed\n").unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.stdout, b"typed\nrules zero /lib/tilepass:/own\n");
    assert!(outcome(output).1.contains("never made a Direct3D 12 device"));
}

#[test]
fn the_choice_of_gpu_reaches_the_program_and_a_bad_one_does_not_start_it() {
    let cases = [
        ("--like", "TILEPASS_LIKE", "adreno", "voodoo", "mali-g77"),
        ("--wave-size", "TILEPASS_WAVE_SIZE", "64", "48", "128"),
        ("--min-precision", "TILEPASS_MIN_PRECISION", "16", "10", "32"),
        ("--feature-level", "TILEPASS_FEATURE_LEVEL", "11_1", "10_0", "12_2"),
        ("--binding-tier", "TILEPASS_BINDING_TIER", "2", "4", "1, 2, 3"),
        ("--heap-tier", "TILEPASS_HEAP_TIER", "1", "0", "1, 2"),
    ];
    for (option, variable, good, bad, offered) in cases {
        let (folder, script) = (Folder::new(), format!("printf %s ${variable}"));
        let output = folder.script(&format!("{option} {good}"), &script).output().unwrap();
        assert_eq!(output.stdout, good.as_bytes());

        let by_option = folder.script(&format!("{option} {bad}"), &script).output().unwrap();
        let by_variable = folder.script("", &script).env(variable, bad).output().unwrap();
        for output in [by_option, by_variable] {
            assert_eq!(output.stdout, b"");
            let (code, text) = outcome(output);
            assert!(code == 2 && text.contains(option) && text.contains(offered), "{text}");
        }
    }
}

#[test]
fn a_signal_is_passed_on_and_the_report_is_still_written() {
    let folder = Folder::new();
    let mut command = folder.script("--json report.json", "finding error; echo ready; exec sleep 60");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    let (code, said) = outcome(child.wait_with_output().unwrap());
    assert!(code == 128 + 15 && said.contains("SIGTERM"), "{code}: {said}");
    assert_eq!(folder.json("report.json")["findings"][0]["severity"], "error");
}

#[test]
fn the_devices_of_child_processes_go_into_one_report() {
    let folder = Folder::new();
    assert_eq!(folder.run("--json both.json", r#""$TILEPASS" demo first & "$TILEPASS" demo second; wait"#).0, 1);
    let one = folder.json("first/report.json");
    let both = folder.json("both.json");
    let blending =
        |report: &Value| report["findings"].as_array().unwrap().iter().find(|f| f["how"] == "blend").unwrap().clone();
    assert_eq!(blending(&both)["occurrences"], 2 * blending(&one)["occurrences"].as_u64().unwrap());
    assert_eq!(blending(&both)["rect"], blending(&one)["rect"]);
}

#[test]
fn saved_reports_merge_and_change_form() {
    let folder = Folder::new();
    folder.run("--json a.json", "finding warning");
    folder.run("--json b.json", "finding warning; finding error");
    let output = folder.command("report a.json b.json --json - --sarif out.sarif --html out.html").output().unwrap();
    let merged: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        (outcome(output).0, &merged["traffic"]["stored"], &merged["findings"][1]["occurrences"]),
        (1, &6.into(), &2.into())
    );
    assert_eq!(folder.json("out.sarif")["runs"][0]["results"][0]["level"], "error");
    assert!(folder.text("out.html").contains("a warning"));
}

#[test]
fn a_team_accepts_what_it_has_and_fails_on_what_is_new() {
    let folder = Folder::new();
    assert_eq!(folder.run("--write-suppressions known.toml", "finding error").0, 0);
    assert_eq!(folder.run("--suppressions known.toml", "finding error").0, 0);
    let (code, said) = folder.run("--suppressions known.toml --deny warning", "finding warning");
    assert!(code == 1 && said.contains("unused suppression"), "{said}");
    let (code, said) = folder.run("--suppressions known.toml", "finding error; finding error");
    assert!(code == 1 && said.contains("over budget"), "{said}");
}

#[test]
fn a_mistake_stops_the_run_before_it_starts_and_loses_nothing() {
    let folder = Folder::new();
    fs::write(folder.0.path().join("bad.toml"), "[[suppress]]\nkind = 3\n").unwrap();
    let cases = [
        ("--suppressions bad.toml", "bad.toml: line 2"),
        ("--write-suppressions bad.toml", "bad.toml: line 2"),
        ("--suppressions missing.toml", "cannot read missing.toml"),
        ("--json bad.toml --html missing/out.html", "cannot write missing/out.html"),
        ("--json out --sarif ./out", "named by two options"),
    ];
    for (options, wanted) in cases {
        let (code, said) = folder.run(options, "touch ran");
        assert!(code == 2 && said.contains(wanted), "{options}: {said}");
    }
    assert_eq!((fs::read_dir(&folder.0).unwrap().count(), folder.text("bad.toml").len()), (1, 22));
    let (code, said) = outcome(folder.command("run -- ./missing").output().unwrap());
    assert!(code == 2 && said.contains("cannot run ./missing"), "{said}");
}

#[test]
fn junit_fails_what_fails_the_run_and_skips_what_is_suppressed() {
    let folder = Folder::new();
    fs::write(folder.0.path().join("known.toml"), "[[suppress]]\nresource = 'advice'\n").unwrap();
    let script = "finding error; finding warning; finding advice";
    for (options, failures) in [("", 1), ("--deny warning", 2)] {
        assert_eq!(folder.run(&format!("--junit out.xml --suppressions known.toml {options}"), script).0, 1);
        let xml = folder.text("out.xml");
        assert!(xml.contains(&format!(r#"tests="4" failures="{failures}" errors="0" skipped="1""#)), "{xml}");
        assert_eq!((xml.matches("<failure ").count(), xml.matches("<skipped ").count()), (failures, 1));
    }
}

#[test]
fn what_is_captured_follows_from_the_options() {
    let folder = Folder::new();
    let asked = |options: &str| folder.run(options, r#"echo "[$TILEPASS_CAPTURE $TILEPASS_CAPTURE_FRAME]" >&2"#).1;
    assert!(asked("").contains("[ ]"));
    assert!(asked("--html out.html --hashes --capture-frame 3").contains("[steps,hashes 3]"));
    assert!(asked("--thumbnails --check rules").contains("need --check all"));
}
