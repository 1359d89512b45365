//! The kinds of query and of query heap.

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
