//! Enhanced barriers.

use super::ListObject;
use crate::com::*;
use crate::convert::barriers;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::Child;

impl ID3D12GraphicsCommandList7 for Com<Child<ListObject>> {
    unsafe fn Barrier(&self, count: u32, groups: *const D3D12_BARRIER_GROUP) -> ComResult {
        let raw = array(groups, count, "barrier groups")?;
        let groups = each(raw, |group| barriers::group(group))?;
        self.note("Barrier", raw.iter().try_for_each(|group| barriers::dropped_values(group)));
        self.record(|list| groups.iter().for_each(|group| list.enhanced_barrier(group)))
    }
}
