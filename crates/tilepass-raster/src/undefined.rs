//! Gathers the reads of undefined contents, by the draw or dispatch that made them.

use rustc_hash::FxHashMap;
use tilepass_lanes::{LaneMask, Level};
use tilepass_texture::{LocationSet, ReadKind, ReadSet, Tap};

/// The checker, as a chain's work sees it. Work is counted through all the passes of the chain.
pub trait Observer: Sync {
    /// The mark source for what one piece of work makes of undefined data.
    fn taint(&self, work: usize) -> u32;

    /// Whether such a read would be a new finding. Only that shows its places, and only those of its first reader.
    fn needs_locations(&self, work: usize, kind: ReadKind) -> bool;
}

/// The draw or dispatch that is reading.
#[derive(Clone, Copy)]
pub(crate) struct Author<'a> {
    pub observer: Option<&'a dyn Observer>,
    pub pass: usize,
    pub work: usize,
}

impl Author<'_> {
    pub fn taint(self) -> u32 {
        self.observer.map_or(0, |observer| observer.taint(self.work))
    }
}

struct Read {
    work: usize,
    kind: ReadKind,
    places: Option<Box<LocationSet>>,
}

/// One worker's notes.
#[derive(Default)]
pub(crate) struct ReadLog {
    reads: Vec<Read>,
    by_work: FxHashMap<(usize, ReadKind), usize>,
    /// The read that was noted last.
    last: usize,
    /// For each pass and kind, the earliest work so far; `None` if its places are not needed.
    first_readers: FxHashMap<(usize, ReadKind), Option<usize>>,
}

impl ReadLog {
    /// Notes a read, and returns the set for its places if they may be needed.
    #[inline]
    pub fn note(&mut self, by: Author, kind: ReadKind) -> Option<&mut LocationSet> {
        if self.reads.get(self.last).is_none_or(|last| (last.work, last.kind) != (by.work, kind)) {
            self.find_or_add(by, kind);
        }
        self.reads[self.last].places.as_deref_mut()
    }

    /// Notes what some lanes of a shader read.
    #[inline]
    pub fn note_tap(&mut self, level: Level, by: Author, tap: &Tap, lanes: &LaneMask) {
        if let Some(places) = self.note(by, tap.kind()) {
            places.add_tap(level, tap, lanes);
        }
    }

    /// Whether [`ReadLog::note`] may yet return a set for such a read.
    pub fn needs_locations(&mut self, by: Author, kind: ReadKind) -> bool {
        match self.reads.get(self.last) {
            Some(last) if (last.work, last.kind) == (by.work, kind) => last.places.is_some(),
            _ => self.first_reader(by, kind).is_some(),
        }
    }

    /// The earliest work so far with such a read in the pass, unless that is earlier or its places are not needed.
    fn first_reader(&mut self, Author { observer, pass, work }: Author, kind: ReadKind) -> Option<&mut usize> {
        let ask = || observer.is_some_and(|observer| observer.needs_locations(work, kind)).then_some(usize::MAX);
        self.first_readers.entry((pass, kind)).or_insert_with(ask).as_mut().filter(|first| work <= **first)
    }

    fn find_or_add(&mut self, by: Author, kind: ReadKind) {
        self.last = *self.by_work.entry((by.work, kind)).or_insert(self.reads.len());
        if self.last == self.reads.len() {
            let places = self.first_reader(by, kind).map(|first| {
                *first = by.work;
                Box::default()
            });
            self.reads.push(Read { work: by.work, kind, places });
        }
    }

    /// Empties the logs into one list, in the order of the work.
    pub fn merge<'a>(logs: impl Iterator<Item = &'a mut Self>) -> Vec<(usize, ReadSet)> {
        let mut reads = Vec::new();
        for log in logs {
            reads.append(&mut log.reads);
            log.by_work.clear();
            log.first_readers.clear();
        }
        reads.sort_unstable_by_key(|read| read.work);
        let gather = |reads: &mut [Read]| {
            let mut set = ReadSet::default();
            reads.iter_mut().for_each(|read| set.add(read.kind, read.places.take()));
            (reads[0].work, set)
        };
        reads.chunk_by_mut(|a, b| a.work == b.work).map(gather).collect()
    }
}
