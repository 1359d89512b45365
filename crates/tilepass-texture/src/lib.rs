//! Formats, memory, views and sampling, and the marks that say which contents are undefined.

mod access;
mod batch;
mod codec;
mod format;
mod logging;
mod marks;
mod memory;
mod rect;
mod sampling;
mod surface;
mod texture;
mod view;

pub use access::{Address, Atomic, AtomicOp, AtomicTarget, Width};
pub use batch::{Batch, Input, Outputs};
pub use codec::{Codec, pack, pack_unorm8, read_elements, unpack};
pub use format::{BlockKind, Field, Format, FormatInfo, FormatSupport1, FormatSupport2, Layout, Numeric};
pub use logging::TapLog;
pub use marks::{Cause, LocationSet, Mark, ReadKind, ReadSet, Reader, ResourceId, Shadow, Spot, Tap};
pub use memory::{Memory, OutOfMemory, Region, Span};
pub use rect::{Rect, Volume};
pub use sampling::{Lod, Sample};
pub use surface::{Surface, SurfaceLayout};
pub use texture::{Subresource, Texture, TextureDesc};
pub use view::{
    AddressMode, BufferLayout, BufferView, ComparisonFunc, Component, ComponentMapping, Descriptor, Filter, FilterType,
    Reduction, Sampler, TextureView, TextureViewDesc, ViewDimension, ViewKind,
};
