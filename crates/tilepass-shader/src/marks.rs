//! Rewrites a function to carry a mark beside each value.
//!
//! A mark is a set of bits, each standing for some undefined reads of its own lane. Marks are plain values, so the
//! optimiser drops those that are known to be empty, and the executor needs to know little of them.

use tilepass_lanes::{Mask, Simd, U32};

use crate::ir::{
    Args, Array, ArrayId, Combine, DescriptorAccess, Function, Instruction, Kind, Op, Role, Value, WaveOp,
};
use crate::optimise::{Folded, fold};

/// The bits that a caller puts on inputs.
pub const INPUT_BITS: u32 = 0xff;
/// Stands for every read that went from one lane to another.
pub const FOREIGN: u32 = 1 << 31;
/// The bits of reads whose garbage is always a number, then of those whose garbage can be NaN.
pub const POOLS: [BitPool; 2] = [BitPool { start: 8, len: 12 }, BitPool { start: 20, len: 11 }];
/// The bits that a product with zero clears: garbage that is a number then changes nothing, but a NaN would.
const HIDDEN_BY_ZERO: u32 = POOLS[0].all();

/// Bits that a lane takes one after another. When it has used them all, later reads share the bits of earlier ones.
#[derive(Clone, Copy)]
pub struct BitPool {
    start: u32,
    len: u32,
}

impl BitPool {
    pub const fn first(self) -> u32 {
        1 << self.start
    }

    const fn all(self) -> u32 {
        (self.first() << self.len) - self.first()
    }

    /// Gives some lanes their `next` bit, and moves them on.
    #[inline(always)]
    pub fn take<S: Simd>(self, next: &mut U32<S>, lanes: Mask<S>) -> U32<S> {
        let taken = lanes.keep(*next);
        *next = ((*next + taken) & self.all()).max(self.first());
        taken
    }
}

/// What may be undefined, besides SRVs and UAVs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MarkSources {
    pub inputs: bool,
    pub constants: bool,
}

impl MarkSources {
    pub const ALL: [Self; 4] = [
        Self { inputs: false, constants: false },
        Self { inputs: true, constants: false },
        Self { inputs: false, constants: true },
        Self { inputs: true, constants: true },
    ];
}

pub fn add_marks(function: &mut Function, tracking: MarkSources) {
    let mut marks = vec![Value::ZERO; function.instructions.len()];
    for value in (0..marks.len()).filter(|_| tracking.inputs) {
        if let Kind::Input(slot) = function.instructions[value].kind {
            marks[value] = function.leaf(Kind::InputMark(slot));
        }
    }
    let phis: Vec<_> = function.blocks.iter().map(|block| block.phis.clone()).collect();
    for (block, phi) in phis.iter().enumerate().flat_map(|(block, phis)| phis.iter().map(move |phi| (block, phi))) {
        marks[phi.index()] = function.create(Kind::Phi, &[]);
        function.blocks[block].phis.push(marks[phi.index()]);
    }
    // Each array gets a twin that holds its marks.
    let arrays = function.arrays.len() as ArrayId;
    let twin = |array: &Array| match array {
        Array::Private { .. } | Array::Shared { .. } => array.clone(),
        Array::Table(_) | Array::Staged { .. } | Array::Payload => Array::Private { words: 0 },
    };
    function.arrays.extend(function.arrays.iter().map(twin).collect::<Vec<_>>());

    let mut marker = MarkInserter { function, tracking, marks, arrays, body: Vec::new() };
    for block in 0..phis.len() {
        for value in std::mem::take(&mut marker.function.blocks[block].body) {
            marker.marks[value.index()] = marker.instruction(value);
        }
        if let Some(condition) = marker.function.blocks[block].exit.condition() {
            marker.reach(&[condition]);
        }
        marker.function.blocks[block].body = std::mem::take(&mut marker.body);
    }
    let marks = marker.marks;
    for &phi in phis.iter().flatten() {
        function[marks[phi.index()]].args = function[phi].args.iter().map(|arg| marks[arg.index()]).collect();
    }
}

struct MarkInserter<'a> {
    function: &'a mut Function,
    tracking: MarkSources,
    /// For each value of the original function.
    marks: Vec<Value>,
    arrays: ArrayId,
    body: Vec<Value>,
}

impl MarkInserter<'_> {
    /// Places an instruction and what tracks it, and returns its mark. A result must directly follow its
    /// instruction, so whatever can goes before.
    fn instruction(&mut self, value: Value) -> Value {
        let Instruction { kind, args } = self.function[value].clone();
        self.function.current_source = self.function.source(value);
        let mark = match kind {
            Kind::Alu(op) => self.alu_mark(op, &args),
            Kind::Result(index) => match self.function[args[0]].kind {
                Kind::Access(access) if access.tracked => self.emit(Kind::Result(index + 4), &args),
                _ => self.marks[args[0].index()],
            },
            Kind::ConstantLoad(range) => return self.constant_load(value, range, &args),
            Kind::Access(access) => self.access(value, access, &args),
            Kind::Load(array) | Kind::Store(array) | Kind::Atomic(array, _) => self.array_access(kind, array, &args),
            Kind::Wave(op) => self.wave_mark(op, &args),
            Kind::Discard | Kind::Emit { .. } | Kind::Ray(_) => self.reach(&args),
            Kind::Outputs => {
                self.function[value].args.extend(args.iter().map(|arg| self.marks[arg.index()]));
                Value::ZERO
            }
            _ => self.union(&args),
        };
        self.body.push(value);
        mark
    }

    fn emit(&mut self, kind: Kind, args: &[Value]) -> Value {
        let value = self.function.create(kind, args);
        self.body.push(value);
        value
    }

    fn alu(&mut self, op: Op, args: &[Value]) -> Value {
        match fold(self.function, op, args) {
            Folded::Value(value) => value,
            Folded::Alu(op, args) => self.emit(Kind::Alu(op), &args[..op.arity()]),
        }
    }

    fn alu_with(&mut self, op: Op, value: Value, bits: u32) -> Value {
        let constant = self.function.constant(bits);
        self.alu(op, &[value, constant])
    }

    /// The marks of all of `values` together.
    fn union(&mut self, values: &[Value]) -> Value {
        values.iter().fold(Value::ZERO, |all, value| self.alu(Op::Or, &[all, self.marks[value.index()]]))
    }

    /// Notes that `values` mattered. What follows from them needs no mark, having been reported.
    fn reach(&mut self, values: &[Value]) -> Value {
        let mark = self.union(values);
        if mark != Value::ZERO {
            self.emit(Kind::Reach, &[mark]);
        }
        Value::ZERO
    }

    /// The mark as other lanes must see it.
    fn export(&mut self, mark: Value) -> Value {
        if mark == Value::ZERO {
            return mark;
        }
        self.emit(Kind::Export, &[mark]);
        let foreign = self.function.constant(FOREIGN);
        self.alu(Op::Select, &[mark, foreign, Value::ZERO])
    }

    fn alu_mark(&mut self, op: Op, args: &[Value]) -> Value {
        let marks: Args = args.iter().map(|arg| self.marks[arg.index()]).collect();
        match op {
            Op::Select => {
                let chosen = self.alu(Op::Select, &[args[0], marks[1], marks[2]]);
                self.alu(Op::Or, &[marks[0], chosen])
            }
            Op::MulF | Op::Mul | Op::And | Op::Or => {
                let parts = [(0, 1), (1, 0)].map(|(own, other)| self.unless_absorbed(op, marks[own], args[other]));
                self.alu(Op::Or, &parts)
            }
            _ if op.reads_quad() => {
                let exported = self.export(marks[0]);
                self.alu(op, &[exported])
            }
            _ => self.union(args),
        }
    }

    /// What is left of `mark` when the other operand is defined and settles the result alone.
    fn unless_absorbed(&mut self, op: Op, mark: Value, other: Value) -> Value {
        if mark == Value::ZERO {
            return mark;
        }
        let (distance, left) = match op {
            Op::MulF => (self.alu_with(Op::NeF, other, 0), self.alu_with(Op::And, mark, !HIDDEN_BY_ZERO)),
            Op::Or => (self.alu_with(Op::Xor, other, u32::MAX), Value::ZERO),
            _ => (other, Value::ZERO),
        };
        let lets_through = self.alu(Op::Or, &[distance, self.marks[other.index()]]);
        self.alu(Op::Select, &[lets_through, mark, left])
    }

    fn constant_load(&mut self, value: Value, range: u32, args: &[Value]) -> Value {
        self.reach(args);
        let mut mark = Value::ZERO;
        if self.tracking.constants {
            let access = self
                .emit(Kind::Access(DescriptorAccess { tracked: true, ..DescriptorAccess::of_constant(range) }), args);
            self.function[value] = Instruction { kind: Kind::Result(0), args: Args::from_slice(&[access]) };
            mark = self.emit(Kind::Result(4), &[access]);
        }
        self.body.push(value);
        mark
    }

    fn access(&mut self, value: Value, mut access: DescriptorAccess, args: &[Value]) -> Value {
        self.reach(args);
        let mut undefined = Value::ZERO;
        for channel in 0..4 {
            let Some(position) = access.position(Role::Value(channel)) else { continue };
            let bit = self.function.constant(1 << channel);
            let bit = self.alu(Op::Select, &[self.marks[args[position].index()], bit, Value::ZERO]);
            undefined = self.alu(Op::Or, &[undefined, bit]);
        }
        if undefined != Value::ZERO {
            access.roles |= Role::Undefined.bit();
            self.function[value].args.push(undefined);
        }
        access.tracked = access.op.reads();
        self.function[value].kind = Kind::Access(access);
        Value::ZERO
    }

    fn array_access(&mut self, kind: Kind, array: ArrayId, args: &[Value]) -> Value {
        self.reach(&args[..1]);
        let twin = self.arrays + array;
        let mut stored = self.union(&args[1..]);
        match self.function.arrays[array as usize] {
            Array::Table(_) | Array::Payload => return Value::ZERO,
            Array::Staged { .. } => return self.reach(&args[1..]),
            Array::Shared { .. } => stored = self.export(stored),
            Array::Private { .. } => {}
        }
        match kind {
            Kind::Load(_) => self.emit(Kind::Load(twin), &args[..1]),
            Kind::Store(_) => {
                self.emit(Kind::Store(twin), &[args[0], stored]);
                Value::ZERO
            }
            _ => {
                use tilepass_texture::AtomicOp::{Exchange, Or};
                let op = if kind == Kind::Atomic(array, Exchange) { Exchange } else { Or };
                let atomic = self.emit(Kind::Atomic(twin, op), &[args[0], stored, Value::ZERO]);
                self.emit(Kind::Result(0), &[atomic])
            }
        }
    }

    fn wave_mark(&mut self, op: WaveOp, args: &[Value]) -> Value {
        let mark = self.union(args);
        let exported = self.export(mark);
        match op {
            _ if exported == Value::ZERO => exported,
            WaveOp::ReadLane => {
                let read = self.emit(Kind::Wave(op), &[exported, args[1]]);
                self.alu(Op::Or, &[read, self.marks[args[1].index()]])
            }
            _ => {
                let everyone = [self.function.constant(u32::MAX); 4];
                let lanes = if matches!(op, WaveOp::Reduce(_)) { &args[4..] } else { &everyone };
                let operands = [&[exported, Value::ZERO, Value::ZERO, Value::ZERO], lanes].concat();
                let any = self.emit(Kind::Wave(WaveOp::Reduce(Combine::Narrow(Op::Or))), &operands);
                self.emit(Kind::Result(0), &[any])
            }
        }
    }
}
