//! Reading taps and combining them.

use tilepass_lanes::{F32, Group, I32, Level, Mask, Simd, kernel, set_lanes};

use super::SampleRequest;
use super::footprint::Tap;
use crate::codec::BlockCache;
use crate::view::fetch;
use crate::{ComparisonFunc, Numeric, Reduction};

/// What happens to a texel before it is filtered: the border takes its place, and it is compared.
pub(super) struct Conditioning<'a> {
    request: &'a SampleRequest<'a>,
    /// The stored channels that are wanted.
    pub(super) channels: u8,
}

impl<'a> Conditioning<'a> {
    pub(super) fn new(request: &'a SampleRequest<'a>, channels: u8) -> Conditioning<'a> {
        Conditioning { request, channels }
    }

    pub(super) fn read(&self, level: Level, tap: &Tap, group: usize, cache: &mut BlockCache) -> [Group; 4] {
        let mut values = [Group::ZERO; 4];
        fetch(level, self.request.view.addressing(), &tap.texels, self.channels, cache, &mut values);
        if tap.border != 0 || self.request.sample.reference.is_some() {
            condition(level, self, tap.border, group, &mut values);
        }
        values
    }
}

/// A texel of no weight adds nothing, even if it is NaN, and equal texels stay as they are.
#[inline(always)]
pub(super) fn lerp<S: Simd>(a: F32<S>, b: F32<S>, share: F32<S>) -> F32<S> {
    (share.eq(0.0) | a.eq(b)).select(a, a * (share.simd().f32(1.0) - share) + b * share)
}

/// The low eight bits as a fraction.
#[inline(always)]
pub(super) fn fraction<S: Simd>(fixed: I32<S>) -> F32<S> {
    (fixed & 255).to_f32() * (1.0 / 256.0)
}

/// Brings a border colour or a reference into the range of a normalised format.
#[inline(always)]
fn representable<S: Simd>(request: &SampleRequest, value: F32<S>) -> F32<S> {
    match request.view.addressing().format.numeric() {
        Numeric::Unorm | Numeric::Srgb => value.saturate(),
        Numeric::Snorm => value.clamp(-1.0, 1.0),
        _ => value,
    }
}

/// One channel of a texel, or of the border; or 1 where its comparison passes and 0 where that fails.
#[inline(always)]
pub(super) fn conditioned<S: Simd>(
    request: &SampleRequest,
    group: usize,
    channel: usize,
    border: Mask<S>,
    mut texel: F32<S>,
) -> F32<S> {
    let s = texel.simd();
    if border.any() && request.view.addressing().format.channel_mask() >> channel & 1 != 0 {
        texel = border.select(representable(request, s.f32(request.sampler.border_color[channel])), texel);
    }
    let Some(reference) = request.sample.reference else { return texel };
    let reference = representable(request, reference.group(s, group).as_f32());
    let passes = match request.sampler.comparison {
        ComparisonFunc::Never => s.mask(0),
        ComparisonFunc::Less => reference.lt(texel),
        ComparisonFunc::Equal => reference.eq(texel),
        ComparisonFunc::LessEqual => reference.le(texel),
        ComparisonFunc::Greater => reference.gt(texel),
        ComparisonFunc::NotEqual => reference.ne(texel),
        ComparisonFunc::GreaterEqual => reference.ge(texel),
        ComparisonFunc::Always => s.mask(u16::MAX),
    };
    passes.keep(s.f32(1.0))
}

/// The weighted sum and the extremes of the taps so far, by channel.
pub(super) struct Accumulator {
    sum: [Group; 4],
    least: [Group; 4],
    greatest: [Group; 4],
}

impl Default for Accumulator {
    fn default() -> Accumulator {
        let all = |value: f32| [Group::splat(value.to_bits()); 4];
        Accumulator { sum: all(0.0), least: all(f32::INFINITY), greatest: all(f32::NEG_INFINITY) }
    }
}

#[kernel]
fn condition<S: Simd>(s: S, conditioning: &Conditioning, border: u16, group: usize, values: &mut [Group; 4]) {
    for channel in set_lanes(conditioning.channels.into()) {
        conditioned(conditioning.request, group, channel, s.mask(border), s.load_f32(&values[channel]))
            .store(&mut values[channel]);
    }
}

/// A tap of no weight adds nothing, even if it is NaN, and a lone tap keeps its bits, even if it is an integer.
#[kernel]
pub(super) fn accumulate<S: Simd>(
    s: S,
    accumulator: &mut Accumulator,
    channels: u8,
    weight: &Group,
    values: &[Group; 4],
) {
    let weight = s.load_f32(weight);
    let counts = weight.ne(0.0);
    let is_alone = weight.eq(1.0);
    for channel in set_lanes(channels.into()) {
        let value = s.load_f32(&values[channel]);
        let sum = &mut accumulator.sum[channel];
        is_alone.select(value, s.load_f32(sum) + value * weight).store_where(counts, sum);
        let least = &mut accumulator.least[channel];
        let greatest = &mut accumulator.greatest[channel];
        value.min_or(s.load_f32(least)).store_where(counts, least);
        value.max_or(s.load_f32(greatest)).store_where(counts, greatest);
    }
}

#[kernel]
pub(super) fn reduce<S: Simd>(s: S, accumulator: &Accumulator, channels: u8, reduction: Reduction) -> [Group; 4] {
    let mut values = [Group::ZERO; 4];
    for channel in set_lanes(channels.into()) {
        let sum = s.load_f32(&accumulator.sum[channel]);
        let least = s.load_f32(&accumulator.least[channel]);
        let greatest = s.load_f32(&accumulator.greatest[channel]);
        let value = match reduction {
            Reduction::Minimum => least,
            Reduction::Maximum => greatest,
            // Rounding must not carry the sum outside its taps: a flat texture stays flat.
            Reduction::Standard | Reduction::Comparison => {
                sum.lt(least).select(least, sum.gt(greatest).select(greatest, sum))
            }
        };
        value.store(&mut values[channel]);
    }
    values
}
