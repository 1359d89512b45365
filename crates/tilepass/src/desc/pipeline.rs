//! What a pipeline's description holds besides the raster crate's state.

use strum::FromRepr;

/// `D3D12_PRIMITIVE_TOPOLOGY_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum TopologyType {
    Point = 1,
    Line,
    Triangle,
    Patch,
}
