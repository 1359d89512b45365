use std::fmt;

use serde::{Deserialize, Serialize};

use super::{How, Kind, OriginKind, Severity};
use crate::text::{printable, quoted};

/// One fault or piece of advice, however often it occurred. Its figures are those of the first time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// What sort of fault or advice it is.
    pub kind: Kind,
    /// How grave it is.
    pub severity: Severity,
    /// What read the undefined value, or what sort of race or shader fault it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub how: Option<How>,
    /// The `D3D12_MESSAGE_ID` of a broken rule.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<u32>,
    /// The IDs under which version 0.1 reported the same fault. Suppressions match those too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub former_ids: Vec<u32>,
    /// The resource's name, or a description if it has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resource: Option<String>,
    /// How version 0.1 described the resource, if it has no name. Suppressions match that too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub former_resource: Option<String>,
    /// The other resources with the same fault, where they are folded into one finding.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub others: Vec<Instance>,
    /// The lowest subresource concerned.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subresource: Option<u32>,
    /// Since what the contents were undefined.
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
    /// What following the advice would have saved in all the frames that count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub saving: Option<u64>,
    /// How many times it occurred.
    #[serde(default = "once")]
    pub occurrences: u64,
    /// A headline, then indented lines. Names in it are quoted and escaped.
    pub message: String,
    /// The reader, the call that broke the rule, or the pass that the advice is for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<Place>,
    /// The earlier side of a race, or the clear call, resolve call or earlier pass that the advice would change too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partner: Option<Place>,
    /// The instruction of a shader that is at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shader: Option<ShaderPlace>,
    /// The other resources that values computed from the read were written to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reaches: Vec<String>,
    /// Whether it is left out of the verdict.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub suppressed: bool,
    /// Why it is suppressed, if the program itself asked for that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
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
    /// One occurrence, with no detail.
    pub fn new(kind: Kind, severity: Severity, message: String) -> Finding {
        Finding {
            kind,
            severity,
            how: None,
            id: None,
            former_ids: Vec::new(),
            resource: None,
            former_resource: None,
            others: Vec::new(),
            subresource: None,
            origin: None,
            count: None,
            rect: None,
            byte_range: None,
            bytes: None,
            saving: None,
            occurrences: 1,
            message,
            place: None,
            partner: None,
            shader: None,
            reaches: Vec::new(),
            suppressed: false,
            reason: None,
            fingerprint: String::new(),
            picture: None,
        }
    }

    /// The first line of the message.
    pub fn headline(&self) -> &str {
        self.message.lines().next().unwrap_or_default()
    }

    /// Its own resource and markers, then those of [`Finding::others`].
    pub(crate) fn instances(&self) -> impl Iterator<Item = Instance> {
        let own = Instance {
            resource: self.resource.clone(),
            former_resource: self.former_resource.clone(),
            markers: self.place.as_ref().and_then(|place| place.markers.clone()),
        };
        std::iter::once(own).chain(self.others.iter().cloned())
    }
}

/// One of the resources of a folded finding. The fields are those of [`Finding`] and [`Place`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Instance {
    /// Its name, or a description if it has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resource: Option<String>,
    /// How version 0.1 described it, if it has no name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub former_resource: Option<String>,
    /// The markers that were open at its fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub markers: Option<String>,
}

/// Since what the contents were undefined.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Origin {
    /// The cause.
    pub kind: OriginKind,
    /// The resource in which they became undefined. Copies and resolves carry them to others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resource: Option<String>,
    /// The command that left them undefined.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<Place>,
}

impl Origin {
    /// An origin with no resource and no place.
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
    /// The command list's name.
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
    /// The pipeline's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pipeline: Option<String>,
    /// The fingerprint of its step in the timeline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<String>,
    /// The program's frames, innermost first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stack: Vec<Frame>,
}

/// An instruction of a shader, and a thread that ran it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ShaderPlace {
    /// `vertex`, `hull`, `domain`, `geometry`, `pixel` or `compute`.
    pub stage: String,
    /// DXBC holds it only in its debug information.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entry_point: Option<String>,
    /// The first eight hexadecimal digits of the container's checksum.
    pub hash: String,
    /// Counted from 0 in the compiled code.
    pub instruction: u32,
    /// The thread, vertex or pixel, in words.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub thread: String,
    /// The HLSL file, if there is debug information.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The line in that file, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
}

/// `instruction 7 of pixel shader "main" 1a2b3c4d, at light.hlsl:20`.
impl fmt::Display for ShaderPlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "instruction {} of {} shader", self.instruction, printable(&self.stage))?;
        if let Some(name) = &self.entry_point {
            write!(f, " {}", quoted(name))?;
        }
        write!(f, " {}", printable(&self.hash))?;
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, ", at {}:{line}", printable(file)),
            _ => Ok(()),
        }
    }
}

/// One call on a stack, with as much as the program's debug information tells.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frame {
    /// The function, without its parameters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub function: Option<String>,
    /// Its source file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The line in that file, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
}

impl Frame {
    /// Each part is `None` where it is not known.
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
