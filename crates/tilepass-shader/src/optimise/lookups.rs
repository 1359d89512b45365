//! Finds the loads of constants that must wait until a thread reaches them. Looking up a descriptor of an array counts
//! as using it, and one that a branch skips may be anything.

use rustc_hash::FxHashSet;

use crate::ir::{Function, Kind, Role, Value};
use crate::usage::RangeUsage;

/// The loads from arrays whose descriptor not every thread is sure to look up.
pub fn optional_lookups(function: &Function, usage: &[RangeUsage]) -> Vec<Value> {
    let mut certain = FxHashSet::default();
    let mut loads = Vec::new();
    // Threads may skip the blocks before this one.
    let mut next_certain = 0;
    for (id, block) in function.blocks.iter().enumerate() {
        for &value in &block.body {
            let (range, descriptor) = match (function[value].kind, &function[value].args) {
                (Kind::ConstantLoad(range), args) => {
                    loads.push((value, (range, args[0])));
                    (range, args[0])
                }
                (Kind::Access(access), args) if let Some(position) = access.position(Role::Descriptor) => {
                    (access.range.into(), args[position])
                }
                (Kind::Discard, _) => {
                    next_certain = usize::MAX;
                    continue;
                }
                _ => continue,
            };
            if id >= next_certain {
                certain.insert((range, descriptor));
            }
        }
        next_certain = next_certain.max(block.exit.targets().iter().copied().max().unwrap_or(usize::MAX));
    }
    loads.retain(|(_, lookup)| usage[lookup.0 as usize].indexed && !certain.contains(lookup));
    loads.into_iter().map(|(load, _)| load).collect()
}
