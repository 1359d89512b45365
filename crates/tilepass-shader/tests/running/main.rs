//! Runs the HLSL of `../shaders`, compiled to DXBC and to DXIL, at every SIMD level, and compares with arithmetic.

mod agreement;
mod arithmetic;
mod corruption;
mod flow;
mod harness;
mod marks;
mod memory;
mod model6;
mod stages;
