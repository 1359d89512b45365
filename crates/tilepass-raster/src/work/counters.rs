//! What queries count.

use std::sync::atomic::{AtomicU64, Ordering};

/// What a query can count. All but the last are `D3D12_QUERY_DATA_PIPELINE_STATISTICS1`, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    InputVertices,
    InputPrimitives,
    VertexInvocations,
    GeometryInvocations,
    GeometryPrimitives,
    ClipperInvocations,
    ClipperPrimitives,
    PixelInvocations,
    HullInvocations,
    DomainInvocations,
    ComputeInvocations,
    AmplificationInvocations,
    MeshInvocations,
    MeshPrimitives,
    SamplesPassed,
}

#[derive(Debug, Default)]
pub struct Counters {
    statistics: [AtomicU64; Statistic::SamplesPassed as usize + 1],
    /// For each stream, the primitives written and those that there should have been room for.
    streams: [[AtomicU64; 2]; 4],
}

impl Counters {
    pub fn get(&self, statistic: Statistic) -> u64 {
        self.statistics[statistic as usize].load(Ordering::Relaxed)
    }

    pub fn pipeline_statistics(&self) -> [u64; 14] {
        std::array::from_fn(|index| self.statistics[index].load(Ordering::Relaxed))
    }

    /// `D3D12_QUERY_DATA_SO_STATISTICS`
    pub fn stream_statistics(&self, stream: usize) -> [u64; 2] {
        self.streams[stream].each_ref().map(|count| count.load(Ordering::Relaxed))
    }

    pub(crate) fn add(&self, statistic: Statistic, count: u64) {
        self.statistics[statistic as usize].fetch_add(count, Ordering::Relaxed);
    }

    pub(crate) fn add_streamed(&self, stream: usize, written: u64, needed: u64) {
        self.streams[stream][0].fetch_add(written, Ordering::Relaxed);
        self.streams[stream][1].fetch_add(needed, Ordering::Relaxed);
    }
}
