//! Sixteen truth values.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not};

use super::operand::operators;
use crate::{IntoLanes, Lanes, Simd, U32};

#[derive(Clone, Copy)]
pub struct Mask<S: Simd>(pub(crate) S, pub(crate) S::Truth);

impl<S: Simd> IntoLanes<S, Self> for Mask<S> {
    #[inline(always)]
    fn lanes(self, _: S) -> Self {
        self
    }
}

operators! { Mask:
    BitAnd bitand BitAndAssign bitand_assign = mask_and;
    BitOr bitor BitOrAssign bitor_assign = mask_or;
    BitXor bitxor BitXorAssign bitxor_assign = mask_xor;
}

impl<S: Simd> Not for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0, self.0.mask_not(self.1))
    }
}

impl<S: Simd> Mask<S> {
    /// Lane `n` as bit `n`.
    #[inline(always)]
    pub fn bits(self) -> u16 {
        self.0.mask_to_bits(self.1)
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.mask_any(self.1)
    }

    #[inline(always)]
    pub fn all(self) -> bool {
        self.0.mask_all(self.1)
    }

    /// All ones where true, zero where false.
    #[inline(always)]
    pub fn to_u32(self) -> U32<S> {
        U32(self.0, self.0.mask_to_lanes(self.1))
    }

    #[inline(always)]
    pub fn select<V: Lanes<S>>(self, if_true: V, if_false: V) -> V {
        V::from_bits(U32(self.0, self.0.select(self.1, if_true.into_bits().1, if_false.into_bits().1)))
    }

    /// `value` where true, zero where false.
    #[inline(always)]
    pub fn keep<V: Lanes<S>>(self, value: V) -> V {
        V::from_bits(self.to_u32() & value.into_bits())
    }
}
