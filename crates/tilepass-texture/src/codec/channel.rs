//! The conversions between a texel's bits and a shader's values (D3D11.3 functional spec, 3.2).

use tilepass_lanes::{F32, GROUPS, Group, I32, Row, Simd, U32};

use super::srgb;
use crate::{Field, Format, Input, Numeric};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Conversion {
    /// The format lacks the channel, which reads as these bits.
    Absent(u32),
    /// A 32-bit channel of any kind.
    Whole,
    Uint,
    Sint,
    Unorm,
    Unorm8,
    Snorm,
    Srgb,
    Half,
    SmallFloat,
    SharedExponent,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    pub conversion: Conversion,
    pub word: usize,
    /// Within the word.
    shift: u32,
    bits: u32,
    max: u32,
}

/// How to convert the texels of one format.
#[derive(Clone, Copy, Debug)]
pub struct Codec {
    channels: [Channel; 4],
}

const SHARED_EXPONENT_SHIFT: u32 = 27;
/// Turns a shared exponent into the `f32` exponent of a mantissa's unit: its bias is 15, and mantissas have 9 bits.
const SHARED_EXPONENT_TO_F32: u32 = 127 - 15 - 9;

const fn channel(numeric: Numeric, field: Field, is_alpha: bool) -> Channel {
    let conversion = match (numeric, field.bits) {
        (_, 0) if !is_alpha => Conversion::Absent(0),
        (Numeric::Uint | Numeric::Sint, 0) => Conversion::Absent(1),
        (_, 0) => Conversion::Absent(1f32.to_bits()),
        (_, 32) => Conversion::Whole,
        (Numeric::Uint | Numeric::Typeless, _) => Conversion::Uint,
        (Numeric::Sint, _) => Conversion::Sint,
        (Numeric::Srgb, _) if !is_alpha => Conversion::Srgb,
        (Numeric::Unorm | Numeric::Srgb, 8) => Conversion::Unorm8,
        (Numeric::Unorm | Numeric::Srgb, _) => Conversion::Unorm,
        (Numeric::Snorm, _) => Conversion::Snorm,
        (Numeric::Float, 16) => Conversion::Half,
        (Numeric::Float, _) => Conversion::SmallFloat,
        (Numeric::SharedExponent, _) => Conversion::SharedExponent,
    };
    Channel { conversion, word: field.word(), shift: field.shift % 32, bits: field.bits, max: field.max() }
}

/// Repeats a loop for each of some conversions of a channel, so that no choice is left in it.
macro_rules! specialised {
    ($channel:ident, $($conversion:ident),* => $body:expr) => {
        match $channel.conversion {
            $($crate::codec::Conversion::$conversion => {
                let $channel = $channel.known_to_be($crate::codec::Conversion::$conversion);
                $body
            })*
            _ => $body,
        }
    };
}
pub(crate) use specialised;

impl Codec {
    /// For a kernel that is compiled for one format. Others use [`Codec::of`].
    pub const fn new(format: Format) -> Codec {
        let numeric = format.numeric();
        let [r, g, b, a] = format.info().layout.fields;
        let channels = [
            channel(numeric, r, false),
            channel(numeric, g, false),
            channel(numeric, b, false),
            channel(numeric, a, true),
        ];
        Codec { channels }
    }

    #[inline]
    pub fn of(format: Format) -> &'static Codec {
        static CODECS: [Codec; Format::VALUES] = {
            let mut codecs = [Codec::new(Format::Unknown); Format::VALUES];
            let mut index = 0;
            while index < Format::ALL.len() {
                codecs[Format::ALL[index] as usize] = Codec::new(Format::ALL[index]);
                index += 1;
            }
            codecs
        };
        &CODECS[format as usize]
    }

    /// The shift of each channel, if there are four of 8-bit UNORM.
    #[inline]
    pub(crate) fn rgba8_shifts(&self) -> Option<[u32; 4]> {
        let [r, g, b, a] = &self.channels;
        self.channels
            .iter()
            .all(|channel| channel.conversion == Conversion::Unorm8)
            .then_some([r.shift, g.shift, b.shift, a.shift])
    }

    /// The word of a texel that holds a channel.
    #[inline(always)]
    pub fn word_of(&self, channel: usize) -> usize {
        self.channels[channel].word
    }

    /// One channel's value, from the word that holds it.
    #[inline(always)]
    pub fn unpack<S: Simd>(&self, channel: usize, word: U32<S>) -> U32<S> {
        self.channels[channel].unpack(word)
    }

    #[inline(always)]
    pub(crate) fn channel(&self, channel: usize) -> Channel {
        self.channels[channel % 4]
    }

    /// Fills `values` with one channel of `words`, or of what `values` holds if there are none.
    #[inline(always)]
    pub(crate) fn unpack_row<S: Simd>(&self, s: S, channel: usize, words: Option<&[Group]>, values: &mut [Group]) {
        let channel = self.channels[channel];
        if channel.conversion == Conversion::Whole && words.is_none() {
            return;
        }
        specialised!(channel, Unorm8, Unorm, Half, Whole, SmallFloat, Srgb => channel.unpack_row(s, words, values));
    }

    /// How many channels there are, if each is a word as it stands.
    #[inline]
    pub(crate) fn whole_channels(&self) -> Option<usize> {
        let count = self.channels.iter().take_while(|channel| channel.conversion == Conversion::Whole).count();
        self.channels[count..]
            .iter()
            .all(|channel| matches!(channel.conversion, Conversion::Absent(_)))
            .then_some(count)
    }

    /// What a channel reads as if the format lacks it.
    #[inline(always)]
    pub(crate) fn default_of(&self, channel: usize) -> u32 {
        if let Conversion::Absent(value) = self.channels[channel].conversion { value } else { 0 }
    }

    /// One word of the texels that have these channels.
    #[inline(always)]
    pub fn pack<S: Simd>(&self, word: usize, values: &[U32<S>; 4]) -> U32<S> {
        if self.channels[0].conversion == Conversion::SharedExponent {
            return pack_shared_exponent([values[0].as_f32(), values[1].as_f32(), values[2].as_f32()]);
        }
        let mut packed = values[0].simd().u32(0);
        for (channel, &value) in self.channels.iter().zip(values) {
            packed |= channel.pack_in(word, value);
        }
        packed
    }

    /// [`Codec::pack`] for a codec that is a constant, and has no shared exponent.
    #[inline(always)]
    pub fn pack_unrolled<S: Simd>(&self, word: usize, values: &[U32<S>; 4]) -> U32<S> {
        let [r, g, b, a] = self.channels;
        if r.conversion == Conversion::Srgb && word == 0 {
            let [red, green, blue] = srgb::encode_colour([values[0].as_f32(), values[1].as_f32(), values[2].as_f32()]);
            return red << r.shift | green << g.shift | blue << b.shift | a.pack(values[3]);
        }
        r.pack_in(word, values[0])
            | g.pack_in(word, values[1])
            | b.pack_in(word, values[2])
            | a.pack_in(word, values[3])
    }

    /// Fills the one or two rows of texels, by [`Codec::pack_unrolled`].
    #[inline(always)]
    pub(crate) fn pack_texels<S: Simd>(&self, s: S, [r, g, b, a]: [Input; 4], groups: usize, words: &mut [Row]) {
        for group in 0..groups.min(GROUPS) {
            let values = [r.group(s, group), g.group(s, group), b.group(s, group), a.group(s, group)];
            self.pack_unrolled(0, &values).store(&mut words[0][group]);
            if let Some(second) = words.get_mut(1) {
                self.pack_unrolled(1, &values).store(&mut second[group]);
            }
        }
    }

    /// Fills a row for each word of a texel, a channel at a time.
    #[inline(always)]
    pub(crate) fn pack_rows<S: Simd>(&self, s: S, values: [Input; 4], groups: usize, words: &mut [Row]) {
        if self.channels[0].conversion == Conversion::SharedExponent {
            for (group, word) in words[0][..groups].iter_mut().enumerate() {
                let [r, g, b, _] = values;
                pack_shared_exponent([
                    r.group(s, group).as_f32(),
                    g.group(s, group).as_f32(),
                    b.group(s, group).as_f32(),
                ])
                .store(word);
            }
            return;
        }
        words.iter_mut().for_each(|row| row[..groups].fill(Group::ZERO));
        for (channel, values) in self.channels.into_iter().zip(values) {
            if matches!(channel.conversion, Conversion::Absent(_)) {
                continue;
            }
            let row = &mut words[channel.word][..groups];
            specialised!(channel, Unorm8, Unorm, Half, Whole => channel.pack_into(s, values, row));
        }
    }
}

impl Channel {
    /// A word that is a value as it stands.
    pub const WHOLE: Channel = Channel { conversion: Conversion::Whole, word: 0, shift: 0, bits: 32, max: u32::MAX };

    /// The same channel, in a form from which the compiler can tell its conversion and what follows from that.
    #[inline(always)]
    pub fn known_to_be(self, conversion: Conversion) -> Channel {
        match conversion {
            Conversion::Whole => Channel { word: self.word, ..Channel::WHOLE },
            Conversion::Half => Channel { conversion, bits: 16, max: 0xffff, ..self },
            Conversion::Unorm8 | Conversion::Srgb => Channel { conversion, bits: 8, max: 0xff, ..self },
            _ => Channel { conversion, ..self },
        }
    }

    /// Its part of one word of a texel.
    #[inline(always)]
    fn pack_in<S: Simd>(self, word: usize, value: U32<S>) -> U32<S> {
        if self.word == word { self.pack(value) } else { value.simd().u32(0) }
    }

    #[inline(always)]
    fn pack_into<S: Simd>(self, s: S, values: Input, words: &mut [Group]) {
        for (group, word) in words.iter_mut().enumerate() {
            (s.load(word) | self.pack(values.group(s, group))).store(word);
        }
    }

    /// The channel's bits, in their place in its word. Formats with a shared exponent are packed elsewhere.
    #[inline(always)]
    fn pack<S: Simd>(self, value: U32<S>) -> U32<S> {
        let Channel { conversion, shift, bits, max, .. } = self;
        let float = value.as_f32();
        let half_max = (max / 2) as i32;
        let raw = match conversion {
            Conversion::Absent(_) | Conversion::SharedExponent => value.simd().u32(0),
            Conversion::Whole => value,
            Conversion::Uint => value.min(max),
            Conversion::Sint => value.as_i32().clamp(-half_max - 1, half_max).as_u32() & max,
            // With 24 bits, adding a half would itself round.
            Conversion::Unorm if bits == 24 => (float.saturate() * max as f32).round_to_i32().as_u32(),
            Conversion::Unorm | Conversion::Unorm8 => (float.saturate() * max as f32 + 0.5).trunc_to_i32().as_u32(),
            Conversion::Snorm => {
                let scaled = float.eq(float).keep(float.clamp(-1.0, 1.0)) * half_max as f32;
                (scaled + value.simd().f32(0.5).copysign(scaled)).trunc_to_i32().as_u32() & max
            }
            Conversion::Srgb => srgb::encode(float),
            Conversion::Half => float.to_half(),
            Conversion::SmallFloat => float.to_small_float(bits - 5),
        };
        raw << shift
    }

    #[inline(always)]
    fn unpack_row<S: Simd>(self, s: S, words: Option<&[Group]>, values: &mut [Group]) {
        match words {
            Some(words) => {
                for (value, word) in values.iter_mut().zip(words) {
                    self.unpack(s.load(word)).store(value);
                }
            }
            None => {
                for value in values {
                    self.unpack(s.load(value)).store(value);
                }
            }
        }
    }

    #[inline(always)]
    pub fn unpack<S: Simd>(self, word: U32<S>) -> U32<S> {
        let Channel { conversion, shift, bits, max, .. } = self;
        let raw = (word >> shift) & max;
        match conversion {
            Conversion::Absent(value) => word.simd().u32(value),
            Conversion::Whole | Conversion::Uint => raw,
            Conversion::Sint => ((raw << (32 - bits)).as_i32() >> (32 - bits)).as_u32(),
            Conversion::Unorm => (raw.as_i32().to_f32() / max as f32).as_u32(),
            Conversion::Unorm8 => over_255(raw, 1.0).as_u32(),
            Conversion::Snorm => {
                let signed = (raw << (32 - bits)).as_i32() >> (32 - bits);
                (signed.to_f32() / (max / 2) as f32).max_or(-1.0).as_u32()
            }
            Conversion::Srgb => srgb::decode(raw).as_u32(),
            Conversion::Half => raw.half_to_f32().as_u32(),
            // It is a half with no sign and a shorter mantissa.
            Conversion::SmallFloat => (raw << (15 - bits)).half_to_f32().as_u32(),
            Conversion::SharedExponent => {
                let unit = ((word >> SHARED_EXPONENT_SHIFT) + SHARED_EXPONENT_TO_F32) << 23;
                (raw.as_i32().to_f32() * unit.as_f32()).as_u32()
            }
        }
    }
}

/// `value × scale / 255`, where `scale` is a power of two. For 0 to 255 the two products round as a division does.
#[inline(always)]
pub(crate) fn over_255<S: Simd>(value: U32<S>, scale: f32) -> F32<S> {
    value.as_i32().to_f32() * 3.0 * (scale / 765.0)
}

/// Four floats as the 8-bit UNORMs of one texel, the first in its lowest byte.
#[inline(always)]
pub fn pack_unorm8<S: Simd>([a, b, c, d]: [F32<S>; 4]) -> U32<S> {
    U32::from_bytes([to_255(a), to_255(b), to_255(c), to_255(d)])
}

/// NaN and what is negative come out as no more than 0.
#[inline(always)]
fn to_255<S: Simd>(value: F32<S>) -> I32<S> {
    value.simd().f32(255.0).min_or(value * 255.0 + 0.5).trunc_to_i32()
}

#[inline(always)]
fn pack_shared_exponent<S: Simd>([r, g, b]: [F32<S>; 3]) -> U32<S> {
    const LARGEST: f32 = 65408.0;
    let r = r.clamp(0.0, LARGEST);
    let g = g.clamp(0.0, LARGEST);
    let b = b.clamp(0.0, LARGEST);
    // Rounding the largest channel to nine bits first lets a carry raise the exponent.
    let rounded = r.max_or(g).max_or(b).as_u32() + (1 << 14);
    let exponent = (rounded >> 23).max(SHARED_EXPONENT_TO_F32 + 8) - (SHARED_EXPONENT_TO_F32 + 8);
    let scale = ((r.simd().u32(254 - SHARED_EXPONENT_TO_F32) - exponent) << 23).as_f32();
    let mut packed = exponent << SHARED_EXPONENT_SHIFT;
    for (value, shift) in [(r, 0), (g, 9), (b, 18)] {
        packed |= (value * scale + 0.5).trunc_to_i32().as_u32() << shift;
    }
    packed
}
