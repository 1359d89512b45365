//! The output merger's short cut for float and sRGB targets: sums whose factors follow from the source's alpha.
//!
//! No choice of conversion or factor is left in its loop. For floats it gives the bits of the general merger.

use tilepass_lanes::{F32, Group, Level, Simd, U32, kernel};
use tilepass_texture::{Codec, unpack_srgb8};

use super::blend::ALPHA;
use super::merge::{Merge, SampleWrites};
use super::plane::{Plane, gather_quads};
use crate::Blend;
use crate::prepare::BLENDED_FORMATS;

/// `format` is a position in [`BLENDED_FORMATS`].
pub fn blend_by_alpha(level: Level, merge: &Merge, format: usize, plane: &mut Plane) {
    let blend = match plane.samples {
        1 => [blend::<0, false>, blend::<1, false>, blend::<2, false>, blend::<3, false>],
        _ => [blend::<0, true>, blend::<1, true>, blend::<2, true>, blend::<3, true>],
    };
    blend[format](level, merge, plane);
}

/// A factor as bits that turn alpha into its weight, exactly and even if alpha is NaN.
#[derive(Clone, Copy)]
struct Factor {
    flipped: u32,
    of_alpha: u32,
    constant: f32,
    /// A factor of ZERO drops its term, even one that is NaN.
    of_term: u32,
}

impl Factor {
    #[inline(always)]
    fn of(blend: Blend) -> Self {
        let all_if = |holds: bool| if holds { u32::MAX } else { 0 };
        Factor {
            flipped: all_if(blend == Blend::InvSrcAlpha) << 31,
            of_alpha: all_if(matches!(blend, Blend::SrcAlpha | Blend::InvSrcAlpha)),
            constant: if blend == Blend::SrcAlpha { -0.0 } else { 1.0 },
            of_term: all_if(blend != Blend::Zero),
        }
    }

    #[inline(always)]
    fn weight<S: Simd>(self, alpha: F32<S>) -> F32<S> {
        ((alpha.as_u32() ^ self.flipped) & self.of_alpha).as_f32() + self.constant
    }

    #[inline(always)]
    fn term<S: Simd>(self, value: F32<S>, alpha: F32<S>) -> F32<S> {
        ((value * self.weight(alpha)).as_u32() & self.of_term).as_f32()
    }
}

/// The words of the blended texels. `factors` are the source's and the destination's, for colour and then for alpha.
#[inline(always)]
fn blended<S: Simd, const FORMAT: usize>(factors: &[Factor; 4], source: [F32<S>; 4], old: [U32<S>; 2]) -> [U32<S>; 2] {
    let codec = &const { Codec::new(BLENDED_FORMATS[FORMAT]) };
    let destination = match const { BLENDED_FORMATS[FORMAT].is_float() } {
        true => [
            codec.unpack(0, old[codec.word_of(0) % 2]).as_f32(),
            codec.unpack(1, old[codec.word_of(1) % 2]).as_f32(),
            codec.unpack(2, old[codec.word_of(2) % 2]).as_f32(),
            codec.unpack(ALPHA, old[codec.word_of(ALPHA) % 2]).as_f32(),
        ],
        false => match (unpack_srgb8(old[0]), const { BLENDED_FORMATS[FORMAT].info().layout.fields[0].shift }) {
            (bytes, 0) => bytes,
            ([b, g, r, a], _) => [r, g, b, a],
        },
    };
    let alpha = source[ALPHA];
    let mut sums = [(factors[2].term(alpha, alpha) + factors[3].term(destination[ALPHA], alpha)).as_u32(); 4];
    let weights = [factors[0].weight(alpha), factors[1].weight(alpha)];
    for channel in 0..ALPHA {
        sums[channel] = (source[channel] * weights[0] + destination[channel] * weights[1]).as_u32();
    }
    [codec.pack_unrolled(0, &sums), codec.pack_unrolled(1, &sums)]
}

/// Neither of the colour's factors is ZERO.
#[kernel]
fn blend<S: Simd, const FORMAT: usize, const MULTISAMPLED: bool>(s: S, merge: &Merge, plane: &mut Plane) {
    let is_wide = const { BLENDED_FORMATS[FORMAT].words() == 2 };
    let is_float = const { BLENDED_FORMATS[FORMAT].is_float() };
    let Some([colour, alpha]) = merge.state.blend else { return };
    let factors = [
        Factor::of(colour.source),
        Factor::of(colour.destination),
        Factor::of(alpha.source),
        Factor::of(alpha.destination),
    ];
    let (batch, rows, coverage) = (merge.batch, merge.source, merge.coverage);
    macro_rules! blend_group {
        ($group:expr, $lanes:expr, $words:expr) => {
            let (first, second): (&mut [Group], &mut [Group]) = $words;
            let mut source = [s.f32(0.0); 4];
            for channel in 0..4 {
                let value = s.load_f32(&rows[channel][$group]);
                source[channel] = if is_float { value } else { value.saturate() };
            }
            let low = gather_quads(s, first, batch.quads($group));
            let high = if is_wide { gather_quads(s, second, batch.quads($group)) } else { low };
            let new = blended::<S, FORMAT>(&factors, source, [low, high]);
            batch.write_back($group, $lanes, first, [low, new[0]]);
            if is_wide {
                batch.write_back($group, $lanes, second, [high, new[1]]);
            }
        };
    }
    if !MULTISAMPLED {
        let (first, second) = plane.two_words_mut(0, is_wide);
        for group in 0..batch.groups() {
            blend_group!(group, coverage[group].sample(0), (&mut *first, &mut *second));
        }
        return;
    }
    for group in 0..batch.groups() {
        let writes = SampleWrites::new(plane, batch.quads(group), &coverage[group]);
        for sample in 0..writes.samples {
            blend_group!(group, writes.lanes(sample), plane.two_words_mut(sample, is_wide));
        }
    }
}
