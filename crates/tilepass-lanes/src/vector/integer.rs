//! Sixteen signed or unsigned integers. Arithmetic wraps.

use std::ops::{
    Add, AddAssign, BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Mul, MulAssign, Neg, Not, Shl, Shr,
    Sub, SubAssign,
};

use super::operand::{methods, number, operators};
use crate::{F32, Group, IntoLanes, Lanes, Mask, Simd};

#[derive(Clone, Copy)]
pub struct U32<S: Simd>(pub(crate) S, pub(crate) S::Bits);

#[derive(Clone, Copy)]
pub struct I32<S: Simd>(pub(crate) S, pub(crate) S::Bits);

macro_rules! integer {
    ($type:ident of $scalar:ident, $shift_right:ident, $shift_right_each:ident) => {
        number!($type of $scalar);

        operators! { $type:
            Add add AddAssign add_assign = add_i32;
            Sub sub SubAssign sub_assign = sub_i32;
            Mul mul MulAssign mul_assign = mul_i32;
            BitAnd bitand BitAndAssign bitand_assign = and;
            BitOr bitor BitOrAssign bitor_assign = or;
            BitXor bitxor BitXorAssign bitxor_assign = xor;
        }

        impl<S: Simd> Not for $type<S> {
            type Output = Self;

            #[inline(always)]
            fn not(self) -> Self {
                self ^ !(0 as $scalar)
            }
        }

        /// The count is taken modulo 32.
        impl<S: Simd> Shl<u32> for $type<S> {
            type Output = Self;

            #[inline(always)]
            fn shl(self, count: u32) -> Self {
                Self(self.0, self.0.shl(self.1, count))
            }
        }

        /// The count is taken modulo 32.
        impl<S: Simd> Shr<u32> for $type<S> {
            type Output = Self;

            #[inline(always)]
            fn shr(self, count: u32) -> Self {
                Self(self.0, self.0.$shift_right(self.1, count))
            }
        }

        impl<S: Simd> $type<S> {
            methods! { eq -> Mask = eq_i32; }

            /// A count of 32 or more shifts every bit out.
            #[inline(always)]
            pub fn shl_each(self, counts: U32<S>) -> Self {
                Self(self.0, self.0.shl_each(self.1, counts.1))
            }

            /// A count of 32 or more shifts every bit out.
            #[inline(always)]
            pub fn shr_each(self, counts: U32<S>) -> Self {
                Self(self.0, self.0.$shift_right_each(self.1, counts.1))
            }

            #[inline(always)]
            pub fn clamp(self, low: impl IntoLanes<S, Self>, high: impl IntoLanes<S, Self>) -> Self {
                self.max(low).min(high)
            }
        }
    };
}

integer!(U32 of u32, shr, shr_each);
integer!(I32 of i32, sar, sar_each);

impl<S: Simd> Neg for I32<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.0.i32(0) - self
    }
}

impl<S: Simd> I32<S> {
    methods! {
        min -> I32 = min_i32;
        max -> I32 = max_i32;
    }

    #[inline(always)]
    pub fn lt(self, other: impl IntoLanes<S, Self>) -> Mask<S> {
        Mask(self.0, self.0.gt_i32(other.lanes(self.0).1, self.1))
    }

    #[inline(always)]
    pub fn le(self, other: impl IntoLanes<S, Self>) -> Mask<S> {
        !self.gt(other)
    }

    #[inline(always)]
    pub fn sign_bits(self) -> u16 {
        self.0.sign_bits(self.1)
    }

    /// Like `self.lt(0).select(..)`, but with no mask in between.
    #[inline(always)]
    pub fn select_by_sign(self, if_negative: U32<S>, otherwise: U32<S>) -> U32<S> {
        U32(self.0, self.0.select_by_sign(self.1, if_negative.1, otherwise.1))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.max(-self)
    }

    #[inline(always)]
    pub fn to_f32(self) -> F32<S> {
        F32(self.0, self.0.i32_to_f32(self.1))
    }
}

impl<S: Simd> U32<S> {
    methods! {
        min -> U32 = min_u32;
        max -> U32 = max_u32;
        /// For each 16-bit half, the low half of the product.
        mul_low_u16 -> U32 = mul_low_u16;
        /// For each 16-bit half, the high half of the product.
        mul_high_u16 -> U32 = mul_high_u16;
        add_u16 -> U32 = add_u16;
        sub_u16 -> U32 = sub_u16;
        saturating_sub_u16 -> U32 = saturating_sub_u16;
    }

    #[inline(always)]
    pub fn lt(self, other: impl IntoLanes<S, Self>) -> Mask<S> {
        !self.ge(other)
    }

    #[inline(always)]
    pub fn le(self, other: impl IntoLanes<S, Self>) -> Mask<S> {
        self.min(other).eq(self)
    }

    /// Both halves convert exactly, so the sum is the only rounding.
    #[inline(always)]
    pub fn to_f32(self) -> F32<S> {
        (self >> 16).as_i32().to_f32() * 65536.0 + (self & 0xffff).as_i32().to_f32()
    }
}
