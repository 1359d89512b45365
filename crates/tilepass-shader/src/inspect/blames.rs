//! How blames follow values through arithmetic: one for undefined values, and one for NaNs.

use super::spread::Spread;
use super::{Instrumenter, Unit};
use crate::fault::Blame;
use crate::ir::{Args, Array, ArrayId, Block, Combine, Kind, Op, Value, WaveOp, WideOp};
use crate::{InputSlot, Wire};

/// Above this, the high word of a double without its sign is a NaN's.
const DOUBLE_INFINITY: u32 = 0x7ff0_0000;

/// One sort of blame.
#[derive(Default)]
pub struct BlameLayer {
    pub spread: Spread,
    /// For each value of the original function.
    pub blames: Vec<Value>,
    /// For each of its arrays, the one that holds the blames of its words.
    pub twins: Vec<Option<ArrayId>>,
}

impl BlameLayer {
    pub fn of(&self, value: Value) -> Value {
        self.blames[value.index()]
    }
}

fn makes_nan(kind: Kind) -> bool {
    use Op::*;
    use WideOp::{AddD, DivD, FusedMulAddD, MulD};
    matches!(kind, Kind::Alu(AddF | SubF | MulF | DivF | Sqrt | Log2 | Sin | Cos | Fraction))
        || matches!(kind, Kind::Wide(AddD | MulD | DivD | FusedMulAddD))
}

fn passes_nan_on(kind: Kind) -> bool {
    use Op::*;
    match kind {
        Kind::Alu(Move | Select | And | Or | Xor | MinF | MaxF | Floor | Ceil | Trunc | Round | Exp2 | Atan) => true,
        Kind::Alu(HalfToFloat | FloatToHalf | FloatToNearestHalf | RoundToHalf) => true,
        Kind::Alu(op) if op.reads_quad() => true,
        Kind::Wide(WideOp::FloatToDouble | WideOp::DoubleToFloat) | Kind::Phi | Kind::Result(_) => true,
        Kind::Wave(WaveOp::ReadLane | WaveOp::Reduce(Combine::Narrow(AddF | MulF))) => true,
        _ => makes_nan(kind),
    }
}

/// The output of the stage before that an instruction reads.
fn wire_read(kind: Kind) -> Option<Wire> {
    match kind {
        Kind::Input(slot) => slot.wire(),
        Kind::Evaluate { register, component, .. } => Some(Wire { is_patch_constant: false, register, component }),
        _ => None,
    }
}

impl Instrumenter<'_> {
    pub(super) fn find_reach(&mut self) {
        let is_replaying = self.is_replaying();
        let before = &self.surroundings.before;
        let is_unchecked = |range: usize| {
            is_replaying && (self.surroundings.ranges[range].lacks_bounds_checks() || self.is_descriptor_array(range))
        };
        let is_undefined = |value: Value| match self.function[value].kind {
            Kind::Access(access) => {
                access.sampler_range.into_iter().chain([access.range]).map(usize::from).any(is_unchecked)
            }
            Kind::ConstantLoad(range) => is_unchecked(range as usize),
            kind => kind == Kind::Unset || wire_read(kind).is_some_and(|wire| before.may_be_unset(wire)),
        };
        let arrays = &self.function.arrays;
        let holds_undefined = |array| is_replaying || matches!(arrays[array], Array::Private { .. });
        self.undefined.spread = Spread::of(self.function, is_undefined, holds_undefined, |_| true);
        let may_be_nan = |kind| makes_nan(kind) || wire_read(kind).is_some_and(|wire| before.nans.contains(&wire));
        self.nan.spread = Spread::of(
            self.function,
            |value| !self.surroundings.skips_faults && may_be_nan(self.function[value].kind),
            |_| false,
            passes_nan_on,
        );

        let originals = self.function.arrays.clone();
        for (layer, is_kept) in [(&mut self.undefined, true), (&mut self.nan, is_replaying)] {
            layer.blames = vec![Value::ZERO; self.function.instructions.len()];
            for (id, array) in originals.iter().enumerate() {
                let has_twin = is_kept
                    && layer.spread.reaches_array(id)
                    && matches!(array, Array::Private { .. } | Array::Shared { .. });
                layer.twins.push(has_twin.then_some(self.function.arrays.len() as ArrayId));
                self.function.arrays.extend(has_twin.then(|| array.clone()));
            }
        }
    }

    pub(super) fn add_blame_phis(&mut self) {
        let is_replaying = self.is_replaying();
        for block in 0..self.function.blocks.len() {
            for phi in self.function.blocks[block].phis.clone() {
                for (layer, is_kept) in [(&mut self.undefined, true), (&mut self.nan, is_replaying)] {
                    if is_kept && layer.spread.reaches(phi) {
                        layer.blames[phi.index()] = self.function.create(Kind::Phi, &[]);
                        self.function.blocks[block].phis.push(layer.of(phi));
                    }
                }
            }
        }
    }

    pub(super) fn close_blame_phis(&mut self, original: &[Block]) {
        for &phi in original.iter().flat_map(|block| &block.phis) {
            for layer in [&self.undefined, &self.nan].into_iter().filter(|layer| layer.of(phi) != Value::ZERO) {
                self.function[layer.of(phi)].args = self.function[phi].args.iter().map(|&arg| layer.of(arg)).collect();
            }
        }
    }

    pub(super) fn blame_leaves(&mut self) {
        for value in (0..self.undefined.blames.len() as u32).map(Value) {
            match self.function[value].kind {
                Kind::Unset => self.undefined.blames[value.index()] = self.function.constant(Blame::UnsetLocal.word()),
                kind @ Kind::Input(slot) => self.blame_input(value, kind, Some(slot)),
                _ => {}
            }
        }
    }

    fn blame_input(&mut self, value: Value, kind: Kind, slot: Option<InputSlot>) {
        let Some(wire) = wire_read(kind) else { return };
        let unset = self.is_unset_input(wire, slot);
        self.undefined.blames[value.index()] = self.blame_where(unset, Blame::UnsetInput(wire));
        if self.is_replaying() && self.nan.spread.reaches(value) {
            let is_nan = self.is_nan(value);
            self.nan.blames[value.index()] = self.blame_where(is_nan, Blame::NanInput(wire));
        }
    }

    fn blame_where(&mut self, condition: Value, blame: Blame) -> Value {
        let word = self.function.constant(blame.word());
        self.alu(Op::Select, &[condition, word, Value::ZERO])
    }

    fn is_nan(&mut self, value: Value) -> Value {
        self.alu(Op::NeF, &[value, value])
    }

    /// The greater of two blames. Most values depend on the same few, so that most of these need no instruction.
    pub(super) fn either(&mut self, a: Value, b: Value) -> Value {
        if a == Value::ZERO || a == b {
            return b;
        }
        if b == Value::ZERO {
            return a;
        }
        let [of_a, of_b] = [a, b].map(|blame| {
            let next = 1u128.unbounded_shl(self.parts.len() as u32);
            *self.parts.entry(blame).or_insert(next)
        });
        let all = if of_a == 0 || of_b == 0 { 0 } else { of_a | of_b };
        match all {
            1.. if all == of_a => a,
            1.. if all == of_b => b,
            _ => {
                let greater = self.alu(Op::MaxU, &[a, b]);
                self.parts.entry(greater).or_insert(all);
                greater
            }
        }
    }

    pub(super) fn undefined_in(&mut self, values: &[Value]) -> Value {
        values.iter().fold(Value::ZERO, |all, &value| self.either(all, self.undefined.of(value)))
    }

    fn nan_in(&mut self, values: &[Value]) -> Value {
        values.iter().fold(Value::ZERO, |all, &value| self.either(all, self.nan.of(value)))
    }

    /// The blame of a value that is about to be written where a NaN counts.
    pub(super) fn blame_written(&mut self, value: Value) -> Value {
        if !self.is_replaying() && self.nan.spread.reaches(value) {
            let is_packed = matches!(self.function[value].kind, Kind::Alu(Op::FloatToHalf | Op::FloatToNearestHalf));
            let is_nan = self.is_nan(if is_packed { self.function[value].args[0] } else { value });
            self.suspect(is_nan);
        }
        self.either(self.undefined.of(value), self.nan.of(value))
    }

    /// Blames the values of an instruction that touches no memory. It has been placed.
    pub(super) fn blame_computed(&mut self, unit: &Unit, kind: Kind) {
        if matches!(kind, Kind::Evaluate { .. }) {
            return self.blame_input(unit.value, kind, None);
        }
        let args = &unit.args;
        if self.undefined.spread.reaches(unit.value) {
            let blames: Args = args.iter().map(|&arg| self.undefined.of(arg)).collect();
            let blame = match kind {
                Kind::Alu(Op::Select) => {
                    let chosen = self.chosen(args[0], blames[1], blames[2]);
                    self.either(blames[0], chosen)
                }
                Kind::Alu(op @ (Op::Mul | Op::And | Op::Or)) => {
                    let [a, b] =
                        [(0, 1), (1, 0)].map(|(own, other)| self.unless_absorbed(op, blames[own], args[other]));
                    self.either(a, b)
                }
                _ => self.follow(kind, args, &blames),
            };
            for value in unit.results.iter().chain([&unit.value]) {
                self.undefined.blames[value.index()] = blame;
            }
        }
        if self.is_replaying() && self.nan.spread.reaches(unit.value) {
            self.blame_nan(unit, kind);
        }
    }

    fn chosen(&mut self, condition: Value, if_true: Value, if_false: Value) -> Value {
        self.alu(Op::Select, &[condition, if_true, if_false])
    }

    /// The blames of all arguments together, from the lanes that an instruction takes them from.
    fn follow(&mut self, kind: Kind, args: &[Value], blames: &[Value]) -> Value {
        let all = blames.iter().fold(Value::ZERO, |all, &blame| self.either(all, blame));
        match kind {
            _ if all == Value::ZERO => all,
            Kind::Alu(op) if op.reads_quad() => self.alu(op, &[all]),
            Kind::Wave(WaveOp::ReadLane) => {
                let read = self.emit(kind, &[blames[0], args[1]]);
                self.either(read, blames[1])
            }
            Kind::Wave(WaveOp::Reduce(_)) => {
                let greatest = Kind::Wave(WaveOp::Reduce(Combine::Narrow(Op::MaxU)));
                let reduction =
                    self.emit(greatest, &[&[all, Value::ZERO, Value::ZERO, Value::ZERO], &args[4..]].concat());
                self.emit(Kind::Result(0), &[reduction])
            }
            _ => all,
        }
    }

    /// What is left of `blame` when the other operand is defined and settles the result alone. A float product does
    /// not, as garbage can be NaN.
    fn unless_absorbed(&mut self, op: Op, blame: Value, other: Value) -> Value {
        if blame == Value::ZERO {
            return blame;
        }
        let distance = if op == Op::Or { self.alu_with(Op::Xor, other, u32::MAX) } else { other };
        let lets_through = self.alu(Op::Or, &[distance, self.undefined.of(other)]);
        self.chosen(lets_through, blame, Value::ZERO)
    }

    /// A value has a blame for a NaN only while it is one.
    fn blame_nan(&mut self, unit: &Unit, kind: Kind) {
        let args = &unit.args;
        let blames: Args = args.iter().map(|&arg| self.nan.of(arg)).collect();
        let result = |number| self.numbered(unit).into_iter().find(|each| each.0 == number).map(|each| each.1);
        let (value, blame) = match kind {
            Kind::Alu(Op::Select) => (Some(unit.value), self.chosen(args[0], blames[1], blames[2])),
            Kind::Alu(Op::FloatToHalf | Op::FloatToNearestHalf) => (Some(unit.value), blames[0]),
            Kind::Wide(WideOp::FloatToDouble) => (result(1), blames[0]),
            Kind::Wide(WideOp::DoubleToFloat) => (result(0), blames[1]),
            Kind::Wide(_) => {
                let Some(high) = result(1) else { return };
                let operands: Args = args.iter().copied().skip(1).step_by(2).collect();
                (Some(high), self.blame_if_nan(unit, high, &operands, Self::is_double_nan))
            }
            Kind::Alu(op) if !op.reads_quad() => {
                (Some(unit.value), self.blame_if_nan(unit, unit.value, args, Self::is_nan))
            }
            _ => (result(0).or(Some(unit.value)), self.follow(kind, args, &blames)),
        };
        value.into_iter().for_each(|value| self.nan.blames[value.index()] = blame);
    }

    fn is_double_nan(&mut self, high: Value) -> Value {
        let magnitude = self.alu_with(Op::And, high, u32::MAX >> 1);
        let infinity = self.function.constant(DOUBLE_INFINITY);
        self.alu(Op::LtU, &[infinity, magnitude])
    }

    fn blame_if_nan(
        &mut self,
        unit: &Unit,
        result: Value,
        operands: &[Value],
        test: fn(&mut Self, Value) -> Value,
    ) -> Value {
        let mut blame = self.nan_in(operands);
        if makes_nan(self.function[unit.value].kind) {
            // A NaN that is made from an undefined value is that value's fault.
            let mut excuse = self.undefined.of(result);
            for &operand in operands {
                let is_nan = test(self, operand);
                excuse = self.alu(Op::Or, &[excuse, is_nan]);
            }
            let own = self.function.constant(Blame::NanMadeBy(self.function.current_source).word());
            blame = self.chosen(excuse, blame, own);
        }
        let is_nan = test(self, result);
        self.chosen(is_nan, blame, Value::ZERO)
    }
}
