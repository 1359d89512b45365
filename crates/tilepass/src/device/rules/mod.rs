//! The rules for making objects.

pub(super) mod casts;
pub(super) mod creation;
pub(super) mod gpu;
pub(super) mod mesh;
pub(super) mod output_merger;
pub(super) mod pipelines;
pub(super) mod resources;
mod stream_output;
pub(super) mod views;
