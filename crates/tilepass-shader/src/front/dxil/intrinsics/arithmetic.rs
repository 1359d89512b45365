//! The operations that only compute.

use std::f32::consts::{FRAC_PI_2, LOG2_E};

use smallvec::smallvec;

use super::opcode::DxOp::{self, *};
use super::{CallResults, DxOpCall, results};
use crate::error::Result;
use crate::front::build::{Builder, Pair};
use crate::front::dxil::FunctionTranslator;
use crate::front::dxil::llvm::Scalar;
use crate::front::dxil::numbers::{ADD, BITCAST, MULTIPLY};
use crate::ir::{Op, Value, WideOp};

const EXPONENT: u32 = 0x7f80_0000;

impl FunctionTranslator<'_> {
    pub(super) fn arithmetic(&mut self, call: &DxOpCall) -> Result<Option<CallResults>> {
        let [a, b, c, ..] = call.args;
        let words = match call.opcode {
            FMad | IMad | UMad => {
                let product = self.binary(MULTIPLY, [a, b])?;
                self.binary(ADD, [product, c])?.words
            }
            IMin | IMax | UMin | UMax if !a.scalar.is_wide() => {
                let signed = matches!(call.opcode, IMin | IMax);
                let args = [a, b].map(|number| self.extend(number, signed)[0]);
                let ops = if signed { [Op::MinS, Op::MaxS] } else { [Op::MinU, Op::MaxU] };
                [self.builder.alu(ops[usize::from(matches!(call.opcode, IMax | UMax))], &args); 2]
            }
            BitcastI16ToF16 | BitcastF16ToI16 | BitcastI32ToF32 | BitcastF32ToI32 | BitcastI64ToF64
            | BitcastF64ToI64 => self.cast(BITCAST, a, call.scalar())?.words,
            MakeDouble => call.words(0),
            SplitDouble => return Ok(Some(results(a.words))),
            Pack4x8 => [self.pack(call)?; 2],
            Unpack4x8 => {
                let signed = self.choice(call, 0, &[false, true])?;
                return Ok(Some(results((0..4).map(|index| self.builder.byte(b.word(), index, signed)))));
            }
            _ if a.scalar.is_wide() => return Ok(wide(self.builder, call).map(|words| smallvec![words])),
            _ => return Ok(narrow(self.builder, call)),
        };
        Ok(Some(smallvec![words]))
    }

    fn pack(&mut self, call: &DxOpCall) -> Result<Value> {
        let limits = self.choice(call, 0, &[[i32::MIN, i32::MAX], [0, 255], [-128, 127]])?;
        Ok((0..4).fold(Value::ZERO, |packed, index| {
            let value = self.extend(call.args[1 + index], true)[0];
            let value = self.builder.alu_with(Op::MaxS, value, limits[0] as u32);
            let value = self.builder.alu_with(Op::MinS, value, limits[1] as u32);
            let [width, offset] = [8, 8 * index as u32].map(|bits| self.builder.constant(bits));
            self.builder.insert_bits(width, offset, value, packed)
        }))
    }
}

fn plain(opcode: DxOp) -> Option<Op> {
    Some(match opcode {
        Saturate => Op::Saturate,
        Cos => Op::Cos,
        Sin => Op::Sin,
        Atan => Op::Atan,
        Exp => Op::Exp2,
        Log => Op::Log2,
        Frc => Op::Fraction,
        Sqrt => Op::Sqrt,
        RoundNe => Op::Round,
        RoundNi => Op::Floor,
        RoundPi => Op::Ceil,
        RoundZ => Op::Trunc,
        FMax => Op::MaxF,
        FMin => Op::MinF,
        LegacyF32ToF16 => Op::FloatToHalf,
        LegacyF16ToF32 => Op::HalfToFloat,
        _ => return None,
    })
}

fn narrow(b: &mut Builder, call: &DxOpCall) -> Option<CallResults> {
    let args @ [x, y, z, w, ..] = call.words::<8>(0);
    let bits = if let Scalar::Integer(bits) = call.args[0].scalar { bits } else { 32 };
    let twofold = |pair: [Value; 2]| Some(results(pair));
    let result = match call.opcode {
        FAbs => b.absolute_float(x),
        Rsqrt => b.reciprocal_sqrt(x),
        IsNan | IsInf | IsFinite | IsNormal => classify(b, call.opcode, x, call.args[0].scalar),
        Tan | Asin | Acos | Hsin | Hcos | Htan => transcendental(b, call.opcode, x),
        Dot2 => b.dot(&args[..2], &args[2..4]),
        Dot3 => b.dot(&args[..3], &args[3..6]),
        Dot4 => b.dot(&args[..4], &args[4..]),
        Dot2AddHalf => {
            let sum = b.dot(&args[1..3], &args[3..5]);
            b.alu(Op::AddF, &[sum, x])
        }
        Dot4AddI8Packed | Dot4AddU8Packed => (0..4).fold(x, |sum, index| {
            let [first, second] = [y, z].map(|word| b.byte(word, index, call.opcode == Dot4AddI8Packed));
            b.multiply_add(first, second, sum)
        }),
        DerivCoarseX | DerivFineX => b.derivative(x, 0, call.opcode == DerivFineX),
        DerivCoarseY | DerivFineY => b.derivative(x, 1, call.opcode == DerivFineY),
        Bfrev => {
            let reversed = b.reverse_bits(x);
            b.alu_with(Op::ShrU, reversed, 32 - bits)
        }
        CountBits => b.count_bits(x),
        FirstBitLo => b.first_bit_low(x),
        FirstBitHi | FirstBitShi => {
            let extended = b.sign_extend(x, bits);
            let sign = if call.opcode == FirstBitShi { b.alu_with(Op::ShrS, extended, 31) } else { Value::ZERO };
            let magnitude = b.alu(Op::Xor, &[x, sign]);
            let raised = b.alu_with(Op::Shl, magnitude, 32 - bits);
            b.first_bit_high(raised)
        }
        Msad => b.masked_sum_of_differences(x, y, z),
        Ibfe => b.extract_bits(Op::ShrS, x, y, z),
        Ubfe => b.extract_bits(Op::ShrU, x, y, z),
        Bfi => b.insert_bits(x, y, z, w),
        CheckAccessFullyMapped => b.alu_with(Op::Ne, x, 0),
        IMul => return twofold([b.multiply_high_signed(x, y), b.alu(Op::Mul, &[x, y])]),
        UMul => return twofold([Op::MulHighU, Op::Mul].map(|op| b.alu(op, &[x, y]))),
        UDiv => return twofold(b.divide_unsigned(x, y)),
        UAddc | USubb => {
            let [value, carry] =
                if call.opcode == UAddc { b.add_with_carry(x, y) } else { b.subtract_with_borrow(x, y) };
            return twofold([value, b.negate(carry)]);
        }
        opcode => plain(opcode).map(|op| b.alu(op, &args[..op.arity()]))?,
    };
    Some(results([result]))
}

fn classify(b: &mut Builder, opcode: DxOp, value: Value, scalar: Scalar) -> Value {
    let magnitude = b.absolute_float(value);
    let infinity = b.constant(EXPONENT);
    match opcode {
        IsNan => b.alu(Op::LtS, &[infinity, magnitude]),
        IsInf => b.alu(Op::Eq, &[infinity, magnitude]),
        IsFinite => b.alu(Op::LtS, &[magnitude, infinity]),
        _ => {
            let smallest = if scalar == Scalar::Half { 1.0 / 16384.0 } else { f32::MIN_POSITIVE }.to_bits();
            let above_smallest = b.alu_with(Op::Sub, magnitude, smallest);
            b.alu_with(Op::LtU, above_smallest, EXPONENT - smallest)
        }
    }
}

/// The functions that follow from the sine, the cosine, the arctangent and the exponential.
fn transcendental(b: &mut Builder, opcode: DxOp, x: Value) -> Value {
    let one = b.float(1.0);
    let mut exponential = |scale: f32| {
        let power = b.alu_with(Op::MulF, x, (scale * LOG2_E).to_bits());
        b.alu(Op::Exp2, &[power])
    };
    match opcode {
        Hsin | Hcos => {
            let both_ways = [exponential(1.0), exponential(-1.0)];
            let twice = b.alu(if opcode == Hsin { Op::SubF } else { Op::AddF }, &both_ways);
            b.alu_with(Op::MulF, twice, 0.5f32.to_bits())
        }
        Htan => {
            let squared = exponential(2.0);
            let two = b.float(2.0);
            let sum = b.alu(Op::AddF, &[squared, one]);
            let shortfall = b.alu(Op::DivF, &[two, sum]);
            b.alu(Op::SubF, &[one, shortfall])
        }
        Tan => {
            let sides = [Op::Sin, Op::Cos].map(|op| b.alu(op, &[x]));
            b.alu(Op::DivF, &sides)
        }
        _ => {
            let factors = [Op::SubF, Op::AddF].map(|op| b.alu(op, &[one, x]));
            let cosine_squared = b.alu(Op::MulF, &factors);
            let cosine = b.alu(Op::Sqrt, &[cosine_squared]);
            let tangent = b.alu(Op::DivF, &[x, cosine]);
            let angle = b.alu(Op::Atan, &[tangent]);
            let right_angle = b.float(FRAC_PI_2);
            if opcode == Asin { angle } else { b.alu(Op::SubF, &[right_angle, angle]) }
        }
    }
}

fn wide(b: &mut Builder, call: &DxOpCall) -> Option<Pair> {
    let args @ [[low, high], ..] = [0, 1, 2].map(|position| call.args[position].words);
    let op = match call.opcode {
        FAbs => return Some([low, b.absolute_float(high)]),
        Bfrev => return Some([high, low].map(|word| b.reverse_bits(word))),
        CountBits => {
            let counts = [low, high].map(|word| b.count_bits(word));
            return Some([b.alu(Op::Add, &counts); 2]);
        }
        FirstBitLo => return Some([first_of_two(b, [low, high], Builder::first_bit_low); 2]),
        FirstBitHi | FirstBitShi => {
            let sign = if call.opcode == FirstBitShi { b.alu_with(Op::ShrS, high, 31) } else { Value::ZERO };
            let words = [high, low].map(|word| b.alu(Op::Xor, &[word, sign]));
            return Some([first_of_two(b, words, Builder::first_bit_high); 2]);
        }
        Saturate => WideOp::SaturateD,
        FMin => WideOp::MinD,
        FMax => WideOp::MaxD,
        Fma => WideOp::FusedMulAddD,
        IMin => WideOp::MinS,
        IMax => WideOp::MaxS,
        UMin => WideOp::MinU,
        UMax => WideOp::MaxU,
        LegacyDoubleToFloat => WideOp::DoubleToFloat,
        LegacyDoubleToSint => WideOp::DoubleToSint,
        LegacyDoubleToUint => WideOp::DoubleToUint,
        _ => return None,
    };
    Some(b.wide(op, &args))
}

/// Searches one word for a bit, and then the other.
fn first_of_two(b: &mut Builder, words: Pair, search: fn(&mut Builder, Value) -> Value) -> Value {
    let [first, second] = words.map(|word| search(b, word));
    let second = b.alu_with(Op::Or, second, 32);
    b.alu(Op::MinU, &[first, second])
}
