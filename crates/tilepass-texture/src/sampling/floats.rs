//! Filtering as floats, compiled for each of the commonest formats so that no choice of conversion is left in the loop.

use tilepass_lanes::{F32, Level, Simd, kernel};

use super::footprint::{BatchPlan, BilinearFootprint, TexelWords, active_groups, fraction};
use super::request::SampleRequest;
use crate::codec::Codec;
use crate::operand::wanted;
use crate::{Format, Input, OutputRows, Span};

/// Those that are compared come first.
const FORMATS: [Format; 13] = [
    Format::R32Float,
    Format::R16Unorm,
    Format::R24UnormX8Typeless,
    Format::R8Unorm,
    Format::R8G8Unorm,
    Format::R16Float,
    Format::R16G16Float,
    Format::R11G11B10Float,
    Format::R10G10B10A2Unorm,
    Format::R8G8B8A8UnormSrgb,
    Format::B8G8R8A8UnormSrgb,
    Format::R16G16B16A16Float,
    Format::R32G32B32A32Float,
];

/// Returns whether it is compiled for the request. Adds to the plan's unusual lanes those whose result is not finite.
#[inline]
pub(super) fn filter(
    level: Level,
    mask: &[u16],
    request: &SampleRequest,
    plan: &mut BatchPlan,
    outputs: &mut OutputRows,
) -> bool {
    let format = request.view.addressing().format;
    macro_rules! choose {
        ($compares:literal: $($index:literal)*) => {
            $(if format == FORMATS[$index] {
                filter_format::<$index, $compares>(level, mask, request, plan, outputs);
                return true;
            })*
        };
    }
    if request.sample.reference.is_none() {
        choose!(false: 0 1 2 3 4 5 6 7 8 9 10 11 12);
    } else if wanted(outputs) == 1 {
        choose!(true: 0 1 2);
    }
    false
}

/// Equal values stay as they are. The result is not finite unless both are, whatever the share.
#[inline(always)]
pub(super) fn lerp_finite<S: Simd>(a: F32<S>, b: F32<S>, share: F32<S>) -> F32<S> {
    a + (b - a) * share
}

#[inline(always)]
fn lerp_channels<S: Simd>(a: [F32<S>; 4], b: [F32<S>; 4], share: F32<S>) -> [F32<S>; 4] {
    [
        lerp_finite(a[0], b[0], share),
        lerp_finite(a[1], b[1], share),
        lerp_finite(a[2], b[2], share),
        lerp_finite(a[3], b[3], share),
    ]
}

/// Turns the footprints of one group into channels.
struct ChannelReader<'a, S: Simd> {
    request: &'a SampleRequest<'a>,
    span: Span<'a>,
    codec: &'a Codec,
    bytes: u32,
    /// The channels that are wanted and stored.
    channels: u8,
    reference: Option<F32<S>>,
}

impl<S: Simd> ChannelReader<'_, S> {
    #[inline(always)]
    fn value(&self, channel: usize, words: &TexelWords<S>) -> F32<S> {
        let value = self.codec.unpack(channel, words[self.codec.word_of(channel)]).as_f32();
        match self.reference {
            Some(reference) => self.request.compare(reference, value),
            None => value,
        }
    }

    #[inline(always)]
    fn channel(&self, channel: usize, [left, right]: &[TexelWords<S>; 2], across: Option<F32<S>>) -> F32<S> {
        if self.channels >> channel & 1 == 0 {
            return left[0].simd().f32(0.0);
        }
        let value = self.value(channel, left);
        match across {
            Some(across) => lerp_finite(value, self.value(channel, right), across),
            None => value,
        }
    }

    #[inline(always)]
    fn row(&self, s: S, footprint: &BilinearFootprint, row: usize, across: Option<F32<S>>) -> [F32<S>; 4] {
        let texels = footprint.read_row(s, self.span, self.bytes, row);
        [
            self.channel(0, &texels, across),
            self.channel(1, &texels, across),
            self.channel(2, &texels, across),
            self.channel(3, &texels, across),
        ]
    }

    /// A row or a column in which no lane has weight, as in one pass of a separable blur, is left out.
    #[inline(always)]
    fn bilinear(&self, s: S, footprint: &BilinearFootprint) -> [F32<S>; 4] {
        let across = if footprint.has_right { Some(fraction(s, &footprint.across)) } else { None };
        let upper = self.row(s, footprint, 0, across);
        if !footprint.has_lower {
            return upper;
        }
        lerp_channels(upper, self.row(s, footprint, 1, across), fraction(s, &footprint.down))
    }
}

#[kernel]
fn filter_format<S: Simd, const FORMAT: usize, const COMPARES: bool>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    plan: &mut BatchPlan,
    outputs: &mut OutputRows,
) {
    let codec = &const { Codec::new(FORMATS[FORMAT]) };
    let stored = const { FORMATS[FORMAT].channel_mask() };
    let bytes = const { FORMATS[FORMAT].bytes() };
    let may_be_infinite = !COMPARES && const { FORMATS[FORMAT].is_float() };
    let channels = if COMPARES { 1 } else { wanted(outputs) & stored };
    let span = request.view.addressing().region.span();
    let mixes = request.mixes();
    let mut reader = ChannelReader { request, span, codec, bytes, channels, reference: None };
    for (group, _) in active_groups(mask) {
        let own = &plan.groups[group];
        if COMPARES {
            let reference = request.sample.reference.unwrap_or(Input::ZERO).group(s, group).as_f32();
            reader.reference =
                Some(if const { FORMATS[FORMAT].is_float() } { reference } else { reference.saturate() });
        }
        let mut values = [s.f32(0.0); 4];
        for mip in 0..own.mips() {
            let mut level = values;
            for slice in 0..own.slices(mip) {
                let image = reader.bilinear(s, own.footprint(mip, slice));
                level = if slice == 0 { image } else { lerp_channels(level, image, fraction(s, &own.deeper[mip % 2])) };
            }
            values = if mip == 0 { level } else { lerp_channels(values, level, fraction(s, &own.level)) };
        }
        if may_be_infinite && mixes {
            let mut poison = s.f32(0.0);
            for channel in 0..4 {
                if stored >> channel & 1 != 0 {
                    // The sign of a zero would show whether a texel of no weight was left out.
                    values[channel] += 0.0;
                    poison += values[channel] * 0.0;
                }
            }
            plan.unusual[group] |= poison.is_nan().bits();
        }
        for channel in 0..4 {
            if let Some(output) = &mut outputs[channel] {
                if stored >> channel & 1 != 0 { values[channel].as_u32() } else { s.u32(codec.default_of(channel)) }
                    .store(&mut output[group]);
            }
        }
    }
}
