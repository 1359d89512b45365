//! Reading the texels of a plan and filtering them as floats, in any format whose texels are a power of two in size.

use tilepass_lanes::{F32, GROUPS, Group, Simd, U32, kernel, set_lanes};

use super::blocks::read_blocks;
use super::locate::{BilinearFootprint, GroupPlan};
use crate::codec::{BlockCache, gather_words};
use crate::memory::Offsets;
use crate::operand::wanted;
use crate::sampling::SampleRequest;
use crate::sampling::filter::{conditioned, fraction, lerp};
use crate::{FilterType, OutputRows, Span};

/// The words of a texel.
type TexelWords<S> = [U32<S>; 4];

/// A texel and the one to its right.
#[inline(always)]
fn row<S: Simd>(s: S, span: Span, bytes: u32, offsets: &Offsets, footprint: &BilinearFootprint) -> [TexelWords<S>; 2] {
    let [left, right] = match bytes {
        1 | 2 => {
            let both = span.gather_apart(offsets.load(s));
            [[both; 4], [both >> (8 * bytes); 4]]
        }
        4 => {
            let [left, right] = span.gather_pairs_at(s, offsets);
            [[left; 4], [right; 4]]
        }
        8 => {
            let [a, b, c, d] = span.gather_quads(s, offsets.lanes());
            [[a, b, a, b], [c, d, c, d]]
        }
        _ => [span.gather_quads(s, offsets.lanes()), span.gather_quads(s, &Group((offsets.load(s) + 16).to_array()))],
    };
    if footprint.wraps == 0 {
        return [left, right];
    }
    let starts = footprint.row_starts(s, offsets, bytes);
    let [a, b, c, d] = gather_words(span, starts, bytes.div_ceil(4) as usize);
    let wraps = s.mask(footprint.wraps);
    [left, [wraps.select(a, right[0]), wraps.select(b, right[1]), wraps.select(c, right[2]), wraps.select(d, right[3])]]
}

/// Each word of the texels that a sample weighs, row by row.
pub(super) type CornerWords = [[Group; 4]; 4];

#[inline(always)]
fn read<S: Simd, const BYTES: u32>(s: S, span: Span, footprint: &BilinearFootprint, corners: &mut CornerWords) {
    for (first, offsets) in [(0, &footprint.top), (2, &footprint.bottom)] {
        let [left, right] = row(s, span, BYTES, offsets, footprint);
        for word in 0..BYTES.div_ceil(4) as usize {
            left[word].store(&mut corners[word][first]);
            right[word].store(&mut corners[word][first + 1]);
        }
    }
}

/// Only a float format has NaN and infinities, of which [`lerp`] must take care.
#[inline(always)]
fn mix<S: Simd, const IS_FLOAT: bool>(a: F32<S>, b: F32<S>, share: F32<S>) -> F32<S> {
    if IS_FLOAT { lerp(a, b, share) } else { a + (b - a) * share }
}

/// Where one mip level's results go.
struct MipBlend<'a, 'b, S: Simd> {
    outputs: &'a mut OutputRows<'b>,
    group: usize,
    /// Of the coarser level, which is mixed into what the finer one gave.
    share: Option<F32<S>>,
}

impl<S: Simd> MipBlend<'_, '_, S> {
    #[inline(always)]
    fn put<const IS_FLOAT: bool>(&mut self, channel: usize, value: F32<S>) {
        if let Some(output) = &mut self.outputs[channel % 4] {
            let output = &mut output[self.group];
            match self.share {
                Some(share) => mix::<S, IS_FLOAT>(value.simd().load_f32(output), value, share).store(output),
                None => value.store(output),
            }
        }
    }
}

/// `outputs` are for the stored channels.
#[kernel]
pub(super) fn filter<S: Simd, const IS_FLOAT: bool>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    plans: &[GroupPlan; GROUPS],
    cache: &mut BlockCache,
    mut outputs: OutputRows,
) {
    let addressing = request.view.addressing();
    let is_linear = request.sampler.filter.min == FilterType::Linear;
    let is_compressed = addressing.format.is_compressed();
    let span = addressing.region.span();
    let bytes = addressing.format.bytes();
    let codec = addressing.codec;
    let channels = wanted(&outputs);
    let mut corners = [[Group::ZERO; 4]; 4];
    for (group, (plan, &active)) in plans.iter().zip(mask).enumerate().filter(|&(_, (_, &active))| active != 0) {
        for (mip, footprint) in plan.mips.iter().enumerate().take(1 + usize::from(plan.blends_mips)) {
            let share = if mip == 0 { None } else { Some(fraction(s.load_i32(&plan.level))) };
            let mut blend = MipBlend { outputs: &mut outputs, group, share };
            match bytes {
                _ if is_compressed => read_blocks(s.level(), request, plan, (group, active), mip, cache, &mut corners),
                _ if !is_linear => {
                    let words = gather_words(span, footprint.top.load(s), addressing.format.words());
                    words.into_iter().zip(&mut corners).for_each(
                        #[inline(always)]
                        |(word, corners)| word.store(&mut corners[0]),
                    );
                }
                1 => read::<S, 1>(s, span, footprint, &mut corners),
                2 => read::<S, 2>(s, span, footprint, &mut corners),
                4 => read::<S, 4>(s, span, footprint, &mut corners),
                8 => read::<S, 8>(s, span, footprint, &mut corners),
                _ => read::<S, 16>(s, span, footprint, &mut corners),
            }
            if !is_linear {
                for channel in set_lanes(channels.into()) {
                    let value = codec.unpack(channel, s.load(&corners[codec.word_of(channel) % 4][0])).as_f32();
                    blend.put::<IS_FLOAT>(channel, conditioned(request, group, channel, s.mask(0), value));
                }
                continue;
            }
            let across = fraction(s.load_i32(&footprint.across));
            let down = fraction(s.load_i32(&footprint.down) >> 8);
            for channel in set_lanes(channels.into()) {
                let mut values = codec.unpack_four(s, channel, &corners[codec.word_of(channel) % 4]);
                if request.sample.reference.is_some() {
                    for value in &mut values {
                        *value = conditioned(request, group, channel, s.mask(0), *value);
                    }
                }
                let [a, b, c, d] = values;
                let top = mix::<S, IS_FLOAT>(a, b, across);
                let bottom = mix::<S, IS_FLOAT>(c, d, across);
                blend.put::<IS_FLOAT>(channel, mix::<S, IS_FLOAT>(top, bottom, down));
            }
        }
    }
}
