//! Which elements of its descriptor arrays one draw or dispatch has really used.

use parking_lot::Mutex;
use std::collections::BTreeSet;
use tilepass_shader::Stage;

/// One of a pipeline's ranges: its stage, and its place among that shader's ranges.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RangeId(u8, usize);

impl RangeId {
    pub fn new(stage: Stage, range: usize) -> RangeId {
        RangeId(stage as u8, range)
    }
}

/// The workers add to it as shaders look descriptors up, and the queue's rules empty it afterwards.
#[derive(Default)]
pub(crate) struct IndexLog(Mutex<BTreeSet<(RangeId, u32)>>);

impl IndexLog {
    /// `index` counts from the start of the heap.
    pub fn note(&self, range: RangeId, index: u32) {
        self.0.lock().insert((range, index));
    }

    pub fn take(&self, range: RangeId) -> Vec<u32> {
        self.0.lock().extract_if((range, 0)..=(range, u32::MAX), |_| true).map(|(_, index)| index).collect()
    }
}
