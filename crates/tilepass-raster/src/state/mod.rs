//! Fixed-function state, under Direct3D 12's names and with its enum values.

mod blend;
mod depth_stencil;
mod input;
mod rasterizer;
mod sample_pattern;
mod shading_rate;
mod stream_output;

pub use blend::{Blend, BlendComponent, BlendOp, BlendState, LogicOp, MAX_TARGETS, TargetBlend};
pub use depth_stencil::{DepthStencilState, StencilFace, StencilOp};
pub use input::{IndexFormat, InputElement, InputRate, MAX_VERTEX_BUFFERS, Topology};
pub use rasterizer::{
    CullMode, DepthBias, FillMode, LineMode, MAX_VIEWPORTS, RasterizerState, ViewInstanceLocation, Viewport,
};
pub use sample_pattern::{MAX_SAMPLES, SamplePattern};
pub(crate) use shading_rate::CoarseSize;
pub use shading_rate::{SHADING_RATE_TILE, ShadingRate, ShadingRateCombiner, ShadingRates};
pub use stream_output::{StreamOutputEntry, StreamOutputState};

/// `D3D12_RESOLVE_MODE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::FromRepr)]
#[repr(u32)]
pub enum ResolveMode {
    /// Copies the samples as they are.
    Decompress,
    /// The least of a pixel's samples.
    Min,
    /// The greatest of a pixel's samples.
    Max,
    /// The mean of a pixel's samples.
    Average,
}
