//! Hands a submission's commands to validation, once their work has run.

use rustc_hash::FxHashSet;

use super::submission::SubmittedLists;
use crate::access::TraceEntry;
use crate::command::ListPosition;
use crate::debug::{Breach, Consequence, Rule};
use crate::device::DeviceCore;
use crate::race::BrokenRules;
use crate::validate::Validator;

pub(super) struct PendingValidation<'a> {
    /// `None` if no rules are checked.
    validator: Option<Validator<'a>>,
    trace: Vec<TraceEntry<'a>>,
    reporter: BreachReporter<'a>,
}

/// One fault is one finding: a race if a barrier is too narrow, and a rule for anything else that has one.
/// A race that results from breaking one of these says more.
const WANT_A_BARRIER: [Rule; 6] = [
    Rule::AccessBeforeOmitsWrite,
    Rule::InactiveResource,
    Rule::ReadWithoutBarrier,
    Rule::UseAfterNoAccess,
    Rule::UseAfterSyncNone,
    Rule::UseBeforeSyncNone,
];

struct BreachReporter<'a> {
    device: &'a DeviceCore,
    /// The IDs that the program denied when it submitted the work.
    denied_ids: &'a [u32],
    broken: BrokenRules,
    /// Those that are reported only if no race results.
    narrow_barriers: Vec<(Breach, ListPosition)>,
}

impl BreachReporter<'_> {
    fn report(&mut self, mut breach: Breach, position: &ListPosition) {
        let facts = breach.rule().facts();
        breach.was_denied = self.denied_ids.contains(&facts.id);
        if self.device.races.is_some() && WANT_A_BARRIER.contains(&breach.rule()) {
            if let Some(object) = &breach.resource {
                let ids = self.broken.wanting_barriers.entry(object.id()).or_default();
                ids.extend([facts.id].iter().chain(facts.former_ids));
            }
            return self.narrow_barriers.push((breach, position.clone()));
        }
        // A warning must not hide an error.
        let hides_races = !breach.is_harmless && facts.consequence != Consequence::Warning;
        self.broken.faulty.extend(breach.resource.iter().filter(|_| hides_races).map(|object| object.id()));
        self.device.report_at(&breach, position);
    }
}

impl<'a> PendingValidation<'a> {
    pub fn new(device: &'a DeviceCore, submitted: &'a SubmittedLists) -> PendingValidation<'a> {
        let validator = device.checks_rules().then(|| Validator::new(submitted.kind));
        let denied_ids = &submitted.denied_ids;
        let reporter =
            BreachReporter { device, denied_ids, broken: BrokenRules::default(), narrow_barriers: Vec::new() };
        PendingValidation { validator, trace: Vec::new(), reporter }
    }

    /// `entry` is called only if rules are checked.
    pub fn push(&mut self, entry: impl FnOnce() -> TraceEntry<'a>) {
        if self.validator.is_some() {
            self.trace.push(entry());
        }
    }

    /// All the work so far has run.
    pub fn catch_up(&mut self) {
        if let Some(validator) = &mut self.validator {
            validator.check(&self.trace, &mut |breach, position| self.reporter.report(breach, position));
            self.trace.clear();
        }
    }

    /// `report_races` returns the objects that want a barrier.
    pub fn finish(mut self, report_races: impl FnOnce(&BrokenRules) -> FxHashSet<u64>) {
        self.catch_up();
        if let Some(validator) = &mut self.validator {
            validator.finish(&mut |breach, position| self.reporter.report(breach, position));
        }
        let raced = report_races(&self.reporter.broken);
        for (breach, position) in &self.reporter.narrow_barriers {
            if !breach.resource.as_ref().is_some_and(|object| raced.contains(&object.id())) {
                self.reporter.device.report_at(breach, position);
            }
        }
    }
}
