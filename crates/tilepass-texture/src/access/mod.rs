//! Loads, stores and atomics: every access that names its elements by integers.
//!
//! Out of bounds, a read gives zero bits and a write is dropped.

mod atomic;
mod checking;
mod image;
mod raw;
mod residency;
mod touches;
mod typed;

pub use atomic::{Atomic, AtomicOp, AtomicTarget};
pub use raw::{BufferAddress, Width};
pub use touches::NamedElements;

use crate::{Descriptor, ViewDimension};

impl Descriptor {
    /// What `resinfo` gives: the sizes and the array size in the order of [`ViewDimension`], and last the number of
    /// mip levels. Sizes are zero where there is none, or if `mip` is out of range. A buffer gives its element count.
    ///
    /// Every 1D, 2D and cube view reports an array size; it is for the shader to declare one or not.
    pub fn dimensions(&self, mip: u32) -> [u32; 4] {
        let view = match self {
            Descriptor::Texture(view) => view,
            Descriptor::Buffer(view) => return [view.element_count(), 0, 0, 0],
            Descriptor::Null | Descriptor::Sampler(_) => return [0; 4],
        };
        let levels = view.addressing().mip_levels;
        let [width, height, depth] =
            view.addressing().size.each_ref().map(|size| if mip < levels { size.0[mip as usize] } else { 0 });
        match view.desc().dimension {
            ViewDimension::Texture1D => [width, depth, 0, levels],
            ViewDimension::Texture2D | ViewDimension::Texture3D => [width, height, depth, levels],
            ViewDimension::TextureCube => [width, height, depth / 6, levels],
        }
    }

    /// The samples of each texel; 0 if this is no texture.
    pub fn sample_count(&self) -> u32 {
        match self {
            Descriptor::Texture(view) => view.addressing().samples,
            _ => 0,
        }
    }

    /// The GPU address of a buffer view's first byte; 0 for anything else.
    pub fn address(&self) -> u64 {
        if let Descriptor::Buffer(view) = self { view.resource().address() + view.offset() } else { 0 }
    }

    /// One word of a buffer. Nothing is logged.
    #[inline]
    pub fn word(&self, offset: u32) -> u32 {
        match self {
            Descriptor::Buffer(view) => view.region().span().try_load(offset as usize).unwrap_or(0),
            _ => 0,
        }
    }
}
