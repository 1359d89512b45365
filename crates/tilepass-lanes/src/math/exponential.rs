use super::{limit, polynomial};
use crate::{F32, Simd};

const MANTISSA_BITS: u32 = 23;

/// 2 to the power `x`, to a relative error of 2⁻²², and exact for integers. Denormal results are zero.
#[inline(always)]
pub fn exp2<S: Simd>(x: F32<S>) -> F32<S> {
    let x = limit(x, -127.0, 128.0);
    let whole = x.floor();
    // The two limits give the exponent fields of zero and of infinity.
    let scale = ((whole.trunc_to_i32() + 127) << MANTISSA_BITS).as_f32();
    polynomial(x - whole, [1.0, 0.693_151_3, 0.240_164_44, 0.055_799_913, 0.009_017_032, 0.001_867_129_6]) * scale
}

/// The base-2 logarithm, to a relative error of 2⁻²¹, and exact for powers of two. Denormals count as zero.
#[inline(always)]
pub fn log2<S: Simd>(x: F32<S>) -> F32<S> {
    let s = x.simd();
    let exponent = (x.as_i32() - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> MANTISSA_BITS;
    let mantissa = (x.as_i32() - (exponent << MANTISSA_BITS)).as_f32();
    // log((1 + t) / (1 - t)) is odd in t, and t is small for a mantissa between √½ and √2.
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    let finite = polynomial(t * t, [2.885_39, 0.961_798_85, 0.576_713_74, 0.431_750_24]) * t + exponent.to_f32();

    let finite_or_above = x.lt(f32::INFINITY).select(finite, x);
    let below = x.gt(-f32::MIN_POSITIVE).select(s.f32(f32::NEG_INFINITY), s.f32(f32::NAN));
    x.lt(f32::MIN_POSITIVE).select(below, finite_or_above)
}
