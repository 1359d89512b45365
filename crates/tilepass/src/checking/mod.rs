//! The device's side of the checker. It keeps the marks on resources, and tells a [`Journal`] what the queues do.
//!
//! The raster and the shaders carry marks through a pass, and copies carry them between resources. Everything else
//! that changes a mark happens here, in the hooks of [`pass`] and [`calls`].

mod aliasing;
mod calls;
mod history;
mod options;
mod pass;
mod picture;
mod poison;
mod reads;
mod resources;
mod saving;
mod site;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tilepass_check::{Journal, Notice, RuleBreach, Stack};
use tilepass_report::{Report, Severity};
use tilepass_texture::ResourceId;

pub(crate) use self::calls::Part;
pub(crate) use self::history::{History, SubmissionNumber};
pub use self::options::{Check, Undefined};
pub(crate) use self::pass::{Attachment, Pass};
pub(crate) use self::resources::{Contents, Placement};
pub use self::saving::{note_refusal, save_reports};
pub(crate) use self::site::Site;
use crate::debug::{self, Category, InfoQueue, Message};
use crate::rules::{Breach, Rule};
pub(crate) use tilepass_check::{Begin, End, Markers};

/// `D3D12_MESSAGE_ID_UNKNOWN`: D3D12 has no ID for what the checker finds.
const FINDING_ID: u32 = 0;

pub(crate) struct Checker {
    check: Check,
    undefined: Option<Undefined>,
    info_queue: Arc<InfoQueue>,
    state: Arc<Mutex<State>>,
    recorded_draws: AtomicU64,
    /// The pipelines whose findings wait for a stack, each with the draws that may still take one.
    suspects: Mutex<FxHashMap<u64, u32>>,
}

#[derive(Default)]
struct State {
    journal: Journal,
    resources: FxHashMap<ResourceId, resources::Tracked>,
    heaps: aliasing::Heaps,
    /// Whether reads are findings. Marks are also kept just to know where the poison goes.
    reports_reads: bool,
    undefined: Option<Undefined>,
    pictures: usize,
    file: Option<saving::ReportFile>,
}

impl Checker {
    pub fn new(check: Check, undefined: Option<Undefined>, info_queue: Arc<InfoQueue>) -> Checker {
        let undefined = undefined.or((check == Check::All).then_some(Undefined::Poison));
        let state = Arc::new(Mutex::new(State { reports_reads: check == Check::All, undefined, ..State::default() }));
        saving::start(&state);
        Checker { check, undefined, info_queue, state, recorded_draws: AtomicU64::new(0), suspects: Mutex::default() }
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
        self.state.lock().report()
    }

    /// A queue begins the lists of one `ExecuteCommandLists`.
    pub fn submission(&self) {
        self.track(|state| state.journal.begin_submission());
    }

    /// Records a broken rule. Returns whether it is to be printed: it is new, and no `tilepass run` will report it.
    pub fn breach(&self, breach: &Breach, site: Option<&Site>) -> bool {
        let facts = breach.rule().facts();
        let here = || Arc::new(tilepass_check::Site { stack: Stack::capture(), ..Default::default() });
        let site = site.and_then(Site::recorded).unwrap_or_else(here);
        let is_warning = facts.consequence.severity() == debug::Severity::Warning || breach.is_harmless;
        // A program cannot wish away the news that its frames were not drawn.
        let can_be_denied = !matches!(breach.rule(), Rule::InternalError | Rule::DeviceHung);
        let is_denied = can_be_denied && self.info_queue.denied_ids().contains(&facts.id);
        self.update(|state| {
            let is_new = state.journal.breach(&RuleBreach {
                id: facts.id,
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

    /// Adds a remark on the run to the report.
    pub fn note(&self, note: String) {
        self.update(|state| state.journal.note(note));
    }

    /// Changes the state, if marks are kept.
    fn track<T>(&self, change: impl FnOnce(&mut State) -> T) -> Option<T> {
        self.tracks().then(|| self.update(change))
    }

    /// Changes the state, then saves and announces what that brought up. Callbacks run with no lock held.
    fn update<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = self.state.lock();
        let result = change(&mut state);
        let (notices, prints) = (state.journal.take_notices(), state.file.is_none());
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

impl State {
    fn report(&self) -> Report {
        let mut report = self.journal.report();
        if !self.reports_reads {
            report.findings.retain(|finding| finding.severity != Severity::Advice);
        }
        report
    }
}
