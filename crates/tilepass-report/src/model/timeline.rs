use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::StepKind;

/// Bytes that an ideal tiler moves between tile memory and main memory, with no compression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Traffic {
    /// From memory onto the tile.
    pub loaded: u64,
    /// From the tile to memory.
    pub stored: u64,
    /// From the tile to the destinations of resolves.
    pub resolved: u64,
}

impl Traffic {
    /// The sum of the three.
    pub fn total(self) -> u64 {
        self.loaded.saturating_add(self.stored).saturating_add(self.resolved)
    }

    /// Rounded up; by 1 if `times` is 0.
    pub(crate) fn divided_by(self, times: u64) -> Traffic {
        let [loaded, stored, resolved] = [self.loaded, self.stored, self.resolved].map(|n| n.div_ceil(times.max(1)));
        Traffic { loaded, stored, resolved }
    }
}

/// The most bytes that a frame may move. `None` is no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Budget {
    /// From memory onto the tile.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loaded: Option<u64>,
    /// From the tile to memory.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stored: Option<u64>,
    /// From the tile to the destinations of resolves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resolved: Option<u64>,
    /// The sum of the three.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total: Option<u64>,
}

impl AddAssign for Traffic {
    fn add_assign(&mut self, other: Traffic) {
        self.loaded = self.loaded.saturating_add(other.loaded);
        self.stored = self.stored.saturating_add(other.stored);
        self.resolved = self.resolved.saturating_add(other.resolved);
    }
}

/// A pass, or a clear, discard, resolve or present, with all the times that it ran.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// Whether it is a pass or a call.
    pub kind: StepKind,
    /// What messages called it the first time, such as `pass 2` or `DiscardResource`.
    pub title: String,
    /// The markers that were open the first time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub markers: Option<String>,
    /// The same for the same step in another run.
    pub fingerprint: String,
    /// The same for all steps that one place in the program records, whatever their accesses.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub place: String,
    /// How often it ran in the frames that count.
    pub runs: u64,
    /// What it does to each surface.
    pub surfaces: Vec<SurfaceUse>,
}

impl Step {
    /// A step that has not run yet.
    pub fn new(kind: StepKind, title: String, fingerprint: String) -> Step {
        Step { kind, title, markers: None, fingerprint, place: String::new(), runs: 0, surfaces: Vec::new() }
    }
}

/// What a step does to one plane of a resource.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SurfaceUse {
    /// Its name, or a description if it has none.
    pub resource: String,
    /// Which part of the resource, such as `stencil` or `mip 2`. Empty if that is all of it.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub part: String,
    /// In order, of `load`, `clear`, `discard`, `on-tile`, `store`, `resolve`, `read` and `write`.
    pub actions: Vec<String>,
    /// Over all runs.
    pub traffic: Traffic,
}

impl SurfaceUse {
    /// A use with no traffic yet.
    pub fn new(resource: String, part: String, actions: &[&str]) -> SurfaceUse {
        let actions = actions.iter().map(|&action| action.to_owned()).collect();
        SurfaceUse { resource, part, actions, traffic: Traffic::default() }
    }
}
