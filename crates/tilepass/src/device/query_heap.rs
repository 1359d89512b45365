//! Making query heaps.

use super::handle::handle;
use super::interface::Device;
use super::rules;
use crate::debug::Result;
use crate::desc::QueryHeapType;
use crate::objects::QueryHeapData;

handle! {
    /// `ID3D12QueryHeap`
    QueryHeap(QueryHeapData)
}

impl Device {
    /// Room for `count` queries of one type.
    pub fn create_query_heap(&self, kind: QueryHeapType, count: u32) -> Result<QueryHeap> {
        self.core.create("CreateQueryHeap", || {
            rules::creation::query_heap(count)?;
            Ok(QueryHeap::adopt(&self.core, QueryHeapData::new(kind, count)))
        })
    }
}
