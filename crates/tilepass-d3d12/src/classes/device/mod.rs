//! The device's methods. Rust keeps an interface's methods in one block, so a file holds the interfaces that are mostly
//! about its subject.

mod creation;
pub mod features;
mod housekeeping;
mod info_queue;
mod pipelines;
mod resource_variants;
mod resources;
