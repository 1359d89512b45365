//! Transcendental functions, built from operations that round alike at every level.
//!
//! Each reduces its argument to a short interval and evaluates a minimax polynomial there.

mod exponential;
mod trigonometric;

pub use exponential::{exp2, log2};
pub use trigonometric::{atan, cos, sin};

use crate::{F32, Simd};

/// Horner's rule; the constant term comes first.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: F32<S>, coefficients: [f32; N]) -> F32<S> {
    let mut sum = x.simd().f32(coefficients[N - 1]);
    for index in (0..N - 1).rev() {
        sum = sum * x + coefficients[index];
    }
    sum
}

/// Clamps, but lets NaN through.
#[inline(always)]
fn limit<S: Simd>(x: F32<S>, low: f32, high: f32) -> F32<S> {
    x.simd().f32(high).min_or(x.simd().f32(low).max_or(x))
}
