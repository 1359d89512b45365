//! An index of the resources that lie in one heap, by the bytes that they cover.

use std::collections::BTreeMap;
use std::ops::Range;

use iset::IntervalMap;

/// Each range holds the values of the resources that cover exactly it, by their IDs.
pub(crate) struct Occupants<T>(IntervalMap<u64, BTreeMap<u64, T>>);

impl<T> Default for Occupants<T> {
    fn default() -> Self {
        Occupants(IntervalMap::new())
    }
}

impl<T> Occupants<T> {
    pub fn insert(&mut self, bytes: Range<u64>, id: u64, value: T) {
        if !bytes.is_empty() {
            self.0.entry(bytes).or_default().insert(id, value);
        }
    }

    pub fn remove(&mut self, bytes: Range<u64>, id: u64) {
        if !bytes.is_empty()
            && let Some(alike) = self.0.get_mut(bytes.clone())
        {
            alike.remove(&id);
            if alike.is_empty() {
                self.0.remove(bytes);
            }
        }
    }

    /// Removes all that cover any of these bytes.
    pub fn evict(&mut self, bytes: Range<u64>) -> BTreeMap<u64, T> {
        let ranges: Vec<Range<u64>> = if bytes.is_empty() { Vec::new() } else { self.0.intervals(bytes).collect() };
        ranges.into_iter().filter_map(|range| self.0.remove(range)).flatten().collect()
    }
}
