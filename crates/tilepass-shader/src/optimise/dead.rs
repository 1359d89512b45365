//! Drops what no effect and no branch depends on.

use crate::ir::Function;

/// Returns whether each value is still used; constants and inputs too.
pub fn remove_dead_code(function: &mut Function) -> Vec<bool> {
    let mut used = vec![false; function.instructions.len()];
    let mut stack = Vec::new();
    for block in &function.blocks {
        stack.extend(block.body.iter().filter(|&&value| function[value].kind.has_effect()));
        stack.extend(block.exit.condition());
    }
    while let Some(value) = stack.pop() {
        if !std::mem::replace(&mut used[value.index()], true) {
            stack.extend_from_slice(&function[value].args);
        }
    }
    for block in &mut function.blocks {
        block.phis.retain(|value| used[value.index()]);
        block.body.retain(|value| used[value.index()]);
    }
    used
}
