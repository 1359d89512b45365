//! Hands a submission's commands to validation, once their work has run.

use rustc_hash::FxHashSet;

use super::submission::SubmittedLists;
use crate::access::TraceEntry;
use crate::command::ListPosition;
use crate::debug::{Breach, Rule};
use crate::device::DeviceCore;
use crate::validate::Validator;

pub(super) struct PendingValidation<'a> {
    /// `None` if no rules are checked.
    validator: Option<Validator<'a>>,
    trace: Vec<TraceEntry<'a>>,
    reporter: BreachReporter<'a>,
}

/// One fault is one finding: a race if a barrier is too narrow, and a rule for anything else that has one.
struct BreachReporter<'a> {
    device: &'a DeviceCore,
    /// The IDs that the program denied when it submitted the work.
    denied_ids: &'a [u32],
    /// The objects about which breaches have been reported.
    faulty: FxHashSet<u64>,
    /// Those that are reported only if no race results.
    narrow_barriers: Vec<(Breach, ListPosition)>,
}

impl BreachReporter<'_> {
    fn report(&mut self, mut breach: Breach, position: &ListPosition) {
        use Rule::{AccessBeforeOmitsWrite, ReadWithoutBarrier, UseAfterNoAccess, UseAfterSyncNone, UseBeforeSyncNone};
        breach.was_denied = self.denied_ids.contains(&breach.rule().facts().id);
        let is_narrow_barrier = matches!(
            breach.rule(),
            AccessBeforeOmitsWrite | ReadWithoutBarrier | UseAfterNoAccess | UseAfterSyncNone | UseBeforeSyncNone
        );
        if is_narrow_barrier && self.device.races.is_some() {
            return self.narrow_barriers.push((breach, position.clone()));
        }
        self.faulty.extend(breach.resource.iter().filter(|_| !breach.is_harmless).map(|object| object.id()));
        self.device.report_at(&breach, position);
    }
}

impl<'a> PendingValidation<'a> {
    pub fn new(device: &'a DeviceCore, submitted: &'a SubmittedLists) -> PendingValidation<'a> {
        let validator = device.checks_rules().then(|| Validator::new(submitted.kind));
        let denied_ids = &submitted.denied_ids;
        let reporter = BreachReporter { device, denied_ids, faulty: FxHashSet::default(), narrow_barriers: Vec::new() };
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

    /// `report_races` is given the objects on which rules were broken, and returns those that want a barrier.
    pub fn finish(mut self, report_races: impl FnOnce(&FxHashSet<u64>) -> FxHashSet<u64>) {
        self.catch_up();
        if let Some(validator) = &mut self.validator {
            validator.finish(&mut |breach, position| self.reporter.report(breach, position));
        }
        let raced = report_races(&self.reporter.faulty);
        for (breach, position) in &self.reporter.narrow_barriers {
            if !breach.resource.as_ref().is_some_and(|object| raced.contains(&object.id())) {
                self.reporter.device.report_at(breach, position);
            }
        }
    }
}
