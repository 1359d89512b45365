//! Query heaps, and the results that they hold.

use crate::device::Device;
use crate::error::Result;
use crate::object::{Object, handle};
use crate::resource::BufferRange;
use crate::rules;
use parking_lot::Mutex;
use std::ops::Range;
use std::sync::Arc;

/// `D3D12_QUERY_HEAP_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QueryHeapType {
    Occlusion,
    Timestamp,
    PipelineStatistics,
    StreamOutputStatistics,
}

impl QueryHeapType {
    /// The 64-bit words of one result.
    pub(crate) fn words(self) -> usize {
        match self {
            Self::Occlusion | Self::Timestamp => 1,
            Self::PipelineStatistics => 11,
            Self::StreamOutputStatistics => 2,
        }
    }
}

/// `D3D12_QUERY_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QueryType {
    Occlusion,
    BinaryOcclusion,
    Timestamp,
    PipelineStatistics,
    StreamOutputStatistics { stream: u8 },
}

impl QueryType {
    pub(crate) fn heap_type(self) -> QueryHeapType {
        match self {
            Self::Occlusion | Self::BinaryOcclusion => QueryHeapType::Occlusion,
            Self::Timestamp => QueryHeapType::Timestamp,
            Self::PipelineStatistics => QueryHeapType::PipelineStatistics,
            Self::StreamOutputStatistics { .. } => QueryHeapType::StreamOutputStatistics,
        }
    }
}

pub(crate) struct QueryHeapData {
    pub object: Object,
    pub kind: QueryHeapType,
    pub count: u32,
    results: Mutex<Vec<u64>>,
}

handle! {
    /// `ID3D12QueryHeap`
    QueryHeap(QueryHeapData)
}

impl Device {
    pub fn create_query_heap(&self, kind: QueryHeapType, count: u32) -> Result<QueryHeap> {
        self.core.create("CreateQueryHeap", || {
            rules::creation::query_heap(count)?;
            let results = Mutex::new(vec![0; count as usize * kind.words()]);
            Ok(QueryHeap::adopt(&self.core, QueryHeapData { object: Object::new("query heap"), kind, count, results }))
        })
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
    pub fn write_results(&self) {
        let words = self.heap.kind.words();
        let results = self.heap.results.lock();
        let results = &results[self.queries.start as usize * words..self.queries.end as usize * words];
        self.destination.region().span().write(0, results);
    }
}
