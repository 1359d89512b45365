//! The faults found so far, each once.

use rustc_hash::FxHashMap;
use tilepass_report::Finding;

use crate::site::fingerprint;

/// A program whose names never repeat could have a new finding in every frame.
pub(crate) const MAX_FINDINGS: usize = 1000;

/// A finding, as it is to be told to the program when it occurs.
#[derive(Clone, Debug)]
pub struct Notice {
    pub finding: Finding,
    /// It is the first of its kind, or graver than before.
    pub is_new: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FindingId(usize);

#[derive(Default)]
pub(crate) struct Findings {
    /// Each with the serial of the step that last counted.
    all: Vec<(Finding, u64)>,
    by_key: FxHashMap<u64, FindingId>,
    pub dropped: u64,
    pub notices: Vec<Notice>,
    /// Rises whenever more than a count changes.
    pub revision: u64,
}

impl Findings {
    /// Counts an occurrence, but only one for each step. Says which finding it is, and whether it is new.
    pub fn occur(&mut self, key: u64, step: Option<u64>, make: impl FnOnce() -> Finding) -> Option<(FindingId, bool)> {
        if let Some(&id) = self.by_key.get(&key) {
            let (finding, counted) = &mut self.all[id.0];
            if step != Some(*counted) {
                (finding.occurrences, *counted) = (finding.occurrences + 1, step.unwrap_or(0));
                if step.is_some() {
                    self.announce(id, false);
                }
            }
            return Some((id, false));
        }
        if self.all.len() == MAX_FINDINGS {
            self.dropped += 1;
            return None;
        }
        let (id, mut finding) = (FindingId(self.all.len()), make());
        finding.fingerprint = fingerprint(key);
        self.all.push((finding, step.unwrap_or(0)));
        self.by_key.insert(key, id);
        self.revision += 1;
        if step.is_some() {
            self.announce(id, true);
        }
        Some((id, true))
    }

    pub fn announce(&mut self, id: FindingId, is_new: bool) {
        let finding = &mut self.all[id.0].0;
        let picture = finding.picture.take();
        self.notices.push(Notice { finding: finding.clone(), is_new });
        finding.picture = picture;
    }

    pub fn get(&self, id: FindingId) -> &Finding {
        &self.all[id.0].0
    }

    pub fn revise(&mut self, id: FindingId) -> &mut Finding {
        self.revision += 1;
        &mut self.all[id.0].0
    }

    pub fn iter(&self) -> impl Iterator<Item = &Finding> {
        self.all.iter().map(|(finding, _)| finding)
    }
}
