//! How subresources lie in a buffer, for copies.

use tilepass_texture::{Format, SurfaceLayout};

use super::resource::ResourceDesc;

pub(crate) const PITCH_ALIGNMENT: u32 = 256;
pub(crate) const PLACEMENT_ALIGNMENT: u64 = 512;

/// `D3D12_PLACED_SUBRESOURCE_FOOTPRINT`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Footprint {
    /// In bytes, from the start of the buffer.
    pub offset: u64,
    /// That of the plane that is copied.
    pub format: Format,
    /// In texels, rounded up to whole blocks.
    pub width: u32,
    /// In texels, rounded up to whole blocks.
    pub height: u32,
    /// In slices of a 3D texture; 1 for any other.
    pub depth: u32,
    /// The bytes from one row to the next.
    pub row_pitch: u32,
}

impl Footprint {
    pub(crate) fn layout(&self, plane: u32) -> SurfaceLayout {
        let size = [self.width, self.height, self.depth];
        SurfaceLayout::footprint(self.format.copy_format(plane), size, self.row_pitch)
    }
}

/// What `GetCopyableFootprints` says of one subresource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CopyableFootprint {
    /// Where it lies in the buffer.
    pub footprint: Footprint,
    /// Rows of texels or of blocks, in one depth slice.
    pub rows: u32,
    /// Without padding.
    pub row_bytes: u64,
}

/// What `GetCopyableFootprints` says of a range of subresources.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CopyableFootprints {
    /// In the order of their indices.
    pub subresources: Vec<CopyableFootprint>,
    /// From the base offset to the end of the last row.
    pub total_bytes: u64,
}

impl CopyableFootprint {
    /// Of subresource `index`, placed at `offset`.
    pub(crate) fn new(desc: &ResourceDesc, index: u32, offset: u64) -> CopyableFootprint {
        let shape = desc.shape();
        let subresource = shape.subresource(index);
        let format = desc.format.copy_format(subresource.plane);
        let [width, height, depth] = shape.plane_size(subresource.mip, subresource.plane);
        let [block_width, block_height] = format.block_size();
        let columns = width.div_ceil(block_width);
        let rows = height.div_ceil(block_height);
        let row_bytes = u64::from(columns) * u64::from(format.bytes().max(1));
        // Windows doubles the alignment for a format of depth and stencil.
        let row_pitch =
            row_bytes.next_multiple_of((PITCH_ALIGNMENT << u32::from(desc.format.has_stencil())).into()) as u32;
        let width = columns * block_width;
        let height = rows * block_height;
        CopyableFootprint { footprint: Footprint { offset, format, width, height, depth, row_pitch }, rows, row_bytes }
    }
}
