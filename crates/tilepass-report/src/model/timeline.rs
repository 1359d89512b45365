use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::StepKind;

/// Bytes that an ideal tiler moves between tile memory and main memory, with no compression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Traffic {
    pub loaded: u64,
    pub stored: u64,
    pub resolved: u64,
}

impl Traffic {
    pub fn total(self) -> u64 {
        self.loaded.saturating_add(self.stored).saturating_add(self.resolved)
    }

    /// Rounded up; by 1 if `times` is 0.
    pub(crate) fn divided_by(self, times: u64) -> Traffic {
        let [loaded, stored, resolved] = [self.loaded, self.stored, self.resolved].map(|n| n.div_ceil(times.max(1)));
        Traffic { loaded, stored, resolved }
    }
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
    pub kind: StepKind,
    /// What messages called it the first time, such as `pass 2` or `DiscardResource`.
    pub title: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub markers: Option<String>,
    pub fingerprint: String,
    pub runs: u64,
    pub surfaces: Vec<SurfaceUse>,
}

impl Step {
    pub fn new(kind: StepKind, title: String, fingerprint: String) -> Step {
        Step { kind, title, markers: None, fingerprint, runs: 0, surfaces: Vec::new() }
    }
}

/// What a step does to one plane of a resource.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SurfaceUse {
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
    pub fn new(resource: String, part: String, actions: &[&str]) -> SurfaceUse {
        let actions = actions.iter().map(|&action| action.to_owned()).collect();
        SurfaceUse { resource, part, actions, traffic: Traffic::default() }
    }
}
