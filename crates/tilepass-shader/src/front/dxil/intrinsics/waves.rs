//! Wave and quad operations.

use smallvec::smallvec;

use super::opcode::DxOp::*;
use super::{CallResults, DxOpCall, results};
use crate::error::Result;
use crate::front::build::{Builder, Pair};
use crate::front::dxil::FunctionTranslator;
use crate::front::dxil::llvm::Scalar;
use crate::front::dxil::values::Number;
use crate::ir::{Combine, Kind, Op, Value, WaveOp, WideOp};

/// A bit for each lane of a wave. The words past its size are zero.
type LaneWords = [Value; 4];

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
            WaveGetLaneCount => self.builder.constant(self.interface.reflection.wave_size),
            WaveGetLaneIndex => self.lane(),
            WaveIsFirstLane => {
                let lanes = [self.first_lane(), self.lane()];
                self.builder.alu(Op::Eq, &lanes)
            }
            WaveActiveBallot => return Ok(Some(results(self.ballot(value.word())))),
            WaveMatch => return Ok(Some(results(self.matching(value)))),
            WaveAnyTrue => {
                let lanes = self.ballot(value.word());
                let none = self.are_the_same([lanes, [Value::ZERO; 4]]);
                self.builder.not(none)
            }
            WaveAllTrue => {
                let lanes = [self.ballot(value.word()), self.ballot(everyone)];
                self.are_the_same(lanes)
            }
            WaveActiveAllEqual => {
                let lanes = [self.matching(value), self.ballot(everyone)];
                self.are_the_same(lanes)
            }
            WaveAllBitCount | WavePrefixBitCount | WaveMultiPrefixBitCount => {
                let lanes = [self.ballot(value.word()), self.contributors(call)];
                self.each_word(Op::And, lanes).into_iter().fold(Value::ZERO, |sum, word| {
                    let count = self.builder.count_bits(word);
                    self.builder.alu(Op::Add, &[sum, count])
                })
            }
            QuadVote => {
                self.interface.reflection.flags.needs_helper_lanes = true;
                let join = self.choice(call, 1, &[Op::Or, Op::And])?;
                let lane = self.lane();
                [1, 2].into_iter().fold(value.word(), |vote, across| {
                    let other = self.builder.alu_with(Op::Xor, lane, across);
                    let others = self.builder.emit(Kind::Wave(WaveOp::ReadLane), &[vote, other]);
                    self.builder.alu(join, &[vote, others])
                })
            }
            _ => return Ok(self.wave_number(call)?.map(|words| smallvec![words])),
        };
        Ok(Some(results([word])))
    }

    fn each_word(&mut self, op: Op, [a, b]: [LaneWords; 2]) -> LaneWords {
        std::array::from_fn(|word| self.builder.alu(op, &[a[word], b[word]]))
    }

    fn are_the_same(&mut self, lanes: [LaneWords; 2]) -> Value {
        let differences = self.each_word(Op::Xor, lanes);
        let any = differences.into_iter().fold(Value::ZERO, |any, word| self.builder.alu(Op::Or, &[any, word]));
        self.builder.alu_with(Op::Eq, any, 0)
    }

    fn lane_words(&mut self, mut word: impl FnMut(&mut Builder, u8) -> Value) -> LaneWords {
        let size = self.interface.reflection.wave_size;
        [0, 1, 2, 3].map(|index| if 32 * u32::from(index) < size { word(self.builder, index) } else { Value::ZERO })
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
        let args = [[low, high, first_low, first_high], self.contributors(call)].concat();
        Ok(Some(self.builder.emit_results(Kind::Wave(WaveOp::Reduce(combine)), &args)))
    }

    /// The lanes whose values count, if they are active.
    fn contributors(&mut self, call: &DxOpCall) -> LaneWords {
        let everyone = self.builder.constant(u32::MAX);
        let partition = match call.opcode {
            WavePrefixOp | WavePrefixBitCount => [everyone; 4],
            WaveMultiPrefixOp | WaveMultiPrefixBitCount => call.words(1),
            _ => return [everyone; 4],
        };
        let lane = self.lane();
        let below = self.lane_words(|builder, word| {
            let past_start = builder.alu_with(Op::Sub, lane, 32 * u32::from(word));
            let within = builder.alu_with(Op::MaxS, past_start, 0);
            let from_here = builder.alu(Op::Shl, &[everyone, within]);
            builder.not(from_here)
        });
        self.each_word(Op::And, [below, partition])
    }

    fn lane(&mut self) -> Value {
        self.builder.emit(Kind::Wave(WaveOp::LaneIndex), &[])
    }

    fn ballot(&mut self, condition: Value) -> LaneWords {
        self.lane_words(|builder, word| builder.emit(Kind::Wave(WaveOp::Ballot { word }), &[condition]))
    }

    fn first_lane(&mut self) -> Value {
        let everyone = self.builder.constant(u32::MAX);
        let active = self.ballot(everyone);
        (0..).zip(active).fold(everyone, |first, (index, word)| {
            let within = self.builder.first_bit_low(word);
            let lane = self.builder.alu_with(Op::Or, within, 32 * index);
            self.builder.alu(Op::MinU, &[first, lane])
        })
    }

    fn matching(&mut self, number: Number) -> LaneWords {
        let everyone = self.builder.constant(u32::MAX);
        number.words[..number.scalar.words()].iter().fold([everyone; 4], |lanes, &part| {
            let alike = self.lane_words(|builder, word| builder.emit(Kind::Wave(WaveOp::Match { word }), &[part]));
            self.each_word(Op::And, [lanes, alike])
        })
    }
}
