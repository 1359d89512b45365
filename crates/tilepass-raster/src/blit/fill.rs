//! Contents that come from a rule and not from memory: a clear value, or the stripes that show undefined contents.

use tilepass_texture::{Rect, Surface};

/// Two packed texels that take turns every [`Fill::STRIPE_ROWS`] rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fill(pub [[u32; 4]; 2]);

impl Fill {
    /// A whole number of a tile's blocks.
    pub const STRIPE_ROWS: u32 = 8;

    pub const fn solid(texel: [u32; 4]) -> Self {
        Self([texel; 2])
    }

    pub(crate) fn texel(&self, y: u32) -> [u32; 4] {
        self.0[(y / Self::STRIPE_ROWS % 2) as usize]
    }

    /// Writes the elements of `rect` in every image of a surface, as they are from row `top` on. Marks stay as they
    /// are.
    pub fn apply(&self, surface: &Surface, mut rect: Rect, mut top: u32) {
        while !rect.is_empty() {
            let rows = if self.0[0] == self.0[1] { rect.height() } else { Self::STRIPE_ROWS - top % Self::STRIPE_ROWS };
            surface.fill(Rect { bottom: rect.bottom.min(rect.top + rows), ..rect }, self.texel(top));
            rect.top += rows;
            top += rows;
        }
    }
}
