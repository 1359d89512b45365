//! The 64-bit operations. They are rare, so they run lane by lane.

macro_rules! wide_operations {
    ($($name:ident($($argument:ident: $view:ty),*) => $result:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum WideOp {
            $($name,)*
        }

        impl WideOp {
            /// The thread must keep denormals, as doubles do. Narrow arguments and results are in the low word.
            pub fn evaluate(self, args: [u64; 3]) -> u64 {
                match self {
                    $(Self::$name => {
                        let [$($argument,)* ..] = args;
                        $(let $argument = <$view as WideBits>::of($argument);)*
                        WideBits::bits($result)
                    })*
                }
            }
        }
    };
}

wide_operations! {
    AddD(a: f64, b: f64) => a + b;
    MulD(a: f64, b: f64) => a * b;
    DivD(a: f64, b: f64) => a / b;
    FusedMulAddD(a: f64, b: f64, c: f64) => a.mul_add(b, c);
    MinD(a: f64, b: f64) => if a < b || b.is_nan() { a } else { b };
    MaxD(a: f64, b: f64) => if a > b || b.is_nan() { a } else { b };
    SaturateD(a: f64) => if a > 0.0 { a.min(1.0) } else { 0.0 };
    EqD(a: f64, b: f64) => a == b;
    LtD(a: f64, b: f64) => a < b;
    LeD(a: f64, b: f64) => a <= b;

    Add(a: u64, b: u64) => a.wrapping_add(b);
    Sub(a: u64, b: u64) => a.wrapping_sub(b);
    Mul(a: u64, b: u64) => a.wrapping_mul(b);
    DivU(a: u64, b: u64) => a.checked_div(b).unwrap_or(u64::MAX);
    RemU(a: u64, b: u64) => a.checked_rem(b).unwrap_or(u64::MAX);
    DivS(a: i64, b: i64) => if b == 0 { -1 } else { a.wrapping_div(b) };
    RemS(a: i64, b: i64) => if b == 0 { -1 } else { a.wrapping_rem(b) };
    MinS(a: i64, b: i64) => a.min(b);
    MaxS(a: i64, b: i64) => a.max(b);
    MinU(a: u64, b: u64) => a.min(b);
    MaxU(a: u64, b: u64) => a.max(b);
    And(a: u64, b: u64) => a & b;
    Or(a: u64, b: u64) => a | b;
    Xor(a: u64, b: u64) => a ^ b;
    Shl(a: u64, b: u64) => a << (b % 64);
    ShrU(a: u64, b: u64) => a >> (b % 64);
    ShrS(a: i64, b: u64) => a >> (b % 64);
    LtS(a: i64, b: i64) => a < b;
    LtU(a: u64, b: u64) => a < b;

    DoubleToFloat(a: f64) => a as f32;
    FloatToDouble(a: f32) => f64::from(a);
    DoubleToSint(a: f64) => i64::from(a as i32);
    DoubleToUint(a: f64) => u64::from(a as u32);
    DoubleToSint64(a: f64) => a as i64;
    DoubleToUint64(a: f64) => a as u64;
    Sint64ToDouble(a: i64) => a as f64;
    Uint64ToDouble(a: u64) => a as f64;
    Sint64ToFloat(a: i64) => a as f32;
    Uint64ToFloat(a: u64) => a as f32;
}

/// A type that travels in 64 bits.
trait WideBits {
    fn of(bits: u64) -> Self;
    fn bits(self) -> u64;
}

macro_rules! bits {
    ($($type:ty: $of:expr, $bits:expr;)*) => {$(
        impl WideBits for $type {
            fn of(bits: u64) -> Self {
                $of(bits)
            }

            fn bits(self) -> u64 {
                $bits(self)
            }
        }
    )*};
}

bits! {
    u64: u64::from, u64::from;
    i64: u64::cast_signed, i64::cast_unsigned;
    f64: f64::from_bits, f64::to_bits;
    f32: |bits| flush(f32::from_bits(bits as u32)), |value| u64::from(flush(value).to_bits());
    bool: |bits| bits != 0, |truth| if truth { u64::MAX } else { 0 };
}

/// Floats have no denormals, even beside doubles.
fn flush(value: f32) -> f32 {
    if value.is_subnormal() { 0.0f32.copysign(value) } else { value }
}
