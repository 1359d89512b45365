//! Sets of a tile's samples.

use crate::tile::area::{Quads, TileArea, block_corners, lanes_within, quads_of};
use crate::tile::coverage::Coverage;
use tilepass_texture::Rect;

/// By block.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bitmap(pub Vec<Coverage>);

impl Bitmap {
    /// Makes it hold the first `samples` samples of a rectangle.
    pub fn fill(&mut self, area: &TileArea, rect: Rect, samples: usize) {
        self.0.clear();
        if rect == area.rect {
            self.0.resize(area.blocks(), Coverage::of_lanes(u16::MAX, samples));
        } else {
            self.0.extend(block_corners(area.rect).map(|(x, y)| Coverage::of_lanes(lanes_within(rect, x, y), samples)));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|block| *block == Coverage::NONE)
    }

    #[inline(always)]
    pub fn meets(&self, quads: &Quads, coverage: Coverage) -> bool {
        let quad = |index: usize| self.0[quads[index] as usize / 4].moved_quad(quads[index], index as u32);
        let held = whole_block(quads).map_or_else(|| quad(0) | quad(1) | quad(2) | quad(3), |block| self.0[block]);
        held & coverage != Coverage::NONE
    }

    #[inline(always)]
    pub fn remove(&mut self, quads: &Quads, coverage: Coverage) {
        if let Some(block) = whole_block(quads) {
            return self.0[block] = self.0[block] & !coverage;
        }
        for (index, &quad) in (0..).zip(quads) {
            let block = &mut self.0[quad as usize / 4];
            *block = *block & !coverage.moved_quad(index, quad);
        }
    }
}

#[inline(always)]
fn whole_block(quads: &Quads) -> Option<usize> {
    Some(quads[0] as usize / 4).filter(|&block| *quads == quads_of(block))
}
