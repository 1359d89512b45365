//! Reading taps and combining them.

use tilepass_lanes::{Group, Level, kernel, set_lanes};

use super::Request;
use super::footprint::Tap;
use crate::access::fetch;
use crate::codec::BlockCache;
use crate::{ComparisonFunc, Numeric, Reduction};

/// What happens to a texel before it is filtered: the border takes its place, and it is compared.
pub(super) struct Conditioning<'a> {
    request: &'a Request<'a>,
    /// The stored channels that are wanted.
    pub(super) channels: u8,
}

impl<'a> Conditioning<'a> {
    pub(super) fn new(request: &'a Request<'a>, channels: u8) -> Conditioning<'a> {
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

    /// The values that the format can hold, if it is normalised.
    fn range(&self) -> Option<(f32, f32)> {
        match self.request.view.addressing().format.numeric() {
            Numeric::Unorm | Numeric::Srgb => Some((0.0, 1.0)),
            Numeric::Snorm => Some((-1.0, 1.0)),
            _ => None,
        }
    }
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

kernel! {
    fn condition(s, conditioning: &Conditioning, border: u16, group: usize, values: &mut [Group; 4]) {
        let Request { view, sampler, sample } = conditioning.request;
        for channel in set_lanes(conditioning.channels.into()) {
            let mut value = s.load_f32(&values[channel]);
            if view.addressing().format.channel_mask() >> channel & 1 != 0 {
                let color = s.f32(sampler.border_color[channel]);
                let color = if let Some((low, high)) = conditioning.range() { color.clamp(low, high) } else { color };
                value = s.mask(border).select(color, value);
            }
            if let Some(reference) = sample.reference {
                let mut reference = reference.group(s, group).as_f32();
                if let Some((low, high)) = conditioning.range() {
                    reference = reference.clamp(low, high);
                }
                let passes = match sampler.comparison {
                    ComparisonFunc::Never => s.mask(0),
                    ComparisonFunc::Less => reference.lt(value),
                    ComparisonFunc::Equal => reference.eq(value),
                    ComparisonFunc::LessEqual => reference.le(value),
                    ComparisonFunc::Greater => reference.gt(value),
                    ComparisonFunc::NotEqual => reference.ne(value),
                    ComparisonFunc::GreaterEqual => reference.ge(value),
                    ComparisonFunc::Always => s.mask(u16::MAX),
                };
                value = passes.keep(s.f32(1.0));
            }
            value.store(&mut values[channel]);
        }
    }

    /// A tap of no weight adds nothing, even if it is NaN, and a lone tap keeps its bits, even if it is an integer.
    pub(super) fn accumulate(s, accumulator: &mut Accumulator, channels: u8, weight: &Group, values: &[Group; 4]) {
        let weight = s.load_f32(weight);
        let (counts, is_alone) = (weight.ne(0.0), weight.eq(1.0));
        for channel in set_lanes(channels.into()) {
            let (value, sum) = (s.load_f32(&values[channel]), &mut accumulator.sum[channel]);
            is_alone.select(value, s.load_f32(sum) + value * weight).store_where(counts, sum);
            let (least, greatest) = (&mut accumulator.least[channel], &mut accumulator.greatest[channel]);
            value.min_or(s.load_f32(least)).store_where(counts, least);
            value.max_or(s.load_f32(greatest)).store_where(counts, greatest);
        }
    }

    pub(super) fn reduce(s, accumulator: &Accumulator, channels: u8, reduction: Reduction) -> [Group; 4] {
        let mut values = [Group::ZERO; 4];
        for channel in set_lanes(channels.into()) {
            let sum = s.load_f32(&accumulator.sum[channel]);
            let (least, greatest) = (s.load_f32(&accumulator.least[channel]), s.load_f32(&accumulator.greatest[channel]));
            let value = match reduction {
                Reduction::Minimum => least,
                Reduction::Maximum => greatest,
                // Rounding must not carry the sum outside its taps: a flat texture stays flat.
                Reduction::Standard | Reduction::Comparison => sum.lt(least).select(least, sum.gt(greatest).select(greatest, sum)),
            };
            value.store(&mut values[channel]);
        }
        values
    }
}
