//! Enhanced barriers.

use super::ListObject;
use crate::com::*;
use crate::convert::barriers;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::Child;

impl ID3D12GraphicsCommandList7 for Com<Child<ListObject>> {
    unsafe fn Barrier(&self, count: u32, groups: *const D3D12_BARRIER_GROUP) -> ComResult {
        let groups = array(groups, count, "barrier groups")?;
        let partial = groups.iter().find_map(|group| barriers::partial_buffer_barrier(group));
        let groups = each(groups, |group| barriers::group(group))?;
        if let Some(breach) = partial {
            self.report("Barrier", breach);
        }
        self.record(|list| groups.iter().for_each(|group| list.enhanced_barrier(group)))
    }
}
