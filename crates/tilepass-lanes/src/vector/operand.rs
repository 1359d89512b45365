//! What the 16-lane types have in common.

use crate::{Simd, U32};

/// A 16-lane value of any 32-bit type.
pub trait Lanes<S: Simd>: Copy {
    fn into_bits(self) -> U32<S>;
    fn from_bits(bits: U32<S>) -> Self;
}

/// A 16-lane value, or a scalar that stands for sixteen of itself.
pub trait IntoLanes<S: Simd, V> {
    fn lanes(self, s: S) -> V;
}

/// Defines binary operators, and their assigning forms, by back-end operations.
macro_rules! operators {
    ($type:ident: $($operator:ident $method:ident $assigning:ident $assign:ident = $backend:ident;)*) => {$(
        impl<S: Simd, T: IntoLanes<S, Self>> $operator<T> for $type<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(self.0, self.0.$backend(self.1, other.lanes(self.0).1))
            }
        }

        impl<S: Simd, T: IntoLanes<S, Self>> $assigning<T> for $type<S> {
            #[inline(always)]
            fn $assign(&mut self, other: T) {
                *self = self.$method(other);
            }
        }
    )*};
}

/// Defines what every 16-lane number has.
macro_rules! number {
    ($type:ident of $scalar:ident) => {
        impl<S: Simd> Lanes<S> for $type<S> {
            #[inline(always)]
            fn into_bits(self) -> U32<S> {
                U32(self.0, self.1)
            }

            #[inline(always)]
            fn from_bits(bits: U32<S>) -> Self {
                Self(bits.0, bits.1)
            }
        }

        impl<S: Simd> IntoLanes<S, Self> for $type<S> {
            #[inline(always)]
            fn lanes(self, _: S) -> Self {
                self
            }
        }

        impl<S: Simd> IntoLanes<S, $type<S>> for $scalar {
            #[inline(always)]
            fn lanes(self, s: S) -> $type<S> {
                s.$scalar(self)
            }
        }

        impl<S: Simd> $type<S> {
            #[inline(always)]
            pub fn simd(self) -> S {
                self.0
            }

            /// The same bits.
            #[inline(always)]
            pub fn as_u32(self) -> U32<S> {
                U32(self.0, self.1)
            }

            /// The same bits.
            #[inline(always)]
            pub fn as_i32(self) -> I32<S> {
                I32(self.0, self.1)
            }

            /// The same bits.
            #[inline(always)]
            pub fn as_f32(self) -> F32<S> {
                F32(self.0, self.1)
            }

            #[inline(always)]
            pub fn to_array(self) -> [$scalar; 16] {
                bytemuck::cast(self.0.array(self.1))
            }

            #[inline(always)]
            pub fn store(self, group: &mut Group) {
                group.0 = self.0.array(self.1);
            }

            /// Rewrites the whole group, changing only the lanes of `mask`.
            #[inline(always)]
            pub fn store_where(self, mask: Mask<S>, group: &mut Group) {
                mask.select(self.as_u32(), U32(self.0, self.0.read_to_blend(&group.0))).store(group);
            }

            /// Also true where a float is NaN.
            #[inline(always)]
            pub fn ne(self, other: impl IntoLanes<S, Self>) -> Mask<S> {
                !self.eq(other)
            }

            #[inline(always)]
            pub fn gt(self, other: impl IntoLanes<S, Self>) -> Mask<S> {
                other.lanes(self.0).lt(self)
            }

            #[inline(always)]
            pub fn ge(self, other: impl IntoLanes<S, Self>) -> Mask<S> {
                other.lanes(self.0).le(self)
            }
        }
    };
}

/// Defines two-operand methods by back-end operations.
macro_rules! methods {
    ($($(#[$doc:meta])* $name:ident -> $result:ident = $backend:ident;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self, other: impl IntoLanes<S, Self>) -> $result<S> {
            $result(self.0, self.0.$backend(self.1, other.lanes(self.0).1))
        }
    )*};
}

pub(crate) use {methods, number, operators};
