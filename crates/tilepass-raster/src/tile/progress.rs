//! What all tiles of a chain share from scene to scene: which planes were spilled, and which loads were needed.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use super::area::TileArea;
use super::checking::LoadUse;
use crate::Chain;

/// An attachment, a slice and a tile's corner.
type PlaneKey = (usize, u32, [u32; 2]);

pub struct ChainProgress {
    /// The planes that are in memory only because the bins were full.
    spilled: Mutex<BTreeMap<PlaneKey, LoadUse>>,
    has_spilled: AtomicBool,
    /// By attachment. It starts as true where the load is not tracked.
    load_needed: Vec<AtomicBool>,
}

fn key(attachment: usize, area: &TileArea) -> PlaneKey {
    (attachment, area.slice, [area.rect.left, area.rect.top])
}

impl ChainProgress {
    pub fn new(chain: &Chain) -> Self {
        let load_needed = chain.attachments.iter().map(|attachment| AtomicBool::new(!attachment.track_load)).collect();
        Self { spilled: Mutex::default(), has_spilled: AtomicBool::new(false), load_needed }
    }

    pub fn loads_needed(&self) -> Vec<bool> {
        (0..self.load_needed.len()).map(|attachment| self.load_is_needed(attachment)).collect()
    }

    fn load_is_needed(&self, attachment: usize) -> bool {
        self.load_needed[attachment].load(Ordering::Relaxed)
    }

    /// What a tile knows of a plane's load as it begins. Once any tile has used the load, the others stop tracking it.
    pub(super) fn load_use(&self, attachment: usize, spilled: Option<LoadUse>) -> LoadUse {
        if self.load_is_needed(attachment) { LoadUse::Off } else { spilled.unwrap_or(LoadUse::Untouched) }
    }

    pub(super) fn need_load(&self, attachment: usize) {
        self.load_needed[attachment].store(true, Ordering::Relaxed);
    }

    pub(super) fn spill(&self, attachment: usize, area: &TileArea, load_use: LoadUse) {
        self.spilled.lock().insert(key(attachment, area), load_use);
        self.has_spilled.store(true, Ordering::Relaxed);
    }

    /// If the plane was spilled, what was known of its load then.
    pub(super) fn unspill(&self, attachment: usize, area: &TileArea) -> Option<LoadUse> {
        self.has_spilled.load(Ordering::Relaxed).then(|| self.spilled.lock().remove(&key(attachment, area)))?
    }
}
