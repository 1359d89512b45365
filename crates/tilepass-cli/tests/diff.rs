//! `tilepass diff`, on the reports of a program that is made of the checker's test kit.

#[allow(dead_code, unused_imports, reason = "this program needs little of the kit")]
#[path = "../../tilepass/tests/checking/kit/mod.rs"]
mod kit;

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use self::kit::*;

const EFFECTS: usize = 40;
const HOSTILE: &str = "`<img src=x>|@team [a](b)\n# \u{1b}[2J";

/// Two frames, in each of which a picture goes through many passes. One of those has `shader`.
fn report_of_effects(changed: usize, shader: &'static str) -> String {
    let mut gpu = Gpu::with(|desc| {
        desc.capture.thumbnails = true;
        desc.capture.hashes = true;
        desc.frame_end = "readback=*".parse().unwrap();
    });
    let targets = ["ping", "pong"].map(|name| gpu.make(name, COLOR));
    for _ in 0..2 {
        gpu.pass(&[(&targets[0], CLEAR, STORE)], &[Draw { color: [0.0, 1.0, 0.0, 1.0], ..fill(PATCH) }]);
        for effect in 0..EFFECTS {
            let [from, to] = [effect, effect + 1].map(|turn| &targets[turn % 2]);
            let shader = if effect == changed { shader } else { "ps_load" };
            gpu.list.begin_event(&format!("Effect {effect}"));
            gpu.pass(&[(to, FRESH, STORE)], &[reading(WHOLE, shader, from)]);
            gpu.list.end_event();
        }
        gpu.read_back(&targets[EFFECTS % 2]);
    }
    gpu.finish().to_json()
}

/// The exit code, standard output, and the folder that it ran in.
fn diff(old: &str, new: &str, options: &str) -> (i32, String, TempDir) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("old.json"), old).unwrap();
    fs::write(folder.path().join("new.json"), new).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_tilepass"));
    let output = command.args(["diff", "old.json", "new.json"]).args(options.split_whitespace()).current_dir(&folder);
    let output = output.output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap(), folder)
}

fn report_with(fields: Value) -> String {
    let mut report = json!({"version": 1, "findings": [], "traffic": {"loaded": 0, "stored": 0, "resolved": 0}});
    report.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    report.to_string()
}

#[test]
fn the_pass_whose_shader_changed_is_named() {
    let old = report_of_effects(17, "ps_load");
    let (code, text, _) = diff(&old, &report_of_effects(17, "ps_load"), "");
    assert!(code == 0 && text.contains("84 steps compared, 0 different"), "{text}");

    let (code, text, folder) = diff(&old, &report_of_effects(17, "ps_color"), "--pictures seen");
    assert!(text.contains(r#"the first that differs is pass 19 "Effect 17" of frame 1, in "ping""#), "{text}");
    // Effects 17 to 39 and the read-back, in both frames.
    assert!(code == 1 && text.contains("84 steps compared, 48 different"), "{text}");
    let middle = |name: &str| {
        let file = fs::read(folder.path().join("seen").join(name)).unwrap();
        let mut pixels = vec![0; 100 * 60 * 3];
        png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap().next_frame(&mut pixels).unwrap();
        pixels[(20 * 100 + 50) * 3..][..3].to_vec()
    };
    assert_eq!([middle("old.png"), middle("new.png")], [[0, 255, 0], [255, 0, 0]]);
}

/// A pass that is the same on every GPU, and then `work` on a new picture.
fn report_like(
    profile: &str,
    shader_suffix: &'static str,
    picture: ResourceDesc,
    work: impl Fn(&mut Gpu, &Thing),
) -> String {
    let mut desc = DeviceDesc::default().with_check(Check::All);
    desc.capture.hashes = true;
    desc.gpu = profile.parse().unwrap();
    let mut gpu = Gpu::on(&desc, shader_suffix);
    let (scene, picture) = (gpu.make("scene", COLOR), gpu.make("picture", picture));
    gpu.pass(&[(&scene, CLEAR, STORE)], &[fill(PATCH)]);
    gpu.list.begin_event("Suspect");
    work(&mut gpu, &picture);
    gpu.list.end_event();
    gpu.read_back(&picture);
    gpu.finish().to_json()
}

#[test]
fn a_shader_that_assumes_32_lanes_is_named_under_a_profile_with_others() {
    let report = |profile| {
        report_like(profile, "dxil", STORAGE, |gpu, to| gpu.dispatch("cs_mean_of_32_lanes", to, None, [2, 2]))
    };
    let old = report("geforce");
    assert_eq!(diff(&old, &report("geforce"), "").0, 0);
    for profile in ["adreno", "mali-g77", "radeon-gcn"] {
        let (code, text, _) = diff(&old, &report(profile), "");
        assert!(code == 1 && text.contains(r#"the first that differs is Dispatch "Suspect""#), "{profile}: {text}");
    }
}

#[test]
fn a_pass_that_overflows_a_half_is_named_under_a_profile_with_true_halves() {
    for suffix in ["dxbc", "dxil"] {
        // The greatest half is 65504, which lies between the squares of these distances.
        for (distance, overflows) in [(128.0, false), (256.0, true)] {
            let draw = Draw { pixel_shader: "ps_half_falloff", number: distance, ..fill(PATCH) };
            let report =
                |profile| report_like(profile, suffix, COLOR, |gpu, to| gpu.pass(&[(to, CLEAR, STORE)], &[draw]));
            let (code, text, _) = diff(&report("geforce"), &report("mali-g77"), "");
            assert_eq!(code, i32::from(overflows), "{suffix}: {text}");
            assert_eq!(text.contains(r#"the first that differs is pass 2 "Suspect""#), overflows, "{suffix}: {text}");
        }
    }
}

#[test]
fn a_new_name_hides_no_difference_and_what_is_not_comparable_fails_nothing() {
    let with = |name: &str, hash: &str, is_not_comparable: bool| {
        let outputs = [json!({"resource": name, "hash": hash})];
        let step = json!({"frame": 1, "title": "pass 1", "place": name, "outputs": outputs, "is_not_comparable": is_not_comparable});
        report_with(json!({"hashes": [step]}))
    };
    assert_eq!(diff(&with("a", "1", false), &with("b", "1", false), "").0, 0);
    assert_eq!(diff(&with("a", "1", false), &with("b", "2", false), "").0, 1);
    let (code, text, _) = diff(&with("a", "1", false), &with("a", "2", true), "");
    assert!(code == 0 && text.contains("1 step not comparable"), "{text}");
}

#[test]
fn only_an_error_that_is_new_fails() {
    let with = |findings: &[(&str, &str)]| {
        let finding = |(name, severity): &(&str, &str)| json!({"kind": "undefined-read", "severity": severity, "resource": name, "fingerprint": name, "message": name});
        report_with(json!({"findings": Vec::from_iter(findings.iter().map(finding))}))
    };
    let old = with(&[("known", "error"), ("mended", "error"), ("mild", "warning")]);
    let (code, text, _) = diff(&old, &with(&[("known", "error"), ("mild", "warning"), ("fresh", "warning")]), "");
    assert_eq!(code, 0);
    assert!(
        text.contains("New findings:\n    warning: fresh\n\nFindings that are gone:\n    error: mended\n"),
        "{text}"
    );
    assert!(text.contains("outputs not compared") && !text.contains("known"));
    assert_eq!(diff(&old, &with(&[("fresh", "error")]), "").0, 1);
    assert_eq!(diff(&old, &with(&[("mild", "error")]), "").0, 1);
}

#[test]
fn traffic_is_compared_by_pass_and_names_stay_text_in_markdown() {
    let with = |frames: u64, stored: u64| {
        let traffic = json!({"loaded": 0, "stored": stored, "resolved": 0});
        let surfaces = [json!({"resource": "depth", "actions": [], "traffic": traffic})];
        let step = json!({"kind": "pass", "title": "pass 1", "markers": HOSTILE, "fingerprint": "", "place": "a",
            "runs": frames, "surfaces": surfaces});
        report_with(json!({"frames": frames, "traffic": traffic, "timeline": [step]}))
    };
    let (code, text, _) = diff(&with(2, 8000), &with(4, 4000), "--markdown -");
    let line = r#"- `` pass 1 "`<img src=x>|@team [a](b)\n# \u{1b}[2J" ``: 4.0 kB to 1.0 kB, -3.0 kB"#;
    assert!(code == 0 && text.lines().any(|own| own == line), "{text}");
}

#[test]
fn a_report_of_version_0_1_can_be_compared() {
    let stored = include_str!("../../tilepass/tests/checking/stored/report.json");
    assert_eq!(diff(stored, stored, "").0, 0);
    assert_eq!(diff(&report_with(json!({})), stored, "").0, 1);
}

#[test]
fn a_file_that_cannot_be_read_gives_2_and_no_report_is_overwritten() {
    let empty = report_with(json!({}));
    assert_eq!(diff(&empty, "{", "").0, 2);
    let (code, _, folder) = diff(&empty, &empty, "--markdown ./new.json");
    assert_eq!((code, fs::read_to_string(folder.path().join("new.json")).unwrap()), (2, empty));
}
