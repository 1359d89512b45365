//! Replaces a branch round a few operations with a selection. Parting a batch's lanes and joining them again costs
//! more than running those operations on all.

use super::Uniformity;
use crate::ir::{Args, Array, BlockId, Exit, Function, Instruction, Kind, Op};

/// The most instructions that the ways of a branch may have together.
const MOST_INSTRUCTIONS: usize = 12;

/// Returns whether anything changed.
pub fn flatten(function: &mut Function, classes: &[Uniformity]) -> bool {
    // For each block, its number once those that were joined to an earlier one are gone.
    let mut numbers = Vec::with_capacity(function.blocks.len());
    let mut kept = Vec::new();
    while numbers.len() < function.blocks.len() && !function.irreducible {
        let head = numbers.len();
        let mut next = head + 1;
        while let Some(meeting) = meeting_of(function, classes, head, next) {
            join(function, head, next, meeting);
            next = meeting + 1;
        }
        numbers.resize(next, kept.len());
        kept.push(head);
    }
    if kept.len() == numbers.len() {
        return false;
    }
    function.blocks = kept.into_iter().map(|id| std::mem::take(&mut function.blocks[id])).collect();
    for block in &mut function.blocks {
        block.predecessors.iter_mut().chain(block.exit.targets_mut()).for_each(|id| *id = numbers[*id]);
    }
    for each in &mut function.loops {
        (each.first, each.last) = (numbers[each.first], numbers[each.last]);
    }
    true
}

/// The block in which the ways of `head`'s branch meet, if they are the one or two short blocks from `next` on.
fn meeting_of(function: &Function, classes: &[Uniformity], head: BlockId, next: BlockId) -> Option<BlockId> {
    let Exit::Branch(condition, targets) = function.blocks[head].exit else { return None };
    let Exit::Jump(meeting) = function.blocks.get(next)?.exit else { return None };
    let ways = function.blocks.get(next..meeting).filter(|ways| ways.len() <= 2)?;
    let is_shaped = [[next, next + 1], [next + 1, next]].contains(&targets)
        && ways.iter().all(|way| way.predecessors[..] == [head] && way.phis.is_empty())
        && ways.iter().all(|way| matches!(way.exit, Exit::Jump(target) if target == meeting))
        && function.blocks[meeting].predecessors.len() == 2
        && function.blocks[next..=meeting].iter().all(|block| block.in_loop == function.blocks[head].in_loop);
    let mut instructions = ways.iter().flat_map(|way| &way.body);
    let is_short = instructions.clone().count() <= MOST_INSTRUCTIONS
        && instructions.all(|&value| runs_anywhere(function, function[value].kind));
    (is_shaped && !ways.is_empty() && is_short && classes[condition.index()] == Uniformity::Varying).then_some(meeting)
}

fn runs_anywhere(function: &Function, kind: Kind) -> bool {
    match kind {
        Kind::Alu(op) => !op.reads_quad(),
        Kind::Load(array) => !matches!(function.arrays[array as usize], Array::Private { .. }),
        _ => false,
    }
}

/// Moves the blocks from `next` to `meeting` into `head`.
fn join(function: &mut Function, head: BlockId, next: BlockId, meeting: BlockId) {
    let Exit::Branch(condition, [taken, _]) = function.blocks[head].exit else { return };
    let last = std::mem::take(&mut function.blocks[meeting]);
    let from_taken = usize::from(last.predecessors[1] == if taken == meeting { head } else { taken });
    for &phi in &last.phis {
        let args = Args::from_slice(&[condition, function[phi].args[from_taken], function[phi].args[1 - from_taken]]);
        function[phi] = Instruction { kind: Kind::Alu(Op::Select), args };
    }
    let ways: Vec<_> =
        function.blocks[next..meeting].iter_mut().flat_map(|way| std::mem::take(&mut way.body)).collect();
    for &target in last.exit.targets() {
        function.blocks[target].predecessors.iter_mut().filter(|id| **id == meeting).for_each(|id| *id = head);
    }
    let block = &mut function.blocks[head];
    block.body.extend(ways.into_iter().chain(last.phis).chain(last.body));
    (block.exit, block.exit_source) = (last.exit, last.exit_source);
}
