//! Input-assembler state.

use tilepass_texture::Format;

pub const MAX_VERTEX_BUFFERS: usize = 32;

/// `D3D12_INPUT_CLASSIFICATION`, with the step rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputRate {
    /// Moves on with each vertex.
    PerVertex,
    /// Moves on after `step` instances, or never if that is 0.
    PerInstance {
        /// `InstanceDataStepRate`
        step: u32,
    },
}

/// `D3D12_INPUT_ELEMENT_DESC`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputElement {
    /// The semantic's name, without its index. Case does not count.
    pub semantic: String,
    /// The semantic's index.
    pub semantic_index: u32,
    /// The format of the data in the buffer.
    pub format: Format,
    /// The vertex buffer slot.
    pub slot: u32,
    /// Bytes from the start of the vertex. `None` is `D3D12_APPEND_ALIGNED_ELEMENT`.
    pub offset: Option<u32>,
    /// Whether the data is for each vertex or for each instance.
    pub rate: InputRate,
}

impl InputElement {
    /// A per-vertex element that follows the previous one in slot 0.
    pub fn new(semantic: &str, format: Format) -> Self {
        Self { semantic: semantic.into(), semantic_index: 0, format, slot: 0, offset: None, rate: InputRate::PerVertex }
    }
}

/// The format of an index buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexFormat {
    /// `DXGI_FORMAT_R16_UINT`
    U16,
    /// `DXGI_FORMAT_R32_UINT`
    U32,
}

impl IndexFormat {
    /// The size of one index.
    pub fn bytes(self) -> usize {
        match self {
            Self::U16 => 2,
            Self::U32 => 4,
        }
    }
}

/// `D3D_PRIMITIVE_TOPOLOGY`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    /// A point for each vertex.
    PointList,
    /// A line for each two vertices.
    LineList,
    /// A line from each vertex to the next.
    LineStrip,
    /// A triangle for each three vertices.
    TriangleList,
    /// A triangle for each vertex and the two before it.
    TriangleStrip,
    /// A triangle for each vertex, the one before it and the first.
    TriangleFan,
    /// A line list with four vertices for each line.
    LineListAdjacency,
    /// A line strip with an adjacent vertex at each end.
    LineStripAdjacency,
    /// A triangle list with six vertices for each triangle.
    TriangleListAdjacency,
    /// A triangle strip in which every other vertex is an adjacent one.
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
