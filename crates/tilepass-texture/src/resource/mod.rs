//! The storage of resources: surfaces, and the textures that are made of them. A buffer is just a region of memory.

mod copy;
mod copy_marks;
mod surface;
mod surface_layout;
mod texture;

pub use surface::Surface;
pub use surface_layout::SurfaceLayout;
pub use texture::{ReadLogging, Subresource, Texture, TextureDesc};

/// Names a resource for as long as its device lives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ResourceId(pub u64);
