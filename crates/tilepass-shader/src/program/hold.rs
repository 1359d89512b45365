//! Adds the copies that running many lanes in step needs.

use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Exit, Function, Kind, Op, Value};
use crate::optimise::Uniformity;

/// Makes every use outside a value's loop read a [`Kind::Hold`], and no phi read another of its own block.
/// Extends `classes` to the new values.
pub fn add_copies(function: &mut Function, classes: &mut Vec<Uniformity>) {
    if function.loops.is_empty() {
        return;
    }
    let mut holds =
        LoopExitCopies { defining_blocks: function.defining_blocks(), classes, copies: FxHashMap::default() };
    for block in 0..function.blocks.len() {
        for value in function.blocks[block].body.clone() {
            if !matches!(function[value].kind, Kind::Result(_)) {
                for arg in 0..function[value].args.len() {
                    function[value].args[arg] = holds.seen_from(function, function[value].args[arg], block);
                }
            }
        }
        if let Exit::Branch(condition, targets) = function.blocks[block].exit {
            function.blocks[block].exit = Exit::Branch(holds.seen_from(function, condition, block), targets);
        }
        for phi in function.blocks[block].phis.clone() {
            for (edge, from) in function.blocks[block].predecessors.clone().into_iter().enumerate() {
                function[phi].args[edge] = holds.for_phi(function, phi, function[phi].args[edge], from);
            }
        }
    }
    // The holds go last, so that they leave no gap between an instruction and its results.
    let mut copies: Vec<_> = holds.copies.into_iter().collect();
    copies.sort_unstable_by_key(|(value, _)| value.0);
    for (value, copy) in copies {
        function.blocks[holds.defining_blocks[value.index()]].body.push(copy);
    }
}

struct LoopExitCopies<'a> {
    defining_blocks: Vec<BlockId>,
    classes: &'a mut Vec<Uniformity>,
    copies: FxHashMap<Value, Value>,
}

impl LoopExitCopies<'_> {
    fn seen_from(&mut self, function: &mut Function, value: Value, user: BlockId) -> Value {
        let class = self.classes[value.index()];
        let is_blended = class == Uniformity::Varying && function[value].kind == Kind::Phi;
        if class == Uniformity::Draw || is_blended || !function.leaves_loop(self.defining_blocks[value.index()], user) {
            return value;
        }
        *self.copies.entry(value).or_insert_with(|| {
            self.classes.push(Uniformity::Varying);
            function.create(Kind::Hold, &[value])
        })
    }

    /// An edge's moves happen one after another, so none may read what another writes.
    fn for_phi(&mut self, function: &mut Function, phi: Value, arg: Value, from: BlockId) -> Value {
        let same_block = self.defining_blocks[arg.index()] == self.defining_blocks[phi.index()];
        let seen = self.seen_from(function, arg, from);
        if seen != arg || arg == phi || !same_block || function[arg].kind != Kind::Phi {
            return seen;
        }
        self.classes.push(self.classes[arg.index()]);
        let copy = function.create(Kind::Alu(Op::Move), &[arg]);
        function.blocks[from].body.push(copy);
        copy
    }
}
