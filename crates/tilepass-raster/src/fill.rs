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

    pub(crate) fn as_solid(&self) -> Option<[u32; 4]> {
        (self.0[0] == self.0[1]).then_some(self.0[0])
    }

    pub(crate) fn texel(&self, y: u32) -> [u32; 4] {
        self.0[(y / Self::STRIPE_ROWS % 2) as usize]
    }

    /// Writes the elements of `rect` in every image of a surface. Marks stay as they are.
    pub(crate) fn apply(&self, surface: &Surface, rect: Rect) {
        match self.as_solid() {
            Some(texel) => surface.fill(rect, texel),
            None => rect.rows().for_each(|y| surface.fill(Rect { top: y, bottom: y + 1, ..rect }, self.texel(y))),
        }
    }
}
