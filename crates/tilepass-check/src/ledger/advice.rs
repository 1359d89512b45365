//! The advice on one surface at one place in the program, which stands only as long as it holds every time.

use smallvec::SmallVec;
use tilepass_report::{Finding, Kind};

use super::{CountedAttachment, Surfaces, wording};
use crate::place::{PlaceId, ProgramPlaces};
use crate::site::{fingerprint, key_of};
use crate::step::StepRun;

/// What replaced a surface that nothing had read.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fate {
    Cleared,
    Discarded,
    Overwritten,
    Destroyed,
}

/// Advice that held in one run, for one subresource or for the whole pass.
pub(super) enum Verdict<'a> {
    WastedLoad,
    WastedStore { fate: Fate, has_resolve: bool },
    LateResolve { call: &'a StepRun },
    ClearBeforePass { call: &'a StepRun },
    Mergeable { before: &'a StepRun, is_submitted_apart: bool, bytes: u64, surfaces: Vec<Surfaces> },
}

impl Verdict<'_> {
    /// Equal for verdicts that one change to the program would serve.
    fn change(&self, pass: &StepRun) -> u64 {
        let joined = if let Verdict::Mergeable { surfaces, .. } = self { &surfaces[..] } else { &[] };
        let names: Vec<_> = joined.iter().map(|surfaces| (&surfaces.label, &surfaces.subresources)).collect();
        key_of((wording::fix(self, pass.is_implicit()), names))
    }

    pub fn kind(&self) -> Kind {
        match self {
            Verdict::WastedLoad => Kind::WastedLoad,
            Verdict::WastedStore { .. } => Kind::WastedStore,
            Verdict::LateResolve { .. } => Kind::LateResolve,
            Verdict::ClearBeforePass { .. } => Kind::ClearBeforePass,
            Verdict::Mergeable { .. } => Kind::MergeablePasses,
        }
    }
}

/// How one kind of advice has fared.
#[derive(Default)]
struct Standing {
    /// As it was worded the first time that it held, with the key of the change that it suggests.
    first: Option<(Box<Finding>, u64)>,
    /// The place's call stacks for which it has held, and those for which it has not, a bit each.
    held_for: u64,
    withheld_for: u64,
    /// One for each subresource of each run.
    verdicts: u64,
    saving: u64,
    /// The other places that following it changes, and how many of their runs it accounts for.
    partners: SmallVec<[(PlaceId, u64); 1]>,
}

impl Standing {
    fn stands(&self) -> bool {
        self.held_for != 0 && self.held_for & self.withheld_for == 0
    }
}

pub(super) struct SurfaceAdvice {
    key: u64,
    surfaces: Surfaces,
    /// Of all its subresources.
    bytes: u64,
    standings: Vec<(Kind, Standing)>,
}

/// What tells the advice on a pass's `index`th attachment from all other, in every run of the program.
pub(super) fn advice_key(pass: &StepRun, attachments: &[CountedAttachment], index: usize) -> u64 {
    fn name(attachment: &CountedAttachment) -> impl PartialEq + std::hash::Hash {
        (&attachment.surfaces.label, &attachment.surfaces.subresources)
    }
    let namesakes = attachments[..index].iter().filter(|other| name(other) == name(&attachments[index])).count();
    key_of((pass.place_id.key, name(&attachments[index]), namesakes as u64))
}

pub(super) fn advice_fingerprint(kind: Kind, key: u64) -> String {
    fingerprint(key_of((kind, key)))
}

impl SurfaceAdvice {
    pub fn new(key: u64, attachment: &CountedAttachment) -> SurfaceAdvice {
        SurfaceAdvice {
            key,
            surfaces: attachment.surfaces.clone(),
            bytes: attachment.total_bytes(),
            standings: Vec::new(),
        }
    }

    fn standing(standings: &mut Vec<(Kind, Standing)>, kind: Kind) -> &mut Standing {
        let index = standings.iter().position(|&(known, _)| known == kind).unwrap_or_else(|| {
            standings.push((kind, Standing::default()));
            standings.len() - 1
        });
        &mut standings[index].1
    }

    fn verdicts_per_run(&self, kind: Kind) -> u64 {
        if kind == Kind::MergeablePasses { 1 } else { self.surfaces.subresources.len() as u64 }
    }

    /// Returns the advice if it is now given for the first time.
    pub fn uphold(&mut self, pass: &StepRun, stack: u8, verdict: &Verdict, saving: u64) -> Option<Finding> {
        let per_run = self.verdicts_per_run(verdict.kind());
        let standing = Self::standing(&mut self.standings, verdict.kind());
        standing.held_for |= 1 << stack;
        if !standing.stands() {
            return None;
        }
        let change = verdict.change(pass);
        let (finding, first_change) = standing.first.get_or_insert_with(|| {
            let mut finding = wording::finding(pass, verdict, &self.surfaces, self.bytes);
            finding.fingerprint = advice_fingerprint(verdict.kind(), self.key);
            (Box::new(finding), change)
        });
        if *first_change != change {
            // No one change serves all the runs.
            standing.withheld_for = u64::MAX;
            return None;
        }
        standing.verdicts += 1;
        standing.saving += saving;
        (standing.verdicts == per_run).then(|| Finding::clone(finding))
    }

    /// Returns whether that withdraws advice.
    pub fn withhold(&mut self, kind: Kind, stacks: u64) -> bool {
        let standing = Self::standing(&mut self.standings, kind);
        let stood = standing.stands();
        standing.withheld_for |= stacks;
        stood && !standing.stands()
    }

    pub fn pair(&mut self, kind: Kind, partner: PlaceId) {
        let standing = Self::standing(&mut self.standings, kind);
        if standing.withheld_for == u64::MAX {
            return;
        }
        match standing.partners.iter_mut().find(|(known, _)| *known == partner) {
            Some((_, runs)) => *runs += 1,
            None => standing.partners.push((partner, 1)),
        }
    }

    pub fn forget_savings(&mut self) {
        self.standings.iter_mut().for_each(|(_, standing)| standing.saving = 0);
    }

    pub fn findings(&self, places: &ProgramPlaces) -> impl Iterator<Item = Finding> {
        self.standings.iter().filter_map(|(kind, standing)| {
            let runs = standing.verdicts / self.verdicts_per_run(*kind);
            // Removing a clear, say, is safe only if every run of that call was followed by the pass.
            let partners_agree = standing.partners.iter().all(|&(partner, paired)| places.runs(partner) == paired);
            let is_given = standing.stands() && partners_agree && runs > 0 && standing.saving > 0;
            let mut finding = Finding::clone(&standing.first.as_ref().filter(|_| is_given)?.0);
            finding.occurrences = runs;
            finding.saving = Some(standing.saving);
            Some(finding)
        })
    }
}
