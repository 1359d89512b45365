//! The checker of one device, and how its state is changed.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tilepass_check::{CallSite, FollowedAdvice, Journal, Notice, RuleBreach, Stack};
use tilepass_report::{Kind, Report, Severity};
use tilepass_texture::ResourceId;

use super::aliasing::SharedHeaps;
use super::capture::FrameRecorder;
use super::resources::TrackedResource;
use super::saving;
use super::saving::ReportFile;
use super::sites::StackSampling;
use crate::command::RecordedSite;
use crate::debug;
use crate::debug::{Breach, Category, Consequence, InfoQueue, Message, Rule};
use crate::desc::{CaptureDesc, Check, DeviceDesc, FrameEnd, Undefined};

/// `D3D12_MESSAGE_ID_UNKNOWN`: D3D12 has no ID for what the checker finds.
const FINDING_ID: u32 = 0;

pub(crate) struct Checker {
    pub(super) check: Check,
    pub(super) finds_shader_faults: bool,
    pub(super) undefined: Option<Undefined>,
    pub capture: CaptureDesc,
    pub(super) frame_end: FrameEnd,
    pub(super) state: Arc<Mutex<CheckerState>>,
    pub(super) stack_sampling: StackSampling,
    /// The program's submissions so far, on all queues.
    pub(super) submissions: AtomicU64,
    pub(super) info_queue: Arc<InfoQueue>,
}

#[derive(Default)]
pub(super) struct CheckerState {
    pub journal: Journal,
    pub resources: FxHashMap<ResourceId, TrackedResource>,
    pub heaps: SharedHeaps,
    /// Whether reads are findings. Marks are also kept just to know where the poison goes.
    pub reports_reads: bool,
    pub undefined: Option<Undefined>,
    pub followed: Option<FollowedAdvice>,
    /// What the user said ends a frame, until it has happened once.
    pub unseen_frame_end: Option<FrameEnd>,
    pub pictures: usize,
    /// `None` unless something is captured.
    pub recorder: Option<FrameRecorder>,
    pub file: Option<ReportFile>,
}

impl Checker {
    pub fn new(desc: &DeviceDesc, info_queue: Arc<InfoQueue>) -> Checker {
        let checks_all = desc.check == Check::All;
        let undefined = desc.undefined.or(checks_all.then_some(Undefined::Poison));
        let capture = if checks_all { desc.capture } else { CaptureDesc::default() };
        let state = Arc::new(Mutex::new(CheckerState {
            journal: Journal::new(desc.skipped_frames),
            reports_reads: checks_all,
            undefined,
            followed: desc.followed_advice.as_deref().filter(|_| checks_all).map(FollowedAdvice::new),
            unseen_frame_end: Some(desc.frame_end.clone()).filter(|end| *end != FrameEnd::Present),
            recorder: capture.is_on().then(|| FrameRecorder::new(capture)),
            ..CheckerState::default()
        }));
        saving::start(&state);
        Checker {
            check: desc.check,
            finds_shader_faults: desc.looks_for(Kind::ShaderFault),
            undefined,
            capture,
            frame_end: desc.frame_end.clone(),
            state,
            stack_sampling: StackSampling::default(),
            submissions: AtomicU64::new(0),
            info_queue,
        }
    }

    /// Whether resources have marks.
    pub fn tracks(&self) -> bool {
        self.check == Check::All || matches!(self.undefined, Some(Undefined::Poison | Undefined::Zero))
    }

    /// What undefined contents must look like, if anything in particular.
    pub fn undefined(&self) -> Option<Undefined> {
        self.undefined
    }

    pub fn report(&self) -> Report {
        self.state.lock().whole_report()
    }

    /// Records a broken rule. Returns whether it is to be printed: it is new, and no `tilepass run` will report it.
    pub fn breach(&self, breach: &Breach, site: Option<&RecordedSite>) -> bool {
        let facts = breach.rule().facts();
        let here = || Arc::new(CallSite { stack: Stack::capture(), ..CallSite::default() });
        let site = site.and_then(|recorded| recorded.site.clone()).unwrap_or_else(here);
        let is_warning = facts.consequence == Consequence::Warning || breach.is_harmless;
        // A program cannot wish away the news that its frames were not drawn.
        let can_be_denied = !matches!(breach.rule(), Rule::InternalError | Rule::DeviceHung);
        let is_denied = can_be_denied && (breach.was_denied || self.info_queue.denied_ids().contains(&facts.id));
        self.update(|state| {
            let is_new = state.journal.breach(&RuleBreach {
                id: facts.id,
                former_ids: facts.former_ids,
                severity: if is_warning { Severity::Warning } else { Severity::Error },
                what: breach.what(),
                rule: facts.rule,
                fix: facts.fix,
                resource: breach.resource.as_ref().map(|object| state.label_of(object)),
                site: &site,
                is_folded: breach.is_harmless,
                is_denied,
            });
            is_new && state.file.is_none()
        })
    }

    /// Adds a remark to the report of a process that is ending. A thread that holds the lock may be gone already.
    pub fn note_at_exit(&self, note: String) {
        if let Some(mut state) = self.state.try_lock_for(Duration::from_secs(1)) {
            state.journal.note(note);
        }
    }

    pub fn end_frame(&self) {
        self.update(|state| {
            state.unseen_frame_end = None;
            state.journal.end_frame();
            state.recorder.iter_mut().for_each(FrameRecorder::end_frame);
        });
    }

    /// Changes the state, if marks are kept.
    pub(super) fn track<T>(&self, change: impl FnOnce(&mut CheckerState) -> T) -> Option<T> {
        self.tracks().then(|| self.update(change))
    }

    /// Changes the state, then saves and announces what that brought up. Callbacks run with no lock held.
    pub(super) fn update<T>(&self, change: impl FnOnce(&mut CheckerState) -> T) -> T {
        let mut state = self.state.lock();
        let result = change(&mut state);
        let notices = state.journal.take_notices();
        let prints = state.file.is_none();
        state.save_if_due();
        drop(state);
        if self.check == Check::All {
            notices.iter().for_each(|notice| self.announce(notice, prints));
        }
        result
    }

    fn announce(&self, Notice { finding, is_new }: &Notice, prints: bool) {
        let severity = match finding.severity {
            Severity::Error => debug::Severity::Error,
            Severity::Warning => debug::Severity::Warning,
            Severity::Advice => debug::Severity::Info,
        };
        let text = format!("{}: {}", finding.kind, finding.message);
        self.info_queue.post(Message::new(Category::Execution, severity, FINDING_ID, text), prints && *is_new);
    }
}

impl Drop for Checker {
    fn drop(&mut self) {
        self.state.lock().save();
    }
}

impl CheckerState {
    pub fn whole_report(&self) -> Report {
        let mut report = self.report();
        self.recorder.iter().for_each(|recorder| recorder.add_to(&mut report));
        report
    }

    /// Without what has been captured, which is too large to save again and again.
    pub fn report(&self) -> Report {
        let mut report = self.journal.report();
        if !self.reports_reads {
            report.findings.retain(|finding| finding.severity != Severity::Advice);
        }
        if let Some(end) = self.unseen_frame_end.as_ref().filter(|_| !report.timeline.is_empty()) {
            report.notes.push(format!("no frame ended by {end}, so the whole run counts as one"));
        }
        report
    }
}
