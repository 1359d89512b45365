//! Parts of a resource: ranges of bytes, and single subresources.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use tilepass_texture::{Region, Surface, Volume};

use super::resource::ResourceData;
use crate::desc::GpuAddress;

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

    pub fn address(&self) -> GpuAddress {
        self.resource.address() + self.offset
    }

    /// At most so many of its bytes, from its start.
    pub fn first(&self, size: u64) -> BufferRange {
        BufferRange { size: size.min(self.size), ..self.clone() }
    }

    pub fn range(&self) -> Range<u64> {
        self.offset..self.offset + self.size
    }

    pub fn region(&self) -> Region {
        self.resource.region.clamped(self.offset, self.size)
    }
}

impl fmt::Display for BufferRange {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "byte {} of {}", self.offset, self.resource.object)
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

/// A block at the edge of a small mip may be named whole, or by the texels that it has.
pub(crate) fn holds_whole_blocks(surface: &Surface, Volume { rect, back, .. }: Volume) -> bool {
    let [block_width, block_height] = surface.format.block_size();
    let fits = |start: u32, end: u32, size: u32, block: u32| {
        start.is_multiple_of(block)
            && (end == size || (end.is_multiple_of(block) && end <= size.next_multiple_of(block)))
    };
    fits(rect.left, rect.right, surface.width, block_width)
        && fits(rect.top, rect.bottom, surface.height, block_height)
        && back <= surface.depth
}
