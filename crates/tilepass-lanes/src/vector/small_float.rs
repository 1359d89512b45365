//! Floats with a five-bit exponent: halves, and the unsigned 11- and 10-bit ones.
//!
//! No step makes or reads an `f32` denormal, so the results do not depend on the [`FloatMode`](crate::FloatMode).

use crate::{F32, Simd, U32, quad_pattern};

const INFINITY: u32 = 0x7f80_0000;
/// A NaN keeps the top of its payload and gains this bit, as the CPU's own conversions have it.
const QUIET: u32 = 0x0040_0000;
/// The difference between the two exponent biases, in place.
const REBIAS: u32 = (127 - 15) << 23;
const SMALLEST_NORMAL: u32 = REBIAS + (1 << 23);

impl<S: Simd> U32<S> {
    /// The value of an unsigned float in the low `5 + mantissa_bits` bits.
    #[inline(always)]
    fn small_float_to_f32(self, mantissa_bits: u32) -> F32<S> {
        let shifted = (self << (23 - mantissa_bits)) & 0x0fff_ffff;
        let exponent = shifted >> 23;
        let denormal = (shifted + SMALLEST_NORMAL).as_f32() - f32::from_bits(SMALLEST_NORMAL);
        let normal = exponent.eq(31).select(shifted | INFINITY, shifted + REBIAS);
        exponent.eq(0).select(denormal, normal.as_f32())
    }

    /// The value of the half in the low 16 bits.
    #[inline(always)]
    pub fn half_to_f32(self) -> F32<S> {
        if let Some(floats) = self.0.widen_halves(self.1) {
            return F32(self.0, floats);
        }
        let magnitude = self.small_float_to_f32(10);
        (magnitude.as_u32() | magnitude.is_nan().keep(self.0.u32(QUIET))).as_f32().copysign((self << 16).as_f32())
    }
}

impl<S: Simd> F32<S> {
    /// The values of four runs of eight halves. Each quad has the first four of its run, and then the others.
    #[inline(always)]
    pub fn from_runs_of_halves(s: S, runs: [&[u32; 4]; 4]) -> [Self; 2] {
        if let Some([first, second]) = s.widen_runs(runs) {
            return [F32(s, first), F32(s, second)];
        }
        let low = s.load_quads(runs);
        let high = low >> 16;
        const INTERLEAVED: i32 = quad_pattern([0, 2, 1, 3]);
        [
            low.shuffle_with::<{ quad_pattern([0, 1, 0, 1]) }>(high).shuffle::<INTERLEAVED>().half_to_f32(),
            low.shuffle_with::<{ quad_pattern([2, 3, 2, 3]) }>(high).shuffle::<INTERLEAVED>().half_to_f32(),
        ]
    }

    /// The magnitude as a small float, rounded towards zero: a finite value stays finite.
    #[inline(always)]
    fn magnitude_towards_zero(self, mantissa_bits: u32) -> U32<S> {
        let magnitude = self.abs().as_u32();
        let infinity = 31 << mantissa_bits;
        let normal = ((magnitude - REBIAS) >> (23 - mantissa_bits)).min(infinity - 1);
        let denormal = (self.abs() * (1u32 << (14 + mantissa_bits)) as f32).trunc_to_i32().as_u32();
        self.or_special(magnitude.lt(SMALLEST_NORMAL).select(denormal, normal), mantissa_bits)
    }

    /// `finite`, but for the lanes that are infinite or NaN.
    #[inline(always)]
    fn or_special(self, finite: U32<S>, mantissa_bits: u32) -> U32<S> {
        let s = self.0;
        let magnitude = self.abs().as_u32();
        let infinity = 31 << mantissa_bits;
        let special = magnitude
            .eq(INFINITY)
            .select(s.u32(infinity), ((magnitude | QUIET) >> (23 - mantissa_bits)) & ((32 << mantissa_bits) - 1));
        magnitude.lt(INFINITY).select(finite, special)
    }

    #[inline(always)]
    fn half_sign(self) -> U32<S> {
        (self.as_u32() >> 16) & 0x8000
    }

    /// An unsigned float by Direct3D's conversion rule: towards zero, and negative values give 0.
    #[inline(always)]
    pub fn to_small_float(self, mantissa_bits: u32) -> U32<S> {
        (!self.lt(0.0)).keep(self.magnitude_towards_zero(mantissa_bits))
    }

    /// A half by Direct3D's conversion rule: towards zero.
    #[inline(always)]
    pub fn to_half(self) -> U32<S> {
        if let Some(halves) = self.0.narrow_to_halves(self.1) {
            return U32(self.0, halves);
        }
        self.magnitude_towards_zero(10) | self.half_sign()
    }

    /// The nearest half, ties to even, as 16-bit arithmetic rounds.
    #[inline(always)]
    pub fn to_nearest_half(self) -> U32<S> {
        let magnitude = self.abs().as_u32();
        let normal = ((magnitude - REBIAS + 0xfff + ((magnitude >> 13) & 1)) >> 13).min(0x7c00);
        let denormal = (self.abs() * (1 << 24) as f32).round_to_i32().as_u32();
        self.or_special(magnitude.lt(SMALLEST_NORMAL).select(denormal, normal), 10) | self.half_sign()
    }

    /// The value of that half.
    #[inline(always)]
    pub fn round_to_half(self) -> Self {
        match self.0.round_to_halves(self.1) {
            Some(floats) => F32(self.0, floats),
            None => self.to_nearest_half().half_to_f32(),
        }
    }
}
