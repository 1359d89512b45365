use std::f32::consts::{FRAC_1_PI, FRAC_PI_2};

use super::{limit, polynomial};
use crate::{F32, Simd, U32};

/// π in three parts. The first two have few bits, so that their products with a count of turns are exact.
const PI_PARTS: [f32; 3] = [3.140_625, 9.675_026e-4, 1.509_958e-7];

/// `x` less the nearest multiple of π, and the sign bit that this change owes the result.
#[inline(always)]
fn reduce<S: Simd>(x: F32<S>) -> (F32<S>, U32<S>) {
    let half_turns = (x * FRAC_1_PI).round();
    let rest = x - half_turns * PI_PARTS[0] - half_turns * PI_PARTS[1] - half_turns * PI_PARTS[2];
    // Huge arguments have no precision left; the limit keeps the polynomials finite for them.
    (limit(rest, -2.0, 2.0), half_turns.trunc_to_i32().as_u32() << 31)
}

/// The sine, to an absolute error of 2⁻²² within ±1,000π, and never outside ±1.
#[inline(always)]
pub fn sin<S: Simd>(x: F32<S>) -> F32<S> {
    let (x, sign) = reduce(x);
    let square = x * x;
    let tail = polynomial(square, [-0.166_666_6, 0.008_333_066, -0.000_198_095_35, 2.605_623_2e-6]) * square;
    (limit(tail * x + x, -1.0, 1.0).as_u32() ^ sign).as_f32()
}

/// The cosine, to an absolute error of 2⁻²² within ±1,000π, and never outside ±1.
#[inline(always)]
pub fn cos<S: Simd>(x: F32<S>) -> F32<S> {
    let (x, sign) = reduce(x);
    let terms = [1.0, -0.5, 0.041_666_64, -0.001_388_840_1, 2.476_180_5e-5, -2.607_558_8e-7];
    (polynomial(x * x, terms).as_u32() ^ sign).as_f32()
}

/// The arctangent, to an absolute error of 2⁻²².
#[inline(always)]
pub fn atan<S: Simd>(x: F32<S>) -> F32<S> {
    const TERMS: [f32; 8] = [
        -0.333_331_67,
        0.199_941_37,
        -0.142_142_09,
        0.106_789_4,
        -0.075_805_79,
        0.043_553_55,
        -0.016_581_193,
        0.002_974_592_6,
    ];
    let s = x.simd();
    let magnitude = x.abs();
    let steep = magnitude.gt(1.0);
    let t = steep.select(s.f32(1.0) / magnitude, magnitude);
    let square = t * t;
    let angle = polynomial(square, TERMS) * square * t + t;
    steep.select(s.f32(FRAC_PI_2) - angle, angle).copysign(x)
}
