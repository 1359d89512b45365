//! Which line of the program a result points at, and how its file is named.

use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::{Frame, Place};

const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// The innermost line in a file under `root`, or else the innermost that is known.
pub(super) fn line_of(place: &Place, root: &Path) -> Option<Value> {
    let known = || place.own_frames().filter_map(|frame| Some((frame, relative_path(frame.file.as_ref()?, root))));
    // A library that was built elsewhere may have relative paths too.
    let checked_out = known().find(|(_, path)| path.as_ref().is_some_and(|path| root.join(path).is_file()));
    let chosen = checked_out.or_else(|| known().find(|(_, path)| path.is_some())).or_else(|| known().next());
    chosen.map(|(frame, _)| location(frame, root))
}

pub(super) fn location(frame: &Frame, root: &Path) -> Value {
    let mut location = frame.file.as_ref().map_or(json!({}), |file| line_in(file, frame.line.unwrap_or(1), root));
    if let Some(function) = &frame.function {
        location["logicalLocations"] = json!([{"fullyQualifiedName": function, "kind": "function"}]);
    }
    location
}

/// GitHub wants a region even so.
pub(super) fn whole_file(file: &str, root: &Path) -> Value {
    line_in(file, 1, root)
}

fn line_in(file: &str, line: u32, root: &Path) -> Value {
    json!({"physicalLocation": {"artifactLocation": artifact(file, root), "region": {"startLine": line.max(1)}}})
}

fn artifact(file: &str, root: &Path) -> Value {
    let encoded =
        |path: &Path| utf8_percent_encode(&with_slashes(&path.to_string_lossy()), ESCAPED_IN_PATHS).to_string();
    match relative_path(file, root) {
        Some(path) => json!({"uri": encoded(&path), "uriBaseId": "%SRCROOT%"}),
        None => {
            let path = encoded(&normalised(file)).replacen("%3A/", ":/", 1);
            json!({"uri": format!("file:///{}", path.trim_start_matches('/'))})
        }
    }
}

/// `None` if the file is outside `root`.
fn relative_path(file: &str, root: &Path) -> Option<PathBuf> {
    let path = normalised(file);
    let is_absolute = path.has_root() || file.get(1..2) == Some(":");
    if is_absolute { path.strip_prefix(root).ok().map(Path::to_owned) } else { Some(path) }
}

fn with_slashes(file: &str) -> String {
    file.replace('\\', "/")
}

/// Compilers record paths such as `build/../src/frame.cpp`. To a program under Wine, drive Z is the root.
fn normalised(file: &str) -> PathBuf {
    let file = with_slashes(file);
    let path = Path::new(file.strip_prefix("Z:").filter(|_| cfg!(unix)).unwrap_or(&file));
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
