//! Where the elements of a surface lie in its bytes.

use crate::{Format, Rect};

/// The size and arrangement of a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SurfaceLayout {
    /// The format of this plane, as [`Format::plane_format`] gives it. It may be typeless.
    pub format: Format,
    /// In texels.
    pub width: u32,
    pub height: u32,
    pub depth: u32,
    pub samples: u32,
    /// Bytes from one row of elements to the next.
    pub row_pitch: usize,
    /// Bytes from one sample's image to the next, or from one depth slice to the next. No surface has both.
    pub image_pitch: usize,
}

impl SurfaceLayout {
    /// Our own arrangement: rows are padded to 16 bytes, so that the last vector of a row stays within it.
    pub fn packed(format: Format, [width, height, depth]: [u32; 3], samples: u32) -> SurfaceLayout {
        let mut layout = SurfaceLayout { format, width, height, depth, samples, row_pitch: 0, image_pitch: 0 };
        layout.row_pitch = layout.row_bytes().next_multiple_of(16);
        layout.image_pitch = layout.row_pitch * layout.elements().height() as usize;
        layout
    }

    /// A `D3D12_SUBRESOURCE_FOOTPRINT`.
    pub fn footprint(format: Format, size: [u32; 3], row_pitch: u32) -> SurfaceLayout {
        let packed = SurfaceLayout::packed(format, size, 1);
        let row_pitch = row_pitch as usize;
        SurfaceLayout { row_pitch, image_pitch: row_pitch * packed.elements().height() as usize, ..packed }
    }

    /// The whole of one image, counted in elements.
    pub fn elements(&self) -> Rect {
        let [block_width, block_height] = self.format.block_size();
        Rect::sized(self.width.div_ceil(block_width), self.height.div_ceil(block_height))
    }

    /// The bytes of a row, without padding.
    pub fn row_bytes(&self) -> usize {
        self.elements().width() as usize * self.format.bytes() as usize
    }

    pub fn images(&self) -> u32 {
        self.depth.saturating_mul(self.samples)
    }

    /// The bytes of all images, with the padding of every row.
    pub fn padded_bytes(&self) -> u64 {
        (self.image_pitch as u64).saturating_mul(self.images().into())
    }

    /// The bytes from the first element to the end of the last.
    pub fn spanned_bytes(&self) -> u64 {
        if self.elements().is_empty() || self.images() == 0 {
            return 0;
        }
        let last_image = (self.image_pitch as u64).saturating_mul((self.images() - 1).into());
        let last_row = (self.row_pitch as u64).saturating_mul((self.elements().height() - 1).into());
        last_image.saturating_add(last_row).saturating_add(self.row_bytes() as u64)
    }

    /// The offset of an element. `image` is the sample or the depth slice.
    #[inline]
    pub fn offset(&self, x: u32, y: u32, image: u32) -> usize {
        image as usize * self.image_pitch + y as usize * self.row_pitch + x as usize * self.format.bytes() as usize
    }
}
