//! The kinds of query and of query heap.

/// `D3D12_QUERY_HEAP_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QueryHeapType {
    /// `D3D12_QUERY_HEAP_TYPE_OCCLUSION`
    Occlusion,
    /// `D3D12_QUERY_HEAP_TYPE_TIMESTAMP`
    Timestamp,
    /// `D3D12_QUERY_HEAP_TYPE_PIPELINE_STATISTICS`
    PipelineStatistics,
    /// `D3D12_QUERY_HEAP_TYPE_SO_STATISTICS`
    StreamOutputStatistics,
    /// `D3D12_QUERY_HEAP_TYPE_PIPELINE_STATISTICS1`
    PipelineStatistics1,
}

impl QueryHeapType {
    /// The 64-bit words of one result.
    pub(crate) fn words(self) -> usize {
        match self {
            Self::Occlusion | Self::Timestamp => 1,
            Self::PipelineStatistics => 11,
            Self::PipelineStatistics1 => 14,
            Self::StreamOutputStatistics => 2,
        }
    }
}

/// `D3D12_QUERY_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QueryType {
    /// `D3D12_QUERY_TYPE_OCCLUSION`
    Occlusion,
    /// `D3D12_QUERY_TYPE_BINARY_OCCLUSION`
    BinaryOcclusion,
    /// `D3D12_QUERY_TYPE_TIMESTAMP`
    Timestamp,
    /// `D3D12_QUERY_TYPE_PIPELINE_STATISTICS`
    PipelineStatistics,
    /// `D3D12_QUERY_TYPE_SO_STATISTICS_STREAM0` and the three after it
    StreamOutputStatistics {
        /// From 0 to 3.
        stream: u8,
    },
    /// `D3D12_QUERY_TYPE_PIPELINE_STATISTICS1`, which also counts the work of mesh pipelines
    PipelineStatistics1,
}

impl QueryType {
    pub(crate) fn heap_type(self) -> QueryHeapType {
        match self {
            Self::Occlusion | Self::BinaryOcclusion => QueryHeapType::Occlusion,
            Self::Timestamp => QueryHeapType::Timestamp,
            Self::PipelineStatistics => QueryHeapType::PipelineStatistics,
            Self::PipelineStatistics1 => QueryHeapType::PipelineStatistics1,
            Self::StreamOutputStatistics { .. } => QueryHeapType::StreamOutputStatistics,
        }
    }
}
