//! The 32-bit operations. This table is their only definition: constant folding, the interpreter and the native
//! tier all run it, so they cannot disagree.

use tilepass_lanes::{Lanes, Portable, Simd, U32, math, quad_pattern};

/// Is handed the code of one operation, to run it in a loop of its own or just once.
pub trait Visitor<S: Simd> {
    type Output;

    fn visit(self, arity: usize, operation: impl Fn([U32<S>; 3]) -> U32<S>) -> Self::Output;
}

macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident($($argument:ident: $view:ident),*) => $result:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Op {
            $($(#[$doc])* $name,)*
        }

        impl Op {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn arity(self) -> usize {
                match self {
                    $(Self::$name => [$(stringify!($argument)),*].len(),)*
                }
            }

            #[inline(always)]
            pub fn dispatch<S: Simd, V: Visitor<S>>(self, visitor: V) -> V::Output {
                match self {
                    $(Self::$name => visitor.visit(
                        [$(stringify!($argument)),*].len(),
                        #[inline(always)]
                        |[$($argument,)* ..]| {
                            $(let $argument = $argument.$view();)*
                            $result.into_bits()
                        },
                    ),)*
                }
            }
        }
    };
}

operations! {
    Move(a: as_u32) => a;
    /// `b` where `a` is not zero, else `c`.
    Select(a: as_u32, b: as_u32, c: as_u32) => a.eq(0).select(c, b);

    AddF(a: as_f32, b: as_f32) => a + b;
    SubF(a: as_f32, b: as_f32) => a - b;
    MulF(a: as_f32, b: as_f32) => a * b;
    DivF(a: as_f32, b: as_f32) => a / b;
    /// Rounds twice. Made only by fusing, to save the interpreter a step.
    MulAddF(a: as_f32, b: as_f32, c: as_f32) => a * b + c;
    MinF(a: as_f32, b: as_f32) => a.min(b);
    MaxF(a: as_f32, b: as_f32) => a.max(b);
    /// `MinF`, where `b` is known not to be NaN.
    MinNumberF(a: as_f32, b: as_f32) => a.min_or(b);
    MaxNumberF(a: as_f32, b: as_f32) => a.max_or(b);
    Saturate(a: as_f32) => a.saturate();
    Floor(a: as_f32) => a.floor();
    Ceil(a: as_f32) => a.ceil();
    Trunc(a: as_f32) => a.trunc();
    Round(a: as_f32) => a.round();
    /// Below 1 even for the smallest negative numbers.
    Fraction(a: as_f32) => a.simd().f32(1.0f32.next_down()).min_or(a - a.floor());
    Sqrt(a: as_f32) => a.sqrt();
    Exp2(a: as_f32) => math::exp2(a);
    Log2(a: as_f32) => math::log2(a);
    Sin(a: as_f32) => math::sin(a);
    Cos(a: as_f32) => math::cos(a);
    Atan(a: as_f32) => math::atan(a);
    EqF(a: as_f32, b: as_f32) => a.eq(b).to_u32();
    NeF(a: as_f32, b: as_f32) => a.ne(b).to_u32();
    LtF(a: as_f32, b: as_f32) => a.lt(b).to_u32();
    LeF(a: as_f32, b: as_f32) => a.le(b).to_u32();

    Add(a: as_u32, b: as_u32) => a + b;
    Sub(a: as_u32, b: as_u32) => a - b;
    Mul(a: as_u32, b: as_u32) => a * b;
    MulHighU(a: as_u32, b: as_u32) => multiply_high(a, b);
    MinS(a: as_i32, b: as_i32) => a.min(b);
    MaxS(a: as_i32, b: as_i32) => a.max(b);
    MinU(a: as_u32, b: as_u32) => a.min(b);
    MaxU(a: as_u32, b: as_u32) => a.max(b);
    And(a: as_u32, b: as_u32) => a & b;
    Or(a: as_u32, b: as_u32) => a | b;
    Xor(a: as_u32, b: as_u32) => a ^ b;
    /// In all three shifts, a count of 32 or more shifts every bit out.
    Shl(a: as_u32, b: as_u32) => a.shl_each(b);
    ShrU(a: as_u32, b: as_u32) => a.shr_each(b);
    ShrS(a: as_i32, b: as_u32) => a.shr_each(b);
    Eq(a: as_u32, b: as_u32) => a.eq(b).to_u32();
    Ne(a: as_u32, b: as_u32) => a.ne(b).to_u32();
    LtS(a: as_i32, b: as_i32) => a.lt(b).to_u32();
    LeS(a: as_i32, b: as_i32) => a.le(b).to_u32();
    LtU(a: as_u32, b: as_u32) => a.lt(b).to_u32();
    LeU(a: as_u32, b: as_u32) => a.le(b).to_u32();

    FloatToSint(a: as_f32) => a.to_i32();
    /// The same for a value that is a number below 2³¹, as it is after the clamp that WGSL compilers add.
    ClampedToSint(a: as_f32) => a.trunc_to_i32();
    FloatToUint(a: as_f32) => a.to_u32();
    SintToFloat(a: as_i32) => a.to_f32();
    UintToFloat(a: as_u32) => a.to_f32();
    HalfToFloat(a: as_u32) => a.half_to_f32();
    /// Towards zero, as `f32tof16`.
    FloatToHalf(a: as_f32) => a.to_half();
    FloatToNearestHalf(a: as_f32) => a.to_nearest_half();
    /// The nearest float that a half can hold.
    RoundToHalf(a: as_f32) => a.round_to_half();

    /// These seven read another lane of the quad, for derivatives.
    QuadTopLeft(a: as_u32) => a.shuffle::<{ quad_pattern([0, 0, 0, 0]) }>();
    QuadTopRight(a: as_u32) => a.shuffle::<{ quad_pattern([1, 1, 1, 1]) }>();
    QuadBottomLeft(a: as_u32) => a.shuffle::<{ quad_pattern([2, 2, 2, 2]) }>();
    QuadLeft(a: as_u32) => a.shuffle::<{ quad_pattern([0, 0, 2, 2]) }>();
    QuadRight(a: as_u32) => a.shuffle::<{ quad_pattern([1, 1, 3, 3]) }>();
    QuadTop(a: as_u32) => a.shuffle::<{ quad_pattern([0, 1, 0, 1]) }>();
    QuadBottom(a: as_u32) => a.shuffle::<{ quad_pattern([2, 3, 2, 3]) }>();
}

/// The high word of an unsigned product, from the products of 16-bit halves.
#[inline(always)]
fn multiply_high<S: Simd>(a: U32<S>, b: U32<S>) -> U32<S> {
    let a_low = a & 0xffff;
    let a_high = a >> 16;
    let b_low = b & 0xffff;
    let b_high = b >> 16;
    let middle = a_high * b_low + ((a_low * b_low) >> 16);
    a_high * b_high + (middle >> 16) + ((a_low * b_high + (middle & 0xffff)) >> 16)
}

/// Runs an operation once, on these arguments.
struct Once<S: Simd>([U32<S>; 3]);

impl<S: Simd> Visitor<S> for Once<S> {
    type Output = U32<S>;

    #[inline(always)]
    fn visit(self, _: usize, operation: impl Fn([U32<S>; 3]) -> U32<S>) -> U32<S> {
        operation(self.0)
    }
}

/// Runs an operation on one lane; the compiler drops the other fifteen.
struct OneLane([u32; 3]);

impl Visitor<Portable> for OneLane {
    type Output = u32;

    #[inline(always)]
    fn visit(self, _: usize, operation: impl Fn([U32<Portable>; 3]) -> U32<Portable>) -> u32 {
        let [a, b, c] = self.0;
        operation([Portable.u32(a), Portable.u32(b), Portable.u32(c)]).to_array()[0]
    }
}

impl Op {
    pub fn apply<S: Simd>(self, args: [U32<S>; 3]) -> U32<S> {
        self.dispatch(Once(args))
    }

    /// The result for lanes that all hold `args`. The thread must be in the shader's float mode.
    pub fn evaluate(self, args: [u32; 3]) -> u32 {
        self.dispatch(OneLane(args))
    }

    pub fn reads_quad(self) -> bool {
        use Op::*;
        matches!(self, QuadTopLeft | QuadTopRight | QuadBottomLeft | QuadLeft | QuadRight | QuadTop | QuadBottom)
    }

    pub fn is_commutative(self) -> bool {
        use Op::*;
        matches!(self, AddF | MulF | MinF | MaxF | EqF | NeF | Add | Mul | And | Or | Xor | Eq | Ne)
    }

    /// Whether the result is all ones or zero.
    pub fn is_comparison(self) -> bool {
        use Op::*;
        matches!(self, EqF | NeF | LtF | LeF | Eq | Ne | LtS | LeS | LtU | LeU)
    }
}
