//! Wave and quad operations.

use smallvec::smallvec;

use super::opcode::DxOp::*;
use super::{CallResults, DxOpCall, results};
use crate::error::Result;
use crate::front::build::Pair;
use crate::front::dxil::FunctionTranslator;
use crate::front::dxil::llvm::Scalar;
use crate::front::dxil::values::Number;
use crate::ir::{Combine, Kind, Op, Value, WaveOp, WideOp};
use crate::limits::WAVE_SIZE;

#[derive(Clone, Copy)]
enum WaveReduction {
    Sum,
    Product,
    Min,
    Max,
    And,
    Or,
    Xor,
}

impl WaveReduction {
    /// The operation, and the bits that it leaves any number unchanged with.
    fn on(self, scalar: Scalar, signed: bool) -> (Combine, u64) {
        use WaveReduction::*;
        let float = |op, identity: f32| (Combine::Narrow(op), identity.to_bits().into());
        let double = |op, identity: f64| (Combine::Wide(op), identity.to_bits());
        let integer = |narrow, wide, identity: u64| match scalar {
            Scalar::Long => (Combine::Wide(wide), identity),
            _ => (Combine::Narrow(narrow), identity >> 32 | identity & 1),
        };
        match (self, scalar) {
            (Sum, Scalar::Double) => double(WideOp::AddD, 0.0),
            (Product, Scalar::Double) => double(WideOp::MulD, 1.0),
            (Min, Scalar::Double) => double(WideOp::MinD, f64::NAN),
            (Max, Scalar::Double) => double(WideOp::MaxD, f64::NAN),
            (Sum, Scalar::Half | Scalar::Float) => float(Op::AddF, 0.0),
            (Product, Scalar::Half | Scalar::Float) => float(Op::MulF, 1.0),
            (Min, Scalar::Half | Scalar::Float) => float(Op::MinF, f32::NAN),
            (Max, Scalar::Half | Scalar::Float) => float(Op::MaxF, f32::NAN),
            (Sum, _) => integer(Op::Add, WideOp::Add, 0),
            (Product, _) => integer(Op::Mul, WideOp::Mul, 1),
            (Min, _) if signed => integer(Op::MinS, WideOp::MinS, i64::MAX as u64),
            (Max, _) if signed => integer(Op::MaxS, WideOp::MaxS, i64::MIN as u64),
            (Min, _) => integer(Op::MinU, WideOp::MinU, u64::MAX),
            (Max, _) => integer(Op::MaxU, WideOp::MaxU, 0),
            (And, _) => integer(Op::And, WideOp::And, u64::MAX),
            (Or, _) => integer(Op::Or, WideOp::Or, 0),
            (Xor, _) => integer(Op::Xor, WideOp::Xor, 0),
        }
    }
}

impl FunctionTranslator<'_> {
    pub(super) fn wave_operation(&mut self, call: &DxOpCall) -> Result<Option<CallResults>> {
        let value = call.args[0];
        let everyone = self.builder.constant(u32::MAX);
        let word = match call.opcode {
            WaveGetLaneCount => self.builder.constant(WAVE_SIZE),
            WaveGetLaneIndex => self.lane(),
            WaveIsFirstLane => {
                let lanes = [self.first_lane(), self.lane()];
                self.builder.alu(Op::Eq, &lanes)
            }
            WaveActiveBallot => self.ballot(value.word()),
            WaveAnyTrue => {
                let lanes = self.ballot(value.word());
                self.builder.alu_with(Op::Ne, lanes, 0)
            }
            WaveAllTrue => {
                let lanes = [self.ballot(value.word()), self.ballot(everyone)];
                self.builder.alu(Op::Eq, &lanes)
            }
            WaveMatch => self.matching(value),
            WaveActiveAllEqual => {
                let lanes = [self.matching(value), self.ballot(everyone)];
                self.builder.alu(Op::Eq, &lanes)
            }
            WaveAllBitCount | WavePrefixBitCount | WaveMultiPrefixBitCount => {
                let lanes = [self.ballot(value.word()), self.contributors(call)];
                let counted = self.builder.alu(Op::And, &lanes);
                self.builder.count_bits(counted)
            }
            _ => return Ok(self.wave_number(call)?.map(|words| smallvec![words])),
        };
        Ok(Some(results([word, Value::ZERO, Value::ZERO, Value::ZERO])))
    }

    /// The operations whose result has their argument's type.
    fn wave_number(&mut self, call: &DxOpCall) -> Result<Option<Pair>> {
        use WaveReduction::*;
        let source = match call.opcode {
            WaveActiveOp | WavePrefixOp => {
                return self.reduce(
                    call,
                    self.choice(call, 1, &[Sum, Product, Min, Max])?,
                    self.immediate(call, 2)? == 0,
                );
            }
            WaveActiveBit => return self.reduce(call, self.choice(call, 1, &[And, Or, Xor])?, false),
            WaveMultiPrefixOp => return self.reduce(call, self.choice(call, 5, &[Sum, And, Or, Xor, Product])?, false),
            WaveReadLaneAt => call.word(1),
            WaveReadLaneFirst => self.first_lane(),
            QuadReadLaneAt | QuadOp => {
                self.interface.reflection.flags.needs_helper_lanes = true;
                self.lane_in_quad(call)?
            }
            _ => return Ok(None),
        };
        Ok(Some(call.args[0].words.map(|word| self.builder.emit(Kind::Wave(WaveOp::ReadLane), &[word, source]))))
    }

    fn lane_in_quad(&mut self, call: &DxOpCall) -> Result<Value> {
        let lane = self.lane();
        if call.opcode == QuadOp {
            let across = self.choice(call, 1, &[1, 2, 3])?;
            return Ok(self.builder.alu_with(Op::Xor, lane, across));
        }
        let parts = [self.builder.alu_with(Op::And, lane, !3), self.builder.alu_with(Op::And, call.word(1), 3)];
        Ok(self.builder.alu(Op::Or, &parts))
    }

    fn reduce(&mut self, call: &DxOpCall, reduction: WaveReduction, signed: bool) -> Result<Option<Pair>> {
        let (combine, identity) = reduction.on(call.args[0].scalar, signed);
        let [low, high] = self.extend(call.args[0], signed);
        let [first_low, first_high] = self.builder.wide_constant(identity);
        let args = [self.contributors(call), low, high, first_low, first_high];
        Ok(Some(self.builder.emit_results(Kind::Wave(WaveOp::Reduce(combine)), &args)))
    }

    /// The lanes whose values count, if they are active.
    fn contributors(&mut self, call: &DxOpCall) -> Value {
        let everyone = self.builder.constant(u32::MAX);
        let partition = match call.opcode {
            WavePrefixOp | WavePrefixBitCount => everyone,
            WaveMultiPrefixOp | WaveMultiPrefixBitCount => call.word(1),
            _ => return everyone,
        };
        let lane = self.lane();
        let from_here = self.builder.alu(Op::Shl, &[everyone, lane]);
        let below = self.builder.not(from_here);
        self.builder.alu(Op::And, &[below, partition])
    }

    fn lane(&mut self) -> Value {
        self.builder.emit(Kind::Wave(WaveOp::LaneIndex), &[])
    }

    fn ballot(&mut self, condition: Value) -> Value {
        self.builder.emit(Kind::Wave(WaveOp::Ballot), &[condition])
    }

    fn first_lane(&mut self) -> Value {
        let everyone = self.builder.constant(u32::MAX);
        let active = self.ballot(everyone);
        self.builder.first_bit_low(active)
    }

    fn matching(&mut self, number: Number) -> Value {
        let everyone = self.builder.constant(u32::MAX);
        number.words[..number.scalar.words()].iter().fold(everyone, |lanes, &word| {
            let alike = self.builder.emit(Kind::Wave(WaveOp::Match), &[word]);
            self.builder.alu(Op::And, &[lanes, alike])
        })
    }
}
