//! Asks for the sizes of textures once a draw. WGSL compilers clamp every load by them, so loops are full of them.

use super::{Uniformity, remove_dead_code};
use crate::ir::{AccessOp, Args, Function, Instruction, Kind, Role, Value};

/// Turns the results of each query that is the same for a whole draw into [`Kind::Size`]s, and returns whether there
/// were any.
pub fn lift_sizes(function: &mut Function, classes: &[Uniformity]) -> bool {
    let mut changed = false;
    for value in function.placed_values().collect::<Vec<_>>() {
        let Kind::Result(component) = function[value].kind else { continue };
        let Instruction { kind: Kind::Access(access), args } = &function[function[value].args[0]] else { continue };
        let is_uniform = args.iter().all(|arg| classes[arg.index()] == Uniformity::Draw);
        if access.op == AccessOp::Dimensions && is_uniform && !access.tracked {
            let argument = |role| access.position(role).map_or(Value::ZERO, |position| args[position]);
            function[value] = Instruction {
                kind: Kind::Size { range: access.range, component },
                args: Args::from_slice(&[argument(Role::Descriptor), argument(Role::Level)]),
            };
            changed = true;
        }
    }
    if changed {
        remove_dead_code(function);
    }
    changed
}
