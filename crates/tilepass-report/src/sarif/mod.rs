//! SARIF 2.1.0, with which code hosts annotate the lines of a pull request.

mod locations;
mod rules;

use std::path::Path;

use serde_json::{Value, json};

use self::locations::{line_of, location, whole_file};
use crate::text::printable;
use crate::{Finding, Frame, Report, Severity};

impl Report {
    /// Files under `source_root` get paths relative to it, which is what code hosts expect. Suppressed findings are
    /// left out, since GitHub would show them.
    pub fn to_sarif(&self, source_root: &Path) -> String {
        let refusals = self.refusal_summary();
        let notes = refusals
            .iter()
            .chain(&self.notes)
            .map(|note| json!({"level": "note", "message": message(&printable(note))}));
        let program = self.program.as_deref().unwrap_or(".");
        let results = self.unsuppressed().map(|finding| result(finding, program, source_root));
        let run = json!({
            "tool": {"driver": {"name": "tilepass", "version": env!("CARGO_PKG_VERSION"), "rules": rules::all(self)}},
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
    let in_shader = finding
        .shader
        .as_ref()
        .filter(|shader| shader.file.is_some())
        .map(|shader| location(&Frame::new(shader.entry_point.clone(), shader.file.clone(), shader.line), root));
    let line = in_shader.or_else(|| line_of(finding.place.as_ref()?, root));
    let mut result = json!({
        "ruleId": rules::id_of(finding),
        "level": level,
        "message": message(&format!("{}{}", printable(finding.headline()), finding.body(0))),
        // Code hosts refuse a result with no location, so without debug information the program itself stands in.
        "locations": [line.unwrap_or_else(|| whole_file(program, root))],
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
    let related = related_locations(finding, root);
    if !related.is_empty() {
        result["relatedLocations"] = json!(related);
    }
    result
}

fn related_locations(finding: &Finding, root: &Path) -> Vec<Value> {
    let origin = finding.origin.as_ref().and_then(|origin| origin.place.as_ref());
    let places = [(origin, "undefined since here"), (finding.partner.as_ref(), "the other command")];
    let located = places.into_iter().filter_map(|(place, role)| Some((line_of(place?, root)?, role)));
    let labelled = located.enumerate().map(|(id, (mut location, role))| {
        location["id"] = json!(id + 1);
        location["message"] = message(role);
        location
    });
    labelled.collect()
}

/// Brackets would make a link, and braces a placeholder.
fn message(text: &str) -> Value {
    json!({"text": text.replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}")})
}
