//! Shaders: DXBC and DXIL in, one IR, an optimiser, and an executor that runs each operation over a batch of lanes.
//!
//! [`Shader::parse`] compiles a container once. [`BoundShader::new`] joins it to its resources once a draw,
//! and each worker runs batches of it on an [`Executor`] of its own.

mod binding;
mod build;
pub mod container;
mod dxbc;
mod dxil;
mod error;
mod exec;
mod ir;
mod lane_sets;
pub mod limits;
mod marks;
mod native;
mod optimise;
mod program;
mod reflection;
mod shader;
mod slot;
mod usage;

pub use binding::{Binding, Bindings, BoundShader, Checking, DescriptorArray};
pub use error::{Hung, ShaderError};
pub use exec::*;
pub use reflection::*;
pub use shader::Shader;
pub use slot::*;
