//! The rules for making objects.

pub(super) mod creation;
mod output_merger;
pub(super) mod pipelines;
pub(super) mod resources;
pub(super) mod views;
