//! The data model, which is also the JSON format.

mod capture;
mod finding;
mod hashes;
mod timeline;
mod words;

use serde::{Deserialize, Serialize};

pub use capture::{Capture, CapturedResource, CapturedStep, CapturedWrite, Picture};
pub use finding::{Finding, Frame, Instance, Origin, Place, ShaderPlace};
pub use hashes::{HashedStep, OutputHash};
pub use timeline::{Budget, Step, SurfaceUse, Traffic};
pub use words::{How, Kind, OriginKind, Severity, StepKind, TexelEncoding};

/// What one or more devices found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of the format.
    pub version: u32,
    /// What `tilepass run` ran.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub program: Option<String>,
    /// Each method, interface or feature level that the program asked for and tilepass does not have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub refusals: Vec<String>,
    /// Errors first, then warnings, then advice.
    pub findings: Vec<Finding>,
    /// Of the whole run, but for the frames that the user asked to skip.
    pub traffic: Traffic,
    /// How many devices the program made.
    #[serde(default)]
    pub devices: u32,
    /// The frames that count: presents, or whatever else the user said ends a frame.
    #[serde(default)]
    pub frames: u64,
    /// Each distinct pass or call, in the order in which they first ran.
    #[serde(default)]
    pub timeline: Vec<Step>,
    /// Remarks on the run itself, such as an unused suppression.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// That of the suppressions which were applied to it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budget: Option<Budget>,
    /// What each pass wrote, in the order in which they ran, if that was asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hashes: Vec<HashedStep>,
    /// One frame step by step, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capture: Option<Capture>,
}

impl Report {
    /// The version of the format that is written.
    pub const VERSION: u32 = 1;

    /// The findings that no suppression matched.
    pub fn unsuppressed(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| !finding.suppressed)
    }

    /// How many unsuppressed findings have this severity.
    pub fn count(&self, severity: Severity) -> usize {
        self.unsuppressed().filter(|finding| finding.severity == severity).count()
    }

    /// Whether an unsuppressed finding is at least as grave as `severity`.
    pub fn fails(&self, severity: Severity) -> bool {
        self.unsuppressed().any(|finding| finding.severity <= severity)
    }

    /// The mean traffic of a frame, rounded up. A program that never ends a frame counts as one.
    pub fn traffic_per_frame(&self) -> Traffic {
        self.traffic.divided_by(self.frames)
    }

    /// Puts graver findings first, and advice in the order of what it saves in a frame.
    pub fn sort(&mut self) {
        self.findings.sort_by_key(|finding| (finding.severity, std::cmp::Reverse(total_saving(finding))));
    }

    /// The bytes that following a piece of advice saves in the mean frame, rounded up.
    pub(crate) fn saving_per_frame(&self, advice: &Finding) -> u64 {
        total_saving(advice).div_ceil(self.frames.max(1))
    }
}

pub(crate) fn total_saving(finding: &Finding) -> u64 {
    finding.saving.unwrap_or(finding.bytes.unwrap_or(0).saturating_mul(finding.occurrences))
}

impl Default for Report {
    fn default() -> Report {
        Report {
            version: Report::VERSION,
            program: None,
            refusals: Vec::new(),
            findings: Vec::new(),
            traffic: Traffic::default(),
            devices: 0,
            frames: 0,
            timeline: Vec::new(),
            notes: Vec::new(),
            budget: None,
            hashes: Vec::new(),
            capture: None,
        }
    }
}
