//! Puts blocks in running order.
//!
//! The executor always runs the earliest block that has lanes waiting. So that lanes meet again as soon as they
//! can, blocks are in reverse post-order, each loop's blocks are consecutive, and only its last jumps back.

use crate::error::{Result, within_limit};
use crate::ir::{Block, BlockId, Exit, Function, Loop};
use crate::limits;

const UNREACHABLE: usize = usize::MAX;

/// The reachable blocks in their new order, and the loops by their new block numbers.
#[derive(Default)]
pub struct Order {
    blocks: Vec<(BlockId, Option<usize>)>,
    loops: Vec<Loop>,
}

/// Finds the order, fills in predecessors and gives each loop a single way back. Blocks keep their numbers until
/// [`Order::apply`].
pub fn analyse(function: &mut Function) -> Result<Order> {
    let mut blocks = reverse_post_order(function);
    let mut rank = vec![UNREACHABLE; function.blocks.len()];
    for (position, &block) in blocks.iter().enumerate() {
        rank[block] = position;
        for &target in { function.blocks[block].exit }.targets() {
            function.blocks[target].predecessors.push(block);
        }
    }
    let Some(mut headers) = find_loops(function, &blocks, &rank)? else {
        function.irreducible = true;
        return Ok(irreducible_order(&blocks));
    };
    add_latches(function, &mut blocks, &rank, &mut headers);

    let mut members = vec![Vec::new(); function.blocks.len()];
    for &block in &blocks[1..] {
        members[headers.around[block].unwrap_or(0)].push(block);
    }
    let mut order = Order::default();
    order.signature_ref(0, None, &members, &headers, 0)?;
    Ok(order)
}

fn reverse_post_order(function: &Function) -> Vec<BlockId> {
    let mut seen = vec![false; function.blocks.len()];
    let mut finished = Vec::new();
    let mut stack = vec![(0, 0)];
    while let Some((block, visited)) = stack.pop() {
        match function.blocks[block].exit.targets().iter().rev().nth(visited) {
            Some(&target) => {
                stack.push((block, visited + 1));
                if !std::mem::replace(&mut seen[target], true) {
                    stack.push((target, 0));
                }
            }
            None => finished.push(block),
        }
    }
    finished.reverse();
    finished
}

/// Loops, named by their first blocks.
struct Headers {
    is_header: Vec<bool>,
    /// The header of the innermost loop around each block; for a header, not counting its own.
    around: Vec<Option<BlockId>>,
}

/// Finds the natural loops, innermost first, unless some loop has two ways in.
fn find_loops(function: &Function, blocks: &[BlockId], rank: &[usize]) -> Result<Option<Headers>> {
    let mut headers = Headers { is_header: vec![false; rank.len()], around: vec![None; rank.len()] };
    for &header in blocks.iter().rev() {
        let mut stack = back_edges(function, header, rank);
        headers.is_header[header] = !stack.is_empty();
        while let Some(mut block) = stack.pop() {
            let mut depth = 0;
            while let Some(outer) = headers.around[block] {
                block = outer;
                depth += 1;
            }
            within_limit(depth, limits::NESTING, "nested loops")?;
            if rank[block] < rank[header] {
                return Ok(None);
            }
            if block != header {
                headers.around[block] = Some(header);
                stack.extend(&function.blocks[block].predecessors);
            }
        }
    }
    Ok(Some(headers))
}

fn back_edges(function: &Function, header: BlockId, rank: &[usize]) -> Vec<BlockId> {
    function.blocks[header].predecessors.iter().copied().filter(|&from| rank[from] >= rank[header]).collect()
}

/// Gives a last block of its own to each loop that has several ways back, or one from within an inner loop.
fn add_latches(function: &mut Function, blocks: &mut Vec<BlockId>, rank: &[usize], headers: &mut Headers) {
    for header in (0..rank.len()).filter(|&block| headers.is_header[block]).collect::<Vec<_>>() {
        let sources = back_edges(function, header, rank);
        let is_last =
            |block: BlockId| block == header || (!headers.is_header[block] && headers.around[block] == Some(header));
        if matches!(sources[..], [only] if is_last(only)) {
            continue;
        }
        let latch = function.blocks.len();
        for &source in &sources {
            let targets = function.blocks[source].exit.targets_mut();
            targets.iter_mut().filter(|target| **target == header).for_each(|target| *target = latch);
        }
        function.blocks[header].predecessors.retain(|from| rank[*from] < rank[header]);
        function.blocks[header].predecessors.push(latch);
        function.blocks.push(Block { predecessors: sources.into(), exit: Exit::Jump(header), ..Block::default() });
        blocks.push(latch);
        headers.is_header.push(false);
        headers.around.push(Some(header));
    }
}

/// With no loop structure to rely on, any block but the first may run again, and at any time.
fn irreducible_order(blocks: &[BlockId]) -> Order {
    let whole = Loop { first: 1, last: blocks.len() - 1, parent: None, is_uniform: false };
    let each = (1..blocks.len()).map(|block| Loop { first: block, last: block, parent: Some(0), is_uniform: false });
    Order {
        blocks: blocks
            .iter()
            .enumerate()
            .map(|(position, &block)| (block, (position > 0).then_some(position)))
            .collect(),
        loops: std::iter::once(whole).chain(each).collect(),
    }
}

impl Order {
    /// Places `block`, followed by the members of the loop (or the function) that it starts.
    fn signature_ref(
        &mut self,
        block: BlockId,
        mut in_loop: Option<usize>,
        members: &[Vec<BlockId>],
        headers: &Headers,
        depth: usize,
    ) -> Result<()> {
        let starts_loop = headers.is_header[block];
        if starts_loop {
            within_limit(depth, limits::NESTING, "nested loops")?;
            self.loops.push(Loop { first: self.blocks.len(), last: 0, parent: in_loop, is_uniform: false });
            in_loop = Some(self.loops.len() - 1);
        }
        self.blocks.push((block, in_loop));
        for &member in &members[block] {
            self.signature_ref(member, in_loop, members, headers, depth + 1)?;
        }
        if let Some(index) = in_loop.filter(|_| starts_loop) {
            self.loops[index].last = self.blocks.len() - 1;
        }
        Ok(())
    }

    pub fn apply(self, function: &mut Function) {
        let mut renumbered = vec![UNREACHABLE; function.blocks.len()];
        for (new, &(old, _)) in self.blocks.iter().enumerate() {
            renumbered[old] = new;
        }
        let mut old_blocks = std::mem::take(&mut function.blocks);
        for (old, in_loop) in self.blocks {
            let mut block = Block { in_loop, ..std::mem::take(&mut old_blocks[old]) };
            block.predecessors.iter_mut().chain(block.exit.targets_mut()).for_each(|id| *id = renumbered[*id]);
            function.blocks.push(block);
        }
        function.loops = self.loops;
    }
}
