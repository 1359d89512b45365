//! The bytes that an ideal tiler moves, and which of them it need not have.
//!
//! Only passes count: clears, copies and resolve calls are not tile traffic. Each subresource remembers its last
//! store or clear until something reads or replaces it, which settles the advice on that store.

mod advice;
mod events;
mod pass;

use rustc_hash::FxHashMap;
use tilepass_report::{Finding, StepKind, SurfaceUse, Traffic};

use self::advice::{Advice, Verdict};
pub use self::pass::{Attachment, Begin, End, PassEffects};
use crate::site::fingerprint;
use crate::{Label, Notice, Step};

/// Later steps count in the totals, but are neither listed nor advised on.
pub(crate) const MAX_STEPS: usize = 2000;

/// Some subresources of one texture.
#[derive(Clone, Debug)]
pub struct Surfaces {
    pub resource: u64,
    pub label: Label,
    pub subresources: Vec<u32>,
    /// What they are called within the resource; empty if they are all of it.
    pub part: String,
}

/// One surface of a step that is kept.
#[derive(Clone, Copy, Debug)]
struct Slot {
    step: usize,
    surface: usize,
}

/// The last thing done to a subresource, while nothing has read it.
#[derive(Clone, Copy, Debug)]
enum Pending {
    Stored { slot: Option<Slot>, serial: u64, bytes: u64, is_implicit: bool, is_resolved: bool },
    Cleared { serial: u64 },
    Discarded,
}

#[derive(Default)]
struct History {
    pending: FxHashMap<u32, Pending>,
    /// The serial of the last step that used any part of it.
    touched: u64,
}

struct Record {
    first_run: Step,
    summary: tilepass_report::Step,
    /// One for each surface of the summary, if it is a pass.
    advice: Vec<Advice>,
}

#[derive(Default)]
pub struct Ledger {
    traffic: Traffic,
    records: Vec<Record>,
    by_key: FxHashMap<u64, usize>,
    textures: FxHashMap<u64, History>,
    /// The serial of the last pass or dispatch.
    last_work: u64,
    /// The last step, if it is a pass that the next could join.
    joinable: Option<pass::Joinable>,
    pub(crate) unlisted_runs: u64,
    pub(crate) notices: Vec<Notice>,
    /// Rises whenever advice is first given, or withdrawn.
    pub(crate) revision: u64,
}

impl Ledger {
    pub(crate) fn traffic(&self) -> Traffic {
        self.traffic
    }

    pub(crate) fn timeline(&self) -> Vec<tilepass_report::Step> {
        self.records.iter().map(|record| record.summary.clone()).collect()
    }

    /// The advice that has held every time so far.
    pub(crate) fn advice(&self) -> impl Iterator<Item = Finding> {
        self.records.iter().flat_map(|record| &record.advice).flat_map(Advice::findings)
    }

    pub(crate) fn begin_submission(&mut self) {
        self.joinable = None;
    }

    /// Lists a call in the timeline, with what it does to each of its surfaces.
    pub fn list_call(&mut self, step: &Step, surfaces: &[(Surfaces, &str)]) {
        debug_assert_eq!(step.kind, StepKind::Call);
        if !surfaces.is_empty() {
            let uses = || surfaces.iter().map(|(surfaces, action)| surfaces.used(&[action])).collect();
            self.count_run(step, uses, Vec::new);
        }
    }

    /// The index of the step's record, if there is room for it.
    fn count_run(
        &mut self,
        step: &Step,
        surfaces: impl FnOnce() -> Vec<SurfaceUse>,
        advice: impl FnOnce() -> Vec<Advice>,
    ) -> Option<usize> {
        if self.records.len() == MAX_STEPS && !self.by_key.contains_key(&step.key) {
            self.unlisted_runs += 1;
            return None;
        }
        let index = *self.by_key.entry(step.key).or_insert_with(|| {
            let mut summary = tilepass_report::Step::new(step.kind, step.title(), fingerprint(step.key));
            summary.markers = step.site.markers.as_deref().map(str::to_owned);
            summary.surfaces = surfaces();
            self.records.push(Record { first_run: step.clone(), summary, advice: advice() });
            self.records.len() - 1
        });
        self.records[index].summary.runs += 1;
        Some(index)
    }

    fn add_traffic(&mut self, slot: Option<Slot>, traffic: Traffic) {
        self.traffic += traffic;
        if let Some(slot) = slot {
            self.records[slot.step].summary.surfaces[slot.surface].traffic += traffic;
        }
    }

    /// Notes whether a piece of advice held for one subresource, this time.
    fn judge(&mut self, slot: Option<Slot>, verdict: Verdict) {
        let Some(slot) = slot else { return };
        let Record { first_run, advice, .. } = &mut self.records[slot.step];
        let Some(change) = advice[slot.surface].judge(first_run, verdict) else { return };
        self.revision += 1;
        self.notices.extend(change.map(|finding| Notice { finding, is_new: true }));
    }
}

impl Surfaces {
    fn used(&self, actions: &[&str]) -> SurfaceUse {
        SurfaceUse::new(self.label.text().to_owned(), self.part.clone(), actions)
    }
}
