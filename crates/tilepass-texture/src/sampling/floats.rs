//! Filters any format, with any border, comparison and reduction, as floats and a channel at a time.

use bytemuck::Zeroable;
use tilepass_lanes::{F32, Group, Level, Row, Simd, busy_groups, kernel};

use super::corners::{corner_values, unpack_each, weigh_comparisons};
use super::fetch::{CornerRows, Layer, fetch};
use super::plan::{Footprints, GroupSet, SamplePlan, fraction};
use super::request::SampleRequest;
use super::rgba16f;
use crate::codec::{BlockCache, Channel, Codec, Conversion, each_channel, specialised};
use crate::operand::like;
use crate::{Format, Input, OutputRows, Reduction};

#[derive(Zeroable)]
pub(super) struct FloatRows {
    /// Of one layer.
    pub words: [CornerRows; 4],
    /// One channel of them.
    values: CornerRows,
    /// The results in the second depth slice, and in the coarser mip level.
    deeper: [Row; 4],
    coarser: [Row; 4],
}

/// Equal values stay as they are. The result is not finite unless both are, whatever the share.
#[inline(always)]
pub(super) fn lerp_finite<S: Simd>(a: F32<S>, b: F32<S>, share: F32<S>) -> F32<S> {
    a + (b - a) * share
}

/// Combines two values. One of no weight adds nothing, even if it is NaN.
#[inline(always)]
pub(super) fn reduce<S: Simd>(reduction: Reduction, a: F32<S>, b: F32<S>, share: F32<S>) -> F32<S> {
    let combined = match reduction {
        Reduction::Minimum => a.min(b),
        Reduction::Maximum => a.max(b),
        Reduction::Standard | Reduction::Comparison => {
            let mean = lerp_finite(a, b, share);
            let is_finite = mean.abs().lt(f32::INFINITY);
            if is_finite.all() { mean } else { is_finite.select(mean, a * (a.simd().f32(1.0) - share) + b * share) }
        }
    };
    share.eq(0.0).select(a, combined)
}

/// Filters some of the plan's groups.
pub(super) fn filter(
    level: Level,
    (mask, groups): (&[u16], GroupSet),
    request: &SampleRequest,
    plan: &SamplePlan,
    cache: &mut BlockCache,
    FloatRows { words, values, deeper, coarser }: &mut FloatRows,
    outputs: &mut OutputRows,
) {
    let reduction = request.filter.reduction;
    let mut filter_level = |mip: usize, groups: GroupSet, outputs: &mut OutputRows| {
        let layer = Layer { plan, mip, slice: 0, groups };
        fetch(level, mask, request, &layer, cache, words);
        if layer.footprints().has_weight[2] && rgba16f::serves(request) {
            fetch(level, mask, request, &Layer { slice: 1, ..layer }, cache, &mut words[2..]);
            return weigh_depth_first(level, request, &layer, words, [values, deeper], outputs);
        }
        weigh_layer(level, request, &layer, words, values, outputs);
        if layer.footprints().has_weight[2] {
            let (layer, mut deeper) = (Layer { slice: 1, ..layer }, like(outputs, deeper));
            fetch(level, mask, request, &layer, cache, words);
            weigh_layer(level, request, &layer, words, values, &mut deeper);
            mix(level, groups, reduction, &deeper, &layer.footprints().positions[2], outputs);
        }
    };
    filter_level(0, groups, outputs);
    let groups = groups & plan.footprints[1].groups;
    if groups != 0 {
        let mut coarser = like(outputs, coarser);
        filter_level(1, groups, &mut coarser);
        mix(level, groups, reduction, &coarser, &plan.levels.lanes, outputs);
    }
}

/// Weighs a volume in the order of [`rgba16f`]. `words` has two for the `layer`, and then two for the deeper one.
fn weigh_depth_first(
    level: Level,
    request: &SampleRequest,
    layer: &Layer,
    words: &[CornerRows; 4],
    [values, deeper]: [&mut CornerRows; 2],
    outputs: &mut OutputRows,
) {
    for (index, output) in outputs.iter_mut().enumerate() {
        let Some(output) = output else { continue };
        let mut corners = [&mut *values, &mut *deeper].map(|rows| rows.each_mut().map(Some));
        for (slice, corners) in corners.iter_mut().enumerate() {
            corner_values(level, request, &Layer { slice, ..*layer }, index, &words[2 * slice + index / 2], corners);
        }
        let [nearer, deeper] = &mut corners;
        mix(level, layer.groups, Reduction::Standard, deeper, &layer.footprints().positions[2], nearer);
        weigh_any(level, request, layer, values, output);
    }
}

/// The low eight bits of `weights` are those of the `others`.
#[kernel]
fn mix<S: Simd>(
    s: S,
    groups: GroupSet,
    reduction: Reduction,
    others: &OutputRows,
    weights: &Row,
    outputs: &mut OutputRows,
) {
    for (output, other) in outputs.iter_mut().flatten().zip(others.iter().flatten()) {
        for group in busy_groups(groups) {
            let share = fraction(s, &weights[group]);
            reduce(reduction, s.load_f32(&output[group]), s.load_f32(&other[group]), share).store(&mut output[group]);
        }
    }
}

#[inline]
fn weigh_layer(
    level: Level,
    request: &SampleRequest,
    layer: &Layer,
    words: &[CornerRows; 4],
    values: &mut CornerRows,
    outputs: &mut OutputRows,
) {
    let footprints = layer.footprints();
    let is_mean = matches!(request.filter.reduction, Reduction::Standard | Reduction::Comparison);
    let is_regular = layer.groups & footprints.irregular == 0;
    let is_as_stored = request.sample.reference.is_none() && is_regular;
    let mut done = 0;
    if is_mean && is_as_stored && footprints.has_weight[..2] == [true; 2] {
        done = weigh_packed(level, request.view.addressing().format, layer, &words[0], outputs);
    }
    for (index, output) in outputs.iter_mut().enumerate().skip(done) {
        let Some(output) = output else { continue };
        let channel = request.view.addressing().codec.channel(index);
        let words = &words[channel.word % 4];
        if is_mean && is_as_stored && weigh_finite(level, request, layer, &channel, words, output) {
            continue;
        }
        if let Some(Input::Lanes(references)) = request.sample.reference
            && is_mean
            && is_regular
            && channel.conversion == Conversion::Whole
            && request.view.addressing().format.is_float()
        {
            weigh_comparisons(level, request.sampler.comparison, layer, references, words, output);
            continue;
        }
        let mut corners = values.each_mut().map(Some);
        corner_values(level, request, layer, index, words, &mut corners);
        if !is_mean || !weigh_finite(level, request, layer, &Channel::WHOLE, values, output) {
            weigh_any(level, request, layer, values, output);
        }
    }
}

/// Formats whose channels share a word, and are commonly filtered.
const PACKED_FORMATS: [Format; 3] = [Format::R11G11B10Float, Format::R16G16Float, Format::R10G10B10A2Unorm];

/// Weighs several channels at once if that is compiled for the format. Returns how many channels are done.
#[inline]
fn weigh_packed(level: Level, format: Format, layer: &Layer, words: &CornerRows, outputs: &mut OutputRows) -> usize {
    let weigh = [weigh_together::<0>, weigh_together::<1>, weigh_together::<2>];
    PACKED_FORMATS.iter().position(|&packed| packed == format).map_or(0, |at| weigh[at](level, layer, words, outputs))
}

#[kernel]
fn weigh_together<S: Simd, const FORMAT: usize>(
    s: S,
    layer: &Layer,
    words: &CornerRows,
    outputs: &mut OutputRows,
) -> usize {
    let codec = &const { Codec::new(PACKED_FORMATS[FORMAT]) };
    let count = const { if PACKED_FORMATS[FORMAT].channel_mask() == 0b11 { 2 } else { 3 } };
    let footprints = layer.footprints();
    let mut sum = s.f32(0.0);
    for group in busy_groups(layer.groups) {
        let weights = [footprints.weight(s, 0, group), footprints.weight(s, 1, group)];
        let mut rows = [[weights[0]; 3]; 2];
        for (row, means) in rows.iter_mut().enumerate() {
            let texels = [&words[2 * row][group], &words[2 * row + 1][group]];
            *means = F32::abreast([
                linear(s, codec.channel(0), texels, weights[0]),
                linear(s, codec.channel(1), texels, weights[0]),
                if count == 3 { linear(s, codec.channel(2), texels, weights[0]) } else { weights[0] },
            ]);
        }
        each_channel!(index in [0, 1, 2] => if let (Some(output), true) = (&mut outputs[index], index < count) {
            let mean = lerp_finite(rows[0][index], rows[1][index], weights[1]);
            sum += mean;
            // Only a signed format has two zeros.
            if count == 2 { mean + 0.0 } else { mean }.store(&mut output[group]);
        });
    }
    // These formats' finite values are too small to overflow in the sum.
    if sum.abs().lt(f32::INFINITY).all() { count } else { 0 }
}

#[inline(always)]
fn bilinear<S: Simd>(s: S, channel: Channel, words: &CornerRows, group: usize, [across, down]: [F32<S>; 2]) -> F32<S> {
    let upper = linear(s, channel, [&words[0][group], &words[1][group]], across);
    lerp_finite(upper, linear(s, channel, [&words[2][group], &words[3][group]], across), down)
}

#[inline(always)]
fn linear<S: Simd>(s: S, channel: Channel, [first, second]: [&Group; 2], share: F32<S>) -> F32<S> {
    lerp_finite(channel.unpack(s.load(first)).as_f32(), channel.unpack(s.load(second)).as_f32(), share)
}

/// Gives the weighted means of one channel. Returns whether they are right, which they are if all texels are finite.
#[kernel]
fn weigh_finite<S: Simd>(
    s: S,
    request: &SampleRequest,
    layer: &Layer,
    channel: &Channel,
    words: &CornerRows,
    output: &mut Row,
) -> bool {
    let (footprints, groups, channel) = (layer.footprints(), layer.groups, *channel);
    if !request.mixes() || matches!(channel.conversion, Conversion::Absent(_)) {
        specialised!(channel, Whole, Half, Unorm8, Srgb => unpack_each(s, groups, channel, &words[0], output));
        return true;
    }
    specialised!(channel, Whole, Half, SmallFloat, Unorm8, Unorm => match footprints.has_weight {
        [false, false, _] => weigh_each::<S, 0>(s, footprints, groups, channel, words, output),
        [true, true, _] => weigh_each::<S, 2>(s, footprints, groups, channel, words, output),
        _ => weigh_each::<S, 1>(s, footprints, groups, channel, words, output),
    })
}

/// `AXES` counts those along which some lane has weight. One pass of a separable blur has one.
#[inline(always)]
fn weigh_each<S: Simd, const AXES: usize>(
    s: S,
    footprints: &Footprints,
    groups: GroupSet,
    channel: Channel,
    words: &CornerRows,
    output: &mut Row,
) -> bool {
    let first_axis = usize::from(AXES == 1 && footprints.has_weight[1]);
    let mut poison = s.u32(0);
    for group in busy_groups(groups) {
        let share = footprints.weight(s, first_axis, group);
        let mean = match AXES {
            0 => channel.unpack(s.load(&words[0][group])).as_f32(),
            1 => linear(s, channel, [&words[0][group], &words[1 + first_axis][group]], share),
            _ => bilinear(s, channel, words, group, [share, footprints.weight(s, 1, group)]),
        };
        if AXES > 0 {
            poison = poison.max(mean.abs().as_u32());
        }
        // The sign of a zero would show whether a texel of no weight was left out.
        (mean + 0.0).store(&mut output[group]);
    }
    poison.lt(f32::INFINITY.to_bits()).all()
}

/// Combines the values at the corners by any reduction, whether or not they are finite.
#[kernel]
fn weigh_any<S: Simd>(s: S, request: &SampleRequest, layer: &Layer, values: &CornerRows, output: &mut Row) {
    let reduction = request.filter.reduction;
    for group in busy_groups(layer.groups) {
        let across = layer.footprints().weight(s, 0, group);
        let upper = reduce(reduction, s.load_f32(&values[0][group]), s.load_f32(&values[1][group]), across);
        let lower = reduce(reduction, s.load_f32(&values[2][group]), s.load_f32(&values[3][group]), across);
        let value = reduce(reduction, upper, lower, layer.footprints().weight(s, 1, group));
        if request.mixes() { value + 0.0 } else { value }.store(&mut output[group]);
    }
}
