//! The advice of an earlier run of the same program, for a device that is to follow it.

use rustc_hash::FxHashSet;
use tilepass_report::{Kind, Report, Severity};

use super::CountedAttachment;
use super::advice::{advice_fingerprint, advice_key};
use crate::site::fingerprint;
use crate::step::StepRun;

#[derive(Default)]
pub struct FollowedAdvice {
    fingerprints: FxHashSet<String>,
    /// The place of each clear or resolve call that the advice removes, with its first subresource.
    removed_calls: FxHashSet<(String, u32)>,
}

impl FollowedAdvice {
    /// All the advice of the report that is not suppressed.
    pub fn new(report: &Report) -> FollowedAdvice {
        let mut followed = FollowedAdvice::default();
        for advice in report.unsuppressed().filter(|finding| finding.severity == Severity::Advice) {
            followed.fingerprints.insert(advice.fingerprint.clone());
            let partner = advice.partner.as_ref().and_then(|partner| partner.step.as_ref());
            let call = report.timeline.iter().find(|step| Some(&step.fingerprint) == partner);
            followed.removed_calls.extend(call.map(|call| call.place.clone()).zip(advice.subresource));
        }
        followed
    }

    /// Whether there is advice of this kind on a pass's `index`th attachment.
    pub fn applies(&self, kind: Kind, pass: &StepRun, attachments: &[CountedAttachment], index: usize) -> bool {
        self.fingerprints.contains(&advice_fingerprint(kind, advice_key(pass, attachments, index)))
    }

    /// Whether the advice moves what a clear or resolve call does to these subresources into a pass.
    pub fn removes(&self, call: &StepRun, subresources: &[u32]) -> bool {
        subresources.first().is_some_and(|&first| self.removed_calls.contains(&(fingerprint(call.place_id.key), first)))
    }
}
