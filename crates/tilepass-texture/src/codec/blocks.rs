//! Block formats. A block is decoded to texels of an ordinary format, which the codec then converts.

use tilepass_lanes::{Simd, U32, set_lanes};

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

/// Gives the first word of each texel, row by row, and the second if there is one.
fn decode(format: Format, kind: BlockKind, bytes: &[u8; 16], [first, second]: [&mut [u32; 16]; 2]) {
    let is_signed = format.numeric() == Numeric::Snorm || format == Format::Bc6hSf16;
    let pair = |red: u8, greens: [u8; 2], blue: u8| {
        std::array::from_fn(|texel| u32::from_le_bytes([blue, greens[texel % 2], red, 0]))
    };
    match kind {
        BlockKind::Bc1 => bcdec_rs::bc1(bytes, bytemuck::cast_slice_mut(first), 16),
        BlockKind::Bc2 => bcdec_rs::bc2(bytes, bytemuck::cast_slice_mut(first), 16),
        BlockKind::Bc3 => bcdec_rs::bc3(bytes, bytemuck::cast_slice_mut(first), 16),
        BlockKind::Bc7 => bcdec_rs::bc7(bytes, bytemuck::cast_slice_mut(first), 16),
        BlockKind::Bc4 => bcdec_rs::bc4_float(bytes, bytemuck::cast_slice_mut(first), 4, is_signed),
        BlockKind::Bc5 => {
            let mut texels = [[0u32; 2]; 16];
            bcdec_rs::bc5_float(bytes, bytemuck::cast_slice_mut(&mut texels), 8, is_signed);
            *first = texels.map(|[red, _]| red);
            *second = texels.map(|[_, green]| green);
        }
        BlockKind::Bc6h => {
            let mut texels = [[0u16; 3]; 16];
            bcdec_rs::bc6h_half(bytes, texels.as_flattened_mut(), 12, is_signed);
            *first = texels.map(|[r, g, _]| u32::from(r) | u32::from(g) << 16);
            *second = texels.map(|[_, _, b]| u32::from(b) | OPAQUE_HALVES);
        }
        BlockKind::Rgbg => *first = pair(bytes[0], [bytes[1], bytes[3]], bytes[2]),
        BlockKind::Grgb => *first = pair(bytes[1], [bytes[0], bytes[2]], bytes[3]),
    }
}

/// 8×4 blocks of each of two neighbouring mip levels.
const ENTRIES: usize = 64;

struct DecodedBlocks {
    offsets: [usize; ENTRIES],
    /// The same in 32 bits, for lanes to look up.
    low_offsets: [u32; ENTRIES],
    /// The first and the second word of each entry's texels.
    words: [[[u32; 16]; ENTRIES]; 2],
    has_two_words: bool,
}

/// The blocks of one view that one kernel call has decoded; neighbouring lanes and taps mostly share them.
#[derive(Default)]
pub(crate) struct BlockCache(Option<Box<DecodedBlocks>>);

impl BlockCache {
    /// The words of texel (`x`, `y`), whose block is at `offset`.
    pub(crate) fn texel(&mut self, format: Format, span: Span, offset: usize, [x, y]: [u32; 2]) -> [u32; 2] {
        let [width, height] = format.block_size();
        self.entries(format).texel(format, span, offset, (x / 4 % 8 + y / 4 % 4 * 8) * 16 + y % height * 4 + x % width)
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
        let s = offsets.simd();
        let entries = self.entries(format);
        let entry = (x >> 2) & 7 | (y << 1) & 24 | (mip & 1) << 5;
        let index = entry << 4 | (y & 3) << 2 | x & 3;
        let missing = active & !entry.look_up(&entries.low_offsets).eq(offsets).bits();
        let mut first = index.look_up(entries.words[0].as_flattened());
        let mut second = if entries.has_two_words { index.look_up(entries.words[1].as_flattened()) } else { s.u32(0) };
        if missing != 0 {
            let offsets = offsets.to_array();
            let index = index.to_array();
            let mut words = [first.to_array(), second.to_array()];
            // Two lanes may want one entry, so each takes its texel at once.
            for lane in set_lanes(missing) {
                [words[0][lane], words[1][lane]] = entries.texel(format, span, offsets[lane] as usize, index[lane]);
            }
            first = s.load_array(&words[0]);
            second = s.load_array(&words[1]);
        }
        [first, second, s.u32(0), s.u32(0)]
    }

    #[inline(always)]
    fn entries(&mut self, format: Format) -> &mut DecodedBlocks {
        self.0.get_or_insert_with(|| DecodedBlocks::empty(format))
    }
}

impl DecodedBlocks {
    #[inline(never)]
    fn empty(format: Format) -> Box<DecodedBlocks> {
        let has_two_words = decoded_format(format).words() == 2;
        Box::new(DecodedBlocks {
            offsets: [usize::MAX; _],
            low_offsets: [u32::MAX; _],
            words: [[[0; _]; _]; _],
            has_two_words,
        })
    }

    /// `index` is sixteen times the entry, plus the texel's place in its block.
    #[inline(always)]
    fn texel(&mut self, format: Format, span: Span, offset: usize, index: u32) -> [u32; 2] {
        let entry = index as usize / 16 % ENTRIES;
        let texel = index as usize % 16;
        if self.offsets[entry] != offset {
            self.fill(format, span, offset, entry);
        }
        [self.words[0][entry][texel], self.words[1][entry][texel]]
    }

    #[inline(never)]
    fn fill(&mut self, format: Format, span: Span, offset: usize, entry: usize) {
        let mut bytes = [0; 16];
        let size = format.bytes() as usize;
        if let Some(block) = span.try_slice(offset, size) {
            block.read(0, &mut bytes[..size]);
        }
        self.offsets[entry] = offset;
        self.low_offsets[entry] = offset as u32;
        let [first, second] = &mut self.words;
        let kind = format.info().layout.block;
        kind.into_iter().for_each(|kind| decode(format, kind, &bytes, [&mut first[entry], &mut second[entry]]));
    }
}
