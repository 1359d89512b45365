//! The kernels against arithmetic, at every SIMD level.

mod access;
mod blocks;
mod byte_sets;
mod codec;
mod in_step;
mod kit;
mod logging;
mod marks;
mod sampling;
