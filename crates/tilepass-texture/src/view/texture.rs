//! Views of textures.

use std::sync::Arc;

use tilepass_lanes::Group;

use super::{Addressing, ViewKind};
use crate::{Format, Mark, Outputs, Rect, Shadow, Subresource, Surface, Texture};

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

    /// The bits that `Zero` or `One` gives in a view of this format.
    pub(crate) fn constant(self, format: Format) -> u32 {
        match self {
            Component::One if format.is_integer() => 1,
            Component::One => 1f32.to_bits(),
            _ => 0,
        }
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

    /// Hands one group of stored channels to the results that read them.
    #[inline(always)]
    pub(crate) fn deliver(self, format: Format, stored: &[Group; 4], outputs: &mut Outputs, group: usize) {
        for (output, component) in outputs.iter_mut().zip(self.0) {
            if let Some(output) = output {
                output[group] =
                    component.channel().map_or(Group::splat(component.constant(format)), |channel| stored[channel]);
            }
        }
    }

    /// The stored channels that these result channels read.
    pub(crate) fn sources(self, results: u8) -> u8 {
        let source = |result: usize| self.0[result].channel().filter(|_| results >> result & 1 != 0);
        (0..4).filter_map(source).fold(0, |sources, channel| sources | 1 << channel)
    }

    /// The result channels that read these stored channels.
    pub(crate) fn readers(self, stored: u8) -> u8 {
        let reads = |&result: &usize| self.0[result].channel().is_some_and(|channel| stored >> channel & 1 != 0);
        (0..4).filter(reads).fold(0, |readers, result| readers | 1 << result)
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
    addressing: Arc<Addressing>,
    window: Option<Surface>,
    local_border: Option<[u32; 2]>,
}

impl TextureView {
    /// Fails if the view holds no subresource, or if its format is typeless or has texels of another size.
    pub fn new(texture: Arc<Texture>, desc: TextureViewDesc) -> Option<TextureView> {
        let shape = texture.desc();
        let all_slices = if desc.dimension == ViewDimension::Texture3D {
            shape.mip_size(desc.first_mip)[2]
        } else {
            shape.array_size
        };
        let mip_levels = desc.mip_levels.min(shape.mip_levels.checked_sub(desc.first_mip)?).min(MAX_MIP_LEVELS);
        let mut slices = desc.slices.min(all_slices.checked_sub(desc.first_slice)?);
        if desc.dimension == ViewDimension::TextureCube {
            slices -= slices % 6;
        }
        if mip_levels == 0 || slices == 0 || desc.format.is_typeless() || !desc.format.is_supported() {
            return None;
        }
        let desc = TextureViewDesc { mip_levels, slices, ..desc };
        let addressing = Arc::new(Addressing::new(&texture, &desc)?);
        Some(TextureView { texture, desc, addressing, window: None, local_border: None })
    }

    /// The same view, with `window` standing in for its first subresource, whose texel `origin` is the window's
    /// first. Coordinates and sizes stay those of the whole; a read outside the window takes some texel in
    /// it, and a write there is dropped. Fails unless the window's texel size and sample count are the texture's.
    pub fn through_window(&self, origin: [u32; 2], window: Surface) -> Option<TextureView> {
        let fits = window.format.bytes() == self.addressing.format.bytes() && window.samples == self.addressing.samples;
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
        let plane = view.format.view_plane();
        slices.flat_map(move |array_slice| {
            (view.first_mip..view.first_mip + view.mip_levels)
                .map(move |mip| texture.index(Subresource { mip, array_slice, plane }))
        })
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
        let subresource =
            Subresource { mip: self.desc.first_mip + mip, array_slice, plane: self.desc.format.view_plane() };
        (self.texture.desc().index(subresource), z)
    }

    /// The marks of the view's texels at `mip` and `z`, and the texel at which they start.
    pub(crate) fn shadow(&self, mip: u32, z: u32) -> Option<(&Shadow, [u32; 2])> {
        if let Some((window, rect)) = self.window.as_ref().zip(self.addressing.window) {
            return Some((window.shadow()?, [rect.left, rect.top]));
        }
        let (subresource, z) = self.locate(mip, z);
        Some((self.texture.surface(subresource)?.shadows().get(z as usize)?, [0, 0]))
    }

    /// The mark of all these texels at `mip` and `z`, if it is easily seen that they have one.
    pub(crate) fn common_mark_in(&self, mip: u32, z: u32, texels: Rect) -> Option<Mark> {
        let Some((shadow, [left, top])) = self.shadow(mip, z) else { return Some(Mark::DEFINED) };
        let blocks = self.addressing.format.blocks_of(texels);
        shadow.common_mark_near(Rect::new(
            blocks.left.saturating_sub(left),
            blocks.top.saturating_sub(top),
            blocks.right.saturating_sub(left),
            blocks.bottom.saturating_sub(top),
        ))
    }

    /// The same for all that can be read through the view.
    pub(crate) fn common_mark(&self) -> Option<Mark> {
        if let Some(window) = &self.window {
            return window.shadow().map_or(Some(Mark::DEFINED), Shadow::common_mark);
        }
        let surfaces = self.subresources().filter_map(|index| self.texture.surface(index));
        let mut marks = surfaces.flat_map(Surface::shadows).map(Shadow::common_mark);
        let first = marks.next().unwrap_or(Some(Mark::DEFINED))?;
        marks.all(|mark| mark == Some(first)).then_some(first)
    }

    /// Whether the bits of the texture's marks are this view's stored channels.
    pub(crate) fn shares_channels(&self) -> bool {
        self.desc.format.view_plane() == 0 && self.desc.format.family() == self.texture.desc().format.family()
    }

    pub(crate) fn needs_log(&self) -> bool {
        self.local_border.is_some() || self.any_undefined()
    }

    pub fn any_undefined(&self) -> bool {
        match &self.window {
            Some(window) => window.any_undefined(),
            None => self.subresources().filter_map(|index| self.texture.surface(index)).any(Surface::any_undefined),
        }
    }
}
