//! The kinds of command list, and the plain values that their calls take.

use std::ops::Range;

use strum::FromRepr;
use tilepass_raster::IndexFormat;
use tilepass_texture::Rect;

use super::resource::GpuAddress;
use super::states::ResourceStates;

/// `D3D12_COMMAND_LIST_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr, strum::Display)]
#[strum(serialize_all = "UPPERCASE")]
#[repr(u32)]
#[non_exhaustive]
pub enum CommandListType {
    Direct,
    Bundle,
    Compute,
    Copy,
}

impl CommandListType {
    /// The states that a list of this type can use.
    pub(crate) fn states(self) -> ResourceStates {
        use ResourceStates as S;
        let copies = S::COPY_DEST | S::COPY_SOURCE;
        match self {
            CommandListType::Copy => copies,
            CommandListType::Compute => {
                copies
                    | S::VERTEX_AND_CONSTANT_BUFFER
                    | S::UNORDERED_ACCESS
                    | S::NON_PIXEL_SHADER_RESOURCE
                    | S::INDIRECT_ARGUMENT
            }
            _ => S::all(),
        }
    }
}

/// Which of a list's two root signatures a call is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindPoint {
    Graphics,
    Compute,
}

/// `D3D12_VERTEX_BUFFER_VIEW`. An address of 0 unbinds the slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VertexBufferView {
    pub address: GpuAddress,
    pub size: u32,
    pub stride: u32,
}

/// `D3D12_INDEX_BUFFER_VIEW`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IndexBufferView {
    pub address: GpuAddress,
    pub size: u32,
    pub format: IndexFormat,
}

/// `D3D12_STREAM_OUTPUT_BUFFER_VIEW`. A size of 0 unbinds the slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StreamOutputBufferView {
    pub address: GpuAddress,
    pub size: u64,
    pub filled_size_address: GpuAddress,
}

/// What `ClearUnorderedAccessViewUint` or `ClearUnorderedAccessViewFloat` writes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UavClearValue {
    /// Each channel takes the low bits, unconverted. A raw or structured view takes the first in every word.
    Uint([u32; 4]),
    Float([f32; 4]),
}

/// `D3D12_DISCARD_REGION`
#[derive(Clone, Debug)]
pub struct DiscardRegion<'a> {
    pub subresources: Range<u32>,
    /// None discards the whole of each.
    pub rects: &'a [Rect],
}

/// `D3D12_PREDICATION_OP`: the value for which work is skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::FromRepr)]
#[repr(u32)]
pub enum PredicationOp {
    EqualZero,
    NotEqualZero,
}
