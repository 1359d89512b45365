//! Loads a constant buffer's register at once where lanes may differ in it, as in an array of bones or lights.

use rustc_hash::FxHashMap;

use super::Uniformity;
use super::merge_loads::with_constant;
use crate::ir::{Args, DescriptorAccess, Function, Instruction, Kind, Op, Value};

/// Turns the words that one instruction of the container loads into the results of an access, and extends `classes`
/// to the new values. The sums are left for dead-code removal.
pub fn merge_constants(function: &mut Function, classes: &mut Vec<Uniformity>) {
    for block in 0..function.blocks.len() {
        let mut body = Vec::new();
        let mut accesses = FxHashMap::default();
        let mut results: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
        for value in std::mem::take(&mut function.blocks[block].body) {
            if let (Kind::ConstantLoad(range), Uniformity::Varying) = (function[value].kind, classes[value.index()])
                && let Some((register, component)) = register_and_component(function, function[value].args[1])
            {
                let args = [function[value].args[0], register];
                function.current_source = function.source(value);
                let access = *accesses.entry((function.current_source, range, args)).or_insert_with(|| {
                    body.push(function.create(Kind::Access(DescriptorAccess::of_constant(range)), &args));
                    body[body.len() - 1]
                });
                let own = results.entry(access).or_default();
                // A call has one row for each result.
                if own.iter().all(|&other| function[other].kind != Kind::Result(component)) {
                    function[value] = Instruction { kind: Kind::Result(component), args: Args::from_slice(&[access]) };
                    own.push(value);
                    continue;
                }
            }
            body.push(value);
        }
        let with_results = |value| [value].into_iter().chain(results.remove(&value).unwrap_or_default());
        function.blocks[block].body = body.into_iter().flat_map(with_results).collect();
    }
    Uniformity::extend(classes, function);
}

/// A byte offset as a multiple of sixteen and a word after that. No sum of those wraps.
fn register_and_component(function: &Function, offset: Value) -> Option<(Value, u8)> {
    let (start, bytes) = match with_constant(function, offset)? {
        (Op::Add, start, bytes @ (4 | 8 | 12)) => (start, bytes),
        _ => (offset, 0),
    };
    matches!(with_constant(function, start)?, (Op::Shl, _, 4)).then_some((start, bytes as u8 / 4))
}
