//! One plane of one subresource, or a footprint in a buffer: linear rows of texels.
//!
//! Every sample, and every depth slice, is an image of its own. An *element* is a texel, or a block of a
//! compressed format.

mod copy;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use crate::{Format, Mark, OutOfMemory, Rect, Region, Shadow, Span, Volume};

/// Where a surface keeps its marks.
#[derive(Clone, Debug)]
enum Marks {
    None,
    /// One shadow for each depth slice, from `first` on.
    Shadows {
        shadows: Arc<[Shadow]>,
        first: usize,
    },
    /// With the buffer's bytes.
    Bytes,
}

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

/// Texels in memory, with their marks. Clones share both. It dereferences to its [`SurfaceLayout`].
#[derive(Clone, Debug)]
pub struct Surface {
    layout: SurfaceLayout,
    region: Region,
    marks: Marks,
    is_stencil: bool,
}

impl std::ops::Deref for Surface {
    type Target = SurfaceLayout;

    #[inline]
    fn deref(&self) -> &SurfaceLayout {
        &self.layout
    }
}

impl Surface {
    /// A surface with no marks at the start of `region`, unless it does not fit.
    pub fn new(region: &Region, layout: SurfaceLayout) -> Option<Surface> {
        (layout.spanned_bytes() <= region.len()).then(|| Surface {
            layout,
            region: region.clamped(0, layout.padded_bytes().max(layout.spanned_bytes())),
            marks: Marks::None,
            is_stencil: false,
        })
    }

    /// A surface with no marks in new, zeroed memory.
    pub fn allocate(layout: SurfaceLayout) -> Result<Surface, OutOfMemory> {
        let region = Region::allocate(layout.padded_bytes().max(layout.spanned_bytes()))?;
        Ok(Surface { layout, region, marks: Marks::None, is_stencil: false })
    }

    /// A footprint at the start of a buffer's `region`, unless it does not fit. Its marks are the buffer's.
    pub fn in_buffer(region: &Region, layout: SurfaceLayout) -> Option<Surface> {
        Some(Surface { marks: Marks::Bytes, ..Surface::new(region, layout)? })
    }

    /// Gives it new marks, all defined. Those of a stencil plane count bits, not channels.
    pub fn with_shadow(self, is_stencil: bool) -> Surface {
        self.with_counted_shadow(is_stencil, &Arc::default())
    }

    /// `changes` is as for [`Shadow::new`].
    pub(crate) fn with_counted_shadow(self, is_stencil: bool, changes: &Arc<AtomicU64>) -> Surface {
        let surface = Surface { is_stencil, ..self };
        let elements = surface.elements();
        let shadow =
            |_| Shadow::new(elements.width(), elements.height(), surface.samples, surface.mark_bits(), changes.clone());
        Surface { marks: Marks::Shadows { shadows: (0..surface.depth).map(shadow).collect(), first: 0 }, ..surface }
    }

    pub fn layout(&self) -> &SurfaceLayout {
        &self.layout
    }

    pub fn region(&self) -> &Region {
        &self.region
    }

    /// All its bytes, to be indexed by [`SurfaceLayout::offset`].
    #[inline]
    pub fn span(&self) -> Span<'_> {
        self.region.span()
    }

    /// One whole row of elements, without its padding.
    #[inline]
    pub fn row(&self, y: u32, image: u32) -> Span<'_> {
        self.span().slice(self.offset(0, y, image), self.row_bytes())
    }

    /// The whole of one image, in texels.
    pub fn rect(&self) -> Rect {
        Rect::sized(self.width, self.height)
    }

    /// The whole surface, in texels.
    pub fn volume(&self) -> Volume {
        Volume::sized(self.width, self.height, self.depth)
    }

    /// One depth slice, as a 2D surface.
    ///
    /// # Panics
    /// If there is no such slice.
    pub fn slice(&self, z: u32) -> Surface {
        assert!(z < self.depth, "slice {z} of {}", self.depth);
        let layout = SurfaceLayout { depth: 1, ..self.layout };
        let mut marks = self.marks.clone();
        if let Marks::Shadows { first, .. } = &mut marks {
            *first += z as usize;
        }
        let region =
            self.region.clamped(self.offset(0, 0, z) as u64, layout.padded_bytes().max(layout.spanned_bytes()));
        Surface { layout, region, marks, is_stencil: self.is_stencil }
    }

    /// The bits that the mark of a wholly undefined sample has.
    pub fn mark_bits(&self) -> u8 {
        if self.is_stencil { u8::MAX } else { self.format.channel_mask() }
    }

    /// The marks of the first depth slice, if the surface is checked.
    #[inline]
    pub fn shadow(&self) -> Option<&Shadow> {
        self.shadows().first()
    }

    /// The marks of each depth slice; none if the surface is not checked.
    #[inline]
    pub fn shadows(&self) -> &[Shadow] {
        match &self.marks {
            Marks::Shadows { shadows, first } => &shadows[*first..][..self.depth as usize],
            Marks::None | Marks::Bytes => &[],
        }
    }

    pub fn any_undefined(&self) -> bool {
        match self.marks {
            Marks::Bytes => self.region.any_undefined(),
            _ => self.shadows().iter().any(Shadow::any_undefined),
        }
    }

    /// Gives the elements of `rect`, in every image, this mark.
    pub fn set_mark(&self, rect: Rect, mark: Mark) {
        self.shadows().iter().for_each(|shadow| shadow.fill(rect, mark));
    }

    /// Writes the words of one packed element over the elements of `rect`, in every image. Marks stay as they are.
    pub fn fill(&self, rect: Rect, element: [u32; 4]) {
        let rect = rect.intersection(self.elements());
        if rect.is_empty() {
            return;
        }
        let pattern = &bytemuck::bytes_of(&element)[..self.format.bytes() as usize];
        let row_bytes = rect.width() as usize * pattern.len();
        let (rows, run) = if row_bytes == self.row_pitch {
            (rect.top..rect.top + 1, row_bytes * rect.height() as usize)
        } else {
            (rect.rows(), row_bytes)
        };
        for image in 0..self.images() {
            for y in rows.clone() {
                self.span().slice(self.offset(rect.left, y, image), run).fill(pattern);
            }
        }
    }
}
