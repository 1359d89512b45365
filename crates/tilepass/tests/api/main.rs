//! What the device itself does, apart from rendering: bundles, indirect commands, root signatures and the CPU's access.

#[allow(dead_code, unused_macros, reason = "the tests of the rules use the rest")]
#[path = "../rules/kit.rs"]
mod kit;
#[path = "../rules/shaders/mod.rs"]
mod shaders;

mod commands;
mod fences;
mod resources;
mod root_signatures;
