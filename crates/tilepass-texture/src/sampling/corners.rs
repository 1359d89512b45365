//! One channel of each corner of footprints, with the border in place and the comparison made.

use tilepass_lanes::{F32, Group, Level, Mask, Row, Simd, ZERO_ROW, busy_groups, kernel, set_lanes};

use super::fetch::{CornerRows, Layer, fetch, fetch_into};
use super::floats::{lerp_finite, reduce};
use super::plan::GroupSet;
use super::request::SampleRequest;
use crate::codec::{BlockCache, Channel, Conversion, specialised};
use crate::{ComparisonFunc, Input, OutputRows, Reduction};

/// Repeats a loop for each comparison, so that no choice is left in it.
macro_rules! each_comparison {
    ($comparison:ident => $body:expr) => {
        each_comparison!($comparison in Never, Less, Equal, LessEqual, Greater, NotEqual, GreaterEqual, Always => $body)
    };
    ($comparison:ident in $($known:ident),* => $body:expr) => {
        match $comparison {
            $(ComparisonFunc::$known => {
                let $comparison = ComparisonFunc::$known;
                $body
            })*
        }
    };
}

#[inline(always)]
fn passes<S: Simd>(comparison: ComparisonFunc, reference: F32<S>, texel: F32<S>) -> Mask<S> {
    match comparison {
        ComparisonFunc::Never => texel.simd().mask(0),
        ComparisonFunc::Less => reference.lt(texel),
        ComparisonFunc::Equal => reference.eq(texel),
        ComparisonFunc::LessEqual => reference.le(texel),
        ComparisonFunc::Greater => reference.gt(texel),
        ComparisonFunc::NotEqual => reference.ne(texel),
        ComparisonFunc::GreaterEqual => reference.ge(texel),
        ComparisonFunc::Always => texel.simd().mask(u16::MAX),
    }
}

/// Fetches a layer, and gives one channel of its corners. `words` is scratch space.
#[inline]
pub(super) fn gather(
    level: Level,
    mask: &[u16],
    request: &SampleRequest,
    layer: &Layer,
    index: usize,
    words: &mut [CornerRows; 4],
    corners: OutputRows,
) {
    let addressing = request.view.addressing();
    let channel = addressing.codec.channel(index);
    let is_as_stored = (addressing.bytes, channel.conversion) == (4, Conversion::Whole)
        && request.is_plain_mean()
        && addressing.is_gatherable()
        && layer.footprints().irregular == 0;
    match corners {
        [Some(a), Some(b), Some(c), Some(d)] if is_as_stored => fetch_into(level, addressing, layer, [a, b, c, d]),
        mut corners => {
            fetch(level, mask, request, layer, &mut BlockCache::default(), words);
            corner_values(level, request, layer, index, &words[channel.word % 4], &mut corners);
        }
    }
}

/// `words` are those that hold channel `index`. On a cube, only a gather may leave out some of the `corners`.
#[kernel]
pub(super) fn corner_values<S: Simd>(
    s: S,
    request: &SampleRequest,
    layer: &Layer,
    index: usize,
    words: &CornerRows,
    corners: &mut OutputRows,
) {
    let addressing = request.view.addressing();
    let channel = addressing.codec.channel(index);
    let irregular = layer.groups & layer.footprints().irregular;
    let edges = &layer.footprints().slices[layer.slice % 2].edges;
    let has_border = request.is_resident && addressing.format.channel_mask() >> index & 1 != 0;
    let border = request.representable(s.f32(request.sampler.border_color[index % 4]));
    let mut room = None;
    let references = match request.sample.reference {
        Some(Input::Lanes(lanes)) if addressing.format.is_float() => Some(lanes),
        Some(references) => {
            let row = room.insert(ZERO_ROW);
            for group in busy_groups(layer.groups) {
                request.representable(references.group(s, group).as_f32()).store(&mut row[group]);
            }
            Some(&row[..])
        }
        None => None,
    };
    for corner in layer.corners() {
        let (words, Some(values)) = (&words[corner % 4], &mut corners[corner % 4]) else { continue };
        if let (Conversion::Whole, 0, Some(reference)) = (channel.conversion, irregular, references) {
            compare(s, request, layer.groups, reference, Some(words), values);
            continue;
        }
        specialised!(channel, Whole, Half, Unorm8, Unorm => unpack_each(s, layer.groups, channel, words, values));
        for group in set_lanes(if has_border { irregular } else { 0 }) {
            border.store_where(s.mask(edges[group][corner % 4].border), &mut values[group]);
        }
        if let Some(reference) = references {
            compare(s, request, layer.groups, reference, None, values);
        }
    }
    let [Some(a), Some(b), Some(c), Some(d)] = corners else { return };
    let values = [a, b, c, d];
    // Beyond a cube's corner there is no texel, so the mean of the three that meet there takes its place.
    for group in set_lanes(irregular) {
        for (index, corner) in edges[group].iter().enumerate().filter(|(_, corner)| corner.missing != 0) {
            let [beside, above] = [s.load_f32(&values[index ^ 1][group]), s.load_f32(&values[index ^ 2][group])];
            let pair = reduce(Reduction::Standard, beside, above, s.f32(0.5));
            let mean = reduce(Reduction::Standard, pair, s.load_f32(&values[index ^ 3][group]), s.f32(1.0 / 3.0));
            mean.store_where(s.mask(corner.missing), &mut values[index][group]);
        }
    }
}

#[inline(always)]
pub(super) fn unpack_each<S: Simd>(s: S, groups: GroupSet, channel: Channel, words: &Row, values: &mut Row) {
    for group in busy_groups(groups) {
        channel.unpack(s.load(&words[group])).store(&mut values[group]);
    }
}

/// Gives 1 where the sampler's comparison passes and 0 where it fails, for the `texels` or else for the `values`.
#[inline(always)]
fn compare<S: Simd>(
    s: S,
    request: &SampleRequest,
    groups: GroupSet,
    references: &[Group],
    texels: Option<&Row>,
    values: &mut Row,
) {
    let comparison = request.sampler.comparison;
    each_comparison!(comparison => for group in busy_groups(groups) {
        let texel = s.load_f32(texels.map_or(&values[group], |texels| &texels[group]));
        passes(comparison, s.load_f32(&references[group]), texel).keep(s.f32(1.0)).store(&mut values[group]);
    });
}

/// Compares and weighs at once, for a shadow map of floats whose texels all lie in the image.
#[kernel]
pub(super) fn weigh_comparisons<S: Simd>(
    s: S,
    comparison: ComparisonFunc,
    layer: &Layer,
    references: &[Group],
    texels: &CornerRows,
    output: &mut Row,
) {
    each_comparison!(comparison => for group in busy_groups(layer.groups) {
        let reference = s.load_f32(&references[group]);
        let across = layer.footprints().weight(s, 0, group);
        let rest = s.f32(1.0) - across;
        // Each product and sum is exact, so this is the mean of the four results however it is taken.
        let mut rows = [across; 2];
        for row in 0..2 {
            let [left, right] = [s.load_f32(&texels[2 * row][group]), s.load_f32(&texels[2 * row + 1][group])];
            rows[row] =
                passes(comparison, reference, left).keep(rest) + passes(comparison, reference, right).keep(across);
        }
        lerp_finite(rows[0], rows[1], layer.footprints().weight(s, 1, group)).store(&mut output[group]);
    });
}
