//! What the control-flow graph proves harmless.

use super::spread::Spread;
use crate::ir::{ArrayId, BlockId, Exit, Function, Kind, Value, WaveOp};

pub struct FlowFacts {
    /// By block: some lanes may run it without the others.
    pub may_diverge: Vec<bool>,
    /// By block, the stretches between barriers that it lies in, as bits. Beyond 64, stretches share bits.
    phases: Vec<u64>,
    /// By array, the stretches in which it is written.
    phases_written: Vec<u64>,
}

impl FlowFacts {
    pub fn of(function: &Function) -> Self {
        let mut furthest_target = 0;
        let mut may_diverge = Vec::new();
        for (id, block) in function.blocks.iter().enumerate() {
            may_diverge.push(furthest_target > id || block.in_loop.is_some());
            furthest_target = block.exit.targets().iter().copied().fold(furthest_target, usize::max);
        }
        let phases = phases(function);
        let mut phases_written = vec![0; function.arrays.len()];
        for (id, block) in function.blocks.iter().enumerate() {
            for &value in &block.body {
                if let Kind::Store(array) | Kind::Atomic(array, _) = function[value].kind {
                    phases_written[array as usize] |= phases[id];
                }
            }
        }
        Self { may_diverge, phases, phases_written }
    }

    /// Whether a barrier stands between `block` and every write to `array`.
    pub fn is_guarded(&self, block: BlockId, array: ArrayId) -> bool {
        self.phases[block] & self.phases_written[array as usize] == 0
    }
}

/// What follows from a value on which a wave agrees in each round of a loop. That is how a shader takes differing
/// indices one at a time, though DXC may then move their use behind the loop.
pub fn agreed_in_loops(function: &Function, defining_blocks: &[BlockId]) -> Spread {
    let is_agreed = |value: Value| {
        matches!(function[value].kind, Kind::Wave(WaveOp::ReadLane | WaveOp::Reduce(_)))
            && function.blocks.get(defining_blocks[value.index()]).is_some_and(|block| block.in_loop.is_some())
    };
    Spread::of(function, is_agreed, |_| false, |_| true)
}

fn phases(function: &Function) -> Vec<u64> {
    let after_barriers =
        function.blocks.iter().filter_map(|block| if let Exit::Barrier(next) = block.exit { Some(next) } else { None });
    let mut stack: Vec<_> = [0].into_iter().chain(after_barriers).zip((0..64).cycle()).collect();
    let mut phases = vec![0u64; function.blocks.len()];
    while let Some((block, phase)) = stack.pop() {
        let exit = function.blocks[block].exit;
        if phases[block] >> phase & 1 == 0 && !matches!(exit, Exit::Barrier(_)) {
            stack.extend(exit.targets().iter().map(|&target| (target, phase)));
        }
        phases[block] |= 1 << phase;
    }
    phases
}
