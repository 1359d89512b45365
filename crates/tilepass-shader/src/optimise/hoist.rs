//! Moves arithmetic that is the same in every iteration of a loop to before the loop.

use crate::ir::{BlockId, Function, Kind, Value};

/// Inner loops go first, so that a value can move out of several.
pub fn hoist(function: &mut Function) {
    if function.irreducible || function.loops.is_empty() {
        return;
    }
    let mut defining_blocks = function.defining_blocks();
    for index in (0..function.loops.len()).rev() {
        let this = function.loops[index];
        let Some(entry) = entry_of(function, this.first, this.last) else { continue };
        for block in
            (this.first..=this.last).filter(|&block| function.blocks[block].in_loop == Some(index)).collect::<Vec<_>>()
        {
            let mut hoisted = Vec::new();
            let mut body = std::mem::take(&mut function.blocks[block].body);
            body.retain(|&value| {
                let is_outside = |arg: &Value| !this.contains(defining_blocks[arg.index()]);
                let is_own_lane = matches!(function[value].kind, Kind::Alu(op) if !op.reads_quad());
                let moves = is_own_lane && function[value].args.iter().all(is_outside);
                if moves {
                    defining_blocks[value.index()] = entry;
                    hoisted.push(value);
                }
                !moves
            });
            function.blocks[block].body = body;
            function.blocks[entry].body.extend(hoisted);
        }
    }
}

/// The one block that enters a loop, if it leads nowhere else.
fn entry_of(function: &Function, first: BlockId, last: BlockId) -> Option<BlockId> {
    match function.blocks[first].predecessors[..] {
        [entry, back] | [back, entry] if back == last && function.blocks[entry].exit.targets().len() == 1 => {
            Some(entry)
        }
        _ => None,
    }
}
