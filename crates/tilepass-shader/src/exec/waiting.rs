//! The lanes that wait at each block.

use smallvec::SmallVec;
use tilepass_lanes::LaneMask;

use crate::ir::BlockId;
use crate::lane_sets::{NO_LANES, or};

/// Short lists lie within it: on the heap they would share cache lines with what other workers read.
#[derive(Default)]
pub struct WaitingLanes {
    /// Meaningful only for the blocks in `occupied`.
    lanes: SmallVec<[LaneMask; 8]>,
    /// One bit for each block.
    occupied: SmallVec<[u64; 8]>,
}

impl WaitingLanes {
    #[inline]
    pub fn reset(&mut self, blocks: usize) {
        if self.lanes.len() < blocks {
            self.lanes.resize(blocks, NO_LANES);
        }
        if self.occupied.len() != blocks.div_ceil(64) || self.earliest().is_some() {
            self.occupied.clear();
            self.occupied.resize(blocks.div_ceil(64), 0);
        }
    }

    pub fn clear(&mut self) {
        self.occupied.fill(0);
    }

    #[inline]
    pub fn add(&mut self, block: BlockId, lanes: LaneMask) {
        let word = &mut self.occupied[block / 64];
        let bit = 1 << (block % 64);
        if lanes != NO_LANES {
            self.lanes[block] = if *word & bit == 0 { lanes } else { or(self.lanes[block], lanes) };
            *word |= bit;
        }
    }

    #[inline]
    pub fn earliest(&self) -> Option<BlockId> {
        let index = self.occupied.iter().position(|&word| word != 0)?;
        Some(index * 64 + self.occupied[index].trailing_zeros() as usize)
    }

    #[inline]
    pub fn take_earliest(&mut self) -> Option<(BlockId, LaneMask)> {
        let block = self.earliest()?;
        self.occupied[block / 64] &= !(1 << (block % 64));
        Some((block, self.lanes[block]))
    }
}
