//! Texels to channels and back.
//!
//! A texel is one to four 32-bit words; one of 8 or 16 bits is in the low bits of a word. A channel is the bits of
//! an `f32`, or an integer if the format is UINT or SINT. Channels that a format lacks read as 0, and alpha as 1.

mod blocks;
mod channel;
mod runs;
pub(crate) mod srgb;

use tilepass_lanes::{Group, Portable, Row, Simd, U32, kernel};

pub(crate) use blocks::{BlockCache, OPAQUE_HALVES, decoded_format};
pub(crate) use channel::{Channel, Conversion, over_255, specialised};
pub use channel::{Codec, pack_unorm8};
pub(crate) use runs::{RunCodec, each_channel, each_codec, places_in_block, read_runs};
pub use srgb::unpack_srgb8;

use crate::{Format, Input, Numeric, OutputRows, Span};

/// Converts `groups` groups of texels, given as `format.words()` rows, to channels.
#[kernel]
pub fn unpack<S: Simd>(s: S, format: Format, groups: usize, words: &[&[Group]], channels: [&mut [Group]; 4]) {
    let codec = Codec::of(format);
    for (channel, output) in channels.into_iter().enumerate() {
        codec.unpack_row(s, channel, Some(words[codec.word_of(channel)]), &mut output[..groups]);
    }
}

/// Converts `groups` groups of channels to `format.words()` rows of texels.
#[kernel]
pub fn pack<S: Simd>(s: S, format: Format, groups: usize, channels: [Input; 4], words: &mut [Row]) {
    // The commonest targets have loops with no choice of conversion left in them.
    macro_rules! compiled_for {
        ($($known:ident),*) => {
            match format {
                $(Format::$known => {
                    let words = &mut words[..const { Format::$known.words() }];
                    const { Codec::new(Format::$known) }.pack_texels(s, channels, groups, words)
                })*
                _ => Codec::of(format).pack_rows(s, channels, groups, &mut words[..format.words()]),
            }
        };
    }
    compiled_for!(R8G8B8A8UnormSrgb, B8G8R8A8UnormSrgb, R16G16B16A16Float, R11G11B10Float, R10G10B10A2Unorm);
}

/// Reads and unpacks an element for each lane at these byte offsets, as the input assembler does.
/// An element that is not wholly in the span has zero bits.
#[kernel]
pub fn read_elements<S: Simd>(
    s: S,
    format: Format,
    groups: usize,
    span: Span,
    offsets: &[Group],
    mut channels: OutputRows,
) {
    let codec = Codec::of(format);
    let starts = span.len().saturating_add(1).saturating_sub(format.bytes() as usize).min(u32::MAX as usize) as u32;
    if let Some(count) = codec.whole_channels() {
        for group in 0..groups {
            let words = span.gather_quads(s, &offsets[group]);
            let valid = s.load(&offsets[group]).lt(starts);
            for channel in 0..4 {
                if let Some(output) = &mut channels[channel] {
                    if channel < count { valid.keep(words[channel]) } else { s.u32(codec.default_of(channel)) }
                        .store(&mut output[group]);
                }
            }
        }
        return;
    }
    for group in 0..groups {
        let offsets = s.load(&offsets[group]);
        let words = gather_words(span, offsets, format.words());
        let valid = offsets.lt(starts);
        for (channel, output) in channels.iter_mut().enumerate() {
            if let Some(output) = output {
                codec.unpack(channel, valid.keep(words[codec.word_of(channel)])).store(&mut output[group]);
            }
        }
    }
}

/// The first `count` words at each lane's offset.
#[inline(always)]
pub(crate) fn gather_words<S: Simd>(span: Span, offsets: U32<S>, count: usize) -> [U32<S>; 4] {
    let s = offsets.simd();
    let lanes = Group(offsets.to_array());
    // Neighbours often read the same entry of a table, such as a list of lights.
    if offsets.eq(lanes.0[0]).all() {
        let [a, b, c, d] = span.run(lanes.0[0]);
        return [s.u32(a), s.u32(b), s.u32(c), s.u32(d)];
    }
    match count {
        1 => [span.gather(offsets); 4],
        2 => {
            let [first, second] = span.gather_pairs(offsets);
            [first, second, first, second]
        }
        _ => span.gather_quads(s, &lanes),
    }
}

impl Format {
    /// One texel's words from its channels.
    pub fn pack_texel(self, channels: [u32; 4]) -> [u32; 4] {
        let values = channels.map(|channel| Portable.u32(channel));
        std::array::from_fn(
            |word| if word < self.words() { Codec::of(self).pack(word, &values).to_array()[0] } else { 0 },
        )
    }

    /// One texel's channels from its words.
    pub fn unpack_texel(self, words: [u32; 4]) -> [u32; 4] {
        let codec = Codec::of(self);
        std::array::from_fn(|channel| codec.unpack(channel, Portable.u32(words[codec.word_of(channel)])).to_array()[0])
    }

    /// One texel's words from a clear colour. For an integer format the floats are truncated and clamped.
    pub fn pack_clear_color(self, color: [f32; 4]) -> [u32; 4] {
        self.pack_texel(color.map(|value| match self.numeric() {
            Numeric::Uint => value as u32,
            Numeric::Sint => value as i32 as u32,
            _ => value.to_bits(),
        }))
    }

    /// One texel's words from the low bits of each value, as `ClearUnorderedAccessViewUint` writes them.
    pub fn pack_bits(self, values: [u32; 4]) -> [u32; 4] {
        let mut words = [0; 4];
        for (field, value) in self.info().layout.fields.into_iter().zip(values) {
            words[field.word()] |= (value & field.max()) << (field.shift % 32);
        }
        words
    }
}
