//! Monitors for local, constant and group-shared arrays.

use tilepass_texture::AtomicOp;

use super::{Instrumenter, Unit};
use crate::fault::Blame;
use crate::ir::{Array, ArrayId, GroupTouch, Kind, Monitor, Op, Value};
use crate::{InputSlot, ThreadSlot};

/// How far back an index is followed to find its greatest value.
const BOUND_DEPTH: usize = 6;

impl Instrumenter<'_> {
    pub(super) fn array_access(&mut self, unit: &Unit, kind: Kind, array: ArrayId) {
        // A payload is copied whole, set or not. Every run checks the bounds of a mesh's outputs.
        if matches!(self.function.arrays[array as usize], Array::Staged { .. } | Array::Payload) {
            return self.place(unit);
        }
        let args = &unit.args;
        let index = args[0];
        let writes = !matches!(kind, Kind::Load(_));
        let mut found = self.array_bounds(array, index, writes);
        if writes {
            self.decides(&[index]);
        } else {
            found = self.either(found, self.undefined.of(index));
        }
        if matches!(self.function.arrays[array as usize], Array::Shared { .. }) {
            let unwritten = self.touch_group_memory(unit, kind, array);
            found = self.either(found, unwritten);
        }
        let [undefined, nan] = [&self.undefined, &self.nan].map(|layer| layer.twins[array as usize]);
        match kind {
            Kind::Load(_) => {
                let kept = undefined.map_or(Value::ZERO, |twin| self.load_undefined(twin, index));
                self.undefined.blames[unit.value.index()] = self.either(found, kept);
                if let Some(twin) = nan {
                    self.nan.blames[unit.value.index()] = self.emit(Kind::Load(twin), &[index]);
                }
            }
            Kind::Atomic(_, op) => {
                if let Some(twin) = undefined {
                    let old = self.atomic_on_blames(twin, op, args, found);
                    unit.results.iter().for_each(|result| self.undefined.blames[result.index()] = old);
                }
                if let Some(twin) = nan {
                    self.emit(Kind::Store(twin), &[index, Value::ZERO]);
                }
            }
            _ => {
                if let Some(twin) = undefined {
                    let stored = self.alu_with(Op::Xor, self.undefined.of(args[1]), self.first_blame(twin));
                    self.emit(Kind::Store(twin), &[index, stored]);
                }
                if let Some(twin) = nan {
                    self.emit(Kind::Store(twin), &[index, self.nan.of(args[1])]);
                }
            }
        }
        self.place(unit);
    }

    fn words_of(&self, array: ArrayId) -> u32 {
        match &self.function.arrays[array as usize] {
            Array::Private { words } | Array::Shared { words } | Array::Staged { words } => *words,
            Array::Payload => u32::MAX,
            Array::Table(words) => words.len() as u32,
        }
    }

    /// Returns the blame of a read.
    fn array_bounds(&mut self, array: ArrayId, index: Value, writes: bool) -> Value {
        let words = self.words_of(array);
        if self.surroundings.skips_faults || self.greatest(index, BOUND_DEPTH) < words.into() {
            return Value::ZERO;
        }
        if self.is_replaying() {
            return self.blaming_monitor(Monitor::ArrayBounds { array, writes }, &[index])[0];
        }
        let words = self.function.constant(words);
        let is_outside = self.alu(Op::LeU, &[words, index]);
        self.suspect(is_outside);
        Value::ZERO
    }

    /// A number that `value` cannot exceed.
    fn greatest(&self, value: Value, depth: usize) -> u64 {
        const ANY: u64 = u32::MAX as u64;
        let args = &self.function[value].args;
        let of = |arg: usize| if depth == 0 { ANY } else { self.greatest(args[arg], depth - 1) };
        let bound = match self.function[value].kind {
            Kind::Constant(bits) => bits.into(),
            Kind::Input(InputSlot::Thread(ThreadSlot::GroupThreadId { axis })) => {
                u64::from(self.reflection.thread_group[usize::from(axis)].saturating_sub(1))
            }
            Kind::Alu(Op::MinU | Op::And) => of(0).min(of(1)),
            Kind::Alu(Op::Add) => of(0) + of(1),
            Kind::Alu(Op::Mul) => of(0) * of(1),
            Kind::Alu(Op::Shl) => of(0) << of(1).min(32),
            Kind::Alu(Op::ShrU) => of(0) >> self.function.as_constant(args[1]).map_or(0, |count| count.min(32)),
            _ => ANY,
        };
        bound.min(ANY)
    }

    /// Returns the blame of what it reads.
    fn touch_group_memory(&mut self, unit: &Unit, kind: Kind, array: ArrayId) -> Value {
        let args = &unit.args;
        let touch = match kind {
            Kind::Load(_) if self.flow.is_guarded(self.block, array) => GroupTouch::GuardedRead,
            Kind::Load(_) => GroupTouch::Read,
            Kind::Atomic(..) if args.len() > 3 => GroupTouch::WideAtomic,
            Kind::Atomic(_, op) => {
                GroupTouch::Atomic { op, uses_old_value: !(self.replaces(op, args) && unit.results.is_empty()) }
            }
            _ => GroupTouch::Write,
        };
        let [index, value, compare] = [0, 1, 2].map(|arg| args.get(arg).copied().unwrap_or(Value::ZERO));
        let monitor = Monitor::GroupMemory { array, touch };
        if touch == GroupTouch::WideAtomic {
            let high = self.alu_with(Op::Add, index, 1);
            self.monitor(monitor, &[high, value, compare]);
        }
        self.blaming_monitor(monitor, &[index, value, compare])[0]
    }

    /// The blame of a word that nothing has been stored in. A twin holds the difference from this, as it starts as zero.
    fn first_blame(&self, twin: ArrayId) -> u32 {
        if matches!(self.function.arrays[twin as usize], Array::Private { .. }) { Blame::UnsetLocal.word() } else { 0 }
    }

    fn load_undefined(&mut self, twin: ArrayId, index: Value) -> Value {
        let difference = self.emit(Kind::Load(twin), &[index]);
        let blame = self.alu_with(Op::Xor, difference, self.first_blame(twin));
        if blame == difference {
            return blame;
        }
        let is_inside = self.alu_with(Op::LtU, index, self.words_of(twin));
        self.alu(Op::And, &[blame, is_inside])
    }

    /// Whether what an atomic leaves does not depend on what it found.
    fn replaces(&self, op: AtomicOp, args: &[Value]) -> bool {
        matches!((op, self.function.as_constant(args[1])), (AtomicOp::Exchange, _) | (AtomicOp::And, Some(0)))
    }

    /// Returns the blame of the old value. `found` is that of the word itself.
    fn atomic_on_blames(&mut self, twin: ArrayId, op: AtomicOp, args: &[Value], found: Value) -> Value {
        let replaces = self.replaces(op, args);
        let given = self.undefined_in(&args[1..]);
        let (op, stored) =
            if replaces { (AtomicOp::Exchange, given) } else { (AtomicOp::UnsignedMax, self.either(given, found)) };
        let atomic = self.emit(Kind::Atomic(twin, op), &[args[0], stored, Value::ZERO]);
        let old = self.emit(Kind::Result(0), &[atomic]);
        self.either(old, found)
    }
}
