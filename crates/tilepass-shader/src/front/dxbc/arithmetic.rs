//! The instructions that compute on 32-bit components.

use super::opcode::Opcode;
use super::registers::OperandType::{self, Float, Integer};
use super::{DxbcTranslator, Statement, Vector};
use crate::error::Result;
use crate::front::build::{Builder, components};
use crate::ir::{Op, Value};

/// How one component of a result follows from the same component of each source.
#[derive(Clone, Copy)]
enum Form {
    Plain(Op),
    /// A comparison with its sources the other way round.
    Swapped(Op),
    Shift(Op),
    Derivative {
        axis: usize,
        fine: bool,
    },
    /// With the number of its sources.
    Composed(usize, fn(&mut Builder, Vector) -> Value),
    /// Has two destinations.
    Twofold(usize, fn(&mut Builder, Vector) -> [Value; 2]),
}

fn form_of(opcode: Opcode) -> Option<(OperandType, Form)> {
    use Form::*;
    Some(match opcode {
        Opcode::Mov => (Float, Plain(Op::Move)),
        Opcode::Movc => (Float, Plain(Op::Select)),
        Opcode::Swapc => (Float, Twofold(3, |b, [swap, x, y, _]| [b.select(swap, y, x), b.select(swap, x, y)])),
        Opcode::Add => (Float, Plain(Op::AddF)),
        Opcode::Mul => (Float, Plain(Op::MulF)),
        Opcode::Div => (Float, Plain(Op::DivF)),
        Opcode::Mad => (Float, Composed(3, |b, [x, y, z, _]| b.multiply_add_float(x, y, z))),
        Opcode::Min => (Float, Plain(Op::MinF)),
        Opcode::Max => (Float, Plain(Op::MaxF)),
        Opcode::Frc => (Float, Plain(Op::Fraction)),
        Opcode::RoundNe => (Float, Plain(Op::Round)),
        Opcode::RoundNi => (Float, Plain(Op::Floor)),
        Opcode::RoundPi => (Float, Plain(Op::Ceil)),
        Opcode::RoundZ => (Float, Plain(Op::Trunc)),
        Opcode::Sqrt => (Float, Plain(Op::Sqrt)),
        Opcode::Rsq => (Float, Composed(1, |b, [x, ..]| b.reciprocal_sqrt(x))),
        Opcode::Rcp => (Float, Composed(1, |b, [x, ..]| b.reciprocal(x))),
        Opcode::Exp => (Float, Plain(Op::Exp2)),
        Opcode::Log => (Float, Plain(Op::Log2)),
        Opcode::SinCos => (Float, Twofold(1, |b, [x, ..]| [Op::Sin, Op::Cos].map(|op| b.alu(op, &[x])))),
        Opcode::Eq => (Float, Plain(Op::EqF)),
        Opcode::Ne => (Float, Plain(Op::NeF)),
        Opcode::Lt => (Float, Plain(Op::LtF)),
        Opcode::Ge => (Float, Swapped(Op::LeF)),
        Opcode::DerivRtx | Opcode::DerivRtxCoarse => (Float, Derivative { axis: 0, fine: false }),
        Opcode::DerivRty | Opcode::DerivRtyCoarse => (Float, Derivative { axis: 1, fine: false }),
        Opcode::DerivRtxFine => (Float, Derivative { axis: 0, fine: true }),
        Opcode::DerivRtyFine => (Float, Derivative { axis: 1, fine: true }),
        Opcode::Ftoi => (Float, Plain(Op::FloatToSint)),
        Opcode::Ftou => (Float, Plain(Op::FloatToUint)),
        Opcode::F32ToF16 => (Float, Plain(Op::FloatToHalf)),

        Opcode::F16ToF32 => (Integer, Plain(Op::HalfToFloat)),
        Opcode::Itof => (Integer, Plain(Op::SintToFloat)),
        Opcode::Utof => (Integer, Plain(Op::UintToFloat)),
        Opcode::Iadd => (Integer, Plain(Op::Add)),
        Opcode::Ineg => (Integer, Composed(1, |b, [x, ..]| b.negate(x))),
        Opcode::Imad | Opcode::Umad => (Integer, Composed(3, |b, [x, y, z, _]| b.multiply_add(x, y, z))),
        Opcode::Imul => (Integer, Twofold(2, |b, [x, y, ..]| [b.multiply_high_signed(x, y), b.alu(Op::Mul, &[x, y])])),
        Opcode::Umul => (Integer, Twofold(2, |b, [x, y, ..]| [Op::MulHighU, Op::Mul].map(|op| b.alu(op, &[x, y])))),
        Opcode::Udiv => (Integer, Twofold(2, |b, [x, y, ..]| b.divide_unsigned(x, y))),
        Opcode::Uaddc => (Integer, Twofold(2, |b, [x, y, ..]| b.add_with_carry(x, y))),
        Opcode::Usubb => (Integer, Twofold(2, |b, [x, y, ..]| b.subtract_with_borrow(x, y))),
        Opcode::Imin => (Integer, Plain(Op::MinS)),
        Opcode::Imax => (Integer, Plain(Op::MaxS)),
        Opcode::Umin => (Integer, Plain(Op::MinU)),
        Opcode::Umax => (Integer, Plain(Op::MaxU)),
        Opcode::Ieq => (Integer, Plain(Op::Eq)),
        Opcode::Ine => (Integer, Plain(Op::Ne)),
        Opcode::Ilt => (Integer, Plain(Op::LtS)),
        Opcode::Ige => (Integer, Swapped(Op::LeS)),
        Opcode::Ult => (Integer, Plain(Op::LtU)),
        Opcode::Uge => (Integer, Swapped(Op::LeU)),
        Opcode::And => (Integer, Plain(Op::And)),
        Opcode::Or => (Integer, Plain(Op::Or)),
        Opcode::Xor => (Integer, Plain(Op::Xor)),
        Opcode::Not => (Integer, Composed(1, |b, [x, ..]| b.not(x))),
        Opcode::Ishl => (Integer, Shift(Op::Shl)),
        Opcode::Ishr => (Integer, Shift(Op::ShrS)),
        Opcode::Ushr => (Integer, Shift(Op::ShrU)),
        Opcode::CountBits => (Integer, Composed(1, |b, [x, ..]| b.count_bits(x))),
        Opcode::Bfrev => (Integer, Composed(1, |b, [x, ..]| b.reverse_bits(x))),
        Opcode::FirstBitLo => (Integer, Composed(1, |b, [x, ..]| b.first_bit_low(x))),
        Opcode::FirstBitHi => (Integer, Composed(1, |b, [x, ..]| b.first_bit_high(x))),
        Opcode::FirstBitShi => (Integer, Composed(1, |b, [x, ..]| b.first_bit_high_signed(x))),
        Opcode::Ubfe => (Integer, Composed(3, |b, [width, at, x, _]| b.extract_bits(Op::ShrU, width, at, x))),
        Opcode::Ibfe => (Integer, Composed(3, |b, [width, at, x, _]| b.extract_bits(Op::ShrS, width, at, x))),
        Opcode::Bfi => (Integer, Composed(4, |b, [width, at, x, base]| b.insert_bits(width, at, x, base))),
        Opcode::Msad => (Integer, Composed(3, |b, [x, y, sum, _]| b.masked_sum_of_differences(x, y, sum))),
        Opcode::CheckAccessFullyMapped => (Integer, Composed(1, |b, [status, ..]| b.alu_with(Op::Ne, status, 0))),
        _ => return None,
    })
}

impl Form {
    /// The numbers of destinations and of sources.
    fn operands(self) -> (usize, usize) {
        match self {
            Self::Plain(op) | Self::Swapped(op) | Self::Shift(op) => (1, op.arity()),
            Self::Derivative { .. } => (1, 1),
            Self::Composed(sources, _) => (1, sources),
            Self::Twofold(sources, _) => (2, sources),
        }
    }

    fn build(self, builder: &mut Builder, args: Vector) -> [Value; 2] {
        let only = match self {
            Self::Plain(op) => builder.alu(op, &args[..op.arity()]),
            Self::Swapped(op) => builder.alu(op, &[args[1], args[0]]),
            Self::Shift(op) => builder.shift(op, args[0], args[1]),
            Self::Derivative { axis, fine } => builder.derivative(args[0], axis, fine),
            Self::Composed(_, build) => build(builder, args),
            Self::Twofold(_, build) => return build(builder, args),
        };
        [only; 2]
    }
}

impl DxbcTranslator<'_> {
    /// Returns whether the statement is of this kind, as its siblings do.
    pub(super) fn arithmetic(&mut self, statement: &Statement) -> Result<bool> {
        match (statement.opcode, form_of(statement.opcode)) {
            (Opcode::Dp2, _) => self.dot_product(statement, 2)?,
            (Opcode::Dp3, _) => self.dot_product(statement, 3)?,
            (Opcode::Dp4, _) => self.dot_product(statement, 4)?,
            (_, Some((of_type, form))) => self.componentwise(statement, of_type, form)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn dot_product(&mut self, statement: &Statement, length: usize) -> Result<()> {
        let a = self.source(statement, 1, length, Float)?;
        let b = self.source(statement, 2, length, Float)?;
        let sum = self.builder.dot(&a[..length], &b[..length]);
        self.write_result(statement, 0, [sum; 4])
    }

    fn componentwise(&mut self, statement: &Statement, of_type: OperandType, form: Form) -> Result<()> {
        let (destinations, source_count) = form.operands();
        let mask = statement.operand(0)?.written() | statement.operand(destinations - 1)?.written();
        let mut sources = [[Value::ZERO; 4]; 4];
        for (index, source) in sources[..source_count].iter_mut().enumerate() {
            *source = self.read(statement.operand(destinations + index)?, mask, of_type)?;
        }
        let mut results = [[Value::ZERO; 4]; 2];
        for component in components(mask).map(usize::from) {
            [results[0][component], results[1][component]] =
                form.build(&mut self.builder, sources.map(|source| source[component]));
        }
        (0..destinations).try_for_each(|position| self.write_result(statement, position, results[position]))
    }
}
