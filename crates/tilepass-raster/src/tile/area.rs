//! Where a tile lies, and how its pixels are numbered.
//!
//! A tile is rows of 4×4 *blocks*, each one SIMD value. A block is four 2×2 *quads*, the unit of shading. Both
//! quads in a block and pixels in a quad run left to right, then down.

use tilepass_lanes::{I32, Simd, U32};
use tilepass_texture::Rect;

pub const BLOCK: u32 = 4;

/// Each lane's column and row in its block.
pub const LANE_X: [u32; 16] = [0, 1, 0, 1, 2, 3, 2, 3, 0, 1, 0, 1, 2, 3, 2, 3];
pub const LANE_Y: [u32; 16] = [0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3];

/// The lanes left of a column, and those above a row.
const LEFT_OF: [u16; 5] = [0, 0x0505, 0x0f0f, 0x5f5f, 0xffff];
const ABOVE: [u16; 5] = [0, 0x0033, 0x00ff, 0x33ff, 0xffff];

/// Four quads, each as four times its block plus its place in that. They make one group of lanes.
pub type Quads = [u32; 4];

#[inline(always)]
pub const fn lane_of(x: usize, y: usize) -> usize {
    (x & 1) | (y & 1) << 1 | (x & 2) << 1 | (y & 2) << 2
}

#[inline(always)]
pub fn quads_of(block: usize) -> Quads {
    let first = 4 * block as u32;
    [first, first + 1, first + 2, first + 3]
}

#[derive(Clone, Copy, Debug, Default)]
pub struct TileArea {
    /// The whole tile, even where it reaches past the attachments.
    pub rect: Rect,
    pub slice: u32,
    /// The logarithm of the blocks in a row.
    pub shift: u32,
}

impl TileArea {
    pub fn new(rect: Rect, slice: u32) -> Self {
        Self { rect, slice, shift: (rect.width() / BLOCK).ilog2() }
    }

    pub fn blocks(&self) -> usize {
        (self.rect.area() / 16) as usize
    }

    /// The block that holds a pixel of the surface.
    #[inline(always)]
    pub fn block_at(&self, x: u32, y: u32) -> usize {
        ((((y - self.rect.top) / BLOCK) << self.shift) + (x - self.rect.left) / BLOCK) as usize
    }

    /// A pixel of the surface as sixteen times its block plus its lane.
    #[inline(always)]
    pub fn pixel_at(&self, x: u32, y: u32) -> usize {
        16 * self.block_at(x, y) + lane_of(x as usize, y as usize)
    }

    /// The reverse of [`TileArea::pixel_at`].
    #[inline(always)]
    pub fn position_of(&self, pixel: usize) -> [u32; 2] {
        let block = (pixel / 16) as u32;
        let column = block & ((1 << self.shift) - 1);
        let row = block >> self.shift;
        [self.rect.left + column * BLOCK + LANE_X[pixel % 16], self.rect.top + row * BLOCK + LANE_Y[pixel % 16]]
    }

    /// The first pixel of each quad on the surface, with y in the high half.
    #[inline(always)]
    pub fn quad_corners<S: Simd>(&self, quads: U32<S>) -> U32<S> {
        let x = (quads & ((4 << self.shift) - 4)) + ((quads & 1) << 1);
        let y = ((quads >> self.shift) & !3) + (quads & 2);
        x + (y << 16) + (self.rect.left | self.rect.top << 16)
    }

    /// Each lane's pixel on the surface.
    #[inline(always)]
    pub fn positions<S: Simd>(&self, s: S, quads: &Quads) -> [I32<S>; 2] {
        pixels_of(self.quad_corners(each_four_times(s, quads)))
    }
}

#[inline(always)]
pub fn each_four_times<S: Simd>(s: S, values: &[u32; 4]) -> U32<S> {
    s.load_quads([&[values[0]; 4], &[values[1]; 4], &[values[2]; 4], &[values[3]; 4]])
}

/// Each lane's x and y, from its quad's corner.
#[inline(always)]
pub fn pixels_of<S: Simd>(corners: U32<S>) -> [I32<S>; 2] {
    let both = corners + corners.simd().load_quads([&[0, 1, 1 << 16, 1 << 16 | 1]; 4]);
    [(both & 0xffff).as_i32(), (both >> 16).as_i32()]
}

/// The lanes of the block whose corner is (`x`, `y`) that lie in `rect`.
#[inline(always)]
pub fn lanes_within(rect: Rect, x: u32, y: u32) -> u16 {
    let at = |edge: u32, corner: u32| edge.saturating_sub(corner).min(BLOCK) as usize;
    LEFT_OF[at(rect.right, x)] & !LEFT_OF[at(rect.left, x)] & ABOVE[at(rect.bottom, y)] & !ABOVE[at(rect.top, y)]
}

/// The corners of the blocks that a rectangle touches, row by row.
pub fn block_corners(rect: Rect) -> impl Iterator<Item = (u32, u32)> {
    let corners = |start: u32, end: u32| (start / BLOCK..end.div_ceil(BLOCK)).map(|block| block * BLOCK);
    corners(rect.top, rect.bottom).flat_map(move |y| corners(rect.left, rect.right).map(move |x| (x, y)))
}
