//! One plane of one subresource, or a footprint in a buffer: linear rows of texels.
//!
//! Every sample, and every depth slice, is an image of its own. An *element* is a texel, or a block of a
//! compressed format.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::SurfaceLayout;
use crate::{Mark, OutOfMemory, Rect, Region, Shadow, Span, Volume};

/// Where a surface keeps its marks.
#[derive(Clone, Debug)]
pub(super) enum MarkStorage {
    None,
    /// One shadow for each depth slice, from `first` on.
    Shadows {
        shadows: Arc<[Shadow]>,
        first: usize,
    },
    /// With the buffer's bytes.
    Bytes,
}

/// Texels in memory, with their marks. Clones share both. It dereferences to its [`SurfaceLayout`].
#[derive(Clone, Debug)]
pub struct Surface {
    layout: SurfaceLayout,
    pub(super) region: Region,
    pub(super) marks: MarkStorage,
    pub(super) is_stencil: bool,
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
            marks: MarkStorage::None,
            is_stencil: false,
        })
    }

    /// A surface with no marks in new, zeroed memory.
    pub fn allocate(layout: SurfaceLayout) -> Result<Surface, OutOfMemory> {
        let region = Region::allocate(layout.padded_bytes().max(layout.spanned_bytes()))?;
        Ok(Surface { layout, region, marks: MarkStorage::None, is_stencil: false })
    }

    /// A footprint at the start of a buffer's `region`, unless it does not fit. Its marks are the buffer's.
    pub fn in_buffer(region: &Region, layout: SurfaceLayout) -> Option<Surface> {
        Some(Surface { marks: MarkStorage::Bytes, ..Surface::new(region, layout)? })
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
        Surface {
            marks: MarkStorage::Shadows { shadows: (0..surface.depth).map(shadow).collect(), first: 0 },
            ..surface
        }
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
        if let MarkStorage::Shadows { first, .. } = &mut marks {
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
            MarkStorage::Shadows { shadows, first } => &shadows[*first..][..self.depth as usize],
            MarkStorage::None | MarkStorage::Bytes => &[],
        }
    }

    pub fn any_undefined(&self) -> bool {
        match self.marks {
            MarkStorage::Bytes => self.region.any_undefined(),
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
