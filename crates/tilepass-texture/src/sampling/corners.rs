//! One channel of each corner of footprints, with the border in place and the comparison made.

use tilepass_lanes::{Group, Level, Row, Simd, ZERO_ROW, busy_groups, kernel, set_lanes};

use super::fetch::{CornerRows, Layer, fetch, fetch_into};
use super::floats::reduce;
use super::plan::GroupSet;
use super::request::SampleRequest;
use crate::codec::{BlockCache, Channel, Conversion, specialised};
use crate::{ComparisonFunc, Input, OutputRows, Reduction};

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
pub(super) fn unpack_each<S: Simd>(s: S, groups: GroupSet, channel: Channel, words: &Row, values: &mut [Group]) {
    for group in busy_groups(groups) {
        channel.unpack(s.load(&words[group])).store(&mut values[group]);
    }
}

/// Gives 1 where the sampler's comparison passes and 0 where it fails, for the `texels` or else for what `values` holds.
#[inline(always)]
fn compare<S: Simd>(
    s: S,
    request: &SampleRequest,
    groups: GroupSet,
    references: &[Group],
    texels: Option<&Row>,
    values: &mut [Group],
) {
    macro_rules! each {
        (|$reference:pat_param, $texel:pat_param| $passes:expr) => {
            for group in busy_groups(groups) {
                let $reference = s.load_f32(&references[group]);
                let $texel = s.load_f32(texels.map_or(&values[group], |texels| &texels[group]));
                $passes.keep(s.f32(1.0)).store(&mut values[group]);
            }
        };
    }
    match request.sampler.comparison {
        ComparisonFunc::Never => each!(|_, _| s.mask(0)),
        ComparisonFunc::Less => each!(|reference, texel| reference.lt(texel)),
        ComparisonFunc::Equal => each!(|reference, texel| reference.eq(texel)),
        ComparisonFunc::LessEqual => each!(|reference, texel| reference.le(texel)),
        ComparisonFunc::Greater => each!(|reference, texel| reference.gt(texel)),
        ComparisonFunc::NotEqual => each!(|reference, texel| reference.ne(texel)),
        ComparisonFunc::GreaterEqual => each!(|reference, texel| reference.ge(texel)),
        ComparisonFunc::Always => each!(|_, _| s.mask(u16::MAX)),
    }
}
