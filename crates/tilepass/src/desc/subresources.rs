//! Sets of subresources.

use std::ops::Range;

use tilepass_texture::{Subresource, TextureDesc};

/// `D3D12_BARRIER_SUBRESOURCE_RANGE`: each combination of a mip, an array slice and a plane.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subresources {
    /// Mip levels.
    pub mips: Range<u32>,
    /// Array slices.
    pub slices: Range<u32>,
    /// Depth is plane 0, and stencil plane 1.
    pub planes: Range<u32>,
}

impl Subresources {
    pub(crate) fn all(shape: &TextureDesc) -> Subresources {
        Subresources { mips: 0..shape.mip_levels, slices: 0..shape.array_size, planes: 0..shape.format.plane_count() }
    }

    pub(crate) fn one(shape: &TextureDesc, index: u32) -> Subresources {
        let Subresource { mip, array_slice, plane } = shape.subresource(index);
        Subresources { mips: mip..mip + 1, slices: array_slice..array_slice + 1, planes: plane..plane + 1 }
    }

    pub(crate) fn indices(&self, shape: &TextureDesc) -> impl Iterator<Item = u32> + use<> {
        let Subresources { mips, slices, planes } = self.clone();
        let shape = *shape;
        let slices = planes.flat_map(move |plane| slices.clone().map(move |slice| (slice, plane)));
        slices.flat_map(move |(array_slice, plane)| {
            mips.clone().map(move |mip| shape.index(Subresource { mip, array_slice, plane }))
        })
    }

    pub(crate) fn overlaps(&self, other: &Subresources) -> bool {
        let meet = |a: &Range<u32>, b: &Range<u32>| a.start < b.end && b.start < a.end;
        meet(&self.mips, &other.mips) && meet(&self.slices, &other.slices) && meet(&self.planes, &other.planes)
    }
}
