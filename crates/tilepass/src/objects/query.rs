//! Query heaps, and the results that they hold.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use super::parts::BufferRange;
use crate::desc::{QueryHeapType, QueryType};
use crate::identity::Object;

pub(crate) struct QueryHeapData {
    pub object: Object,
    pub kind: QueryHeapType,
    pub count: u32,
    results: Mutex<Vec<u64>>,
    /// Kept only while rules are checked.
    has_ended: Mutex<Vec<bool>>,
}

impl QueryHeapData {
    pub fn new(kind: QueryHeapType, count: u32) -> QueryHeapData {
        let results = Mutex::new(vec![0; count as usize * kind.words()]);
        let has_ended = Mutex::new(vec![false; count as usize]);
        QueryHeapData { object: Object::new("query heap"), kind, count, results, has_ended }
    }
}

#[derive(Clone)]
pub(crate) struct Query {
    pub heap: Arc<QueryHeapData>,
    pub index: u32,
    pub kind: QueryType,
}

impl Query {
    pub fn is_same_slot(&self, other: &Query) -> bool {
        Arc::ptr_eq(&self.heap, &other.heap) && self.index == other.index
    }

    pub fn note_end(&self) {
        self.heap.has_ended.lock()[self.index as usize] = true;
    }

    /// Stores the result, in the order of D3D12's struct for it. A binary occlusion query takes the plain count.
    pub fn finish(&self, result: &[u64]) {
        let words = self.heap.kind.words();
        let mut results = self.heap.results.lock();
        for (stored, &value) in results[self.index as usize * words..][..words].iter_mut().zip(result) {
            *stored = if self.kind == QueryType::BinaryOcclusion { value.min(1) } else { value };
        }
    }
}

#[derive(Clone)]
pub(crate) struct ResolveQueries {
    pub heap: Arc<QueryHeapData>,
    pub queries: Range<u32>,
    pub destination: BufferRange,
}

impl ResolveQueries {
    pub fn first_never_ended(&self) -> Option<u32> {
        let has_ended = self.heap.has_ended.lock();
        self.queries.clone().find(|&index| !has_ended[index as usize])
    }

    pub fn write_results(&self) {
        let words = self.heap.kind.words();
        let results = self.heap.results.lock();
        let results = &results[self.queries.start as usize * words..self.queries.end as usize * words];
        self.destination.region().span().write(0, results);
    }
}
