//! Writes out small straight loops whose number of iterations is a constant.
//!
//! What followed from the counter is then folded or computed once a draw, and the iterations become one run of
//! arithmetic, whose values stay in registers.

use rustc_hash::FxHashMap;

use super::{Folded, fold};
use crate::ir::{Args, BlockId, Exit, Function, Instruction, Kind, Loop, Op, Value};

/// Instructions that one loop may become, and that may be spent on all of a function's, failed tries included.
const MAX_PER_LOOP: usize = 2048;
const MAX_IN_ALL: usize = 4096;

/// Returns whether any loop was unrolled.
pub fn unroll(function: &mut Function) -> bool {
    let before = function.loops.len();
    let mut spent = 0;
    for index in (0..before).rev() {
        let Some(simple) = SimpleLoop::of(function, index).filter(|_| spent < MAX_IN_ALL) else { continue };
        let mut copier = Copier { function, copies: FxHashMap::default(), body: Vec::new(), visited: 0 };
        let finished = copier.copy_rounds(&simple);
        let Copier { copies, body, visited, .. } = copier;
        spent += visited;
        if finished.is_some() {
            replace_loop(function, index, &simple, body, &copies);
        }
    }
    function.loops.len() != before
}

/// A loop of one or two blocks, with one way in and one way out.
struct SimpleLoop {
    this: Loop,
    entry: BlockId,
    /// The edge that leaves it.
    exit: [BlockId; 2],
}

impl SimpleLoop {
    fn of(function: &Function, index: usize) -> Option<Self> {
        let this = function.loops[index];
        if function.irreducible || this.last > this.first + 1 {
            return None;
        }
        let mut exits = Vec::new();
        let blocks = this.first..=this.last;
        for (id, block) in blocks.map(|id| (id, &function.blocks[id])) {
            let next = if id == this.last { this.first } else { this.last };
            let is_plain = block.in_loop == Some(index) && (id == this.first || block.phis.is_empty());
            match block.exit {
                Exit::Jump(target) if is_plain && target == next => {}
                Exit::Branch(_, [inside, outside] | [outside, inside])
                    if is_plain && inside == next && !this.contains(outside) =>
                {
                    exits.push([id, outside]);
                }
                _ => return None,
            }
        }
        match (&function.blocks[this.first].predecessors[..], &exits[..]) {
            (&[entry, back] | &[back, entry], &[exit]) if back == this.last => Some(Self { this, entry, exit }),
            _ => None,
        }
    }
}

struct Copier<'a> {
    function: &'a mut Function,
    /// What each of the loop's values is in the latest iteration.
    copies: FxHashMap<Value, Value>,
    body: Vec<Value>,
    visited: usize,
}

impl Copier<'_> {
    /// Fails if some iteration's exit is not settled, or the loop is too long.
    fn copy_rounds(&mut self, simple: &SimpleLoop) -> Option<()> {
        let Loop { first, last, .. } = simple.this;
        let mut from = simple.entry;
        loop {
            let phis: Vec<_> =
                self.function.edge_moves(from, first).map(|(phi, arg)| (phi, self.current(arg))).collect();
            self.visited += 1 + phis.len();
            self.copies.extend(phis);
            for block in first..=last {
                self.visited += self.function.blocks[block].body.len();
                if self.visited > MAX_PER_LOOP {
                    return None;
                }
                self.function.blocks[block].body.clone().into_iter().for_each(|value| self.copy(value));
                if let Exit::Branch(condition, targets) = self.function.blocks[block].exit
                    && targets[usize::from(self.function.as_constant(self.current(condition))? == 0)] == simple.exit[1]
                {
                    return Some(());
                }
            }
            from = last;
        }
    }

    fn current(&self, value: Value) -> Value {
        self.copies.get(&value).copied().unwrap_or(value)
    }

    fn copy(&mut self, value: Value) {
        let mut kind = self.function[value].kind;
        let mut args: Args = self.function[value].args.iter().map(|&arg| self.current(arg)).collect();
        if let Kind::Alu(op) = kind {
            match fold(self.function, op, &args) {
                Folded::Value(equal) => return self.copies.extend([(value, equal)]),
                Folded::Alu(op, folded) => (kind, args) = (Kind::Alu(op), Args::from_slice(&folded[..op.arity()])),
            }
        }
        self.function.current_source = self.function.source(value);
        let copy = self.function.create(kind, &args);
        self.body.push(copy);
        self.copies.insert(value, copy);
    }
}

/// Puts `body` in the loop's first block. The old values become moves of the last iteration's, for those who use them.
fn replace_loop(
    function: &mut Function,
    index: usize,
    simple: &SimpleLoop,
    mut body: Vec<Value>,
    copies: &FxHashMap<Value, Value>,
) {
    let Loop { first, last, parent, .. } = simple.this;
    let [leaving, after] = simple.exit;
    for id in first..=last {
        let block = std::mem::take(&mut function.blocks[id]);
        for value in block.phis.into_iter().chain(block.body) {
            if let Some(&copy) = copies.get(&value).filter(|_| function[value].kind.has_value()) {
                function[value] = Instruction { kind: Kind::Alu(Op::Move), args: Args::from_slice(&[copy]) };
                body.push(value);
            }
        }
        let block = &mut function.blocks[id];
        block.predecessors.push(if id == first { simple.entry } else { first });
        block.exit = Exit::Jump(if id == last { after } else { last });
        block.in_loop = parent;
    }
    function.blocks[first].body = body;
    function.blocks[after].predecessors.iter_mut().filter(|from| **from == leaving).for_each(|from| *from = last);

    function.loops.remove(index);
    let parents = function.loops.iter_mut().map(|other| &mut other.parent);
    let references = function.blocks.iter_mut().map(|block| &mut block.in_loop).chain(parents);
    references.flatten().filter(|other| **other > index).for_each(|other| *other -= 1);
}
