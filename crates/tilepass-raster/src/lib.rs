//! The tile-based rasteriser.
//!
//! A [`Renderer`] takes a [`Chain`] of passes in two steps. `geometry` shades the vertices and sorts the primitives
//! into bins; then `tile` runs the whole chain on each tile, in memory of its own. Nothing that is computed for a
//! sample depends on the tile, the thread or the SIMD level that it met.

mod chain;
mod compute;
mod draw;
mod fill;
mod geometry;
mod grid;
mod mode;
mod pipeline;
mod prepared;
mod renderer;
mod resolve;
mod sample_pattern;
pub mod state;
mod texel;
mod tile;
mod undefined;
mod workers;

pub use chain::{Attachment, Chain, Load, Outcome, Pass, Work};
pub use compute::Dispatch;
pub use draw::{Counters, Draw, DrawRange, DynamicState, IndexBuffer, Shaders, Statistic, StreamTarget, VertexBuffer};
pub use fill::Fill;
pub use pipeline::{LinkError, Pipeline, PipelineDesc};
pub use renderer::{Config, Renderer};
pub use resolve::Resolve;
pub use sample_pattern::SamplePattern;
pub use state::*;
pub use undefined::Observer;
