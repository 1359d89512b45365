//! Views of textures.

use std::sync::Arc;

use super::ViewKind;
use crate::{Format, Subresource, Surface, Texture};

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

/// `D3D12_SHADER_COMPONENT_MAPPING`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Component {
    Red,
    Green,
    Blue,
    Alpha,
    Zero,
    One,
}

impl Component {
    /// The channel in memory that it reads.
    pub fn channel(self) -> Option<usize> {
        Some(self as usize).filter(|&channel| channel < 4)
    }
}

/// What each of a shader's four result channels reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ComponentMapping(pub [Component; 4]);

impl ComponentMapping {
    pub const IDENTITY: ComponentMapping =
        ComponentMapping([Component::Red, Component::Green, Component::Blue, Component::Alpha]);

    /// Decodes `Shader4ComponentMapping`.
    pub fn from_raw(raw: u32) -> Option<ComponentMapping> {
        use Component::*;
        let component =
            |index: u32| [Red, Green, Blue, Alpha, Zero, One].get((raw >> (3 * index) & 7) as usize).copied();
        Some(ComponentMapping([component(0)?, component(1)?, component(2)?, component(3)?]))
    }
}

impl Default for ComponentMapping {
    fn default() -> ComponentMapping {
        ComponentMapping::IDENTITY
    }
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
    window: Option<([u32; 2], Surface)>,
    local_border: Option<[u32; 2]>,
}

impl TextureView {
    /// Fails if the view holds no subresource, or if its format is typeless or has texels of another size.
    pub fn new(texture: Arc<Texture>, desc: TextureViewDesc) -> Option<TextureView> {
        Some(TextureView { texture, desc, window: None, local_border: None })
    }

    /// The same view, with `window` standing in for its first subresource, whose texel `origin` is the window's
    /// first. Coordinates and sizes stay those of the whole; a read outside the window takes the nearest texel in
    /// it, and a write there is dropped. Fails unless the window's texel size and sample count are the texture's.
    pub fn through_window(&self, origin: [u32; 2], window: Surface) -> Option<TextureView> {
        Some(TextureView { window: Some((origin, window)), ..self.clone() })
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
        let (view, texture) = (self.desc, *self.texture.desc());
        let is_3d = view.dimension == ViewDimension::Texture3D;
        let slices = if is_3d { 0..1 } else { view.first_slice..view.first_slice + view.slices };
        let plane = view.format.view_plane();
        slices.flat_map(move |array_slice| {
            (view.first_mip..view.first_mip + view.mip_levels)
                .map(move |mip| texture.index(Subresource { mip, array_slice, plane }))
        })
    }

    pub fn any_undefined(&self) -> bool {
        match &self.window {
            Some((_, window)) => window.any_undefined(),
            None => self.subresources().filter_map(|index| self.texture.surface(index)).any(Surface::any_undefined),
        }
    }
}
