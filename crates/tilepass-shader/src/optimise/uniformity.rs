//! Finds the values that are the same in every lane.

use crate::ir::{BlockId, Function, Kind, Value};

/// Passes after which loop counters that still change are given up on.
const MAX_ROUNDS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Uniformity {
    /// The same for a whole draw, and computed before it.
    Draw,
    /// The same in the lanes that run its block together: a loop's counter, and what follows from one.
    Batch,
    Varying,
}

impl Uniformity {
    /// Gives classes to the values that a pass has added, which are constants or are computed in each lane.
    pub fn extend(classes: &mut Vec<Self>, function: &Function) {
        let added = &function.instructions[classes.len()..];
        classes.extend(added.iter().map(|added| if added.kind.is_leaf() { Self::Draw } else { Self::Varying }));
    }
}

/// Nothing that is to stay `in_place` is computed before the draw.
pub fn uniformity(function: &Function, defining_blocks: &[BlockId], in_place: &[Value]) -> Vec<Uniformity> {
    let mut analysis = Analysis {
        function,
        defining_blocks,
        classes: (function.instructions.iter())
            .map(|instruction| match instruction.kind {
                Kind::Constant(_) | Kind::Unset => Uniformity::Draw,
                Kind::Phi => Uniformity::Batch,
                kind if function.is_pure(kind) => Uniformity::Draw,
                _ => Uniformity::Varying,
            })
            .collect(),
    };
    in_place.iter().for_each(|value| analysis.classes[value.index()] = Uniformity::Batch);
    for round in 0.. {
        let gave_up = round == MAX_ROUNDS || function.irreducible;
        if !analysis.propagate(gave_up) || gave_up || function.loops.is_empty() {
            break;
        }
    }
    analysis.classes
}

/// Sets [`Loop::is_uniform`](crate::ir::Loop::is_uniform).
pub fn find_uniform_loops(function: &mut Function, classes: &[Uniformity]) {
    for index in (0..function.loops.len()).filter(|_| !function.irreducible) {
        let this = function.loops[index];
        // Every lane in the loop passes through its first and its last block in each iteration.
        let keeps_lanes_together = |id: BlockId| {
            let exit = function.blocks[id].exit;
            let is_agreed = exit.condition().is_some_and(|condition| classes[condition.index()] != Uniformity::Varying);
            exit.targets().iter().all(|&target| this.contains(target))
                || (is_agreed && [this.first, this.last].contains(&id))
        };
        function.loops[index].is_uniform = function.blocks[this.first].predecessors.len() == 2
            && this.parent.is_none_or(|parent| function.loops[parent].is_uniform)
            && (this.first..=this.last).all(keeps_lanes_together);
    }
}

struct Analysis<'a> {
    function: &'a Function,
    defining_blocks: &'a [BlockId],
    classes: Vec<Uniformity>,
}

impl Analysis<'_> {
    /// Returns whether anything changed.
    fn propagate(&mut self, phis_vary: bool) -> bool {
        let mut changed = false;
        for (id, block) in self.function.blocks.iter().enumerate() {
            // Lanes enter a loop by its one way in together, and go round together.
            let starts_loop = block.in_loop.is_some_and(|around| self.function.loops[around].first == id);
            let in_step = starts_loop && block.predecessors.len() == 2 && !phis_vary;
            for &phi in &block.phis {
                changed |= self.raise(phi, id, if in_step { Uniformity::Batch } else { Uniformity::Varying });
            }
            for &value in &block.body {
                changed |= self.raise(value, id, Uniformity::Draw);
            }
        }
        changed
    }

    fn raise(&mut self, value: Value, block: BlockId, at_least: Uniformity) -> bool {
        let old = self.classes[value.index()];
        let args = self.function[value].args.iter();
        self.classes[value.index()] = args.map(|&arg| self.seen_from(arg, block)).fold(old.max(at_least), Ord::max);
        self.classes[value.index()] != old
    }

    fn seen_from(&self, value: Value, user: BlockId) -> Uniformity {
        match self.classes[value.index()] {
            Uniformity::Batch if self.function.leaves_loop(self.defining_blocks[value.index()], user) => {
                Uniformity::Varying
            }
            class => class,
        }
    }
}
