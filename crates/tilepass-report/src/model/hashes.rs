//! What each pass wrote, in a form that two runs can compare.

use serde::{Deserialize, Serialize};

/// The outputs of one run of a pass, a dispatch, a copy to a texture or a present.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct HashedStep {
    /// Counted from 1.
    pub frame: u64,
    /// Such as `pass 2` or `Dispatch`.
    pub title: String,
    /// The open markers, joined by `/`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub markers: Option<String>,
    /// The same for all steps that one place in the program records, as in the timeline.
    pub place: String,
    /// Its index among the steps of the capture, if it is there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub captured: Option<usize>,
    /// What it wrote depends on an order that Direct3D 12 leaves open, so it has no outputs here.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_not_comparable: bool,
    /// All that it left in memory.
    pub outputs: Vec<OutputHash>,
}

/// One output of a step.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct OutputHash {
    /// Its name, or a description if it has none.
    pub resource: String,
    /// Which part of it. Empty if that is all of it.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub part: String,
    /// XXH3 of its bytes, in hexadecimal.
    pub hash: String,
}
