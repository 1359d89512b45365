//! The storage of resources: surfaces, and the textures that are made of them. A buffer is just a region of memory.

mod copy;
mod copy_marks;
mod feedback;
mod surface;
mod surface_layout;
mod texture;
mod tiling;

pub use feedback::FeedbackShape;
pub use surface::Surface;
pub use surface_layout::SurfaceLayout;
pub use texture::{ReadLogging, Subresource, Texture, TextureDesc};
pub use tiling::{MipTiles, TILE_BYTES, TileContents, Tiling};

/// Names a resource for as long as its device lives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ResourceId(pub u64);

impl ResourceId {
    /// The GPU address of a buffer's first byte.
    pub fn address(self) -> u64 {
        (self.0 % u64::from(u32::MAX) + 1) << 32
    }
}
