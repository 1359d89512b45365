//! What the kernels need to know of a texture view, worked out when it is made.

use tilepass_lanes::Group;

use super::{Component, ComponentMapping, TextureViewDesc, ViewDimension};
use crate::codec::{Codec, decoded_format};
use crate::{Format, Rect, Region, Subresource, Surface, Texture};

/// One value for each mip level of the view, so that a permute looks up every lane's own.
type ByMip = Group;

/// Where a view's texels lie. A texel is named by mip level, x, y, z and sample, all counted within the view;
/// z is the array slice, or the depth slice of a 3D texture.
#[derive(Clone, Debug)]
pub(crate) struct Addressing {
    /// Extents in x, y and z.
    pub(crate) size: [ByMip; 3],
    /// Whether each level is half as wide and high as the one before. That fails only if blocks are viewed as texels.
    pub(crate) sizes_halve: bool,
    pub(crate) row_pitch: ByMip,
    /// The low 32 bits of what `far` holds.
    pub(crate) offset: ByMip,
    pub(crate) z_pitch: ByMip,
    /// Each level's offset and z pitch.
    far: [(usize, usize); 16],
    pub(crate) sample_pitch: usize,
    pub(crate) samples: u32,
    pub(crate) mip_levels: u32,
    /// `ResourceMinLODClamp`, counted from the view's first level.
    pub(crate) min_lod: f32,
    /// The first level that this clamp leaves; past the last if it leaves none.
    pub(crate) first_resident_mip: u32,
    pub(crate) region: Region,
    /// Of the stored plane.
    pub(crate) format: Format,
    /// What every access asks of the format, kept here to spare it a cache line.
    pub(crate) bytes: u32,
    has_blocks: bool,
    pub(crate) is_integer: bool,
    /// The format in which texels reach the codec.
    pub(crate) decoded: Format,
    pub(crate) codec: &'static Codec,
    /// From the stored channels, so that a stencil view's green is the plane's red.
    pub(crate) mapping: ComponentMapping,
    /// The texels that `region` holds, if it is a window's.
    pub(crate) window: Option<Rect>,
}

impl Addressing {
    /// `desc` must lie within the texture.
    pub(super) fn new(texture: &Texture, desc: &TextureViewDesc) -> Option<Addressing> {
        let plane = texture.desc().format.plane_viewed_as(desc.format);
        let is_3d = desc.dimension == ViewDimension::Texture3D;
        let format = desc.format.plane_format(plane);
        let array_slice = if is_3d { 0 } else { desc.first_slice };
        let surface = |level| {
            texture.surface(texture.desc().index(Subresource { mip: desc.first_mip + level, array_slice, plane }))
        };
        let first = surface(0)?;
        if first.format.bytes() != format.bytes() {
            return None;
        }
        let start = first.region().memory_offset();
        let min_lod = desc.min_lod - desc.first_mip as f32;
        let mut addressing = Addressing {
            size: [Group::splat(1); 3],
            sizes_halve: first.format.block_size() == format.block_size(),
            row_pitch: Group::ZERO,
            offset: Group::ZERO,
            z_pitch: Group::ZERO,
            far: [(0, 0); 16],
            sample_pitch: first.image_pitch,
            samples: first.samples,
            mip_levels: desc.mip_levels,
            min_lod,
            first_resident_mip: first_resident_mip(min_lod, desc.mip_levels),
            region: texture.region().clamped(start - texture.region().memory_offset(), u64::MAX),
            format,
            bytes: format.bytes(),
            has_blocks: format.info().layout.block.is_some(),
            is_integer: format.is_integer(),
            decoded: decoded_format(format),
            codec: Codec::of(decoded_format(format)),
            mapping: stored_mapping(desc),
            window: None,
        };
        for level in 0..desc.mip_levels {
            let surface = surface(level)?;
            let offset = (surface.region().memory_offset() - start) as usize;
            let (depth, offset, z_pitch) = if is_3d {
                let depth = surface.depth.saturating_sub(desc.first_slice).clamp(1, desc.slices);
                (depth, offset + surface.offset(0, 0, desc.first_slice), surface.image_pitch)
            } else {
                (desc.slices, offset, texture.desc().array_pitch(plane) as usize)
            };
            // A view of a compressed texture in an uncompressed format has a texel for each block.
            let rect = if format.block_size() == [1, 1] { surface.elements() } else { surface.rect() };
            for (size, extent) in addressing.size.iter_mut().zip([rect.width(), rect.height(), depth]) {
                size.0[level as usize] = extent;
            }
            addressing.place(level as usize, offset, surface.row_pitch, z_pitch);
        }
        Some(addressing)
    }

    /// Addresses `window` with the coordinates of the whole texture. Texel (0, 0) lies before the window's first byte,
    /// so its offset is negative and wraps round.
    pub(super) fn through_window(&self, [x, y]: [u32; 2], window: &Surface) -> Addressing {
        let mut addressing = Addressing {
            region: window.region().clone(),
            sample_pitch: window.image_pitch,
            mip_levels: 1,
            first_resident_mip: first_resident_mip(self.min_lod, 1),
            window: Some(Rect::at(x, y, window.width, window.height)),
            ..self.clone()
        };
        addressing.place(0, window.offset(x, y, 0).wrapping_neg(), window.row_pitch, 0);
        addressing
    }

    fn place(&mut self, level: usize, offset: usize, row_pitch: usize, z_pitch: usize) {
        self.far[level] = (offset, z_pitch);
        self.offset.0[level] = offset as u32;
        self.row_pitch.0[level] = row_pitch as u32;
        self.z_pitch.0[level] = z_pitch as u32;
    }

    /// Whether texels can be gathered by 32-bit offsets.
    #[inline]
    pub(crate) fn is_gatherable(&self) -> bool {
        !self.has_blocks && self.region.len() <= u32::MAX.into()
    }

    #[inline(always)]
    pub(crate) fn image_size(&self, mip: u32) -> [u32; 2] {
        [self.size[0].0[mip as usize % 16], self.size[1].0[mip as usize % 16]]
    }

    /// The offset in `region` of the element that holds a texel.
    #[inline]
    pub(crate) fn element_offset(&self, mip: u32, [x, y, z]: [u32; 3], sample: u32) -> usize {
        let level = mip as usize % 16;
        let [block_width, block_height] = if self.has_blocks { self.format.block_size() } else { [1, 1] };
        let (offset, z_pitch) = self.far[level];
        let (column, row) = if block_width == 1 { (x, y) } else { (x / block_width, y / block_height) };
        let image = z as usize * z_pitch + sample as usize * self.sample_pitch;
        let within = row as usize * self.row_pitch.0[level] as usize + column as usize * self.bytes as usize;
        offset.wrapping_add(image + within)
    }
}

fn first_resident_mip(min_lod: f32, mip_levels: u32) -> u32 {
    if min_lod > (mip_levels - 1) as f32 { mip_levels } else { min_lod as u32 }
}

fn stored_mapping(desc: &TextureViewDesc) -> ComponentMapping {
    const STENCIL: [Component; 4] = [Component::Zero, Component::Red, Component::Zero, Component::One];
    if desc.format.view_plane() == 0 {
        return desc.mapping;
    }
    ComponentMapping(desc.mapping.0.map(|component| component.channel().map_or(component, |channel| STENCIL[channel])))
}
