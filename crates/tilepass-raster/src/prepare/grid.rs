//! How a chain's pixels are cut into tiles.

use tilepass_texture::Rect;

/// Larger tiles would overflow the 32-bit edge functions.
const LARGEST: [u32; 2] = [7, 6];
const SMALLEST: [u32; 2] = [4, 4];
/// A small pass, such as a step of a bloom, gets smaller tiles until there are enough to share evenly.
const ENOUGH_TILES: u64 = 32;
const SMALLEST_TO_SHARE: [u32; 2] = [5, 5];

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    /// The logarithms of a tile's width and height.
    pub shift: [u32; 2],
    pub area: Rect,
}

impl Grid {
    /// The largest tiles that fit `budget` bytes and are enough, or else the smallest. With no limit to the budget, any
    /// number is enough. The threads do not count, so that not even a read beyond a local border depends on them.
    pub fn new(area: Rect, bytes_per_pixel: usize, budget: usize) -> Self {
        let is_too_large = |shift: [u32; 2]| {
            let are_few = shift > SMALLEST_TO_SHARE && area.area() < ENOUGH_TILES << (shift[0] + shift[1]);
            are_few && budget != usize::MAX || bytes_per_pixel << (shift[0] + shift[1]) > budget
        };
        let mut shift = LARGEST;
        while shift != SMALLEST && is_too_large(shift) {
            shift[usize::from(shift[0] == shift[1])] -= 1;
        }
        Self { shift, area }
    }

    /// For a chain that only clears: tiles as wide as any surface, so that memory is written in whole rows.
    /// They are too large to draw on.
    pub fn of_bands(area: Rect) -> Self {
        Self { shift: [14, 5], area }
    }

    pub fn tile_size(&self) -> [u32; 2] {
        self.shift.map(|shift| 1 << shift)
    }

    /// The columns and rows of the tiles that a rectangle of pixels touches.
    #[inline]
    pub fn tiles_of(&self, pixels: Rect) -> Rect {
        let [x, y] = self.shift;
        Rect::new(
            pixels.left >> x,
            pixels.top >> y,
            (pixels.right + (1 << x) - 1) >> x,
            (pixels.bottom + (1 << y) - 1) >> y,
        )
    }

    /// The whole tile, which may reach past the area.
    pub fn pixels_of(&self, [column, row]: [u32; 2]) -> Rect {
        let [width, height] = self.tile_size();
        Rect::at(column * width, row * height, width, height)
    }
}
