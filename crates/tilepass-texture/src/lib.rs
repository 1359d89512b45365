//! Formats, memory, views and sampling, and the marks that say which contents are undefined.
//!
//! This crate is a part of `tilepass` and is not for direct use: any release may change it, but for the types that
//! `tilepass` exports.
//!
//! Each module uses only those before it: `rect`, `format` and `operand`; `shadow`, `memory` and `codec`; `resource`;
//! `view`; `undefined` and `touch`; `batch`; and last `access` and `sampling`, which are the instructions of shaders.

mod access;
mod batch;
mod codec;
mod format;
mod memory;
mod operand;
mod rect;
mod resource;
mod sampling;
mod shadow;
mod touch;
mod undefined;
mod view;

pub use access::{Atomic, AtomicOp, AtomicTarget, BufferAddress, NamedElements, Width};
pub use batch::{Batch, SampleTouches};
pub use codec::{Codec, pack, pack_unorm8, read_elements, unpack, unpack_srgb8};
pub use format::{BlockKind, Field, Format, FormatInfo, FormatSupport1, FormatSupport2, Numeric, TexelLayout};
pub use memory::{Memory, OutOfMemory, Region, Span};
pub use operand::{Input, OutputRows};
pub use rect::{Rect, Volume};
pub use resource::{
    FeedbackShape, MipTiles, ReadLogging, ResourceId, Subresource, Surface, SurfaceLayout, TILE_BYTES, Texture,
    TextureDesc, TileContents, Tiling,
};
pub use sampling::{FeedbackRequest, Lod, Sample};
pub use shadow::{Mark, Shadow};
pub use touch::{
    ByteSet, ElementUse, GroupOwners, GroupRace, LaneGroups, Snapshot, TouchLog, TouchRecorder, TouchedBytes, ViewKey,
};
pub use undefined::{Cause, GroupLocations, Listener, LocationSet, ReadKind, ReadSet, Reader, SuspectLog, SuspectRead};
pub use view::{
    AddressMode, BufferLayout, BufferView, ComparisonFunc, Component, ComponentMapping, Descriptor, Filter, FilterType,
    Reduction, Sampler, TextureView, TextureViewDesc, ViewDimension, ViewKind,
};
