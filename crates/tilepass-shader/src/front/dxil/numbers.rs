//! LLVM's arithmetic, comparisons and casts, for every width.

use super::FunctionTranslator;
use super::llvm::Scalar;
use super::values::Number;
use crate::error::{Result, corrupt};
use crate::front::build::Pair;
use crate::ir::{Op, Value, WideOp};

pub const ADD: u64 = 0;
pub const MULTIPLY: u64 = 2;
pub const EQUAL: u64 = 32;
pub const BITCAST: u64 = 11;

impl FunctionTranslator<'_> {
    /// Cuts or rounds a result to its type.
    pub(super) fn fit(&mut self, scalar: Scalar, words: Pair) -> Number {
        let word = match scalar {
            Scalar::Long | Scalar::Double => return Number { scalar, words },
            Scalar::Integer(bits) => self.builder.alu_with(Op::And, words[0], u32::MAX >> (32 - bits)),
            Scalar::Half if self.declarations.native_shorts || self.builder.options.has_short_precision => {
                self.builder.alu(Op::RoundToHalf, &[words[0]])
            }
            Scalar::Bool | Scalar::Half | Scalar::Float => words[0],
        };
        Number::narrow(scalar, word)
    }

    /// An integer's value in 64 bits. Floats are left as they are.
    pub(super) fn extend(&mut self, number: Number, signed: bool) -> Pair {
        let word = match (number.scalar, signed) {
            (Scalar::Bool, false) => self.builder.alu_with(Op::And, number.word(), 1),
            (Scalar::Integer(bits), true) => self.builder.sign_extend(number.word(), bits),
            (Scalar::Bool | Scalar::Integer(_), _) => number.word(),
            _ => return number.words,
        };
        self.builder.widen(word, signed)
    }

    pub(super) fn binary(&mut self, operation: u64, [a, b]: [Number; 2]) -> Result<Number> {
        let words = match a.scalar {
            Scalar::Half | Scalar::Float => self.float_binary(operation, a.word(), b.word()).map(|word| [word; 2]),
            Scalar::Double => self.double_binary(operation, a.words, b.words),
            Scalar::Long => self.long_binary(operation, a.words, b.words),
            Scalar::Bool => {
                let op = [Op::Xor, Op::Xor, Op::And].get(operation as usize).copied().or(bitwise(operation));
                op.map(|op| [self.builder.alu(op, &[a.word(), b.word()]); 2])
            }
            Scalar::Integer(bits) => self.integer_binary(operation, bits, a.word(), b.word()).map(|word| [word; 2]),
        };
        let words = words.ok_or_else(|| corrupt!("{:?} has no binary operation {operation}", a.scalar))?;
        Ok(self.fit(a.scalar, words))
    }

    fn float_binary(&mut self, operation: u64, a: Value, b: Value) -> Option<Value> {
        let builder = &mut *self.builder;
        Some(match operation {
            1 if builder.as_constant(a) == Some((-0.0f32).to_bits()) => builder.negate_float(b),
            0..=2 => builder.alu([Op::AddF, Op::SubF, Op::MulF][operation as usize], &[a, b]),
            4 => builder.alu(Op::DivF, &[a, b]),
            6 => {
                let quotient = builder.alu(Op::DivF, &[a, b]);
                let whole = builder.alu(Op::Trunc, &[quotient]);
                let taken = builder.alu(Op::MulF, &[whole, b]);
                builder.alu(Op::SubF, &[a, taken])
            }
            _ => return None,
        })
    }

    fn double_binary(&mut self, operation: u64, a: Pair, mut b: Pair) -> Option<Pair> {
        if operation == 1 {
            b[1] = self.builder.negate_float(b[1]);
        }
        let op = match operation {
            0 | 1 => WideOp::AddD,
            2 => WideOp::MulD,
            4 => WideOp::DivD,
            _ => return None,
        };
        Some(self.builder.wide(op, &[a, b]))
    }

    fn long_binary(&mut self, operation: u64, a: Pair, b: Pair) -> Option<Pair> {
        use WideOp::*;
        if let Some(op) = bitwise(operation) {
            return Some([0, 1].map(|word| self.builder.alu(op, &[a[word], b[word]])));
        }
        let &op = [Add, Sub, Mul, DivU, DivS, RemU, RemS, Shl, ShrU, ShrS].get(operation as usize)?;
        Some(self.builder.wide(op, &[a, b]))
    }

    fn integer_binary(&mut self, operation: u64, bits: u32, a: Value, b: Value) -> Option<Value> {
        let builder = &mut *self.builder;
        Some(match operation {
            0..=2 => builder.alu([Op::Add, Op::Sub, Op::Mul][operation as usize], &[a, b]),
            3 | 5 => builder.divide_unsigned(a, b)[usize::from(operation == 5)],
            4 | 6 => {
                let [a, b] = [a, b].map(|value| builder.sign_extend(value, bits));
                builder.divide_signed(a, b)[usize::from(operation == 6)]
            }
            7..=9 => {
                let a = if operation == 9 { builder.sign_extend(a, bits) } else { a };
                let count = builder.alu_with(Op::And, b, bits - 1);
                builder.alu([Op::Shl, Op::ShrU, Op::ShrS][operation as usize - 7], &[a, count])
            }
            _ => builder.alu(bitwise(operation)?, &[a, b]),
        })
    }

    pub(super) fn compare(&mut self, predicate: u64, [a, b]: [Number; 2]) -> Result<Number> {
        let truth = match predicate {
            0..16 if a.scalar.is_float() => self.compare_floats(predicate, a, b),
            32..=41 => self.compare_integers(predicate, a, b),
            _ => return Err(corrupt!("{:?} has no comparison {predicate}", a.scalar)),
        };
        Ok(Number::narrow(Scalar::Bool, truth))
    }

    /// The predicate's bits are the outcomes that pass: equal, greater, less and unordered.
    fn compare_floats(&mut self, predicate: u64, a: Number, b: Number) -> Value {
        if predicate == 14 && a.scalar != Scalar::Double {
            return self.builder.alu(Op::NeF, &[a.word(), b.word()]);
        }
        if predicate >= 8 {
            let opposite = self.compare_floats(15 - predicate, a, b);
            return self.builder.not(opposite);
        }
        let mut test = |narrow, wide, x: Number, y: Number| match a.scalar {
            Scalar::Double => self.builder.wide(wide, &[x.words, y.words])[0],
            _ => self.builder.alu(narrow, &[x.word(), y.word()]),
        };
        let outcomes = match predicate {
            0 => [Value::ZERO; 2],
            1 => [test(Op::EqF, WideOp::EqD, a, b); 2],
            2 => [test(Op::LtF, WideOp::LtD, b, a); 2],
            3 => [test(Op::LeF, WideOp::LeD, b, a); 2],
            4 => [test(Op::LtF, WideOp::LtD, a, b); 2],
            5 => [test(Op::LeF, WideOp::LeD, a, b); 2],
            6 => [test(Op::LtF, WideOp::LtD, a, b), test(Op::LtF, WideOp::LtD, b, a)],
            _ => [test(Op::LeF, WideOp::LeD, a, b), test(Op::LtF, WideOp::LtD, b, a)],
        };
        self.builder.alu(Op::Or, &outcomes)
    }

    fn compare_integers(&mut self, predicate: u64, a: Number, b: Number) -> Value {
        if predicate <= 33 {
            let (test, join) = if predicate == EQUAL { (Op::Eq, Op::And) } else { (Op::Ne, Op::Or) };
            let halves = [0, 1].map(|word| self.builder.alu(test, &[a.words[word], b.words[word]]));
            return self.builder.alu(join, &halves);
        }
        // Greater, greater or equal, less, less or equal; unsigned and then signed.
        let signed = predicate >= 38;
        let relation = (predicate - 34) % 4;
        let [low, high] = if relation < 2 { [b, a] } else { [a, b] }.map(|number| self.extend(number, signed));
        let or_equal = relation % 2 == 1;
        if a.scalar.is_wide() {
            let args = if or_equal { [high, low] } else { [low, high] };
            let less = self.builder.wide(if signed { WideOp::LtS } else { WideOp::LtU }, &args)[0];
            return if or_equal { self.builder.not(less) } else { less };
        }
        let op = [[Op::LtU, Op::LeU], [Op::LtS, Op::LeS]][usize::from(signed)][usize::from(or_equal)];
        self.builder.alu(op, &[low[0], high[0]])
    }

    pub(super) fn cast(&mut self, operation: u64, number: Number, to: Scalar) -> Result<Number> {
        let words = match (operation, number.scalar, to) {
            (0..=2, ..) => self.extend(number, operation == 2),
            (3 | 4, ..) => self.float_to_integer(number, to, operation == 4),
            (5 | 6, ..) => self.integer_to_float(number, to, operation == 6),
            (7 | 8, Scalar::Double, _) => self.builder.wide(WideOp::DoubleToFloat, &[number.words]),
            (7 | 8, _, Scalar::Double) => self.builder.wide(WideOp::FloatToDouble, &[number.words]),
            (BITCAST, Scalar::Half, _) => [self.builder.alu(Op::FloatToNearestHalf, &[number.word()]); 2],
            (BITCAST, _, Scalar::Half) => [self.builder.alu(Op::HalfToFloat, &[number.word()]); 2],
            (7 | 8 | BITCAST, ..) => number.words,
            _ => return Err(corrupt!("DXIL has no cast {operation}")),
        };
        if to == Scalar::Bool {
            return Ok(Number::narrow(to, self.builder.sign_extend(words[0], 1)));
        }
        Ok(self.fit(to, words))
    }

    fn float_to_integer(&mut self, number: Number, to: Scalar, signed: bool) -> Pair {
        use WideOp::*;
        if !number.scalar.is_wide() && !to.is_wide() {
            return [self.builder.alu(if signed { Op::FloatToSint } else { Op::FloatToUint }, &[number.word()]); 2];
        }
        let double =
            if number.scalar.is_wide() { number.words } else { self.builder.wide(FloatToDouble, &[number.words]) };
        let ops = if to.is_wide() { [DoubleToUint64, DoubleToSint64] } else { [DoubleToUint, DoubleToSint] };
        self.builder.wide(ops[usize::from(signed)], &[double])
    }

    fn integer_to_float(&mut self, number: Number, to: Scalar, signed: bool) -> Pair {
        use WideOp::*;
        let integer = self.extend(number, signed);
        if !number.scalar.is_wide() && !to.is_wide() {
            let fits_signed = signed || number.scalar != Scalar::INT;
            return [self.builder.alu(if fits_signed { Op::SintToFloat } else { Op::UintToFloat }, &integer[..1]); 2];
        }
        let ops = if to.is_wide() { [Uint64ToDouble, Sint64ToDouble] } else { [Uint64ToFloat, Sint64ToFloat] };
        self.builder.wide(ops[usize::from(signed)], &[integer])
    }
}

fn bitwise(operation: u64) -> Option<Op> {
    [Op::And, Op::Or, Op::Xor].get(operation.checked_sub(10)? as usize).copied()
}
