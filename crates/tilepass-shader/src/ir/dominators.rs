//! Which blocks lie on every path to another (Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm").

use std::ops::Range;

use super::{Block, BlockId};

/// The dominator tree. A block's range is that of its subtree, in a preorder numbering.
pub struct Dominators(Vec<Range<usize>>);

impl Dominators {
    /// Each block but the first must have a predecessor that comes before it.
    pub fn new(blocks: &[Block]) -> Self {
        let parents = immediate_dominators(blocks);
        let mut sizes = vec![1; blocks.len()];
        for block in (1..blocks.len()).rev() {
            sizes[parents[block]] += sizes[block];
        }
        let mut ranges = vec![0..sizes[0]; blocks.len()];
        let mut next_child = vec![1; blocks.len()];
        for block in 1..blocks.len() {
            let start = next_child[parents[block]];
            ranges[block] = start..start + sizes[block];
            next_child[parents[block]] += sizes[block];
            next_child[block] = start + 1;
        }
        Self(ranges)
    }

    /// A block dominates itself.
    pub fn dominates(&self, dominator: BlockId, block: BlockId) -> bool {
        self.0[dominator].contains(&self.0[block].start)
    }
}

fn immediate_dominators(blocks: &[Block]) -> Vec<BlockId> {
    // Any earlier predecessor will do as a first guess, because a guess only moves up the tree.
    let mut parents: Vec<_> =
        blocks.iter().map(|block| block.predecessors.iter().copied().min().unwrap_or(0)).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (id, block) in blocks.iter().enumerate().skip(1) {
            let parent = block.predecessors.iter().fold(parents[id], |a, &b| common_ancestor(&parents, a, b));
            changed |= parent != parents[id];
            parents[id] = parent;
        }
    }
    parents
}

fn common_ancestor(parents: &[BlockId], mut a: BlockId, mut b: BlockId) -> BlockId {
    while a != b {
        if a > b { a = parents[a] } else { b = parents[b] }
    }
    a
}
