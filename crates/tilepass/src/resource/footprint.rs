//! How subresources lie in a buffer, for copies.

use super::ResourceDesc;
use crate::device::Device;
use crate::error::Result;
use crate::rules::{self, require};
use std::ops::Range;
use tilepass_texture::{Format, SurfaceLayout};

pub(crate) const PITCH_ALIGNMENT: u32 = 256;
pub(crate) const PLACEMENT_ALIGNMENT: u64 = 512;

/// `D3D12_PLACED_SUBRESOURCE_FOOTPRINT`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Footprint {
    pub offset: u64,
    pub format: Format,
    pub width: u32,
    pub height: u32,
    pub depth: u32,
    pub row_pitch: u32,
}

impl Footprint {
    pub(crate) fn layout(&self, plane: u32) -> SurfaceLayout {
        let size = [self.width, self.height, self.depth];
        SurfaceLayout::footprint(self.format.copy_format(plane), size, self.row_pitch)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CopyableFootprint {
    pub footprint: Footprint,
    /// Rows of texels or of blocks, in one depth slice.
    pub rows: u32,
    /// Without padding.
    pub row_bytes: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CopyableFootprints {
    pub subresources: Vec<CopyableFootprint>,
    /// From the base offset to the end of the last row.
    pub total_bytes: u64,
}

impl Device {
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
                let copyable = copyable(desc, index, base_offset.wrapping_add(offset));
                let rows = u64::from(copyable.rows) * u64::from(copyable.footprint.depth);
                total_bytes = offset + (rows - 1) * u64::from(copyable.footprint.row_pitch) + copyable.row_bytes;
                copyable
            };
            let subresources = subresources.map(place).collect();
            Ok(CopyableFootprints { subresources, total_bytes })
        })
    }
}

fn copyable(desc: &ResourceDesc, index: u32, offset: u64) -> CopyableFootprint {
    let shape = desc.shape();
    let subresource = shape.subresource(index);
    let format = desc.format.copy_format(subresource.plane);
    let ([width, height, depth], [block_width, block_height]) = (shape.mip_size(subresource.mip), format.block_size());
    let (columns, rows) = (width.div_ceil(block_width), height.div_ceil(block_height));
    let row_bytes = u64::from(columns) * u64::from(format.bytes().max(1));
    // Windows doubles the alignment for a format of two planes.
    let row_pitch = row_bytes.next_multiple_of((PITCH_ALIGNMENT * desc.format.plane_count()).into()) as u32;
    let (width, height) = (columns * block_width, rows * block_height);
    CopyableFootprint { footprint: Footprint { offset, format, width, height, depth, row_pitch }, rows, row_bytes }
}
