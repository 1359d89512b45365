//! Copies between surfaces and footprints. Marks go with the bytes.

use super::Surface;
use crate::{Rect, Volume};

impl Surface {
    /// `CopyTextureRegion`: copies `from` of `source` to the corner `to`, each in its own surface's texels.
    ///
    /// What lies outside either surface is left out. Nothing is copied unless the two agree in element size and
    /// sample count.
    pub fn copy_from(&self, to: [u32; 3], source: &Surface, from: Volume) {
        if self.format.bytes() != source.format.bytes() || self.samples != source.samples || from.is_empty() {
            return;
        }
        let from_rect = source.to_elements(from.rect);
        let [block_width, block_height] = self.format.block_size();
        let to_rect = Rect::at(to[0] / block_width, to[1] / block_height, from_rect.width(), from_rect.height());
        let to_rect = to_rect.intersection(self.elements());
        let from_rect = Rect::at(from_rect.left, from_rect.top, to_rect.width(), to_rect.height());
        if to_rect.is_empty() {
            return;
        }
        for (to_z, from_z) in (to[2]..self.depth).zip(from.front..from.back.min(source.depth)) {
            let copy = SliceCopy { to: self.slice(to_z), to_rect, from: source.slice(from_z), from_rect };
            copy.copy_bytes();
            copy.copy_marks();
        }
    }

    /// The elements that a rectangle of texels touches.
    pub fn to_elements(&self, rect: Rect) -> Rect {
        self.format.blocks_of(rect).intersection(self.elements())
    }
}

/// Equal rectangles of elements in two 2D surfaces.
pub(super) struct SliceCopy {
    pub to: Surface,
    pub to_rect: Rect,
    pub from: Surface,
    pub from_rect: Rect,
}

impl SliceCopy {
    fn copy_bytes(&self) {
        let SliceCopy { to, to_rect, from, from_rect } = self;
        let row_bytes = to_rect.width() as usize * to.format.bytes() as usize;
        let contiguous = row_bytes == to.row_pitch && row_bytes == from.row_pitch;
        let (rows, run) =
            if contiguous { (1, row_bytes * to_rect.height() as usize) } else { (to_rect.height(), row_bytes) };
        for sample in 0..to.samples {
            for row in 0..rows {
                let source = from.offset(from_rect.left, from_rect.top + row, sample);
                to.span().copy_from(to.offset(to_rect.left, to_rect.top + row, sample), from.span(), source, run);
            }
        }
    }
}
