use std::fmt;

use serde::{Deserialize, Serialize};

use super::{How, Kind, OriginKind, Severity};

/// One fault or piece of advice, however often it occurred. Its figures are those of the first time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    pub kind: Kind,
    pub severity: Severity,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub how: Option<How>,
    /// The `D3D12_MESSAGE_ID` of a broken rule.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<u32>,
    /// The resource's name, or a description if it has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resource: Option<String>,
    /// The lowest subresource concerned.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subresource: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<Origin>,
    /// The distinct texels, or bytes of a buffer, that mattered.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<u64>,
    /// Their bounds: left, top, right, bottom, the last two exclusive.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rect: Option<[u32; 4]>,
    /// Their bounds in a buffer: start and exclusive end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub byte_range: Option<[u64; 2]>,
    /// The loads and stores that following the advice saves, each time that the pass runs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bytes: Option<u64>,
    #[serde(default = "once")]
    pub occurrences: u64,
    /// A headline, then indented lines. Names in it are quoted and escaped.
    pub message: String,
    /// The reader, the call that broke the rule, or the pass that the advice is for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<Place>,
    /// The other resources that values computed from the read were written to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reaches: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub suppressed: bool,
    /// The same for the same finding in another run of the same program and version of tilepass.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub fingerprint: String,
    /// The surface with the read marked, as a PNG in base 64.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub picture: Option<String>,
}

fn once() -> u64 {
    1
}

impl Finding {
    pub fn new(kind: Kind, severity: Severity, message: String) -> Finding {
        Finding {
            kind,
            severity,
            how: None,
            id: None,
            resource: None,
            subresource: None,
            origin: None,
            count: None,
            rect: None,
            byte_range: None,
            bytes: None,
            occurrences: 1,
            message,
            place: None,
            reaches: Vec::new(),
            suppressed: false,
            fingerprint: String::new(),
            picture: None,
        }
    }

    /// The first line of the message.
    pub fn headline(&self) -> &str {
        self.message.lines().next().unwrap_or_default()
    }
}

/// Since what the contents were undefined.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Origin {
    pub kind: OriginKind,
    /// The resource in which they became undefined. Copies and resolves carry them to others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resource: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<Place>,
}

impl Origin {
    pub fn new(kind: OriginKind) -> Origin {
        Origin { kind, resource: None, place: None }
    }
}

/// Where in the program a command was recorded.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Place {
    /// The D3D12 method.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub call: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub list: Option<String>,
    /// Counted from 1 since the last present.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pass: Option<u64>,
    /// Counted from 1 in its pass.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub draw: Option<u64>,
    /// The open `BeginEvent` markers, joined by `/`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub markers: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pipeline: Option<String>,
    /// The fingerprint of its step in the timeline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<String>,
    /// The program's frames, innermost first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stack: Vec<Frame>,
}

/// One call on a stack, with as much as the program's debug information tells.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frame {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub function: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
}

impl Frame {
    pub fn new(function: Option<String>, file: Option<String>, line: Option<u32>) -> Frame {
        Frame { function, file, line }
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let function = self.function.as_deref().unwrap_or("?");
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line} in {function}"),
            (Some(file), None) => write!(f, "{file} in {function}"),
            (None, _) => f.write_str(function),
        }
    }
}
