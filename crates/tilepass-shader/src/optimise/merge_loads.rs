//! Merges loads whose indices differ by constants, as those of a vector's words or an unrolled loop do. The executor
//! then finds out once how their lanes lie, and nobody computes each index.

use rustc_hash::FxHashMap;

use super::Uniformity;
use crate::ir::{Args, Array, ArrayId, Function, Instruction, Kind, Op, Value};

/// A call has no more results.
const MOST_RESULTS: usize = 8;

/// Turns every load by lanes from an array that is not private into a result of a [`Kind::LoadSeveral`], and extends
/// `classes` to the new values. The sums are left for dead-code removal.
pub fn merge_loads(function: &mut Function, classes: &mut Vec<Uniformity>) {
    if function.arrays.is_empty() {
        return;
    }
    for block in 0..function.blocks.len() {
        let mut body = Vec::new();
        let mut results: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
        // By array and base, the loads that can take more: nothing has written their array since.
        let mut open: FxHashMap<(ArrayId, Value), Value> = FxHashMap::default();
        for value in std::mem::take(&mut function.blocks[block].body) {
            match function[value].kind {
                Kind::Load(array) if !is_private(function, array) && classes[value.index()] == Uniformity::Varying => {
                    let (base, offset) = base_and_offset(function, function[value].args[0]);
                    function.current_source = function.source(value);
                    let load = *open.entry((array, base)).or_insert_with(|| {
                        body.push(function.create(Kind::LoadSeveral(array), &[base]));
                        body[body.len() - 1]
                    });
                    let offset = function.constant(offset);
                    function[load].args.push(offset);
                    let own = results.entry(load).or_default();
                    function[value] =
                        Instruction { kind: Kind::Result(own.len() as u8), args: Args::from_slice(&[load]) };
                    own.push(value);
                    if own.len() == MOST_RESULTS {
                        open.remove(&(array, base));
                    }
                    continue;
                }
                Kind::Store(written) | Kind::Atomic(written, _) => open.retain(|&(array, _), _| array != written),
                _ => {}
            }
            body.push(value);
        }
        let with_results = |value| [value].into_iter().chain(results.remove(&value).unwrap_or_default());
        function.blocks[block].body = body.into_iter().flat_map(with_results).collect();
    }
    let added = &function.instructions[classes.len()..];
    classes.extend(added.iter().map(|added| if added.kind.is_leaf() { Uniformity::Draw } else { Uniformity::Varying }));
}

fn is_private(function: &Function, array: ArrayId) -> bool {
    matches!(function.arrays[array as usize], Array::Private { .. })
}

/// An index as a value plus a constant.
fn base_and_offset(function: &Function, mut index: Value) -> (Value, u32) {
    let mut offset = 0u32;
    loop {
        if let Some(constant) = function.as_constant(index) {
            return (Value::ZERO, offset.wrapping_add(constant));
        }
        let Instruction { kind, args } = &function[index];
        match (kind, args.get(1).and_then(|&second| function.as_constant(second))) {
            (Kind::Alu(Op::Add), Some(constant)) => offset = offset.wrapping_add(constant),
            // LLVM writes a sum so where no bit can carry.
            (Kind::Alu(Op::Or), Some(constant)) if constant >> low_zeros(function, args[0]) == 0 => {
                offset = offset.wrapping_add(constant);
            }
            _ => return (index, offset),
        }
        index = args[0];
    }
}

/// How many of a value's low bits are known to be zero.
fn low_zeros(function: &Function, value: Value) -> u32 {
    let Instruction { kind, args } = &function[value];
    if *kind == Kind::Alu(Op::Shl) { function.as_constant(args[1]).map_or(0, |count| count % 32) } else { 0 }
}
