//! Decodes texels that lie in runs of four, as they do when lanes step through an image a texel at a time.

use tilepass_lanes::{Simd, U32, busy_groups, kernel, quad_pattern, transpose_quads};

use super::{Codec, over_255};
use crate::memory::{RunRow, Runs};
use crate::{Format, OutputRows};

/// The formats that can be read by runs. Each has code of its own.
#[derive(Clone, Copy)]
pub(crate) enum RunCodec {
    Rgba8,
    Rgba16f,
    SmallFloats,
    R8,
    R32Float,
    /// Any other, with its size: one, two or four bytes.
    Other(&'static Codec, usize),
}

/// Repeats a loop for each [`RunCodec`], so that no choice is left in it.
macro_rules! each_codec {
    ($codec:ident => $body:expr) => {
        each_codec!($codec in Rgba8, Rgba16f, SmallFloats, R8, R32Float => $body)
    };
    ($codec:ident in $($known:ident),* => $body:expr) => {
        match $codec {
            $(RunCodec::$known => {
                let $codec = RunCodec::$known;
                $body
            })*
            RunCodec::Other(codec, bytes) => {
                let $codec = RunCodec::Other(codec, bytes);
                $body
            }
            #[allow(unreachable_patterns)]
            _ => unreachable!("the caller has left this format out"),
        }
    };
}
pub(crate) use each_codec;

/// Each lane's column and row in a block of 4×4 pixels, whose lanes go quad by quad.
#[inline(always)]
pub(crate) fn places_in_block<S: Simd>(s: S) -> [U32<S>; 2] {
    let by_row = s.lane_index().swap_rows_and_quads();
    [by_row & 3, by_row >> 2]
}

impl RunCodec {
    #[inline(always)]
    pub fn of(format: Format, bytes: u32, codec: &'static Codec) -> Option<Self> {
        match format {
            Format::R8G8B8A8Unorm => Some(Self::Rgba8),
            Format::R16G16B16A16Float => Some(Self::Rgba16f),
            Format::R11G11B10Float => Some(Self::SmallFloats),
            Format::R32Float => Some(Self::R32Float),
            Format::R8Unorm => Some(Self::R8),
            _ => matches!(bytes, 1 | 2 | 4).then_some(Self::Other(codec, bytes as usize)),
        }
    }

    #[inline(always)]
    pub fn bytes(self) -> usize {
        match self {
            Self::Rgba16f => 8,
            Self::Rgba8 | Self::SmallFloats | Self::R32Float => 4,
            Self::R8 => 1,
            Self::Other(_, bytes) => bytes,
        }
    }

    /// Whether a channel may be negative, or a zero with a sign.
    #[inline(always)]
    pub fn is_signed(self) -> bool {
        matches!(self, Self::Rgba16f | Self::R32Float | Self::Other(..))
    }

    /// One channel of texels that take a word each. Halves have been decoded by now.
    #[inline(always)]
    pub fn channel<S: Simd>(self, channel: usize, word: U32<S>) -> U32<S> {
        match (self, channel) {
            (Self::Rgba16f, _) => word,
            (Self::Rgba8, 3) => over_255(word >> 24, 1.0).as_u32(),
            (Self::Rgba8, _) => over_255(word & 0xff << (8 * channel), 1.0 / (1 << (8 * channel)) as f32).as_u32(),
            (Self::SmallFloats, _) => const { Codec::new(Format::R11G11B10Float) }.unpack(channel, word),
            (Self::R32Float, _) => const { Codec::new(Format::R32Float) }.unpack(channel, word),
            (Self::R8, _) => const { Codec::new(Format::R8Unorm) }.unpack(channel, word),
            (Self::Other(codec, _), _) => codec.unpack(channel, word),
        }
    }

    /// Four texels of each run from the `first` on, if they take a word at most. Bits above a small one are arbitrary.
    #[inline(always)]
    pub fn words<S: Simd>(self, s: S, runs: Runs, first: usize) -> U32<S> {
        let words = runs.words(s, first * self.bytes());
        match self.bytes() {
            1 => words.spread(0).shr_each((s.lane_index() & 3) << 3),
            2 => words.shuffle::<{ quad_pattern([0, 0, 1, 1]) }>().shr_each((s.lane_index() & 1) << 4),
            _ => words,
        }
    }

    /// For each channel, what [`RunCodec::channel`] takes.
    #[inline(always)]
    pub fn read<S: Simd>(self, s: S, runs: Runs, is_block: bool) -> [U32<S>; 4] {
        if !matches!(self, Self::Rgba16f) {
            let words = match (is_block, self.bytes()) {
                (true, 4) => runs.block(s, 0),
                (true, 1) => runs.block_of_bytes(s),
                (true, _) => self.words(s, runs, 0).swap_rows_and_quads(),
                (false, _) => self.words(s, runs, 0),
            };
            return [words; 4];
        }
        let ([a, b], [c, d]) = match is_block {
            true => (runs.halves_in_quads(s, 0), runs.halves_in_quads(s, 1)),
            false => (runs.halves(s, 0), runs.halves(s, 16)),
        };
        transpose_quads([a.as_u32(), b.as_u32(), c.as_u32(), d.as_u32()])
    }
}

/// Repeats its body for each channel's number. A loop whose body is long would not be unrolled.
macro_rules! each_channel {
    ($channel:ident => $body:expr) => {
        each_channel!($channel in [0, 1, 2, 3] => $body)
    };
    ($channel:ident in [$($number:literal),*] => $body:expr) => {{
        $({
            let $channel: usize = $number;
            $body;
        })*
    }};
}
pub(crate) use each_channel;

/// Gives the channels of some groups' texels. With `IS_BLOCK` a group's runs are the rows of a block, and otherwise
/// its quads. With `ADDS_ZERO` the results are those of a filter, which has one zero and no denormals.
#[kernel]
pub(crate) fn read_runs<S: Simd, const IS_BLOCK: bool, const ADDS_ZERO: bool>(
    s: S,
    codec: &RunCodec,
    row: &RunRow,
    groups: u16,
    outputs: &mut OutputRows,
) {
    let codec = *codec;
    each_codec!(codec => for group in busy_groups(groups) {
        row.prefetch(group, codec.bytes());
        let held = codec.read(s, row.of_group(group, 0), IS_BLOCK);
        each_channel!(channel => if let Some(output) = &mut outputs[channel] {
            let value = codec.channel(channel, held[channel]);
            if ADDS_ZERO && codec.is_signed() { (value.as_f32() + 0.0).as_u32() } else { value }
                .store(&mut output[group]);
        });
    });
}
