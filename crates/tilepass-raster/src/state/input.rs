//! Input-assembler state.

use tilepass_texture::Format;

pub const MAX_VERTEX_BUFFERS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputRate {
    PerVertex,
    /// Moves on after `step` instances, or never if that is 0.
    PerInstance {
        step: u32,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputElement {
    pub semantic: String,
    pub semantic_index: u32,
    pub format: Format,
    pub slot: u32,
    /// `None` is `D3D12_APPEND_ALIGNED_ELEMENT`.
    pub offset: Option<u32>,
    pub rate: InputRate,
}

impl InputElement {
    /// A per-vertex element that follows the previous one in slot 0.
    pub fn new(semantic: &str, format: Format) -> Self {
        Self { semantic: semantic.into(), semantic_index: 0, format, slot: 0, offset: None, rate: InputRate::PerVertex }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexFormat {
    U16,
    U32,
}

impl IndexFormat {
    pub fn bytes(self) -> usize {
        match self {
            Self::U16 => 2,
            Self::U32 => 4,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    PointList,
    LineList,
    LineStrip,
    TriangleList,
    TriangleStrip,
    TriangleFan,
    LineListAdjacency,
    LineStripAdjacency,
    TriangleListAdjacency,
    TriangleStripAdjacency,
    /// Patches of 1 to 32 control points.
    PatchList(u8),
}

impl Topology {
    /// From a `D3D_PRIMITIVE_TOPOLOGY`.
    pub fn from_repr(raw: u32) -> Option<Self> {
        Some(match raw {
            1 => Self::PointList,
            2 => Self::LineList,
            3 => Self::LineStrip,
            4 => Self::TriangleList,
            5 => Self::TriangleStrip,
            6 => Self::TriangleFan,
            10 => Self::LineListAdjacency,
            11 => Self::LineStripAdjacency,
            12 => Self::TriangleListAdjacency,
            13 => Self::TriangleStripAdjacency,
            33..=64 => Self::PatchList((raw - 32) as u8),
            _ => return None,
        })
    }

    /// The vertices of one primitive, adjacent ones included.
    pub fn vertices(self) -> usize {
        match self {
            Self::PointList => 1,
            Self::LineList | Self::LineStrip => 2,
            Self::TriangleList | Self::TriangleStrip | Self::TriangleFan => 3,
            Self::LineListAdjacency | Self::LineStripAdjacency => 4,
            Self::TriangleListAdjacency | Self::TriangleStripAdjacency => 6,
            Self::PatchList(points) => usize::from(points).clamp(1, 32),
        }
    }
}
