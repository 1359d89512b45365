//! DXGI formats. Everything that is known about a format follows from its row in [`table`].
//!
//! Depth and stencil are stored as separate planes, as D3D12's copies see them: depth as 16 bits, as the low
//! 24 bits of a word, or as a float, and stencil as one byte.

mod layout;
mod support;
mod table;
mod video;

use std::fmt;

use crate::Rect;

pub use layout::{BlockKind, Field, TexelLayout};
pub use support::{FormatSupport1, FormatSupport2};
pub use table::Format;

/// What the bits of a channel mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numeric {
    /// A view has to give them a type.
    Typeless,
    /// An unsigned integer that stands for 0 to 1.
    Unorm,
    /// A signed integer that stands for -1 to 1.
    Snorm,
    /// UNORM with sRGB's transfer function on red, green and blue.
    Srgb,
    /// An unsigned integer.
    Uint,
    /// A signed integer.
    Sint,
    /// 32 or 16 bits, or 11 or 10 with no sign.
    Float,
    /// Three mantissas of 9 bits that share an exponent of 5.
    SharedExponent,
}

/// A row of the format table.
#[derive(Debug)]
pub struct FormatInfo {
    /// DXGI's spelling, without `DXGI_FORMAT_`.
    pub name: &'static str,
    /// The typeless format of its family, or itself if it has none.
    pub family: Format,
    /// Where the bits of a texel lie.
    pub layout: TexelLayout,
    /// Of the depth plane, in a depth-stencil format.
    pub numeric: Numeric,
    uses: support::FormatUses,
}

impl Format {
    /// The typeless format of its family, or itself if it has none.
    #[inline]
    pub const fn family(self) -> Format {
        self.info().family
    }

    /// What the bits of its channels mean; for a depth-stencil format, those of depth.
    #[inline]
    pub const fn numeric(self) -> Numeric {
        self.info().numeric
    }

    /// Bytes of a texel or block of the first plane. It is 0 for `Unknown` and for what we do not store.
    #[inline]
    pub const fn bytes(self) -> u32 {
        self.info().layout.bytes
    }

    /// The 32-bit words that a texel takes up in the codec.
    #[inline]
    pub const fn words(self) -> usize {
        self.bytes().div_ceil(4) as usize
    }

    /// Whether textures of this format can be made. Sampler feedback formats and most video formats cannot.
    #[inline]
    pub const fn is_supported(self) -> bool {
        self.bytes() != 0
    }

    /// Width and height, in texels, of what [`Format::bytes`] measures.
    #[inline]
    pub const fn block_size(self) -> [u32; 2] {
        match self.info().layout.block {
            None => [1, 1],
            Some(BlockKind::Rgbg | BlockKind::Grgb) => [2, 1],
            Some(_) => [4, 4],
        }
    }

    /// The blocks that hold some texels.
    #[inline]
    pub fn blocks_of(self, Rect { left, top, right, bottom }: Rect) -> Rect {
        let [width, height] = self.block_size();
        Rect::new(left / width, top / height, right.div_ceil(width), bottom.div_ceil(height))
    }

    /// The texels of some blocks.
    pub fn texels_of(self, Rect { left, top, right, bottom }: Rect) -> Rect {
        let [width, height] = self.block_size();
        Rect::new(left * width, top * height, right * width, bottom * height)
    }

    /// Whether it is one of BC1 to BC7.
    #[inline]
    pub const fn is_compressed(self) -> bool {
        self.block_size()[1] > 1
    }

    /// Whether a view has to give it a type.
    #[inline]
    pub const fn is_typeless(self) -> bool {
        matches!(self.numeric(), Numeric::Typeless)
    }

    /// Whether shaders see its channels as integers: UINT or SINT.
    #[inline]
    pub const fn is_integer(self) -> bool {
        matches!(self.numeric(), Numeric::Uint | Numeric::Sint)
    }

    /// Whether some of its bit patterns are NaN or infinite.
    #[inline]
    pub const fn is_float(self) -> bool {
        matches!(self.numeric(), Numeric::Float)
    }

    /// Whether it is one of the four formats that a depth-stencil view can have.
    #[inline]
    pub const fn is_depth(self) -> bool {
        matches!(self.info().uses, support::FormatUses::DEPTH)
    }

    /// Whether its family has a stencil plane.
    #[inline]
    pub const fn has_stencil(self) -> bool {
        self.info().layout.has_stencil
    }

    /// The planes of a texture of this format: 2 with stencil, and up to 3 for video.
    #[inline]
    pub const fn plane_count(self) -> u32 {
        use Format::*;
        match self {
            Nv12 | P010 | P016 | Nv11 | P208 => 2,
            V208 | V408 => 3,
            _ => 1 + self.has_stencil() as u32,
        }
    }

    /// The plane that a view of this format reads: 1 for the two stencil view formats.
    #[inline]
    pub const fn view_plane(self) -> u32 {
        matches!(self, Format::X24TypelessG8Uint | Format::X32TypelessG8X24Uint) as u32
    }

    /// The format whose codec reads and writes one plane as it is stored. Depth and stencil come out as red.
    #[inline]
    pub const fn plane_format(self, plane: u32) -> Format {
        match (self.family(), plane) {
            (Format::R24G8Typeless, 0) => Format::R24UnormX8Typeless,
            (Format::R32G8X24Typeless, 0) => Format::R32Float,
            (Format::R24G8Typeless | Format::R32G8X24Typeless, _) => Format::R8Uint,
            (Format::Nv12, 0) => Format::R8Typeless,
            (Format::Nv12, _) => Format::R8G8Typeless,
            (Format::P010 | Format::P016, 0) => Format::R16Typeless,
            (Format::P010 | Format::P016, _) => Format::R16G16Typeless,
            _ => self,
        }
    }

    /// The format of one plane's footprint in a buffer, as `GetCopyableFootprints` gives it.
    #[inline]
    pub const fn copy_format(self, plane: u32) -> Format {
        match (self.has_stencil(), plane) {
            (false, _) => self.plane_format(plane),
            (true, 0) => Format::R32Typeless,
            (true, _) => Format::R8Typeless,
        }
    }

    /// The channels that it stores: bit 0 for red to bit 3 for alpha.
    #[inline]
    pub const fn channel_mask(self) -> u8 {
        let layout = &self.info().layout;
        match layout.block {
            Some(BlockKind::Bc4) => 0b0001,
            Some(BlockKind::Bc5) => 0b0011,
            Some(BlockKind::Bc6h | BlockKind::Rgbg | BlockKind::Grgb) => 0b0111,
            Some(_) => 0b1111,
            None => {
                let [r, g, b, a] = layout.fields;
                (r.bits != 0) as u8
                    | ((g.bits != 0) as u8) << 1
                    | ((b.bits != 0) as u8) << 2
                    | ((a.bits != 0) as u8) << 3
            }
        }
    }

    /// For each word of a texel, the bits that a write of these channels changes.
    pub fn write_mask(self, channels: u8) -> [u32; 4] {
        let stored = self.channel_mask();
        if channels & stored == stored {
            return [u32::MAX; 4];
        }
        let mut words = [0; 4];
        for (channel, field) in self.info().layout.fields.into_iter().enumerate() {
            if channels >> channel & 1 != 0 {
                words[field.word()] |= field.mask();
            }
        }
        words
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.info().name)
    }
}
