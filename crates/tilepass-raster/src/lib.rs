//! The tile-based rasteriser.
#![allow(dead_code, unused_imports)]

mod pipeline;
pub mod state;

pub use pipeline::{LinkError, Pipeline, PipelineDesc};
pub use state::*;
