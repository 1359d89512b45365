//! The tile-based rasteriser.
//!
//! This crate is a part of `tilepass` and is not for direct use: any release may change it, but for the types that
//! `tilepass` exports.
//!
//! A [`Renderer`] takes a [`Chain`] of passes through these modules, each of which uses only those before it.
//!
//! | module | its job |
//! | --- | --- |
//! | `state`, `pipeline` | fixed-function state, and the links between a pipeline's stages |
//! | `blit`, `work` | clears and resolves; the chains, draws and dispatches that come in |
//! | `read_log` | each worker's notes for the checker |
//! | `prepare` | what is worked out once for a chain |
//! | `geometry` | shades vertices, and sorts primitives into bins |
//! | `tile` | runs the whole chain on one tile, in memory of its own |
//! | `renderer` | shares the last two among the `workers` |
//!
//! Nothing that is computed for a sample depends on the tile, the thread or the SIMD level that it met.

mod blit;
mod geometry;
mod pipeline;
mod prepare;
mod read_log;
mod renderer;
mod state;
mod subpixel;
mod tile;
mod work;
mod workers;

pub use blit::{Fill, ResolveOperation};
pub use pipeline::{LinkError, Pipeline, PipelineDesc};
pub use read_log::Observer;
pub use renderer::{Config, Renderer};
pub use state::{
    Blend, BlendComponent, BlendOp, BlendState, CullMode, DepthBias, DepthStencilState, FillMode, IndexFormat,
    InputElement, InputRate, LineMode, LogicOp, MAX_TARGETS, MAX_VERTEX_BUFFERS, MAX_VIEWPORTS, RasterizerState,
    ResolveMode, SHADING_RATE_TILE, SamplePattern, ShadingRate, ShadingRateCombiner, ShadingRates, StencilFace,
    StencilOp, StreamOutputEntry, StreamOutputState, TargetBlend, Topology, ViewInstanceLocation, Viewport,
};
pub use work::{
    Attachment, Chain, ChainOutcome, Counters, Dispatch, Draw, DrawRange, DynamicState, IndexBuffer, Load,
    MOST_MESH_GROUPS, Pass, RayDispatch, Shaders, Statistic, StreamTarget, VertexBuffer, Work, mesh_groups_fit,
};
