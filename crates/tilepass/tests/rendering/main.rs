//! What the device draws, compared with arithmetic.

mod accesses;
mod blending;
mod coverage;
mod depth_stencil;
mod determinism;
mod interpolation;
mod kit;
mod local_passes;
mod queries;
mod resolves;
mod sampling;
mod stages;
