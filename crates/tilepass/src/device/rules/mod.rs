//! The rules for making objects.

pub(super) mod creation;
pub(super) mod pipelines;
pub(super) mod resources;
pub(super) mod views;
