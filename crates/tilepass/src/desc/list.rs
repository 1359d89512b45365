//! The kinds of command list, and the plain values that their calls take.

use std::ops::Range;

use strum::FromRepr;
use tilepass_raster::IndexFormat;
use tilepass_texture::Rect;

use super::resource::GpuAddress;
use super::states::{BarrierLayout, ResourceStates};

/// `D3D12_COMMAND_LIST_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr, strum::Display)]
#[strum(serialize_all = "UPPERCASE")]
#[repr(u32)]
#[non_exhaustive]
pub enum CommandListType {
    /// `D3D12_COMMAND_LIST_TYPE_DIRECT`
    Direct,
    /// `D3D12_COMMAND_LIST_TYPE_BUNDLE`
    Bundle,
    /// `D3D12_COMMAND_LIST_TYPE_COMPUTE`
    Compute,
    /// `D3D12_COMMAND_LIST_TYPE_COPY`
    Copy,
}

impl CommandListType {
    /// Whether a queue of this type can use a texture in this layout, or move one into or out of it.
    pub(crate) fn supports(self, layout: BarrierLayout) -> bool {
        use BarrierLayout::*;
        match layout {
            Common | Undefined => true,
            _ if self == CommandListType::Copy => false,
            GenericRead
            | UnorderedAccess
            | ShaderResource
            | CopySource
            | CopyDest
            | DirectQueueGenericReadComputeQueueAccessible => true,
            ComputeQueueCommon
            | ComputeQueueGenericRead
            | ComputeQueueUnorderedAccess
            | ComputeQueueShaderResource
            | ComputeQueueCopySource
            | ComputeQueueCopyDest => self == CommandListType::Compute,
            _ => self != CommandListType::Compute,
        }
    }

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
                    | S::RAYTRACING_ACCELERATION_STRUCTURE
            }
            _ => S::all(),
        }
    }
}

/// Which of a list's two root signatures a call is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindPoint {
    /// That of draws.
    Graphics,
    /// That of dispatches.
    Compute,
}

/// `D3D12_VERTEX_BUFFER_VIEW`. An address of 0 unbinds the slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VertexBufferView {
    /// Of the first vertex.
    pub address: GpuAddress,
    /// In bytes.
    pub size: u32,
    /// The bytes from one vertex to the next.
    pub stride: u32,
}

/// `D3D12_INDEX_BUFFER_VIEW`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IndexBufferView {
    /// Of the first index.
    pub address: GpuAddress,
    /// In bytes.
    pub size: u32,
    /// The width of an index.
    pub format: IndexFormat,
}

/// `D3D12_STREAM_OUTPUT_BUFFER_VIEW`. A size of 0 unbinds the slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StreamOutputBufferView {
    /// Of the first byte.
    pub address: GpuAddress,
    /// In bytes.
    pub size: u64,
    /// Of the 32-bit count of the bytes written so far.
    pub filled_size_address: GpuAddress,
}

/// What `ClearUnorderedAccessViewUint` or `ClearUnorderedAccessViewFloat` writes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UavClearValue {
    /// Each channel takes the low bits, unconverted. A raw or structured view takes the first in every word.
    Uint([u32; 4]),
    /// Each channel is converted to the view's format.
    Float([f32; 4]),
}

/// `D3D12_DISCARD_REGION`
#[derive(Clone, Debug)]
pub struct DiscardRegion<'a> {
    /// By index.
    pub subresources: Range<u32>,
    /// None discards the whole of each.
    pub rects: &'a [Rect],
}

/// `D3D12_PREDICATION_OP`: the value for which work is skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::FromRepr)]
#[repr(u32)]
pub enum PredicationOp {
    /// `D3D12_PREDICATION_OP_EQUAL_ZERO`
    EqualZero,
    /// `D3D12_PREDICATION_OP_NOT_EQUAL_ZERO`
    NotEqualZero,
}
