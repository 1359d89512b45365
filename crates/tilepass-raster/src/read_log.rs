//! Gathers the reads of undefined contents, by the draw or dispatch that made them.

use rustc_hash::FxHashMap;
use tilepass_lanes::{LaneMask, Level};
use tilepass_texture::{LocationSet, ReadKind, ReadSet, SuspectRead};

/// The checker, as a chain's work sees it. Work is counted through all the passes of the chain.
pub trait Observer: Sync {
    /// The mark source for what one piece of work makes of undefined data.
    fn taint(&self, work: usize) -> u32;

    /// Whether such a read would be a new finding. Only that shows where it was, over all of its pass.
    fn needs_locations(&self, work: usize, kind: ReadKind) -> bool;
}

/// The draw or dispatch that is reading.
#[derive(Clone, Copy)]
pub(crate) struct WorkHandle<'a> {
    pub observer: Option<&'a dyn Observer>,
    pub pass: usize,
    pub work: usize,
}

impl WorkHandle<'_> {
    pub fn taint(self) -> u32 {
        self.observer.map_or(0, |observer| observer.taint(self.work))
    }
}

struct LoggedRead {
    work: usize,
    kind: ReadKind,
    /// The index of the read that holds the locations of all such reads in the pass, if they are needed.
    holder: Option<usize>,
    locations: Option<Box<LocationSet>>,
}

/// One worker's notes.
#[derive(Default)]
pub(crate) struct ReadLog {
    reads: Vec<LoggedRead>,
    by_work: FxHashMap<(usize, ReadKind), usize>,
    /// The read that was noted last.
    last: usize,
    /// By pass and kind.
    are_locations_needed: FxHashMap<(usize, ReadKind), bool>,
    holders: FxHashMap<(usize, ReadKind), usize>,
}

impl ReadLog {
    /// Notes a read, and returns the set for its locations if they are needed.
    #[inline]
    pub fn note(&mut self, by: WorkHandle, kind: ReadKind) -> Option<&mut LocationSet> {
        if self.reads.get(self.last).is_none_or(|last| (last.work, last.kind) != (by.work, kind)) {
            self.find_or_add(by, kind);
        }
        let holder = self.reads[self.last].holder?;
        Some(self.reads[holder].locations.get_or_insert_default())
    }

    /// Notes what some lanes of a shader read.
    #[inline]
    pub fn note_suspect(&mut self, level: Level, by: WorkHandle, suspect: &SuspectRead, lanes: &LaneMask) {
        if let Some(locations) = self.note(by, suspect.kind()) {
            locations.add_suspect(level, suspect, lanes);
        }
    }

    /// Whether [`ReadLog::note`] returns a set for such a read.
    pub fn needs_locations(&mut self, by: WorkHandle, kind: ReadKind) -> bool {
        match self.reads.get(self.last) {
            Some(last) if (last.work, last.kind) == (by.work, kind) => last.holder.is_some(),
            _ => {
                let ask = || by.observer.is_some_and(|observer| observer.needs_locations(by.work, kind));
                *self.are_locations_needed.entry((by.pass, kind)).or_insert_with(ask)
            }
        }
    }

    fn find_or_add(&mut self, by: WorkHandle, kind: ReadKind) {
        let next = self.reads.len();
        let index = *self.by_work.entry((by.work, kind)).or_insert(next);
        if index == next {
            let holder = self.needs_locations(by, kind).then(|| *self.holders.entry((by.pass, kind)).or_insert(next));
            self.reads.push(LoggedRead { work: by.work, kind, holder, locations: None });
        }
        self.last = index;
    }

    /// Empties the logs into one list, in the order of the work. The locations of a pass's reads of one kind are
    /// spread over its entries in no particular way.
    pub fn merge<'a>(logs: impl Iterator<Item = &'a mut Self>) -> Vec<(usize, ReadSet)> {
        let mut reads = Vec::new();
        for log in logs {
            reads.append(&mut log.reads);
            log.by_work.clear();
            log.are_locations_needed.clear();
            log.holders.clear();
        }
        reads.sort_unstable_by_key(|read| read.work);
        let gather = |reads: &mut [LoggedRead]| {
            let mut set = ReadSet::default();
            reads.iter_mut().for_each(|read| set.add(read.kind, read.locations.take()));
            (reads[0].work, set)
        };
        reads.chunk_by_mut(|a, b| a.work == b.work).map(gather).collect()
    }
}
