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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Occurrence {
    First,
    Another,
    /// Its step has been counted already.
    SameStep,
}

struct CountedFinding {
    finding: Finding,
    /// The serial of the step that last counted.
    counted: u64,
    /// It shows the call stack of its pass, for want of its draw's.
    lacks_stack: bool,
}

#[derive(Default)]
pub(crate) struct Findings {
    all: Vec<CountedFinding>,
    by_key: FxHashMap<u64, FindingId>,
    pub dropped: u64,
    pub notices: Vec<Notice>,
    /// Rises whenever more than a count changes.
    pub revision: u64,
}

impl Findings {
    /// Counts an occurrence, but only one for each step.
    pub fn occur(
        &mut self,
        key: u64,
        step: Option<u64>,
        make: impl FnOnce() -> Finding,
    ) -> Option<(FindingId, Occurrence)> {
        if let Some(&id) = self.by_key.get(&key) {
            let CountedFinding { finding, counted, .. } = &mut self.all[id.0];
            if step == Some(*counted) {
                return Some((id, Occurrence::SameStep));
            }
            finding.occurrences = finding.occurrences + 1;
            *counted = step.unwrap_or(0);
            if step.is_some() {
                self.announce(id, false);
            }
            return Some((id, Occurrence::Another));
        }
        if self.all.len() == MAX_FINDINGS {
            self.dropped += 1;
            return None;
        }
        let id = FindingId(self.all.len());
        let mut finding = make();
        finding.fingerprint = fingerprint(key);
        self.all.push(CountedFinding { finding, counted: step.unwrap_or(0), lacks_stack: false });
        self.by_key.insert(key, id);
        self.revision += 1;
        if step.is_some() {
            self.announce(id, true);
        }
        Some((id, Occurrence::First))
    }

    /// Whether [`Findings::occur`] would make a finding.
    pub fn would_add(&self, key: u64) -> bool {
        self.all.len() < MAX_FINDINGS && !self.by_key.contains_key(&key)
    }

    pub fn lacks_stack(&mut self, id: FindingId) -> &mut bool {
        &mut self.all[id.0].lacks_stack
    }

    pub fn announce(&mut self, id: FindingId, is_new: bool) {
        let finding = &mut self.all[id.0].finding;
        let picture = finding.picture.take();
        self.notices.push(Notice { finding: finding.clone(), is_new });
        finding.picture = picture;
    }

    pub fn get(&self, id: FindingId) -> &Finding {
        &self.all[id.0].finding
    }

    pub fn revise(&mut self, id: FindingId) -> &mut Finding {
        self.revision += 1;
        &mut self.all[id.0].finding
    }

    pub fn iter(&self) -> impl Iterator<Item = &Finding> {
        self.all.iter().map(|entry| &entry.finding)
    }
}
