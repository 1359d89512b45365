//! The faults found so far, each once.

use rustc_hash::FxHashMap;
use tilepass_report::text::{add_line, grouped};
use tilepass_report::{Finding, How, Kind, Origin, OriginKind, Severity};

use crate::site::{fingerprint, key_of};

const DENIED: &str = "the program has this ID in its info queue's deny list";
/// Of each severity. A program whose names never repeat could have a new finding in every frame.
const MAX_FINDINGS: usize = 10_000;

/// What decides whether a finding fails a run, but for its resource and its place.
#[derive(Clone, Copy, Hash)]
pub(crate) struct FindingClass {
    pub kind: Kind,
    pub severity: Severity,
    pub id: Option<u32>,
    pub how: Option<How>,
    pub origin: Option<OriginKind>,
    pub is_denied: bool,
}

impl FindingClass {
    fn quota(self) -> (Severity, bool) {
        (self.severity, self.is_denied)
    }

    /// Stands for all the findings of the class that there is no room for.
    fn summary(self) -> Finding {
        let mut message = format!("further findings of this kind, after {} as grave", grouped(MAX_FINDINGS as u64));
        add_line(&mut message, "fix", "mend those that are listed, and these will be listed too");
        let mut finding = Finding::new(self.kind, self.severity, message);
        finding.id = self.id;
        finding.how = self.how;
        finding.origin = self.origin.map(Origin::new);
        finding
    }
}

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
    /// [`Findings::take_verdicts`] has given it before.
    was_taken: bool,
}

#[derive(Default)]
pub(crate) struct Findings {
    all: Vec<CountedFinding>,
    by_key: FxHashMap<u64, FindingId>,
    listed: FxHashMap<(Severity, bool), usize>,
    /// Those that are new, or harder to pass than they were.
    verdicts: Vec<FindingId>,
    pub notices: Vec<Notice>,
    /// Rises whenever more than a count changes.
    pub revision: u64,
}

impl Findings {
    /// Counts an occurrence, but only one for each step. Past the limit it counts for the summary of its class.
    pub fn occur(
        &mut self,
        key: u64,
        class: FindingClass,
        step: Option<u64>,
        make: impl FnOnce() -> Finding,
    ) -> (FindingId, Occurrence) {
        let is_listed = self.has_room_for(class) || self.by_key.contains_key(&key);
        let key = if is_listed { key } else { key_of(class) };
        if let Some(&id) = self.by_key.get(&key) {
            let CountedFinding { finding, counted, .. } = &mut self.all[id.0];
            if step == Some(*counted) {
                return (id, Occurrence::SameStep);
            }
            finding.occurrences += 1;
            *counted = step.unwrap_or(0);
            if step.is_some() {
                self.announce(id, false);
            }
            return (id, Occurrence::Another);
        }
        let id = FindingId(self.all.len());
        let mut finding = if is_listed { make() } else { class.summary() };
        finding.fingerprint = fingerprint(key);
        finding.suppressed = class.is_denied;
        finding.reason = class.is_denied.then(|| DENIED.to_owned());
        self.all.push(CountedFinding { finding, counted: step.unwrap_or(0), lacks_stack: false, was_taken: false });
        self.by_key.insert(key, id);
        *self.listed.entry(class.quota()).or_default() += 1;
        self.verdicts.push(id);
        self.revision += 1;
        if step.is_some() {
            self.announce(id, true);
        }
        (id, Occurrence::First)
    }

    fn has_room_for(&self, class: FindingClass) -> bool {
        self.listed.get(&class.quota()).is_none_or(|&listed| listed < MAX_FINDINGS)
    }

    /// Whether [`Findings::occur`] would call `make`.
    pub fn would_add(&self, key: u64, class: FindingClass) -> bool {
        self.has_room_for(class) && !self.by_key.contains_key(&key)
    }

    /// Like [`Findings::revise`], for a change that may fail a run that would have passed.
    pub fn aggravate(&mut self, id: FindingId) -> &mut Finding {
        self.verdicts.push(id);
        self.revise(id)
    }

    /// One that has been taken before comes with no occurrences, so that merging counts none twice.
    pub fn take_verdicts(&mut self) -> Vec<Finding> {
        let take = |id: FindingId| {
            let CountedFinding { finding, was_taken, .. } = &mut self.all[id.0];
            let mut verdict = finding.clone();
            if std::mem::replace(was_taken, true) {
                verdict.occurrences = 0;
            }
            verdict
        };
        self.verdicts.drain(..).map(take).collect()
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
