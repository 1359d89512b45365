//! Stream-output state.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StreamOutputEntry {
    pub stream: u32,
    /// `None` leaves a gap.
    pub semantic: Option<String>,
    pub semantic_index: u32,
    pub start_component: u8,
    pub component_count: u8,
    pub slot: u8,
}

/// The default writes nothing and rasterises stream 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StreamOutputState {
    pub entries: Vec<StreamOutputEntry>,
    /// By slot. A slot past the end is packed tightly.
    pub strides: Vec<u32>,
    pub rasterized_stream: Option<u32>,
}

impl Default for StreamOutputState {
    fn default() -> Self {
        Self { entries: Vec::new(), strides: Vec::new(), rasterized_stream: Some(0) }
    }
}
