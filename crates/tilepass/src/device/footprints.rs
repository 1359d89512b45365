//! `GetCopyableFootprints`

use std::ops::Range;

use super::interface::Device;
use super::rules;
use crate::debug::{Result, require};
use crate::desc::{CopyableFootprint, CopyableFootprints, PLACEMENT_ALIGNMENT, ResourceDesc};

impl Device {
    /// `GetCopyableFootprints`: how these subresources lie in a buffer from `base_offset` on.
    pub fn copyable_footprints(
        &self,
        desc: &ResourceDesc,
        subresources: Range<u32>,
        base_offset: u64,
    ) -> Result<CopyableFootprints> {
        self.core.attempt("GetCopyableFootprints", || {
            rules::resources::shape(desc)?;
            rules::resources::alignment(desc)?;
            let count = desc.subresource_count();
            require!(
                subresources.end <= count,
                FootprintRange,
                "subresources {subresources:?} of {count} are asked for"
            );
            let mut total_bytes: u64 = 0;
            let place = |index| {
                let offset = total_bytes.next_multiple_of(PLACEMENT_ALIGNMENT);
                let copyable = CopyableFootprint::new(desc, index, base_offset.wrapping_add(offset));
                let rows = u64::from(copyable.rows) * u64::from(copyable.footprint.depth);
                total_bytes = offset + (rows - 1) * u64::from(copyable.footprint.row_pitch) + copyable.row_bytes;
                copyable
            };
            let subresources = subresources.map(place).collect();
            Ok(CopyableFootprints { subresources, total_bytes })
        })
    }
}
