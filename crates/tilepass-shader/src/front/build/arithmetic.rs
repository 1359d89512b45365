//! Instructions of both languages that are made of several of ours.

use super::Builder;
use crate::ir::{Args, Kind, Op, Value, WideOp};

/// The low and the high word of a 64-bit number.
pub type Pair = [Value; 2];

const SIGN: u32 = 0x8000_0000;

impl Builder {
    pub fn not(&mut self, value: Value) -> Value {
        self.alu_with(Op::Xor, value, u32::MAX)
    }

    /// Flips the sign of a float, or of the high word of a double.
    pub fn negate_float(&mut self, value: Value) -> Value {
        self.alu_with(Op::Xor, value, SIGN)
    }

    pub fn absolute_float(&mut self, value: Value) -> Value {
        self.alu_with(Op::And, value, !SIGN)
    }

    pub fn negate(&mut self, value: Value) -> Value {
        self.alu(Op::Sub, &[Value::ZERO, value])
    }

    pub fn absolute(&mut self, value: Value) -> Value {
        let negated = self.negate(value);
        self.alu(Op::MaxS, &[value, negated])
    }

    pub fn reciprocal(&mut self, value: Value) -> Value {
        let one = self.float(1.0);
        self.alu(Op::DivF, &[one, value])
    }

    pub fn reciprocal_sqrt(&mut self, value: Value) -> Value {
        let root = self.alu(Op::Sqrt, &[value]);
        self.reciprocal(root)
    }

    pub fn multiply_add_float(&mut self, a: Value, b: Value, c: Value) -> Value {
        let product = self.alu(Op::MulF, &[a, b]);
        self.alu(Op::AddF, &[product, c])
    }

    pub fn multiply_add(&mut self, a: Value, b: Value, c: Value) -> Value {
        let product = self.alu(Op::Mul, &[a, b]);
        self.alu(Op::Add, &[product, c])
    }

    /// Sums the products from first to last.
    pub fn dot(&mut self, a: &[Value], b: &[Value]) -> Value {
        let first = self.alu(Op::MulF, &[a[0], b[0]]);
        a.iter().zip(b).skip(1).fold(first, |sum, (&a, &b)| self.multiply_add_float(a, b, sum))
    }

    /// The difference across the quad, along x (axis 0) or y.
    pub fn derivative(&mut self, value: Value, axis: usize, fine: bool) -> Value {
        let [to, from] = match (axis, fine) {
            (0, false) => [Op::QuadTopRight, Op::QuadTopLeft],
            (0, true) => [Op::QuadRight, Op::QuadLeft],
            (_, false) => [Op::QuadBottomLeft, Op::QuadTopLeft],
            (_, true) => [Op::QuadBottom, Op::QuadTop],
        }
        .map(|op| self.alu(op, &[value]));
        self.alu(Op::SubF, &[to, from])
    }

    /// A shift by the low five bits of `count`.
    pub fn shift(&mut self, op: Op, value: Value, count: Value) -> Value {
        let count = self.alu_with(Op::And, count, 31);
        self.alu(op, &[value, count])
    }

    /// Copies the highest of the low `bits` bits upwards.
    pub fn sign_extend(&mut self, value: Value, bits: u32) -> Value {
        let raised = self.alu_with(Op::Shl, value, 32 - bits);
        self.alu_with(Op::ShrS, raised, 32 - bits)
    }

    pub fn multiply_high_signed(&mut self, a: Value, b: Value) -> Value {
        let unsigned = self.alu(Op::MulHighU, &[a, b]);
        [(a, b), (b, a)].into_iter().fold(unsigned, |high, (factor, other)| {
            let negative = self.alu_with(Op::ShrS, factor, 31);
            let excess = self.alu(Op::And, &[negative, other]);
            self.alu(Op::Sub, &[high, excess])
        })
    }

    /// The quotient and the remainder, both all ones for a zero divisor.
    ///
    /// After Tom Rodeheffer, "Software Integer Division" (2008): a reciprocal from below, one Newton step, and two
    /// corrections. The reciprocal depends on the divisor alone, so it is usually folded or uniform.
    pub fn divide_unsigned(&mut self, dividend: Value, divisor: Value) -> [Value; 2] {
        if let Some(power) = self.as_constant(divisor).filter(|divisor| divisor.is_power_of_two()) {
            return [self.alu_with(Op::ShrU, dividend, power.ilog2()), self.alu_with(Op::And, dividend, power - 1)];
        }
        let scale = self.float(4_294_966_272.0);
        let as_float = self.alu(Op::UintToFloat, &[divisor]);
        let estimate = self.alu(Op::DivF, &[scale, as_float]);
        let estimate = self.alu(Op::FloatToUint, &[estimate]);
        let negated = self.negate(divisor);
        let error = self.alu(Op::Mul, &[negated, estimate]);
        let step = self.alu(Op::MulHighU, &[estimate, error]);
        let reciprocal = self.alu(Op::Add, &[estimate, step]);

        let mut quotient = self.alu(Op::MulHighU, &[dividend, reciprocal]);
        let mut remainder = self.multiply_add(quotient, negated, dividend);
        for _ in 0..2 {
            let short = self.alu(Op::LeU, &[divisor, remainder]);
            quotient = self.alu(Op::Sub, &[quotient, short]);
            let excess = self.alu(Op::And, &[short, divisor]);
            remainder = self.alu(Op::Sub, &[remainder, excess]);
        }
        let by_zero = self.alu_with(Op::Eq, divisor, 0);
        [quotient, remainder].map(|result| self.alu(Op::Or, &[result, by_zero]))
    }

    /// The quotient, rounded towards zero, and the remainder, which has the dividend's sign.
    pub fn divide_signed(&mut self, dividend: Value, divisor: Value) -> [Value; 2] {
        let magnitudes = [dividend, divisor].map(|value| self.absolute(value));
        let [quotient, remainder] = self.divide_unsigned(magnitudes[0], magnitudes[1]);
        let signs_differ = self.alu(Op::Xor, &[dividend, divisor]);
        [(quotient, signs_differ), (remainder, dividend)].map(|(magnitude, sign)| {
            let negative = self.alu_with(Op::LtS, sign, 0);
            let negated = self.negate(magnitude);
            self.select(negative, negated, magnitude)
        })
    }

    /// The sum, and the carry as 0 or 1.
    pub fn add_with_carry(&mut self, a: Value, b: Value) -> [Value; 2] {
        let sum = self.alu(Op::Add, &[a, b]);
        let carry = self.alu(Op::LtU, &[sum, a]);
        [sum, self.alu_with(Op::And, carry, 1)]
    }

    pub fn subtract_with_borrow(&mut self, a: Value, b: Value) -> [Value; 2] {
        let borrow = self.alu(Op::LtU, &[a, b]);
        [self.alu(Op::Sub, &[a, b]), self.alu_with(Op::And, borrow, 1)]
    }

    /// The fields of `width` bits that start at multiples of twice that, and the fields between them, moved down.
    fn alternate_fields(&mut self, value: Value, width: u32) -> [Value; 2] {
        let mask = u32::MAX / ((1 << width) + 1);
        let shifted = self.alu_with(Op::ShrU, value, width);
        [value, shifted].map(|fields| self.alu_with(Op::And, fields, mask))
    }

    pub fn count_bits(&mut self, value: Value) -> Value {
        let bytes = [1, 2, 4].into_iter().fold(value, |counts, width| {
            let halves = self.alternate_fields(counts, width);
            self.alu(Op::Add, &halves)
        });
        let sum = self.alu_with(Op::Mul, bytes, 0x0101_0101);
        self.alu_with(Op::ShrU, sum, 24)
    }

    pub fn reverse_bits(&mut self, value: Value) -> Value {
        [1, 2, 4, 8, 16].into_iter().fold(value, |value, width| {
            let [low, high] = self.alternate_fields(value, width);
            let raised = self.alu_with(Op::Shl, low, width);
            self.alu(Op::Or, &[raised, high])
        })
    }

    /// `count`, or all ones where `value` is zero.
    fn unless_zero(&mut self, value: Value, count: Value) -> Value {
        let none = self.alu_with(Op::Eq, value, 0);
        self.alu(Op::Or, &[count, none])
    }

    /// The zeros below the lowest set bit, or all ones if there is none.
    pub fn first_bit_low(&mut self, value: Value) -> Value {
        let below = self.alu_with(Op::Sub, value, 1);
        let inverse = self.not(value);
        let zeros = self.alu(Op::And, &[below, inverse]);
        let count = self.count_bits(zeros);
        self.unless_zero(value, count)
    }

    /// The zeros above the highest set bit, or all ones if there is none.
    pub fn first_bit_high(&mut self, value: Value) -> Value {
        let smeared = [1, 2, 4, 8, 16].into_iter().fold(value, |bits, distance| {
            let lowered = self.alu_with(Op::ShrU, bits, distance);
            self.alu(Op::Or, &[bits, lowered])
        });
        let zeros = self.not(smeared);
        let count = self.count_bits(zeros);
        self.unless_zero(value, count)
    }

    /// As [`Builder::first_bit_high`], for the highest bit that differs from the sign.
    pub fn first_bit_high_signed(&mut self, value: Value) -> Value {
        let sign = self.alu_with(Op::ShrS, value, 31);
        let magnitude = self.alu(Op::Xor, &[value, sign]);
        self.first_bit_high(magnitude)
    }

    /// `ubfe` with `ShrU`, or `ibfe` with `ShrS`. A field that runs past bit 31 is cut there.
    pub fn extract_bits(&mut self, shift_right: Op, width: Value, offset: Value, value: Value) -> Value {
        let [width, offset] = [width, offset].map(|count| self.alu_with(Op::And, count, 31));
        let end = self.alu(Op::Add, &[width, offset]);
        let word = self.constant(32);
        let end = self.alu(Op::MinU, &[end, word]);
        let above = self.alu(Op::Sub, &[word, end]);
        let raised = self.alu(Op::Shl, &[value, above]);
        let down = self.alu(Op::Add, &[above, offset]);
        let field = self.alu(shift_right, &[raised, down]);
        self.select(width, field, Value::ZERO)
    }

    /// `bfi`: `base`, with a field replaced by the low bits of `value`.
    pub fn insert_bits(&mut self, width: Value, offset: Value, value: Value, base: Value) -> Value {
        let one = self.constant(1);
        let past = self.shift(Op::Shl, one, width);
        let ones = self.alu(Op::Sub, &[past, one]);
        let [mask, moved] = [ones, value].map(|bits| self.shift(Op::Shl, bits, offset));
        let outside = self.not(mask);
        let parts = [self.alu(Op::And, &[moved, mask]), self.alu(Op::And, &[base, outside])];
        self.alu(Op::Or, &parts)
    }

    /// Byte `index` of a word, extended by its sign or by zeros.
    pub fn byte(&mut self, word: Value, index: u32, signed: bool) -> Value {
        let raised = self.alu_with(Op::Shl, word, 24 - 8 * index);
        self.alu_with(if signed { Op::ShrS } else { Op::ShrU }, raised, 24)
    }

    /// `msad`: adds the differences of the bytes whose reference is not zero, and saturates.
    pub fn masked_sum_of_differences(&mut self, reference: Value, source: Value, accumulator: Value) -> Value {
        let sum = (0..4).fold(Value::ZERO, |sum, index| {
            let bytes = [reference, source].map(|word| self.byte(word, index, false));
            let difference = self.alu(Op::Sub, &bytes);
            let distance = self.absolute(difference);
            let counted = self.select(bytes[0], distance, Value::ZERO);
            self.alu(Op::Add, &[sum, counted])
        });
        let room = self.not(accumulator);
        let sum = self.alu(Op::MinU, &[sum, room]);
        self.alu(Op::Add, &[accumulator, sum])
    }

    pub fn wide(&mut self, op: WideOp, args: &[Pair]) -> Pair {
        self.emit_results(Kind::Wide(op), &args.iter().flatten().copied().collect::<Args>())
    }

    pub fn wide_constant(&mut self, bits: u64) -> Pair {
        [bits as u32, (bits >> 32) as u32].map(|word| self.constant(word))
    }

    /// A 32-bit integer as 64 bits.
    pub fn widen(&mut self, value: Value, signed: bool) -> Pair {
        [value, if signed { self.alu_with(Op::ShrS, value, 31) } else { Value::ZERO }]
    }
}
