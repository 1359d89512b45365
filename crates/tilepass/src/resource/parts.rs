//! Parts of a resource: ranges of bytes, and sets of subresources.

use super::ResourceData;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use tilepass_texture::{Region, Subresource, Surface, TextureDesc};

/// Bytes that lie inside a buffer.
#[derive(Clone)]
pub(crate) struct BufferRange {
    pub resource: Arc<ResourceData>,
    pub offset: u64,
    pub size: u64,
}

impl BufferRange {
    /// `None` if the resource is no buffer, or too short.
    pub fn new(resource: &Arc<ResourceData>, offset: u64, size: u64) -> Option<BufferRange> {
        let fits = resource.desc.is_buffer() && offset.checked_add(size)? <= resource.desc.width;
        fits.then(|| BufferRange { resource: resource.clone(), offset, size })
    }

    pub fn range(&self) -> Range<u64> {
        self.offset..self.offset + self.size
    }

    pub fn region(&self) -> Region {
        self.resource.region.clamped(self.offset, self.size)
    }
}

/// A subresource that exists, of a texture.
#[derive(Clone)]
pub(crate) struct SubresourceOf {
    pub resource: Arc<ResourceData>,
    pub index: u32,
}

impl SubresourceOf {
    pub fn new(resource: &Arc<ResourceData>, index: u32) -> Option<SubresourceOf> {
        resource.surfaces().get(index as usize).map(|_| SubresourceOf { resource: resource.clone(), index })
    }

    pub fn surface(&self) -> &Surface {
        &self.resource.surfaces()[self.index as usize]
    }

    pub fn plane(&self) -> u32 {
        self.resource.shape.subresource(self.index).plane
    }
}

impl fmt::Display for SubresourceOf {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.resource.describe(self.index))
    }
}

/// `D3D12_BARRIER_SUBRESOURCE_RANGE`: each combination of a mip, an array slice and a plane.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subresources {
    pub mips: Range<u32>,
    pub slices: Range<u32>,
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
        let (Subresources { mips, slices, planes }, shape) = (self.clone(), *shape);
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
