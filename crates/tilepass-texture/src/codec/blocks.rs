//! Block formats. A block is decoded to texels of an ordinary format, which the codec then converts.

use tilepass_lanes::{GROUP, Simd, U32, set_lanes};

use crate::{BlockKind, Format, Numeric, Span};

/// The ordinary format in which a format's texels reach the codec.
pub(crate) fn decoded_format(format: Format) -> Format {
    match format.info().layout.block {
        None => format,
        Some(BlockKind::Bc4) => Format::R32Float,
        Some(BlockKind::Bc5) => Format::R32G32Float,
        Some(BlockKind::Bc6h) => Format::R16G16B16A16Float,
        Some(BlockKind::Rgbg | BlockKind::Grgb) => Format::B8G8R8X8Unorm,
        Some(_) if format.numeric() == Numeric::Srgb => Format::R8G8B8A8UnormSrgb,
        Some(_) => Format::R8G8B8A8Unorm,
    }
}

/// The second word of a decoded BC6H texel with no blue: its alpha is 1 even out of bounds.
pub(crate) const OPAQUE_HALVES: u32 = 0x3c00 << 16;

/// The words of a block's texels, row by row.
type Decoded = [[u32; 2]; 16];

fn decode(format: Format, kind: BlockKind, bytes: &[u8; 16]) -> Decoded {
    let is_signed = format.numeric() == Numeric::Snorm || format == Format::Bc6hSf16;
    let rgba8 = |decode: fn(&[u8], &mut [u8], usize)| {
        let mut texels = [0u32; 16];
        decode(bytes, bytemuck::cast_slice_mut(&mut texels), 16);
        texels.map(|texel| [texel, 0])
    };
    let pair = |red: u8, greens: [u8; 2], blue: u8| {
        std::array::from_fn(|texel| [u32::from_le_bytes([blue, greens[texel % 2], red, 0]), 0])
    };
    match kind {
        BlockKind::Bc1 => rgba8(bcdec_rs::bc1),
        BlockKind::Bc2 => rgba8(bcdec_rs::bc2),
        BlockKind::Bc3 => rgba8(bcdec_rs::bc3),
        BlockKind::Bc7 => rgba8(bcdec_rs::bc7),
        BlockKind::Bc4 => {
            let mut texels = [0.0; 16];
            bcdec_rs::bc4_float(bytes, &mut texels, 4, is_signed);
            texels.map(|red| [red.to_bits(), 0])
        }
        BlockKind::Bc5 => {
            let mut texels = Decoded::default();
            bcdec_rs::bc5_float(bytes, bytemuck::cast_slice_mut(&mut texels), 8, is_signed);
            texels
        }
        BlockKind::Bc6h => {
            let mut texels = [[0u16; 3]; 16];
            bcdec_rs::bc6h_half(bytes, texels.as_flattened_mut(), 12, is_signed);
            texels.map(|[r, g, b]| [u32::from(r) | u32::from(g) << 16, u32::from(b) | OPAQUE_HALVES])
        }
        BlockKind::Rgbg => pair(bytes[0], [bytes[1], bytes[3]], bytes[2]),
        BlockKind::Grgb => pair(bytes[1], [bytes[0], bytes[2]], bytes[3]),
    }
}

/// The blocks that one kernel call has decoded; neighbouring lanes and taps mostly share them.
#[derive(Default)]
pub(crate) struct BlockCache {
    /// Each block's offset and texels. Empty until the first block is read.
    entries: Vec<(usize, Decoded)>,
}

impl BlockCache {
    /// 8×4 blocks of each of two neighbouring mip levels.
    const ENTRIES: usize = 64;

    /// The words of texel (`x`, `y`), whose block is at `offset`.
    pub(crate) fn texel(&mut self, format: Format, span: Span, offset: usize, [x, y]: [u32; 2]) -> [u32; 2] {
        let [width, height] = format.block_size();
        self.block(format, span, offset, x / 4 % 8 + y / 4 % 4 * 8)[(y % height * 4 + x % width) as usize]
    }

    /// The words of the active lanes' texels of a compressed format, given their x, y and mip level.
    #[inline(always)]
    pub(crate) fn texels<S: Simd>(
        &mut self,
        format: Format,
        span: Span,
        offsets: U32<S>,
        [x, y, mip]: [U32<S>; 3],
        active: u16,
    ) -> [U32<S>; 4] {
        let (s, offsets) = (offsets.simd(), offsets.to_array());
        let (entries, texels) =
            (((x >> 2) & 7 | (y << 1) & 24 | (mip & 1) << 5).to_array(), ((y & 3) << 2 | x & 3).to_array());
        let mut words = [[0; GROUP]; 2];
        for lane in set_lanes(active) {
            [words[0][lane], words[1][lane]] =
                self.block(format, span, offsets[lane] as usize, entries[lane])[texels[lane] as usize % 16];
        }
        [s.load_array(&words[0]), s.load_array(&words[1]), s.u32(0), s.u32(0)]
    }

    #[inline(always)]
    fn block(&mut self, format: Format, span: Span, offset: usize, entry: u32) -> &Decoded {
        if self.entries.get(entry as usize).is_none_or(|&(cached, _)| cached != offset) {
            self.fill(format, span, offset, entry);
        }
        &self.entries[entry as usize].1
    }

    #[inline(never)]
    fn fill(&mut self, format: Format, span: Span, offset: usize, entry: u32) {
        self.entries.resize(Self::ENTRIES, (usize::MAX, Decoded::default()));
        let (mut bytes, size) = ([0; 16], format.bytes() as usize);
        if let Some(block) = span.try_slice(offset, size) {
            block.read(0, &mut bytes[..size]);
        }
        self.entries[entry as usize] =
            (offset, format.info().layout.block.map(|kind| decode(format, kind, &bytes)).unwrap_or_default());
    }
}
