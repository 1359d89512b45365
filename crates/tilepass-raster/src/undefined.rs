//! Gathers the reads of undefined contents, by the draw or dispatch that made them.

use std::collections::BTreeMap;

use tilepass_texture::ReadSet;

/// Names what a draw or dispatch makes of undefined data.
pub trait Taints: Sync {
    /// The mark source for one piece of work, counted through all the passes of a chain.
    fn taint(&self, work: usize) -> u32;
}

/// One worker's notes.
#[derive(Default)]
pub(crate) struct ReadLog(BTreeMap<usize, ReadSet>);

impl ReadLog {
    pub fn of(&mut self, work: usize) -> &mut ReadSet {
        self.0.entry(work).or_default()
    }

    /// Empties the logs into one list, in the order of the work.
    pub fn merge<'a>(logs: impl Iterator<Item = &'a mut Self>) -> Vec<(usize, ReadSet)> {
        let mut all = Self::default();
        for (work, reads) in logs.flat_map(|log| std::mem::take(&mut log.0)) {
            match all.of(work) {
                known if known.is_empty() => *known = reads,
                known => known.merge(&reads),
            }
        }
        all.0.into_iter().filter(|(_, reads)| !reads.is_empty()).collect()
    }
}
