//! SARIF 2.1.0, with which code hosts annotate the lines of a pull request.

use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::text::printable;
use crate::{Finding, Frame, Kind, Place, Report, Severity};

const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

impl Report {
    /// Files under `source_root` get paths relative to it, which is what code hosts expect.
    pub fn to_sarif(&self, source_root: &Path) -> String {
        let rules =
            Kind::ALL.iter().map(|kind| json!({"id": kind.word(), "shortDescription": {"text": kind.meaning()}}));
        let refusals = self.refusal_summary();
        let notes = refusals
            .iter()
            .chain(&self.notes)
            .map(|note| json!({"level": "note", "message": message(&printable(note))}));
        let program = self.program.as_deref().unwrap_or(".");
        let results = self.findings.iter().map(|finding| result(finding, program, source_root));
        let run = json!({
            "tool": {"driver": {"name": "tilepass", "version": env!("CARGO_PKG_VERSION"), "rules": Vec::from_iter(rules)}},
            "invocations": [{"executionSuccessful": true, "toolExecutionNotifications": Vec::from_iter(notes)}],
            "results": Vec::from_iter(results),
            "properties": {"traffic": self.traffic},
        });
        let log =
            json!({"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]});
        format!("{log:#}\n")
    }
}

fn result(finding: &Finding, program: &str, root: &Path) -> Value {
    let level = match finding.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Advice => "note",
    };
    // Code hosts refuse a result with no location, so without debug information the program itself stands in.
    let in_shader = finding
        .shader
        .as_ref()
        .filter(|shader| shader.file.is_some())
        .map(|shader| location(&Frame::new(shader.entry_point.clone(), shader.file.clone(), shader.line), root));
    let line = in_shader.or_else(|| line_of(finding.place.as_ref()?, root));
    let fallback = || json!({"physicalLocation": {"artifactLocation": artifact(program, root)}});
    let mut result = json!({
        "ruleId": finding.kind.word(),
        "level": level,
        "message": message(&format!("{}{}", printable(finding.headline()), finding.body(0))),
        "locations": [line.unwrap_or_else(fallback)],
        "occurrenceCount": finding.occurrences.max(1),
        "properties": {"resource": finding.resource, "how": finding.how, "id": finding.id},
    });
    if let Some(properties) = result["properties"].as_object_mut() {
        properties.retain(|_, value| !value.is_null());
    }
    if !finding.fingerprint.is_empty() {
        result["partialFingerprints"] = json!({"tilepass/v1": finding.fingerprint});
    }
    if let Some(place) = finding.place.as_ref().filter(|place| !place.stack.is_empty()) {
        let frames = place.stack.iter().map(|frame| json!({"location": location(frame, root)}));
        result["stacks"] = json!([{"frames": Vec::from_iter(frames)}]);
    }
    if let Some(mut origin) = finding.origin.as_ref().and_then(|origin| line_of(origin.place.as_ref()?, root)) {
        origin["message"] = message("undefined since here");
        result["relatedLocations"] = json!([origin]);
    }
    if finding.suppressed {
        result["suppressions"] = json!([{"kind": "external"}]);
    }
    result
}

/// Brackets would make a link, and braces a placeholder.
fn message(text: &str) -> Value {
    json!({"text": text.replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}")})
}

/// The innermost line under `root`, or else the innermost that is known.
fn line_of(place: &Place, root: &Path) -> Option<Value> {
    let known = || place.own_frames().filter_map(|frame| Some((frame, Path::new(frame.file.as_ref()?))));
    let inside = known().find(|(_, file)| file.is_relative() || normalised(file).starts_with(root));
    inside.or_else(|| known().next()).map(|(frame, _)| location(frame, root))
}

fn location(frame: &Frame, root: &Path) -> Value {
    let mut location = json!({});
    if let Some(file) = &frame.file {
        location["physicalLocation"] = json!({"artifactLocation": artifact(file, root)});
        if let Some(line) = frame.line.filter(|&line| line > 0) {
            location["physicalLocation"]["region"] = json!({"startLine": line});
        }
    }
    if let Some(function) = &frame.function {
        location["logicalLocations"] = json!([{"fullyQualifiedName": function, "kind": "function"}]);
    }
    location
}

fn artifact(file: &str, root: &Path) -> Value {
    let path = normalised(Path::new(file));
    let path = path.strip_prefix(root).unwrap_or(&path).to_string_lossy().replace('\\', "/");
    let uri = utf8_percent_encode(&path, ESCAPED_IN_PATHS);
    if path.starts_with('/') {
        json!({"uri": format!("file://{uri}")})
    } else {
        json!({"uri": uri.to_string(), "uriBaseId": "%SRCROOT%"})
    }
}

/// Compilers record paths such as `build/../src/frame.cpp`.
fn normalised(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir if normal.file_name().is_some() => _ = normal.pop(),
            Component::CurDir => {}
            other => normal.push(other),
        }
    }
    if normal.as_os_str().is_empty() { path.to_owned() } else { normal }
}
