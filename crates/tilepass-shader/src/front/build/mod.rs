//! What both front ends use to make a [`Function`].
//!
//! A front end emits instructions into blocks and keeps its mutable state in variables. A variable that a block
//! reads before it writes becomes a phi, whose arguments are found once the graph is whole.

mod arithmetic;
mod declarations;
mod interface;
mod order;
mod resource;

pub use arithmetic::Pair;
pub use interface::{SignatureKind, SignatureRef, StageInterface, components};
pub use resource::{AccessOperands, RangeHandle};
use rustc_hash::FxHashMap;

use crate::error::{Result, within_limit};
use crate::ir::{Array, ArrayId, Block, BlockId, Exit, Function, Kind, Op, Value};
use crate::optimise::{Folded, fold};
use crate::{CompileOptions, SourceInstruction, limits};

/// What a front end makes of a shader.
pub struct Translation {
    pub function: Function,
    pub reflection: crate::Reflection,
}

/// What a translation is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    #[default]
    Running,
    /// It also tells unset locals from zero, and keeps the facts of handles.
    Inspecting,
}

/// A scalar that can be assigned. It starts as [`Builder::unset`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(u32);

#[derive(Default)]
pub struct Builder {
    purpose: Purpose,
    pub options: CompileOptions,
    function: Function,
    /// The last access that read, for [`Builder::status_of_last_read`].
    last_read: Option<Value>,
    current: BlockId,
    variables: u32,
    /// What each variable holds at the end of a block, as far as the block is built.
    assignments: FxHashMap<(u32, Variable), Value>,
    /// Phis that have no arguments yet.
    open_phis: Vec<(BlockId, Variable, Value)>,
    private_words: usize,
    shared_words: usize,
    staged_words: usize,
}

impl Builder {
    pub fn new(purpose: Purpose, options: CompileOptions) -> Self {
        Self { purpose, options, ..Self::default() }
    }

    /// Says which instruction of the container is being translated.
    pub fn translating(&mut self, source: SourceInstruction) {
        self.function.current_source = source;
    }

    /// What a local holds before it is set.
    pub fn unset(&mut self) -> Value {
        if self.purpose == Purpose::Inspecting { self.function.leaf(Kind::Unset) } else { Value::ZERO }
    }

    pub fn constant(&mut self, bits: u32) -> Value {
        self.function.constant(bits)
    }

    pub fn float(&mut self, value: f32) -> Value {
        self.constant(value.to_bits())
    }

    pub fn as_constant(&self, value: Value) -> Option<u32> {
        self.function.as_constant(value)
    }

    pub fn input(&mut self, slot: crate::InputSlot) -> Value {
        self.function.leaf(Kind::Input(slot))
    }

    pub fn emit(&mut self, kind: Kind, args: &[Value]) -> Value {
        let value = self.function.create(kind, args);
        self.function.blocks[self.current].body.push(value);
        value
    }

    /// Emits an instruction that has several results, and returns the first `N`.
    pub fn emit_results<const N: usize>(&mut self, kind: Kind, args: &[Value]) -> [Value; N] {
        let instruction = self.emit(kind, args);
        std::array::from_fn(|index| self.emit(Kind::Result(index as u8), &[instruction]))
    }

    pub fn alu(&mut self, op: Op, args: &[Value]) -> Value {
        match fold(&mut self.function, op, args) {
            Folded::Value(value) => value,
            Folded::Alu(op, args) => self.emit(Kind::Alu(op), &args[..op.arity()]),
        }
    }

    /// An operation whose second argument is a constant.
    pub fn alu_with(&mut self, op: Op, value: Value, bits: u32) -> Value {
        let constant = self.constant(bits);
        self.alu(op, &[value, constant])
    }

    pub fn select(&mut self, condition: Value, if_true: Value, if_false: Value) -> Value {
        self.alu(Op::Select, &[condition, if_true, if_false])
    }

    pub fn array(&mut self, array: Array) -> Result<ArrayId> {
        match array {
            Array::Private { words } => self.private_words += words as usize,
            Array::Shared { words } => self.shared_words += words as usize,
            Array::Staged { words } => self.staged_words += words as usize,
            Array::Table(_) | Array::Payload => {}
        }
        within_limit(self.private_words, limits::PRIVATE_WORDS, "words of indexable temporaries")?;
        within_limit(self.shared_words * 4, limits::GROUP_SHARED_BYTES, "bytes of group-shared memory")?;
        within_limit(self.staged_words, limits::STAGED_WORDS, "words of outputs for each group")?;
        within_limit(self.function.arrays.len(), limits::OPERATIONS, "arrays")?;
        self.function.arrays.push(array);
        Ok(self.function.arrays.len() as ArrayId - 1)
    }

    pub fn is_shared(&self, array: ArrayId) -> bool {
        matches!(self.function.arrays[array as usize], Array::Shared { .. })
    }

    pub fn variable(&mut self) -> Variable {
        self.variables += 1;
        Variable(self.variables)
    }

    pub fn assign(&mut self, variable: Variable, value: Value) {
        self.assignments.insert((self.current as u32, variable), value);
    }

    pub fn read(&mut self, variable: Variable) -> Value {
        self.read_at_end(self.current, variable)
    }

    fn read_at_end(&mut self, block: BlockId, variable: Variable) -> Value {
        if block == 0 {
            return self.assignments.get(&(0, variable)).copied().unwrap_or_else(|| self.unset());
        }
        *self.assignments.entry((block as u32, variable)).or_insert_with(|| {
            let phi = self.function.create(Kind::Phi, &[]);
            self.function.blocks[block].phis.push(phi);
            self.open_phis.push((block, variable, phi));
            phi
        })
    }

    pub fn current_block(&self) -> BlockId {
        self.current
    }

    pub fn block(&mut self) -> BlockId {
        self.function.blocks.push(Block::default());
        self.function.blocks.len() - 1
    }

    /// Ends the current block, and goes on in `next`.
    pub fn end_block(&mut self, exit: Exit, next: BlockId) {
        self.function.blocks[self.current].exit = match exit {
            Exit::Branch(_, [target, other]) if target == other => Exit::Jump(target),
            exit => exit,
        };
        self.function.blocks[self.current].exit_source = self.function.current_source;
        self.current = next;
    }

    /// Falls through into `block`.
    pub fn enter(&mut self, block: BlockId) {
        self.end_block(Exit::Jump(block), block);
    }

    /// Jumps away. What is emitted next is unreachable.
    pub fn jump(&mut self, target: BlockId) {
        let next = self.block();
        self.end_block(Exit::Jump(target), next);
    }

    /// Sends the lanes whose `condition` is not zero (or is zero) to `target`, and goes on with the others.
    pub fn jump_if(&mut self, condition: Value, nonzero: bool, target: BlockId) {
        let next = self.block();
        self.end_block(Exit::Branch(condition, if nonzero { [target, next] } else { [next, target] }), next);
    }

    pub fn barrier(&mut self) {
        let next = self.block();
        self.end_block(Exit::Barrier(next), next);
    }

    /// Front ends call this for each instruction that they read.
    pub fn check_size(&self) -> Result<()> {
        within_limit(self.function.instructions.len().max(self.assignments.len()), limits::OPERATIONS, "operations")?;
        within_limit(self.function.blocks.len(), limits::BLOCKS, "basic blocks")
    }

    /// Ends the function in the current block.
    pub fn finish(mut self) -> Result<Function> {
        let order = order::analyse(&mut self.function)?;
        let mut edges = 0;
        while let Some((block, variable, phi)) = self.open_phis.pop() {
            for edge in 0..self.function.blocks[block].predecessors.len() {
                let value = self.read_at_end(self.function.blocks[block].predecessors[edge], variable);
                self.function[phi].args.push(value);
                edges += 1;
            }
            within_limit(edges / 4, limits::OPERATIONS, "operations")?;
            self.check_size()?;
        }
        order.apply(&mut self.function);
        Ok(self.function)
    }
}
