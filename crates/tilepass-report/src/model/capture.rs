//! One frame step by step, with pictures.

use serde::{Deserialize, Serialize};

use super::{StepKind, TexelEncoding};

/// One frame of a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Capture {
    /// Counted from 1.
    pub frame: u64,
    /// All that its steps read and wrote.
    pub resources: Vec<CapturedResource>,
    /// In the order in which they ran.
    pub steps: Vec<CapturedStep>,
    /// How many more there were.
    pub unlisted_steps: u64,
    /// The last texture that it presented or read back.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub picture: Option<Picture>,
}

/// A resource of a captured frame.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CapturedResource {
    /// Its name, or a description if it has none.
    pub name: String,
    /// Whether it is a buffer, and not a texture.
    pub is_buffer: bool,
}

/// One run of a pass, a dispatch or another call.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CapturedStep {
    /// Whether it is a pass or a call.
    pub kind: StepKind,
    /// Such as `pass 2` or `Dispatch`.
    pub title: String,
    /// The open markers, joined by `/`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub markers: Option<String>,
    /// That of its step in the timeline, and in the places of findings.
    pub fingerprint: String,
    /// Its draws and dispatches.
    #[serde(default)]
    pub work: u64,
    /// How long tilepass took to run those.
    #[serde(default)]
    pub microseconds: u64,
    /// It is a present, or a copy to memory that the CPU reads.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub leaves_device: bool,
    /// The resources that it read, as indices into [`Capture::resources`].
    #[serde(default)]
    pub reads: Vec<usize>,
    /// What it wrote, cleared or discarded.
    #[serde(default)]
    pub writes: Vec<CapturedWrite>,
}

impl CapturedStep {
    /// A step that has touched nothing yet.
    pub fn new(kind: StepKind, title: String, fingerprint: String) -> CapturedStep {
        CapturedStep {
            kind,
            title,
            markers: None,
            fingerprint,
            work: 0,
            microseconds: 0,
            leaves_device: false,
            reads: Vec::new(),
            writes: Vec::new(),
        }
    }
}

/// One output of a step.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CapturedWrite {
    /// An index into [`Capture::resources`].
    pub resource: usize,
    /// Which part of it, such as `stencil` or `mip 2`. Empty if that is all of it.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub part: String,
    /// As the step left it, before any discard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub picture: Option<Picture>,
}

/// Every `stride`th texel of every `stride`th row of a surface, from its first slice and sample.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Picture {
    /// Of the whole surface.
    pub width: u32,
    /// Of the whole surface.
    pub height: u32,
    /// 1 if every texel is there.
    pub stride: u32,
    /// The surface's DXGI format.
    pub format: String,
    /// From 1 to 4: red, green, blue and alpha in that order.
    pub channels: u8,
    /// How a value is held in `texels`.
    pub encoding: TexelEncoding,
    /// The values that `png` shows as black and as white.
    pub range: [f32; 2],
    /// The values are linear light, so `png` has a display's gamma on them.
    pub is_linear: bool,
    /// Planes of one byte for each texel, compressed with zlib, in base 64. There is one for each byte of each channel,
    /// lowest first, and a last that has a bit for each undefined channel.
    pub texels: String,
    /// As it is shown, with what is undefined hatched, in base 64.
    pub png: String,
}
