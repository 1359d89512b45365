//! What outlasts a tile's stay on a worker: which planes were spilled, and what is known of the loads.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use super::place::Place;
use super::tracking::Watch;
use crate::Chain;

/// An attachment, a slice and a tile's corner.
type Key = (usize, u32, [u32; 2]);

pub struct Progress {
    /// The planes that are in memory only because the bins were full.
    spilled: Mutex<BTreeMap<Key, Watch>>,
    has_spilled: AtomicBool,
    /// By attachment. Once it is set, tiles stop watching.
    load_needed: Vec<AtomicBool>,
}

fn key(attachment: usize, place: &Place) -> Key {
    (attachment, place.slice, [place.rect.left, place.rect.top])
}

impl Progress {
    pub fn new(chain: &Chain) -> Self {
        let load_needed = chain.attachments.iter().map(|attachment| AtomicBool::new(!attachment.track_load)).collect();
        Self { spilled: Mutex::default(), has_spilled: AtomicBool::new(false), load_needed }
    }

    pub fn loads_needed(&self) -> Vec<bool> {
        (0..self.load_needed.len()).map(|attachment| self.load_is_needed(attachment)).collect()
    }

    pub(super) fn load_is_needed(&self, attachment: usize) -> bool {
        self.load_needed[attachment].load(Ordering::Relaxed)
    }

    pub(super) fn need_load(&self, attachment: usize) {
        self.load_needed[attachment].store(true, Ordering::Relaxed);
    }

    pub(super) fn spill(&self, attachment: usize, place: &Place, watch: Watch) {
        self.spilled.lock().insert(key(attachment, place), watch);
        self.has_spilled.store(true, Ordering::Relaxed);
    }

    /// How far the watch on a plane had come, if the plane was spilled.
    pub(super) fn unspill(&self, attachment: usize, place: &Place) -> Option<Watch> {
        self.has_spilled.load(Ordering::Relaxed).then(|| self.spilled.lock().remove(&key(attachment, place)))?
    }
}
