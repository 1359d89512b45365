//! The bytes that an ideal tiler moves, and which of them it need not have.
//!
//! Only passes count: clears, copies and resolve calls are not tile traffic. Each subresource remembers its last
//! store or clear until something reads or replaces it, which settles the advice on that store.

mod advice;
mod events;
mod following;
mod merging;
mod pass;
mod wording;

use rustc_hash::FxHashMap;
use tilepass_report::{Finding, Kind, StepKind, SurfaceUse, Traffic};

use self::advice::{SurfaceAdvice, Verdict};
pub use self::following::FollowedAdvice;
use self::merging::JoinablePass;
pub use self::pass::{Begin, CountedAttachment, End, PassEffects};
use crate::findings::Notice;
use crate::label::Label;
use crate::place::ProgramPlaces;
use crate::site::fingerprint;
use crate::step::StepRun;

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

/// Where the ledger books what one run of a pass did to one of its surfaces.
#[derive(Clone, Copy, Debug)]
struct SurfaceSlot {
    /// The index of the step's record, if it has one, and of the surface in that.
    record: Option<usize>,
    surface: usize,
    /// The index of the advice on this surface at the pass's place.
    advice: Option<usize>,
    /// Which of the place's call stacks recorded the pass.
    stack: u8,
    serial: u64,
}

/// A pass's store of one subresource.
#[derive(Clone, Debug)]
struct PendingStore {
    slot: SurfaceSlot,
    bytes: u64,
    is_implicit: bool,
    /// The pass resolved it too.
    has_resolve: bool,
    /// The resolve call that is its only reader so far.
    resolved_by: Option<StepRun>,
}

/// The last thing done to a subresource, while nothing has read it.
#[derive(Clone, Debug)]
enum LastWrite {
    Stored(PendingStore),
    /// The call cleared this many subresources of the plane.
    Cleared {
        by: StepRun,
        subresources: usize,
    },
    Discarded,
}

#[derive(Default)]
struct TextureHistory {
    pending: FxHashMap<u32, LastWrite>,
    /// The serial of the last step that used any part of it.
    touched: u64,
}

struct StepRecord {
    first_run: StepRun,
    summary: tilepass_report::Step,
}

#[derive(Default)]
pub struct Ledger {
    traffic: Traffic,
    records: Vec<StepRecord>,
    records_by_key: FxHashMap<u64, usize>,
    advice: Vec<SurfaceAdvice>,
    advice_by_key: FxHashMap<u64, usize>,
    textures: FxHashMap<u64, TextureHistory>,
    /// The serial of the last pass or dispatch.
    last_work: u64,
    /// The serial of the last step of the frames that do not count.
    last_skipped: u64,
    /// Each queue's last step, if that is a pass that the next could join.
    joinable: FxHashMap<u64, JoinablePass>,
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
    pub(crate) fn advice(&self, places: &ProgramPlaces) -> impl Iterator<Item = Finding> {
        self.advice.iter().flat_map(|advice| advice.findings(places))
    }

    /// Starts the counts again after the step with this serial. What refuted advice until then still does.
    pub(crate) fn forget_traffic_until(&mut self, serial: u64) {
        self.last_skipped = serial;
        self.traffic = Traffic::default();
        for StepRecord { summary, .. } in &mut self.records {
            summary.runs = 0;
            summary.surfaces.iter_mut().for_each(|surface| surface.traffic = Traffic::default());
        }
        self.advice.iter_mut().for_each(SurfaceAdvice::forget_savings);
        self.revision += 1;
    }

    /// Lists a call in the timeline, with what it does to each of its surfaces.
    pub fn list_call(&mut self, step: &StepRun, surfaces: &[(Surfaces, &str)]) {
        debug_assert_eq!(step.kind, StepKind::Call);
        if !surfaces.is_empty() {
            self.count_run(step, || surfaces.iter().map(|(surfaces, action)| surfaces.used(&[action])).collect());
        }
    }

    /// The index of the step's record, if there is room for it.
    fn count_run(&mut self, step: &StepRun, surfaces: impl FnOnce() -> Vec<SurfaceUse>) -> Option<usize> {
        if self.records.len() == MAX_STEPS && !self.records_by_key.contains_key(&step.key) {
            self.unlisted_runs += 1;
            return None;
        }
        let index = *self.records_by_key.entry(step.key).or_insert_with(|| {
            let mut summary = tilepass_report::Step::new(step.kind, step.title(), fingerprint(step.key));
            summary.place = fingerprint(step.place_id.key);
            summary.markers = step.site.markers.as_deref().map(str::to_owned);
            summary.surfaces = surfaces();
            self.records.push(StepRecord { first_run: step.clone(), summary });
            self.records.len() - 1
        });
        self.records[index].summary.runs += 1;
        Some(index)
    }

    /// Changes the run's total and the surface's alike, unless the pass ran in a skipped frame.
    fn book(&mut self, slot: SurfaceSlot, change: impl Fn(&mut Traffic)) {
        if slot.serial > self.last_skipped {
            change(&mut self.traffic);
            if let Some(record) = slot.record {
                change(&mut self.records[record].summary.surfaces[slot.surface].traffic);
            }
        }
    }

    /// A piece of advice held for one subresource this time, and would have saved `bytes`.
    fn uphold(&mut self, slot: SurfaceSlot, verdict: Verdict, bytes: u64) {
        let (Some(advice), Some(record)) = (slot.advice, slot.record) else { return };
        let saving = if slot.serial > self.last_skipped { bytes } else { 0 };
        let pass = &self.records[record].first_run;
        if let Some(finding) = self.advice[advice].uphold(pass, slot.stack, &verdict, saving) {
            self.revision += 1;
            self.notices.push(Notice { finding, is_new: true });
        }
    }

    /// Following the advice would have changed this run's results, so no caller of the place gets it.
    fn refute(&mut self, slot: SurfaceSlot, kind: Kind) {
        self.withhold(slot, kind, u64::MAX);
    }

    /// The advice does not apply to this run's accesses, so it is not given for its call stack.
    fn rule_out(&mut self, slot: SurfaceSlot, kind: Kind) {
        self.withhold(slot, kind, 1 << slot.stack);
    }

    fn withhold(&mut self, slot: SurfaceSlot, kind: Kind, stacks: u64) {
        if let Some(advice) = slot.advice {
            self.revision += u64::from(self.advice[advice].withhold(kind, stacks));
        }
    }

    /// Following the advice would change `partner` too, this time.
    fn pair(&mut self, slot: SurfaceSlot, kind: Kind, partner: &StepRun) {
        if let Some(advice) = slot.advice {
            self.advice[advice].pair(kind, partner.place_id);
        }
    }
}

impl Surfaces {
    fn used(&self, actions: &[&str]) -> SurfaceUse {
        SurfaceUse::new(self.label.text(), self.part.clone(), actions)
    }
}
