//! Asks for the sizes of textures once a draw. WGSL compilers clamp every load by them, so loops are full of them.

use super::{Uniformity, remove_dead_code};
use crate::ir::{AccessOp, Args, Function, Instruction, Kind, Role, Value};
use crate::usage::RangeUsage;

/// Turns the results of each query that is the same for a whole draw into [`Kind::Size`]s, and returns whether there
/// were any. A descriptor of an array is left alone, since looking it up counts as a use, even for a query that no
/// thread reaches.
pub fn lift_sizes(function: &mut Function, classes: &[Uniformity], usage: &[RangeUsage]) -> bool {
    let mut changed = false;
    for value in function.placed_values().collect::<Vec<_>>() {
        let Kind::Result(component) = function[value].kind else { continue };
        let Instruction { kind: Kind::Access(access), args } = &function[function[value].args[0]] else { continue };
        let is_uniform = args.iter().all(|arg| classes[arg.index()] == Uniformity::Draw);
        let is_indexed = usage[usize::from(access.range)].indexed;
        if access.op == AccessOp::Dimensions && is_uniform && !is_indexed {
            let mip = access.position(Role::Level).map_or(Value::ZERO, |position| args[position]);
            function[value] =
                Instruction { kind: Kind::Size { range: access.range, component }, args: Args::from_slice(&[mip]) };
            changed = true;
        }
    }
    if changed {
        remove_dead_code(function);
    }
    changed
}
