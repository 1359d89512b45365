//! The findings that are new, and those that are gone.

use std::collections::HashMap;
use std::hash::Hash;

use tilepass_report::{Finding, Report};

pub struct FindingChanges<'a> {
    /// One that has become graver is among them.
    pub new: Vec<&'a Finding>,
    pub gone: Vec<&'a Finding>,
}

impl<'a> FindingChanges<'a> {
    /// Suppressed findings count as absent.
    pub fn between([old, new]: [&'a Report; 2]) -> FindingChanges<'a> {
        let mut changes = FindingChanges { new: new.unsuppressed().collect(), gone: old.unsuppressed().collect() };
        changes.cancel(|finding| if finding.fingerprint.is_empty() { &finding.message } else { &finding.fingerprint });
        // Fingerprints change with the accesses of a pass, and with the release of tilepass.
        changes.cancel(|finding| {
            let markers = finding.place.as_ref().and_then(|place| place.markers.as_deref());
            let resource = finding.former_resource.as_deref().or(finding.resource.as_deref());
            (
                finding.kind,
                finding.how,
                finding.id,
                finding.origin.as_ref().map(|origin| origin.kind),
                resource,
                markers,
            )
        });
        changes
    }

    /// Removes each pair of an old and a new finding with one key, unless the new one is graver.
    fn cancel<K: Eq + Hash>(&mut self, key: impl Fn(&'a Finding) -> K) {
        let mut unpaired = HashMap::<K, Vec<usize>>::new();
        for (index, finding) in self.gone.iter().enumerate().rev() {
            unpaired.entry(key(finding)).or_default().push(index);
        }
        let mut is_paired = vec![false; self.gone.len()];
        self.new.retain(|finding| {
            let Some(index) = unpaired.get_mut(&key(finding)).and_then(Vec::pop) else { return true };
            is_paired[index] = true;
            finding.severity < self.gone[index].severity
        });
        let mut is_paired = is_paired.into_iter();
        self.gone.retain(|_| is_paired.next() == Some(false));
    }
}
