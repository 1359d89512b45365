//! What a pipeline's description holds besides the raster crate's state.

use strum::FromRepr;

/// `D3D12_PRIMITIVE_TOPOLOGY_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum TopologyType {
    /// `D3D12_PRIMITIVE_TOPOLOGY_TYPE_POINT`
    Point = 1,
    /// `D3D12_PRIMITIVE_TOPOLOGY_TYPE_LINE`
    Line,
    /// `D3D12_PRIMITIVE_TOPOLOGY_TYPE_TRIANGLE`
    Triangle,
    /// `D3D12_PRIMITIVE_TOPOLOGY_TYPE_PATCH`
    Patch,
}
