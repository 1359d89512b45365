//! Removes phis that choose nothing, folds operations, and computes each pure one once.

use rustc_hash::FxHashMap;

use super::{Folded, fold};
use crate::ir::{Args, BlockId, Exit, Function, Instruction, Kind, Value};
use crate::limits;

pub fn simplify(function: &mut Function) {
    let mut replacements = Replacements(Vec::new());
    // Each round settles the phis of one more level of nested loops.
    for _ in 0..=limits::NESTING {
        let removed = (0..function.blocks.len()).map(|block| replacements.remove_trivial_phis(function, block));
        if removed.sum::<usize>() == 0 {
            break;
        }
    }

    let mut known = FxHashMap::default();
    known.reserve(function.instructions.len());
    for block in 0..function.blocks.len() {
        replacements.remove_trivial_phis(function, block);
        let mut body = std::mem::take(&mut function.blocks[block].body);
        body.retain(|&value| {
            replacements.apply(&mut function[value].args);
            let equal = fold_in_place(function, value).or_else(|| earlier_copy(function, &mut known, value, block));
            equal.inspect(|&equal| replacements.insert(value, equal)).is_none()
        });
        function.blocks[block].body = body;
    }

    function.instructions.iter_mut().for_each(|instruction| replacements.apply(&mut instruction.args));
    for block in &mut function.blocks {
        if let Exit::Branch(condition, _) = &mut block.exit {
            *condition = replacements.resolve(*condition);
        }
    }
}

fn fold_in_place(function: &mut Function, value: Value) -> Option<Value> {
    let Instruction { kind: Kind::Alu(op), args } = function[value].clone() else { return None };
    match fold(function, op, &args) {
        Folded::Value(equal) => return Some(equal),
        Folded::Alu(op, args) => {
            function[value] = Instruction { kind: Kind::Alu(op), args: Args::from_slice(&args[..op.arity()]) };
        }
    }
    None
}

/// The same pure instruction in this block or in the first. Shader compilers have shared the rest already.
fn earlier_copy(
    function: &Function,
    known: &mut FxHashMap<(Kind, [Value; 3]), (Value, BlockId)>,
    value: Value,
    block: BlockId,
) -> Option<Value> {
    let Instruction { kind, args } = &function[value];
    if !function.is_pure(*kind) {
        return None;
    }
    let key = (*kind, std::array::from_fn(|index| args.get(index).copied().unwrap_or(Value::ZERO)));
    let entry = known.entry(key).or_insert((value, block));
    if entry.1 != block && entry.1 != 0 {
        *entry = (value, block);
    }
    Some(entry.0).filter(|&copy| copy != value)
}

/// For each value that is gone, one that equals it.
struct Replacements(Vec<Option<Value>>);

impl Replacements {
    fn insert(&mut self, value: Value, equal: Value) {
        if self.0.len() <= value.index() {
            self.0.resize(value.index() + 1, None);
        }
        self.0[value.index()] = Some(equal);
    }

    fn resolve(&mut self, value: Value) -> Value {
        let mut last = value;
        while let Some(&Some(next)) = self.0.get(last.index()) {
            last = next;
        }
        // Shortens the chain for the next time.
        let mut link = value;
        while link != last {
            link = self.0[link.index()].replace(last).unwrap_or(last);
        }
        last
    }

    fn apply(&mut self, args: &mut [Value]) {
        args.iter_mut().for_each(|arg| *arg = self.resolve(*arg));
    }

    /// Removes the phis whose arguments are one value, but for the phi itself. Returns how many there were.
    fn remove_trivial_phis(&mut self, function: &mut Function, block: BlockId) -> usize {
        let mut phis = std::mem::take(&mut function.blocks[block].phis);
        let before = phis.len();
        phis.retain(|&phi| {
            self.apply(&mut function[phi].args);
            let mut others = function[phi].args.iter().copied().filter(|&arg| arg != phi);
            let first = others.next().unwrap_or(Value::ZERO);
            let trivial = others.all(|arg| arg == first);
            if trivial {
                self.insert(phi, first);
            }
            !trivial
        });
        let removed = before - phis.len();
        function.blocks[block].phis = phis;
        removed
    }
}
