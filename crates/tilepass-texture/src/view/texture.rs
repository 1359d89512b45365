//! Views of textures.

use std::sync::Arc;

use super::{Addressing, ComponentMapping, ViewKind};
use crate::{Format, Subresource, Surface, Texture};

/// One more than the largest texture has.
const MAX_MIP_LEVELS: u32 = 16;

/// The coordinates of a view. A view that is no array is an array of one, and samples follow from the texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ViewDimension {
    /// u, array slice.
    Texture1D,
    /// u, v, array slice.
    Texture2D,
    /// u, v, w.
    Texture3D,
    /// x, y, z, cube.
    TextureCube,
}

/// What an SRV or UAV shows of a texture. Counts that reach past the texture are cut, so `u32::MAX` means all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextureViewDesc {
    pub kind: ViewKind,
    pub dimension: ViewDimension,
    /// `X24TypelessG8Uint` and `X32TypelessG8X24Uint` choose the stencil plane.
    pub format: Format,
    pub first_mip: u32,
    pub mip_levels: u32,
    /// Array slices (six to a cube), or the depth slices of a 3D UAV.
    pub first_slice: u32,
    pub slices: u32,
    pub mapping: ComponentMapping,
    /// `ResourceMinLODClamp`, which counts from the texture's first mip level and not from the view's.
    pub min_lod: f32,
}

impl TextureViewDesc {
    /// With its counts cut to the texture. `None` if no subresource is left, or if the format is typeless.
    pub fn within(self, texture: &Texture) -> Option<TextureViewDesc> {
        let shape = texture.desc();
        let all_slices = if self.dimension == ViewDimension::Texture3D {
            shape.mip_size(self.first_mip)[2]
        } else {
            shape.array_size
        };
        let mip_levels = self.mip_levels.min(shape.mip_levels.checked_sub(self.first_mip)?).min(MAX_MIP_LEVELS);
        let mut slices = self.slices.min(all_slices.checked_sub(self.first_slice)?);
        if self.dimension == ViewDimension::TextureCube {
            slices -= slices % 6;
        }
        if mip_levels == 0 || slices == 0 || self.format.is_typeless() || !self.format.is_supported() {
            return None;
        }
        Some(TextureViewDesc { mip_levels, slices, ..self })
    }

    /// A view of every mip level and slice.
    pub fn whole(kind: ViewKind, dimension: ViewDimension, format: Format) -> TextureViewDesc {
        TextureViewDesc {
            kind,
            dimension,
            format,
            first_mip: 0,
            mip_levels: u32::MAX,
            first_slice: 0,
            slices: u32::MAX,
            mapping: ComponentMapping::IDENTITY,
            min_lod: 0.0,
        }
    }
}

/// An SRV or UAV of a texture.
#[derive(Clone, Debug)]
pub struct TextureView {
    texture: Arc<Texture>,
    desc: TextureViewDesc,
    addressing: Arc<Addressing>,
    pub(crate) window: Option<Surface>,
    local_border: Option<[u32; 2]>,
}

impl TextureView {
    /// Fails if the view holds no subresource, or if its format is typeless or has texels of another size.
    pub fn new(texture: Arc<Texture>, desc: TextureViewDesc) -> Option<TextureView> {
        let desc = desc.within(&texture)?;
        let addressing = Arc::new(Addressing::new(&texture, &desc)?);
        Some(TextureView { texture, desc, addressing, window: None, local_border: None })
    }

    /// The same view, with `window` standing in for its first subresource, whose texel `origin` is the window's
    /// first. Coordinates and sizes stay those of the whole; a read outside the window takes some texel in
    /// it, and a write there is dropped. Fails unless the window's texel size and sample count are the texture's.
    pub fn through_window(&self, origin: [u32; 2], window: Surface) -> Option<TextureView> {
        let fits = window.format.bytes() == self.addressing.bytes && window.samples == self.addressing.samples;
        fits.then(|| TextureView {
            texture: self.texture.clone(),
            addressing: Arc::new(self.addressing.through_window(origin, &window)),
            window: Some(window),
            ..*self
        })
    }

    /// The same view, logging reads that lie more than `border` texels across or down from the lane's pixel.
    pub fn with_local_border(self, border: [u32; 2]) -> TextureView {
        TextureView { local_border: Some(border), ..self }
    }

    pub fn texture(&self) -> &Arc<Texture> {
        &self.texture
    }

    /// The description, with its counts cut to the texture.
    pub fn desc(&self) -> &TextureViewDesc {
        &self.desc
    }

    pub fn local_border(&self) -> Option<[u32; 2]> {
        self.local_border
    }

    /// The indices of the subresources in view.
    pub fn subresources(&self) -> impl Iterator<Item = u32> + use<> {
        let view = self.desc;
        let texture = *self.texture.desc();
        let is_3d = view.dimension == ViewDimension::Texture3D;
        let slices = if is_3d { 0..1 } else { view.first_slice..view.first_slice + view.slices };
        let plane = texture.format.plane_viewed_as(view.format);
        slices.flat_map(move |array_slice| {
            (view.first_mip..view.first_mip + view.mip_levels)
                .map(move |mip| texture.index(Subresource { mip, array_slice, plane }))
        })
    }

    pub(crate) fn is_reserved(&self) -> bool {
        self.texture.tiling.is_some()
    }

    /// Whether a texel of the view lies in a mapped tile.
    pub(crate) fn is_mapped(&self, mip: u32, [x, y, z]: [u32; 3]) -> bool {
        let (subresource, z) = self.locate(mip, z);
        let memory = self.texture.region().memory();
        self.texture.tiling.as_ref().is_none_or(|tiling| memory.are_mapped(tiling.tiles_at(subresource, [x, y, z])))
    }

    pub(crate) fn addressing(&self) -> &Addressing {
        &self.addressing
    }

    pub(crate) fn shared_addressing(&self) -> &Arc<Addressing> {
        &self.addressing
    }

    /// The subresource, and the depth slice in it, that hold the view's texels at `mip` and `z`.
    #[inline]
    pub(crate) fn locate(&self, mip: u32, z: u32) -> (u32, u32) {
        let z = self.desc.first_slice + z;
        let (array_slice, z) = if self.desc.dimension == ViewDimension::Texture3D { (0, z) } else { (z, 0) };
        let plane = self.texture.desc().format.plane_viewed_as(self.desc.format);
        let subresource = Subresource { mip: self.desc.first_mip + mip, array_slice, plane };
        (self.texture.desc().index(subresource), z)
    }
}
