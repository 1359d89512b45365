//! What the report keeps of the frames: one of them step by step, and hashes of what each pass wrote.

mod effects;
mod frame;
mod hashes;
mod thumbnail;

use tilepass_check::StepRun;
use tilepass_report::Report;

pub(super) use self::effects::{OutputState, StepEffects, StepOutput};
use self::frame::FrameCapture;
use self::hashes::OutputHashes;
use super::state::CheckerState;
use crate::desc::CaptureDesc;

pub(super) struct FrameRecorder {
    desc: CaptureDesc,
    /// The frame that is running.
    current: FrameCapture,
    /// The one that the report gets.
    kept: Option<FrameCapture>,
    hashes: OutputHashes,
}

impl FrameRecorder {
    pub fn new(desc: CaptureDesc) -> FrameRecorder {
        FrameRecorder { desc, current: FrameCapture::new(1), kept: None, hashes: OutputHashes::default() }
    }

    fn lists_current(&self) -> bool {
        self.desc.lists_steps() && self.desc.frame.is_none_or(|wanted| wanted.get() == self.current.number)
    }

    pub fn end_frame(&mut self) {
        let is_kept = self.lists_current() && (self.desc.frame.is_some() || self.current.has_work());
        let next = FrameCapture::new(self.current.number + 1);
        let ended = std::mem::replace(&mut self.current, next);
        if is_kept {
            self.kept = Some(ended);
        }
    }

    /// It encodes the pictures, which takes a while.
    pub fn add_to(&self, report: &mut Report) {
        let frame = self.kept.as_ref().or(Some(&self.current).filter(|current| !current.is_empty()));
        report.capture = frame.map(FrameCapture::encoded);
        self.hashes.add_to(report, frame.map(|frame| frame.number));
        if let Some(wanted) = self.desc.frame.filter(|_| frame.is_none() && !report.timeline.is_empty()) {
            report.notes.push(format!("frame {wanted} did not run, so none was captured"));
        }
    }
}

impl CheckerState {
    /// The step has run, and what it discards has not been marked yet.
    pub(super) fn capture(&mut self, step: &StepRun, effects: &StepEffects) {
        let Some(mut recorder) = self.recorder.take() else { return };
        let desc = recorder.desc;
        let listed = recorder.lists_current().then(|| recorder.current.add(self, step, effects, desc.thumbnails));
        if desc.hashes {
            let mut hashed = step.hashed(recorder.current.number);
            hashed.captured = listed.flatten();
            recorder.hashes.add(self, hashed, effects);
        }
        self.recorder = Some(recorder);
    }
}
