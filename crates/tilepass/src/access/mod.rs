//! The one account of what commands touch: a stream of [`ResourceAccess`] values.
//!
//! Validation takes states and aliasing from it, the checker marks and traffic, and the chain builder its cuts.

mod commands;
mod pass;
mod resource_access;
mod shaders;
mod structures;
mod trace;

pub(crate) use self::commands::{for_each_access, for_each_buffer, for_each_named_object, for_each_target, rate_image};
pub(crate) use self::pass::{LocalAccess, PlaneAccess, ViewPlane};
pub(crate) use self::resource_access::{AccessRange, Certainty, Effect, ResourceAccess};
pub(crate) use self::shaders::{BindingRecord, BoundArgument, IndexLog, ShaderBinding, StageRecord};
pub(crate) use self::trace::{ExecutedCommand, TraceEntry};

pub(crate) use self::structures::{StructureFinder, structure_at};
