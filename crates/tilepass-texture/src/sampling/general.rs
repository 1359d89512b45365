//! Gathers, and the filter for any format, border and reduction. For finite texels it gives the bits of [`super::floats`].

use tilepass_lanes::{F32, Group, Simd, kernel, set_lanes};

use super::floats::lerp_finite;
use super::footprint::{BatchPlan, BilinearFootprint, GroupPlan, active_groups, fraction};
use super::request::SampleRequest;
use crate::codec::BlockCache;
use crate::operand::wanted;
use crate::view::LaneTexels;
use crate::{OutputRows, Reduction, Span};

/// The corner that each result of a gather is: counter-clockwise from the lower left.
pub(super) const GATHER_ORDER: [usize; 4] = [2, 3, 1, 0];

/// By word and corner.
type CornerWords = [[Group; 4]; 4];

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

#[inline(always)]
fn read_rows<S: Simd>(s: S, span: Span, bytes: u32, footprint: &BilinearFootprint, corners: &mut CornerWords) {
    for row in 0..2 {
        let [left, right] = footprint.read_row(s, span, bytes, row);
        for word in 0..bytes.div_ceil(4).min(4) as usize {
            left[word].store(&mut corners[word][2 * row]);
            right[word].store(&mut corners[word][2 * row + 1]);
        }
    }
}

#[kernel]
fn read_corners<S: Simd>(
    s: S,
    request: &SampleRequest,
    footprint: &BilinearFootprint,
    active: u16,
    cache: &mut BlockCache,
    corners: &mut CornerWords,
) {
    let addressing = request.view.addressing();
    let format = addressing.format;
    let span = addressing.region.span();
    if request.is_resident && addressing.is_gatherable() {
        return match format.bytes() {
            bytes @ (1 | 2) => read_rows(s, span, 1 + u32::from(bytes == 2), footprint, corners),
            4 => read_rows(s, span, 4, footprint, corners),
            8 => read_rows(s, span, 8, footprint, corners),
            bytes => read_rows(s, span, if bytes == 12 { 12 } else { 16 }, footprint, corners),
        };
    }
    for corner in 0..4 {
        let weighted = corner & (usize::from(footprint.has_right) | usize::from(footprint.has_lower) << 1);
        if weighted != corner {
            corners.iter_mut().for_each(|word| word[corner] = word[weighted]);
            continue;
        }
        let [texel, image] = footprint.corner(s, corner);
        let x = texel & 0xffff;
        let y = texel >> 16;
        let mip = image & 15;
        if request.is_resident && format.is_compressed() && span.len() <= u32::MAX as usize {
            let start =
                s.load(&addressing.offset).permute(mip) + (image >> 4) * s.load(&addressing.z_pitch).permute(mip);
            let offsets = start + (y >> 2) * s.load(&addressing.row_pitch).permute(mip) + (x >> 2) * format.bytes();
            let [first, second, ..] = cache.texels(format, span, offsets, [x, y, mip], active);
            first.store(&mut corners[0][corner]);
            second.store(&mut corners[1][corner]);
            continue;
        }
        let texels = LaneTexels {
            position: [Group(x.to_array()), Group(y.to_array()), Group((image >> 4).to_array())],
            mip: Group(mip.to_array()),
            sample: Group::ZERO,
            valid: if request.is_resident { active } else { 0 },
        };
        for (word, read) in corners.iter_mut().zip(texels.words_one_by_one(addressing, cache)) {
            word[corner] = read;
        }
    }
}

/// One channel of the four texels, with the border in place and the comparison made.
#[inline(always)]
fn corner_values<S: Simd>(
    s: S,
    request: &SampleRequest,
    footprint: &BilinearFootprint,
    corners: &CornerWords,
    group: usize,
    channel: usize,
) -> [F32<S>; 4] {
    let addressing = request.view.addressing();
    let mut values = addressing.codec.unpack_four(s, channel, &corners[addressing.codec.word_of(channel) % 4]);
    if !footprint.is_square && request.is_resident && addressing.format.channel_mask() >> channel & 1 != 0 {
        let border = request.representable(s.f32(request.sampler.border_color[channel % 4]));
        for (value, corner) in values.iter_mut().zip(&footprint.edges) {
            *value = s.mask(corner.border).select(border, *value);
        }
    }
    if let Some(reference) = request.sample.reference {
        let reference = request.representable(reference.group(s, group).as_f32());
        for value in &mut values {
            *value = request.compare(reference, *value);
        }
    }
    values
}

/// Beyond a cube's corner there is no texel, so the mean of the three that meet there takes its place.
#[inline(always)]
fn fill_cube_corners<S: Simd>(s: S, footprint: &BilinearFootprint, values: &mut [F32<S>; 4]) {
    for (index, corner) in footprint.edges.iter().enumerate() {
        if corner.missing != 0 {
            let pair = reduce(Reduction::Standard, values[index ^ 1], values[index ^ 2], s.f32(0.5));
            let mean = reduce(Reduction::Standard, pair, values[index ^ 3], s.f32(1.0 / 3.0));
            values[index] = s.mask(corner.missing).select(mean, values[index]);
        }
    }
}

/// Writes only `lanes` of one group.
#[kernel]
pub(super) fn filter<S: Simd>(
    s: S,
    request: &SampleRequest,
    plan: &GroupPlan,
    group: usize,
    lanes: u16,
    cache: &mut BlockCache,
    outputs: &mut OutputRows,
) {
    let channels = wanted(outputs);
    let reduction = request.filter.reduction;
    let mut corners = [[Group::ZERO; 4]; 4];
    let mut by_mip = [[s.f32(0.0); 4]; 2];
    for (mip, level) in by_mip.iter_mut().enumerate().take(plan.mips()) {
        for slice in 0..plan.slices(mip) {
            let footprint = plan.footprint(mip, slice);
            read_corners(s.level(), request, footprint, lanes, cache, &mut corners);
            let across = fraction(s, &footprint.across);
            let down = fraction(s, &footprint.down);
            for channel in set_lanes(channels.into()) {
                let mut values = corner_values(s, request, footprint, &corners, group, channel);
                if !footprint.is_square {
                    fill_cube_corners(s, footprint, &mut values);
                }
                let [a, b, c, d] = values;
                let image = reduce(reduction, reduce(reduction, a, b, across), reduce(reduction, c, d, across), down);
                let level = &mut level[channel % 4];
                *level =
                    if slice == 0 { image } else { reduce(reduction, *level, image, fraction(s, &plan.deeper[mip])) };
            }
        }
    }
    for (channel, output) in outputs.iter_mut().enumerate() {
        let Some(output) = output else { continue };
        let mut value = by_mip[0][channel];
        if plan.has_coarser {
            value = reduce(reduction, value, by_mip[1][channel], fraction(s, &plan.level));
        }
        if request.mixes() {
            value += 0.0;
        }
        value.store_where(s.mask(lanes), &mut output[group]);
    }
}

#[kernel]
pub(super) fn gather<S: Simd>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    plan: &BatchPlan,
    channel: usize,
    outputs: &mut OutputRows,
) {
    let mut cache = BlockCache::default();
    let mut corners = [[Group::ZERO; 4]; 4];
    for (group, active) in active_groups(mask) {
        let footprint = plan.groups[group].footprint(0, 0);
        read_corners(s.level(), request, footprint, active, &mut cache, &mut corners);
        let values = corner_values(s, request, footprint, &corners, group, channel);
        for result in 0..4 {
            if let Some(output) = &mut outputs[result] {
                values[GATHER_ORDER[result]].store(&mut output[group]);
            }
        }
    }
}
