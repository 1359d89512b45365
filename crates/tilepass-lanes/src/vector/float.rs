//! Sixteen floats, with Direct3D's treatment of NaN and of conversions.

use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::operand::{methods, number, operators};
use crate::{Group, I32, IntoLanes, Lanes, Mask, Simd, U32};

#[derive(Clone, Copy)]
pub struct F32<S: Simd>(pub(crate) S, pub(crate) S::Bits);

number!(F32 of f32);

operators! { F32:
    Add add AddAssign add_assign = add_f32;
    Sub sub SubAssign sub_assign = sub_f32;
    Mul mul MulAssign mul_assign = mul_f32;
    Div div DivAssign div_assign = div_f32;
}

const SIGN: u32 = 0x8000_0000;
const TWO_TO_31: f32 = 2_147_483_648.0;

impl<S: Simd> Neg for F32<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        (self.as_u32() ^ SIGN).as_f32()
    }
}

macro_rules! unary {
    ($($(#[$doc:meta])* $name:ident -> $result:ident = $backend:ident;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self) -> $result<S> {
            $result(self.0, self.0.$backend(self.1))
        }
    )*};
}

impl<S: Simd> F32<S> {
    methods! {
        eq -> Mask = eq_f32;
        lt -> Mask = lt_f32;
        le -> Mask = le_f32;
        /// `other` if either is NaN or the two are equal.
        min_or -> F32 = min_f32;
        /// `other` if either is NaN or the two are equal.
        max_or -> F32 = max_f32;
    }

    unary! {
        sqrt -> F32 = sqrt_f32;
        floor -> F32 = floor_f32;
        ceil -> F32 = ceil_f32;
        trunc -> F32 = trunc_f32;
        /// Ties go to even.
        round -> F32 = round_f32;
        /// `i32::MIN` for NaN and what is out of range.
        trunc_to_i32 -> I32 = f32_to_i32_trunc;
        /// Ties go to even; `i32::MIN` for NaN and what is out of range.
        round_to_i32 -> I32 = f32_to_i32_round;
    }

    /// Keeps three long chains of operations side by side. LLVM would finish each before it starts the next, and the
    /// processor does not look far enough ahead to overlap them.
    #[inline(always)]
    pub fn abreast([Self(s, a), Self(_, b), Self(_, c)]: [Self; 3]) -> [Self; 3] {
        let [a, b, c] = s.abreast([a, b, c]);
        [Self(s, a), Self(s, b), Self(s, c)]
    }

    #[inline(always)]
    pub fn is_nan(self) -> Mask<S> {
        self.ne(self)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        (self.as_u32() & !SIGN).as_f32()
    }

    #[inline(always)]
    pub fn copysign(self, sign: Self) -> Self {
        (self.abs().as_u32() | (sign.as_u32() & SIGN)).as_f32()
    }

    /// Direct3D's `min`: a NaN loses to a number.
    #[inline(always)]
    pub fn min(self, other: impl IntoLanes<S, Self>) -> Self {
        let other = other.lanes(self.0);
        other.is_nan().select(self, self.min_or(other))
    }

    /// Direct3D's `max`: a NaN loses to a number.
    #[inline(always)]
    pub fn max(self, other: impl IntoLanes<S, Self>) -> Self {
        let other = other.lanes(self.0);
        other.is_nan().select(self, self.max_or(other))
    }

    /// NaN gives `low`.
    #[inline(always)]
    pub fn clamp(self, low: impl IntoLanes<S, Self>, high: impl IntoLanes<S, Self>) -> Self {
        self.max_or(low).min_or(high)
    }

    #[inline(always)]
    pub fn saturate(self) -> Self {
        self.clamp(0.0, 1.0)
    }

    /// Direct3D's `ftoi`: truncates and saturates, and NaN gives 0.
    #[inline(always)]
    pub fn to_i32(self) -> I32<S> {
        self.eq(self).keep(self.trunc_to_i32() ^ self.ge(TWO_TO_31).to_u32().as_i32())
    }

    /// Direct3D's `ftou`: truncates and saturates, and NaN gives 0.
    #[inline(always)]
    pub fn to_u32(self) -> U32<S> {
        let positive = self.max_or(0.0);
        let high = (positive - TWO_TO_31).trunc_to_i32().as_u32() | SIGN | positive.ge(2.0 * TWO_TO_31).to_u32();
        positive.lt(TWO_TO_31).select(positive.trunc_to_i32().as_u32(), high)
    }
}
