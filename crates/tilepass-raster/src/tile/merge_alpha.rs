//! The output merger's short cut for float and sRGB targets: sums whose factors follow from the source's alpha.
//!
//! It gives the bits of the general merger, with no choice of conversion left in its loop.

use tilepass_lanes::{F32, Level, Simd, U32, kernel};
use tilepass_texture::Codec;

use super::blend::ALPHA;
use super::merge::{Merge, SampleWrites};
use super::plane::Plane;
use crate::prepare::BLENDED_FORMATS;
use crate::{Blend, BlendComponent};

/// `format` is a position in [`BLENDED_FORMATS`].
pub fn blend_by_alpha(level: Level, merge: &Merge, format: usize, plane: &mut Plane) {
    [blend_format::<0>, blend_format::<1>, blend_format::<2>, blend_format::<3>][format](level, merge, plane);
}

/// A factor of ZERO drops its term, even one that is NaN.
#[inline(always)]
fn term<S: Simd>(value: F32<S>, factor: Blend, alpha: F32<S>) -> F32<S> {
    let s = value.simd();
    let when = |wanted: Blend| s.mask(if factor == wanted { u16::MAX } else { 0 });
    let weight = when(Blend::SrcAlpha).select(alpha, when(Blend::One).select(s.f32(1.0), s.f32(1.0) - alpha));
    (!when(Blend::Zero)).keep(value * weight)
}

#[inline(always)]
fn blend_channel<S: Simd>(
    codec: &Codec,
    equations: &[BlendComponent; 2],
    channel: usize,
    source: &[F32<S>; 4],
    old: &[U32<S>; 2],
) -> U32<S> {
    let equation = equations[channel / ALPHA];
    let destination = codec.unpack(channel, old[codec.word_of(channel) % 2]).as_f32();
    (term(source[channel], equation.source, source[ALPHA]) + term(destination, equation.destination, source[ALPHA]))
        .as_u32()
}

#[kernel]
fn blend_format<S: Simd, const FORMAT: usize>(s: S, merge: &Merge, plane: &mut Plane) {
    let codec = &const { Codec::new(BLENDED_FORMATS[FORMAT]) };
    let is_wide = const { BLENDED_FORMATS[FORMAT].words() == 2 };
    let is_float = const { BLENDED_FORMATS[FORMAT].is_float() };
    let Some(equations) = merge.state.blend else { return };
    for (group, coverage) in merge.coverage[..merge.batch.groups()].iter().enumerate() {
        let quads = merge.batch.quads(group);
        let mut source = [s.f32(0.0); 4];
        for (value, row) in source.iter_mut().zip(merge.source) {
            *value = if is_float { s.load_f32(&row[group]) } else { s.load_f32(&row[group]).saturate() };
        }
        let writes = SampleWrites::new(plane, quads, coverage);
        for sample in 0..writes.samples {
            let first = plane.gather(s, sample, 0, quads);
            let old = [first, if is_wide { plane.gather(s, sample, 1, quads) } else { first }];
            let blended = [
                blend_channel(codec, &equations, 0, &source, &old),
                blend_channel(codec, &equations, 1, &source, &old),
                blend_channel(codec, &equations, 2, &source, &old),
                blend_channel(codec, &equations, ALPHA, &source, &old),
            ];
            plane.scatter(sample, 0, quads, writes.lanes(sample), codec.pack_unrolled(0, &blended));
            if is_wide {
                plane.scatter(sample, 1, quads, writes.lanes(sample), codec.pack_unrolled(1, &blended));
            }
        }
    }
}
