//! The checker as one submission sees it: the points at which a queue lets it listen.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use tilepass_check::{StepRun, StepStart, SubmissionInfo};
use tilepass_report::StepKind;
use tilepass_report::text::matches_pattern;

use super::state::Checker;
use crate::command::RecordedSite;
use crate::desc::FrameEnd;
use crate::objects::ResourceData;

/// A queue calls [`call`](Self::call), [`begin_pass`](Self::begin_pass), [`begin_dispatch`](Self::begin_dispatch) and
/// [`present`](Self::present) as it works, and [`finish`](Self::finish) at the end.
pub(crate) struct SubmissionChecker<'a> {
    pub checker: &'a Checker,
    pub info: SubmissionInfo,
    ends_frame: AtomicBool,
    /// The key of the pass or call that began last, or 0.
    last_step: AtomicU64,
}

impl Checker {
    /// Numbers a submission, on the program's thread.
    pub fn next_submission(&self) -> u64 {
        self.submissions.fetch_add(1, Relaxed) + 1
    }

    pub fn for_submission(&self, info: SubmissionInfo) -> SubmissionChecker<'_> {
        SubmissionChecker { checker: self, info, ends_frame: AtomicBool::new(false), last_step: AtomicU64::new(0) }
    }
}

impl SubmissionChecker<'_> {
    pub(super) fn step_start<'s>(&self, kind: StepKind, site: &RecordedSite) -> StepStart<'s> {
        StepStart { kind, submission: self.info, site: site.or_unknown(), targets_site: None, first_surface: None }
    }

    pub(super) fn note_step(&self, step: &StepRun) {
        self.last_step.store(step.key(), Relaxed);
    }

    /// The key of the pass or call that began last.
    pub fn last_step(&self) -> Option<u64> {
        Some(self.last_step.load(Relaxed)).filter(|&key| key != 0)
    }

    /// The frame ends with this submission.
    pub fn end_frame(&self) {
        self.ends_frame.store(true, Relaxed);
    }

    pub(super) fn note_write(&self, resource: &ResourceData) {
        if let FrameEnd::Write(pattern) = &self.checker.frame_end {
            self.end_frame_if_named(pattern, resource);
        }
    }

    pub(super) fn note_readback(&self, source: &ResourceData) {
        if let FrameEnd::Readback(pattern) = &self.checker.frame_end {
            self.end_frame_if_named(pattern, source);
        }
    }

    fn end_frame_if_named(&self, pattern: &str, resource: &ResourceData) {
        if resource.object.name().is_some_and(|name| matches_pattern(pattern, &name)) {
            self.end_frame();
        }
    }

    pub fn finish(&self) {
        if self.ends_frame.load(Relaxed) {
            self.checker.end_frame();
        }
    }
}
