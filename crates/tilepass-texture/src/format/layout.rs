//! Where the bits of a texel lie.

/// One channel's bits, counted from the lowest bit of the texel's first byte. No field crosses a 32-bit word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    /// The field's lowest bit.
    pub shift: u32,
    /// 0 if the format lacks this channel.
    pub bits: u32,
}

impl Field {
    /// The index of the 32-bit word that holds the field.
    pub const fn word(self) -> usize {
        (self.shift / 32) as usize
    }

    /// The largest value that the field holds.
    pub const fn max(self) -> u32 {
        ((1u64 << self.bits) - 1) as u32
    }

    /// The field's bits within its word.
    pub const fn mask(self) -> u32 {
        self.max() << (self.shift % 32)
    }
}

/// The ways in which several texels share one block of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    /// Colour with one bit of alpha.
    Bc1,
    /// Colour with four bits of alpha.
    Bc2,
    /// Colour with interpolated alpha.
    Bc3,
    /// One channel.
    Bc4,
    /// Two channels.
    Bc5,
    /// Colour as halves.
    Bc6h,
    /// Colour and alpha, in one of eight modes.
    Bc7,
    /// Two texels that share red and blue.
    Rgbg,
    /// The same as `Rgbg`, with green first.
    Grgb,
}

/// How a format stores its texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TexelLayout {
    /// Bytes of a texel, or of a block; of the depth plane if there are two planes; 0 if we do not store the format.
    pub bytes: u32,
    /// Red, green, blue and alpha. All are empty in a block format.
    pub fields: [Field; 4],
    /// `None` if each texel has bytes of its own.
    pub block: Option<BlockKind>,
    /// Whether a stencil plane follows the depth plane.
    pub has_stencil: bool,
}

const NO: (u32, u32) = (0, 0);

const fn texel(bytes: u32, fields: [(u32, u32); 4]) -> TexelLayout {
    const fn field((shift, bits): (u32, u32)) -> Field {
        Field { shift, bits }
    }
    let [r, g, b, a] = fields;
    TexelLayout { bytes, fields: [field(r), field(g), field(b), field(a)], block: None, has_stencil: false }
}

pub(super) const fn block(kind: BlockKind) -> TexelLayout {
    let bytes = match kind {
        BlockKind::Rgbg | BlockKind::Grgb => 4,
        BlockKind::Bc1 | BlockKind::Bc4 => 8,
        _ => 16,
    };
    TexelLayout { block: Some(kind), ..texel(bytes, [NO; 4]) }
}

pub(super) const ABSENT: TexelLayout = texel(0, [NO; 4]);
pub(super) const RGBA32: TexelLayout = texel(16, [(0, 32), (32, 32), (64, 32), (96, 32)]);
pub(super) const RGB32: TexelLayout = texel(12, [(0, 32), (32, 32), (64, 32), NO]);
pub(super) const RG32: TexelLayout = texel(8, [(0, 32), (32, 32), NO, NO]);
pub(super) const R32: TexelLayout = texel(4, [(0, 32), NO, NO, NO]);
pub(super) const RGBA16: TexelLayout = texel(8, [(0, 16), (16, 16), (32, 16), (48, 16)]);
pub(super) const RG16: TexelLayout = texel(4, [(0, 16), (16, 16), NO, NO]);
pub(super) const R16: TexelLayout = texel(2, [(0, 16), NO, NO, NO]);
pub(super) const RGBA8: TexelLayout = texel(4, [(0, 8), (8, 8), (16, 8), (24, 8)]);
pub(super) const BGRA8: TexelLayout = texel(4, [(16, 8), (8, 8), (0, 8), (24, 8)]);
pub(super) const BGRX8: TexelLayout = texel(4, [(16, 8), (8, 8), (0, 8), NO]);
pub(super) const RG8: TexelLayout = texel(2, [(0, 8), (8, 8), NO, NO]);
pub(super) const R8: TexelLayout = texel(1, [(0, 8), NO, NO, NO]);
pub(super) const A8: TexelLayout = texel(1, [NO, NO, NO, (0, 8)]);
pub(super) const RGB10A2: TexelLayout = texel(4, [(0, 10), (10, 10), (20, 10), (30, 2)]);
pub(super) const RG11B10: TexelLayout = texel(4, [(0, 11), (11, 11), (22, 10), NO]);
pub(super) const RGB9E5: TexelLayout = texel(4, [(0, 9), (9, 9), (18, 9), NO]);
pub(super) const B5G6R5: TexelLayout = texel(2, [(11, 5), (5, 6), (0, 5), NO]);
pub(super) const BGR5A1: TexelLayout = texel(2, [(10, 5), (5, 5), (0, 5), (15, 1)]);
pub(super) const BGRA4: TexelLayout = texel(2, [(8, 4), (4, 4), (0, 4), (12, 4)]);
pub(super) const ABGR4: TexelLayout = texel(2, [(12, 4), (8, 4), (4, 4), (0, 4)]);
pub(super) const D24S8: TexelLayout = TexelLayout { has_stencil: true, ..texel(4, [(0, 24), NO, NO, NO]) };
pub(super) const D32S8: TexelLayout = TexelLayout { has_stencil: true, ..R32 };
