//! A texture: its subresources, laid one after another in a region.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use crate::{FeedbackShape, Format, Mark, Region, ResourceId, Surface, SurfaceLayout, Tiling};

/// Subresources start on a cache line.
const SUBRESOURCE_ALIGNMENT: u64 = 64;

/// The shape of a texture. A 1D texture is one texel high; only a 3D one is deep, and it is no array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureDesc {
    pub format: Format,
    pub width: u32,
    pub height: u32,
    pub depth: u32,
    pub array_size: u32,
    /// At least 1.
    pub mip_levels: u32,
    pub samples: u32,
}

/// The parts of a subresource index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Subresource {
    pub mip: u32,
    pub array_slice: u32,
    pub plane: u32,
}

impl TextureDesc {
    /// A 2D texture of one subresource with one sample.
    pub const fn new_2d(format: Format, width: u32, height: u32) -> TextureDesc {
        TextureDesc { format, width, height, depth: 1, array_size: 1, mip_levels: 1, samples: 1 }
    }

    /// Width, height and depth of a mip level, in texels.
    pub fn mip_size(&self, mip: u32) -> [u32; 3] {
        [self.width, self.height, self.depth].map(|size| size.checked_shr(mip).unwrap_or(0).max(1))
    }

    /// The same, of one plane.
    pub fn plane_size(&self, mip: u32, plane: u32) -> [u32; 3] {
        let halves = plane > 0 && self.format.has_chroma_plane();
        self.mip_size(mip).map(|size| if halves { size.div_ceil(2) } else { size })
    }

    pub fn subresource_count(&self) -> u32 {
        self.mip_levels * self.array_size * self.format.plane_count()
    }

    /// `D3D12CalcSubresource`.
    pub fn index(&self, subresource: Subresource) -> u32 {
        subresource.mip + (subresource.array_slice + subresource.plane * self.array_size) * self.mip_levels
    }

    /// `D3D12DecomposeSubresource`.
    pub fn subresource(&self, index: u32) -> Subresource {
        let slice = index / self.mip_levels;
        Subresource {
            mip: index % self.mip_levels,
            array_slice: slice % self.array_size,
            plane: slice / self.array_size,
        }
    }

    pub fn surface_layout(&self, mip: u32, plane: u32) -> SurfaceLayout {
        SurfaceLayout::packed(self.format.plane_format(plane), self.plane_size(mip, plane), self.samples)
    }

    /// The memory that the texture needs.
    pub fn bytes(&self) -> u64 {
        let planes = 0..self.format.plane_count();
        planes.map(|plane| self.array_pitch(plane).saturating_mul(self.array_size.into())).fold(0, u64::saturating_add)
    }

    /// Bytes from one array slice of a plane to the next.
    pub(crate) fn array_pitch(&self, plane: u32) -> u64 {
        (0..self.mip_levels).map(|mip| aligned_bytes(&self.surface_layout(mip, plane))).fold(0, u64::saturating_add)
    }
}

fn aligned_bytes(layout: &SurfaceLayout) -> u64 {
    layout.padded_bytes().checked_next_multiple_of(SUBRESOURCE_ALIGNMENT).unwrap_or(u64::MAX)
}

/// How closely reads through a texture's SRVs are logged while races are looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadLogging {
    /// Not at all. It is in no common state, so a write needs a transition, which races with any read.
    Views,
    /// Loads by their texels, and samples by their subresources.
    Subresources,
    Texels,
}

/// The storage of a texture resource.
#[derive(Debug)]
pub struct Texture {
    id: ResourceId,
    desc: TextureDesc,
    region: Region,
    surfaces: Box<[Surface]>,
    mark_changes: Arc<AtomicU64>,
    has_explicit_states: AtomicBool,
    is_written_in_parts: AtomicBool,
    /// Of a reserved texture.
    pub tiling: Option<Tiling>,
    /// Of a sampler feedback map.
    pub feedback: Option<FeedbackShape>,
}

impl Texture {
    /// Lays a texture out in `region`, unless that is shorter than [`TextureDesc::bytes`]. With `checked` its
    /// surfaces have shadows, wholly defined.
    pub fn new(id: ResourceId, desc: TextureDesc, region: &Region, checked: bool) -> Option<Texture> {
        let region = region.slice(0, desc.bytes())?;
        let mut offset = 0;
        let mark_changes = Arc::default();
        let surfaces = (0..desc.subresource_count()).map(|index| {
            let Subresource { mip, plane, .. } = desc.subresource(index);
            let layout = desc.surface_layout(mip, plane);
            let surface = Surface::new(&region.slice(offset, aligned_bytes(&layout))?, layout)?;
            offset += aligned_bytes(&layout);
            let is_stencil = plane == 1 && desc.format.has_stencil();
            Some(if checked { surface.with_counted_shadow(is_stencil, &mark_changes) } else { surface })
        });
        Some(Texture {
            id,
            desc,
            surfaces: surfaces.collect::<Option<_>>()?,
            region,
            mark_changes,
            has_explicit_states: false.into(),
            is_written_in_parts: false.into(),
            tiling: None,
            feedback: None,
        })
    }

    pub fn id(&self) -> ResourceId {
        self.id
    }

    pub fn desc(&self) -> &TextureDesc {
        &self.desc
    }

    pub fn region(&self) -> &Region {
        &self.region
    }

    /// By subresource index.
    pub fn surfaces(&self) -> &[Surface] {
        &self.surfaces
    }

    pub fn surface(&self, index: u32) -> Option<&Surface> {
        self.surfaces.get(index as usize)
    }

    /// Grows whenever a copy of some of its marks is outdated.
    pub(crate) fn mark_changes(&self) -> u64 {
        self.mark_changes.load(Ordering::SeqCst)
    }

    #[inline]
    pub fn read_logging(&self) -> ReadLogging {
        if self.has_explicit_states.load(Ordering::Relaxed) {
            ReadLogging::Views
        } else if self.is_written_in_parts.load(Ordering::Relaxed) {
            ReadLogging::Texels
        } else {
            ReadLogging::Subresources
        }
    }

    /// Says whether no subresource is in a common state or layout.
    pub fn set_explicit_states(&self, has_explicit_states: bool) {
        self.has_explicit_states.store(has_explicit_states, Ordering::Relaxed);
    }

    /// From now on it may matter which texels of a subresource are sampled.
    pub fn expect_partial_writes(&self) {
        self.is_written_in_parts.store(true, Ordering::Relaxed);
    }

    /// Gives every sample this mark.
    pub fn set_mark(&self, mark: Mark) {
        self.surfaces.iter().for_each(|surface| surface.set_mark(surface.elements(), mark));
    }
}
