//! The marks of buffer memory, as disjoint ranges of undefined bytes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{PoisonError, RwLock};

use super::Mark;

/// From the start of each stretch to its end and mark. Neighbours with one mark are joined.
type MarkedRanges = BTreeMap<u64, (u64, Mark)>;

#[derive(Default)]
pub(crate) struct ByteShadow {
    any_undefined: AtomicBool,
    stays_defined: AtomicBool,
    stretches: RwLock<MarkedRanges>,
}

impl ByteShadow {
    #[inline]
    pub(crate) fn any_undefined(&self) -> bool {
        self.any_undefined.load(Ordering::Relaxed)
    }

    pub(crate) fn keep_defined(&self) {
        self.stays_defined.store(true, Ordering::Relaxed);
    }

    pub(crate) fn stays_defined(&self) -> bool {
        self.stays_defined.load(Ordering::Relaxed)
    }

    pub(crate) fn any_in(&self, range: Range<u64>) -> bool {
        let stretches = self.stretches.read().unwrap_or_else(PoisonError::into_inner);
        overlapping(&stretches, range).next().is_some()
    }

    pub(crate) fn for_each(&self, range: Range<u64>, mut visit: impl FnMut(Range<u64>, Mark)) {
        if self.any_undefined() {
            let stretches = self.stretches.read().unwrap_or_else(PoisonError::into_inner);
            for (stretch, mark) in overlapping(&stretches, range.clone()) {
                visit(stretch.start.max(range.start)..stretch.end.min(range.end), mark);
            }
        }
    }

    /// The bytes around this one that have its mark.
    pub(crate) fn stretch_at(&self, byte: u64) -> (Range<u64>, Mark) {
        let stretches = self.stretches.read().unwrap_or_else(PoisonError::into_inner);
        match stretches.range(..=byte).next_back() {
            Some((&start, &(end, mark))) if end > byte => (start..end, mark),
            before => {
                let end = stretches.range(byte..).next().map_or(u64::MAX, |(&start, _)| start);
                (before.map_or(0, |(_, &(end, _))| end)..end, Mark::DEFINED)
            }
        }
    }

    pub(crate) fn set(&self, range: Range<u64>, mark: Mark) {
        if range.is_empty() || self.stays_defined() || mark.is_defined() && !self.any_in(range.clone()) {
            return;
        }
        let mut stretches = self.stretches.write().unwrap_or_else(PoisonError::into_inner);
        cut_out(&mut stretches, &range);
        if !mark.is_defined() {
            // A byte has no channels.
            insert_joined(&mut stretches, range, mark.with_bits(u8::MAX));
        }
        self.any_undefined.store(!stretches.is_empty(), Ordering::Relaxed);
    }
}

fn overlapping(stretches: &MarkedRanges, range: Range<u64>) -> impl Iterator<Item = (Range<u64>, Mark)> {
    let first = stretches.range(..=range.start).next_back().map_or(range.start, |(&start, _)| start);
    stretches
        .range(first..range.end.max(first))
        .filter(move |(_, (end, _))| *end > range.start && !range.is_empty())
        .map(|(&start, &(end, mark))| (start..end, mark))
}

fn cut_out(stretches: &mut MarkedRanges, range: &Range<u64>) {
    while let Some((&start, &(end, mark))) = stretches.range(..range.end).next_back()
        && end > range.start
    {
        if start < range.start {
            stretches.insert(start, (range.start, mark));
        } else {
            stretches.remove(&start);
        }
        if end > range.end {
            stretches.insert(range.end, (end, mark));
        }
    }
}

fn insert_joined(stretches: &mut MarkedRanges, mut range: Range<u64>, mark: Mark) {
    if let Some((&start, &before)) = stretches.range(..range.start).next_back()
        && before == (range.start, mark)
    {
        range.start = start;
    }
    if let Some(&(end, after)) = stretches.get(&range.end)
        && after == mark
    {
        stretches.remove(&range.end);
        range.end = end;
    }
    stretches.insert(range.start, (range.end, mark));
}
