//! Stream-output state.

/// `D3D12_SO_DECLARATION_ENTRY`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StreamOutputEntry {
    /// The geometry shader's stream, from 0 to 3.
    pub stream: u32,
    /// The output's semantic. `None` leaves a gap.
    pub semantic: Option<String>,
    /// The semantic's index.
    pub semantic_index: u32,
    /// The first component that is written.
    pub start_component: u8,
    /// How many components are written, or skipped in a gap.
    pub component_count: u8,
    /// The stream-output buffer, from 0 to 3.
    pub slot: u8,
}

/// `D3D12_STREAM_OUTPUT_DESC`. The default writes nothing and rasterises stream 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StreamOutputState {
    /// What is written of each vertex, in order.
    pub entries: Vec<StreamOutputEntry>,
    /// The bytes of a vertex, by slot. A slot past the end is packed tightly.
    pub strides: Vec<u32>,
    /// `None` is `D3D12_SO_NO_RASTERIZED_STREAM`.
    pub rasterized_stream: Option<u32>,
}

impl Default for StreamOutputState {
    fn default() -> Self {
        Self { entries: Vec::new(), strides: Vec::new(), rasterized_stream: Some(0) }
    }
}
