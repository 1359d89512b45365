//! Merges loads whose indices differ by constants, as those of a vector's words or an unrolled loop do. The executor
//! then finds out once how their lanes lie, and nobody computes each index.

use rustc_hash::FxHashMap;

use super::Uniformity;
use crate::ir::{Args, Array, ArrayId, Function, Instruction, Kind, OctetAccess, Op, Value};
use crate::{InputSlot, ThreadSlot};

/// A call has no more results.
const MOST_RESULTS: usize = 8;
/// How many instructions back an index's bits are traced.
const KNOWN_DEPTH: u32 = 4;

/// Turns every load by lanes from an array that is not private into a result of a [`Kind::LoadSeveral`], and extends
/// `classes` to the new values. The sums are left for dead-code removal.
pub fn merge_loads(function: &mut Function, classes: &mut Vec<Uniformity>, thread_group: [u32; 3]) {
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
                    let (base, offset) = base_and_offset(function, function[value].args[0], thread_group);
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
                Kind::Store(written)
                | Kind::StoreOctets(OctetAccess { array: written, .. })
                | Kind::Atomic(written, _) => open.retain(|&(array, _), _| array != written),
                _ => {}
            }
            body.push(value);
        }
        let with_results = |value| [value].into_iter().chain(results.remove(&value).unwrap_or_default());
        function.blocks[block].body = body.into_iter().flat_map(with_results).collect();
    }
    Uniformity::extend(classes, function);
}

fn is_private(function: &Function, array: ArrayId) -> bool {
    matches!(function.arrays[array as usize], Array::Private { .. })
}

/// An index as a value plus a constant.
fn base_and_offset(function: &Function, mut index: Value, thread_group: [u32; 3]) -> (Value, u32) {
    let mut offset = 0u32;
    loop {
        if let Some(constant) = function.as_constant(index) {
            return (Value::ZERO, offset.wrapping_add(constant));
        }
        let Some((op, first, constant)) = with_constant(function, index) else { return (index, offset) };
        // Where no bit can carry, LLVM writes a sum as an OR, and FXC as a bit field's insertion, which masks too.
        let bits = possible_bits(function, first, thread_group, KNOWN_DEPTH);
        match op {
            Op::Add => offset = offset.wrapping_add(constant),
            Op::Or if bits & constant == 0 => offset = offset.wrapping_add(constant),
            Op::And if bits & !constant == 0 => {}
            _ => return (index, offset),
        }
        index = first;
    }
}

/// The operation and the arguments of a value whose second argument is a constant.
pub(super) fn with_constant(function: &Function, value: Value) -> Option<(Op, Value, u32)> {
    let Instruction { kind: Kind::Alu(op), args } = &function[value] else { return None };
    Some((*op, args[0], function.as_constant(*args.get(1)?)?))
}

/// The bits that may be set in a value, as far as `depth` instructions tell.
fn possible_bits(function: &Function, value: Value, thread_group: [u32; 3], depth: u32) -> u32 {
    if let Kind::Input(InputSlot::Thread(ThreadSlot::GroupThreadId { axis })) = function[value].kind {
        return thread_group[usize::from(axis)].next_power_of_two() - 1;
    }
    let Some((op, first, constant)) = with_constant(function, value).filter(|_| depth > 0) else { return u32::MAX };
    let bits = possible_bits(function, first, thread_group, depth - 1);
    match op {
        Op::And => bits & constant,
        Op::Or => bits | constant,
        Op::Shl if constant < 32 => bits << constant,
        Op::ShrU if constant < 32 => bits >> constant,
        _ => u32::MAX,
    }
}
