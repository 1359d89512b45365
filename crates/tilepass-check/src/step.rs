//! Steps: the passes and calls that a queue runs, and how one is known again in the next frame.
//!
//! A step is a [place](crate::place) in the program with one set of surfaces and accesses.

use std::hash::Hash;
use std::sync::Arc;

use tilepass_report::{CapturedStep, HashedStep, Place, StepKind};

use crate::label::Label;
use crate::place::{PlaceId, ProgramPlaces, Sighting};
use crate::site::{CallSite, fingerprint, key_of};

/// One `ExecuteCommandLists` or `Present`.
#[derive(Clone, Copy, Debug, Default)]
pub struct SubmissionInfo {
    /// Counts the program's calls from 1, over all queues.
    pub number: u64,
    pub queue: u64,
    /// The queue has waited for a fence since its last submission.
    pub follows_queue_wait: bool,
    /// So has the CPU.
    pub follows_cpu_wait: bool,
}

/// What is known of a step as it starts.
pub struct StepStart<'a> {
    pub kind: StepKind,
    pub submission: SubmissionInfo,
    pub site: Arc<CallSite>,
    /// The `OMSetRenderTargets` of an implicit pass. Its first draw, which is its site, may change from frame to frame.
    pub targets_site: Option<&'a CallSite>,
    /// With its subresources.
    pub first_surface: Option<(&'a Label, &'a [u32])>,
}

/// One run of a pass or a call.
#[derive(Clone, Debug)]
pub struct StepRun {
    pub(crate) kind: StepKind,
    pub(crate) key: u64,
    pub(crate) place_id: PlaceId,
    /// Rises from one step to the next, from 1.
    pub(crate) serial: u64,
    pub(crate) submission: SubmissionInfo,
    pass_number: Option<u64>,
    pub(crate) site: Arc<CallSite>,
}

impl StepRun {
    /// The same for its runs in other frames.
    pub fn key(&self) -> u64 {
        self.key
    }

    /// As a capture lists it, with nothing touched yet.
    pub fn captured(&self) -> CapturedStep {
        let mut captured = CapturedStep::new(self.kind, self.title(), fingerprint(self.key));
        captured.markers = self.site.markers.as_deref().map(str::to_owned);
        captured
    }

    /// As the hashes list it, with no output yet.
    pub fn hashed(&self, frame: u64) -> HashedStep {
        let mut hashed = HashedStep::default();
        hashed.frame = frame;
        hashed.title = self.title();
        hashed.markers = self.site.markers.as_deref().map(str::to_owned);
        hashed.place = fingerprint(self.place_id.key);
        hashed
    }

    pub(crate) fn is_implicit(&self) -> bool {
        self.kind == StepKind::ImplicitPass
    }

    /// `pass 2`, or the name of the call.
    pub(crate) fn title(&self) -> String {
        match self.pass_number {
            Some(number) if self.is_implicit() => format!("implicit pass {number}"),
            Some(number) => format!("pass {number}"),
            None => self.site.call.to_owned(),
        }
    }

    /// `pass 2 "Frame/Particles"`.
    pub(crate) fn description(&self) -> String {
        self.title() + &self.site.markers_and_list()
    }

    pub(crate) fn place(&self) -> Place {
        self.place_of(&self.site)
    }

    /// The place of a command within the step.
    pub(crate) fn place_of(&self, site: &CallSite) -> Place {
        let mut place = site.place();
        place.pass = self.pass_number;
        place.step = Some(fingerprint(self.key));
        place
    }
}

/// Numbers steps.
#[derive(Default)]
pub(crate) struct StepCounter {
    pub places: ProgramPlaces,
    /// Of the last step.
    pub serial: u64,
    /// The frames that have ended.
    pub frames: u64,
    passes_in_frame: u64,
}

impl StepCounter {
    pub fn end_frame(&mut self) {
        self.frames += 1;
        self.passes_in_frame = 0;
    }

    pub fn next(&mut self, start: StepStart, accesses: impl Hash) -> StepRun {
        let StepStart { kind, submission, site, targets_site, first_surface } = start;
        let place_id = self.places.visit(&Sighting {
            kind,
            site: targets_site.unwrap_or(&site),
            surface: first_surface,
            submission: submission.number,
            frame: self.frames,
        });
        let is_pass = kind != StepKind::Call;
        self.serial += 1;
        self.passes_in_frame += u64::from(is_pass);
        StepRun {
            kind,
            key: key_of((place_id.key, site.key(), accesses)),
            place_id,
            serial: self.serial,
            submission,
            pass_number: is_pass.then_some(self.passes_in_frame),
            site,
        }
    }
}
