//! Hands a submission's commands to validation, once their work has run.

use super::submission::SubmittedLists;
use crate::access::TraceEntry;
use crate::command::ListPosition;
use crate::debug::Breach;
use crate::device::DeviceCore;
use crate::validate::Validator;

pub(super) struct PendingValidation<'a> {
    device: &'a DeviceCore,
    /// The IDs that the program denied when it submitted the work.
    denied_ids: &'a [u32],
    /// `None` if no rules are checked.
    validator: Option<Validator<'a>>,
    trace: Vec<TraceEntry<'a>>,
}

impl<'a> PendingValidation<'a> {
    pub fn new(device: &'a DeviceCore, submitted: &'a SubmittedLists) -> PendingValidation<'a> {
        let validator = device.checks_rules().then(|| Validator::new(submitted.kind));
        PendingValidation { device, denied_ids: &submitted.denied_ids, validator, trace: Vec::new() }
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
            validator.check(&self.trace, &mut reporter(self.device, self.denied_ids));
            self.trace.clear();
        }
    }

    pub fn finish(&mut self) {
        self.catch_up();
        if let Some(validator) = &mut self.validator {
            validator.finish(&mut reporter(self.device, self.denied_ids));
        }
    }
}

fn reporter(device: &DeviceCore, denied_ids: &[u32]) -> impl FnMut(Breach, &ListPosition) {
    move |mut breach, position| {
        breach.was_denied = denied_ids.contains(&breach.rule().facts().id);
        device.report_at(&breach, position);
    }
}
