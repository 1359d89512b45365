//! Turns accesses of group memory whose lanes are known to name one word, or consecutive ones, into plain vector loads
//! and stores. Those run among the arithmetic, with no call.

use super::Uniformity;
use super::thread_patterns::{ThreadPatterns, ThreadValues};
use crate::Reflection;
use crate::ir::{
    Args, Array, Function, Instruction, Kind, MARGIN, OCTET, OctetAccess, OctetAddress, OctetPattern, Op, Value,
};
use crate::packing::Packing;

/// Extends `classes` to the new values. Indices that are no longer read are left for dead-code removal.
pub fn use_octets(function: &mut Function, classes: &mut Vec<Uniformity>, reflection: &Reflection) {
    let packing = (reflection.stage.has_groups() && !function.arrays.is_empty()).then(|| Packing::of(reflection));
    let Some(packing) = packing.filter(|packing| packing.threads.is_multiple_of(OCTET)) else { return };
    let mut patterns = ThreadPatterns::new(function, packing);
    for block in 0..function.blocks.len() {
        let mut body = Vec::new();
        for value in std::mem::take(&mut function.blocks[block].body) {
            if let Kind::Load(array) | Kind::Store(array) = function[value].kind
                && let Array::Shared { words: words @ 1.. } | Array::Staged { words: words @ 1.. } =
                    function.arrays[array as usize]
                && let Some(indices) = patterns.of(function, classes, function[value].args[0], block)
                && let Some(pattern) = indices.pattern()
                && (pattern == OctetPattern::Consecutive || !function[value].kind.has_effect())
            {
                let access = OctetAccess { array, address: address_of(function, &indices, pattern, words) };
                let is_inside = indices.is_exact && indices.values.iter().all(|&index| index < words);
                rewrite(function, value, access, (!is_inside).then_some(words), &mut body);
            }
            body.push(value);
        }
        function.blocks[block].body = body;
    }
    Uniformity::extend(classes, function);
}

/// Exact indices go into a table, which those that differ by a constant share.
fn address_of(function: &mut Function, indices: &ThreadValues, pattern: OctetPattern, words: u32) -> OctetAddress {
    let limit = words + MARGIN as u32;
    let position = |&index: &u32| if indices.is_exact { index.wrapping_add(MARGIN as u32).min(limit) } else { 0 };
    let positions = indices.values.iter().step_by(OCTET).map(position);
    let offset = positions.clone().min().unwrap_or(0);
    let entries: Vec<_> = positions.map(|position| position - offset).collect();
    let tables = &mut function.octet_tables;
    let table = tables.iter().position(|table| *table == entries).unwrap_or_else(|| {
        tables.push(entries);
        tables.len() - 1
    });
    OctetAddress { pattern, table: table as u32, offset, limit: if indices.is_exact { 0 } else { limit } }
}

/// `bound` is the array's length, if an index may exceed it. What the new instruction needs is added to `body`.
fn rewrite(function: &mut Function, value: Value, access: OctetAccess, bound: Option<u32>, body: &mut Vec<Value>) {
    function.current_source = function.source(value);
    let index = function[value].args[0];
    let mut with_constant = |op: Op, constant: u32| {
        let constant = function.constant(constant);
        body.push(function.create(Kind::Alu(op), &[index, constant]));
        body[body.len() - 1]
    };
    let exists = bound.map(|words| with_constant(Op::LeU, words - 1));
    let index = if access.address.limit == 0 { Value::ZERO } else { with_constant(Op::Add, MARGIN as u32) };
    let (kind, args) = match (function[value].args.get(1), exists) {
        (Some(&stored), _) => (Kind::StoreOctets(access), [index, stored].into_iter().chain(exists).collect()),
        (None, None) => (Kind::LoadOctets(access), Args::from_slice(&[index])),
        (None, Some(exists)) => {
            body.push(function.create(Kind::LoadOctets(access), &[index]));
            (Kind::Alu(Op::And), Args::from_slice(&[body[body.len() - 1], exists]))
        }
    };
    function[value] = Instruction { kind, args };
}
