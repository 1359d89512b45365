//! The short way for blocks of pixels that step through an image as they do through the screen, which is how most
//! passes read the result of another. All lanes then have the same weights, and a block's footprints are five rows of
//! five texels. The results have the bits that the long way gives.

use tilepass_lanes::{F32, GROUP, GROUPS, Group, Simd, U32, active_groups, busy_groups, kernel, transpose_quads};

use super::flat::{FlatImage, ImageAxis};
use super::floats::lerp_finite;
use super::plan::GroupSet;
use super::request::SampleRequest;
use crate::codec::{RunCodec, each_channel, each_codec, places_in_block, read_runs, specialised};
use crate::memory::{RunRow, Runs};
use crate::{FilterType, Input, OutputRows};

/// By channel and group, the five rows of a block's footprints, each weighed along x.
pub(super) type WeighedRows = [[[[u32; 4]; 5]; GROUPS]; 4];

/// A batch whose groups are all such blocks.
struct SteppingBlocks<'a> {
    codec: RunCodec,
    rows: RunRow<'a>,
    /// Those that lie inside the image.
    groups: GroupSet,
    /// Those of the right and the lower texels, in 256ths.
    weights: [u32; 2],
}

/// Whether a batch may be in step. Most that are not fail this test of one pair of lanes.
#[inline]
pub(super) fn is_likely(mask: &[u16], request: &SampleRequest, mip: u32) -> bool {
    let (Input::Lanes(u), Some(first)) = (request.sample.coordinates[0], mask.iter().position(|&lanes| lanes != 0))
    else {
        return false;
    };
    let width = request.view.addressing().size[0].0[mip as usize % 16];
    ((f32::from_bits(u[first].0[1]) - f32::from_bits(u[first].0[0])) * width as f32 - 1.0).abs() < 1.0 / 128.0
}

/// Returns the groups that it has filtered. All lanes are in one `mip` level.
#[kernel]
pub(super) fn sample<S: Simd>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    mip: u32,
    scratch: &mut WeighedRows,
    outputs: &mut OutputRows,
) -> GroupSet {
    let blocks = match request.common_filter() {
        Some(FilterType::Point) => locate(s, mask, request, mip, FilterType::Point, false),
        Some(FilterType::Linear) => locate(s, mask, request, mip, FilterType::Linear, false),
        None => None,
    };
    let Some(blocks) = &blocks else { return 0 };
    match (blocks.weights, request.mixes()) {
        ([0, 0], true) => read_runs::<true, true>(s.level(), &blocks.codec, &blocks.rows, blocks.groups, outputs),
        ([0, 0], false) => read_runs::<true, false>(s.level(), &blocks.codec, &blocks.rows, blocks.groups, outputs),
        _ if !weigh(s.level(), blocks, scratch, outputs) => return 0,
        _ => {}
    }
    blocks.groups
}

/// Returns the groups for which it has given one `channel` of the four `corners`.
#[kernel]
pub(super) fn gather<S: Simd>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    channel: usize,
    corners: &mut OutputRows,
) -> GroupSet {
    let addressing = request.view.addressing();
    let blocks = if addressing.bytes == 4 { locate(s, mask, request, 0, FilterType::Linear, true) } else { None };
    let Some(SteppingBlocks { rows, groups, .. }) = blocks else { return 0 };
    let channel = addressing.codec.channel(channel);
    specialised!(channel, Whole => for group in busy_groups(groups) {
        rows.prefetch(group, 4);
        each_channel!(corner => if let Some(output) = &mut corners[corner] {
            channel.unpack(rows.of_group(group, corner / 2).block(s, corner % 2 * 4)).store(&mut output[group]);
        });
    });
    groups
}

#[inline(always)]
fn locate<'a, S: Simd>(
    s: S,
    mask: &[u16],
    request: &SampleRequest<'a>,
    mip: u32,
    filter: FilterType,
    is_gather: bool,
) -> Option<SteppingBlocks<'a>> {
    let image = FlatImage::of(request, mip, filter, is_gather)?;
    let [across, down] = image.axes;
    let groups = active_groups(mask);
    let first = groups.trailing_zeros() as usize;
    let weights = [first_weight(s, across, first)?, first_weight(s, down, first)?];
    if weights != [0; 2] && !is_gather && !image.is_weighed_as_floats() {
        return None;
    }
    let [columns, rows] = places_in_block(s);
    let [x, y] = [origins(across, columns, groups)?, origins(down, rows, groups)?];
    let is_served =
        x.le(across.last_block()?) & y.le(down.last_block()?) & ((x ^ weights[0] | y ^ weights[1]) & 255).eq(0);
    let rows = image.rows([is_served.keep(x), is_served.keep(y)], weights[1] != 0)?;
    Some(SteppingBlocks { codec: image.codec, rows, groups: groups & is_served.bits(), weights })
}

#[inline(always)]
fn first_weight<S: Simd>(s: S, axis: ImageAxis, group: usize) -> Option<u32> {
    Some(axis.positions(s.load(axis.coordinates.get(group)?)).to_array()[0] & 255)
}

/// Where each group's block starts, if its lanes lie so many texels from there.
#[inline(always)]
fn origins<S: Simd>(axis: ImageAxis, places: U32<S>, groups: GroupSet) -> Option<U32<S>> {
    (places << 8).above_firsts(
        axis.coordinates,
        groups,
        #[inline(always)]
        |coordinates| axis.positions(coordinates),
    )
}

/// Returns whether the results are right, which they are if all texels are finite.
#[kernel]
fn weigh<S: Simd>(s: S, blocks: &SteppingBlocks, scratch: &mut WeighedRows, outputs: &mut OutputRows) -> bool {
    let codec = blocks.codec;
    each_codec!(codec in Rgba16f, SmallFloats, R8, R32Float => weigh_rows(s, codec, blocks, outputs, scratch));
    match codec.is_signed() {
        true => weigh_columns::<S, true>(s, blocks, scratch, outputs),
        false => weigh_columns::<S, false>(s, blocks, scratch, outputs),
    }
}

/// Returns whether the results are finite.
#[inline(always)]
fn weigh_columns<S: Simd, const IS_SIGNED: bool>(
    s: S,
    blocks: &SteppingBlocks,
    rows: &WeighedRows,
    outputs: &mut OutputRows,
) -> bool {
    let down = s.f32(blocks.weights[1] as f32 / 256.0);
    let mut greatest = s.u32(0);
    for group in busy_groups(blocks.groups) {
        each_channel!(channel => if let Some(output) = &mut outputs[channel] {
            let [a, b, c, d, e] = &rows[channel][group];
            let mean = lerp_finite(s.load_rows([a, b, c, d]).as_f32(), s.load_rows([b, c, d, e]).as_f32(), down);
            greatest = greatest.max(if IS_SIGNED { mean.abs() } else { mean }.as_u32());
            // The sign of a zero would show whether a texel of no weight was left out.
            if IS_SIGNED { mean + 0.0 } else { mean }.store(&mut output[group]);
        });
    }
    greatest.lt(f32::INFINITY.to_bits()).all()
}

/// Fills the rows of the channels that have `outputs`. With no weight below, a block's fifth row repeats its first.
#[inline(always)]
fn weigh_rows<S: Simd>(s: S, codec: RunCodec, blocks: &SteppingBlocks, outputs: &OutputRows, rows: &mut WeighedRows) {
    let across = s.f32(blocks.weights[0] as f32 / 256.0);
    for group in busy_groups(blocks.groups) {
        blocks.rows.prefetch(group, codec.bytes());
        let pairs = read_pairs(codec, blocks.rows.of_group(group, 0), across);
        each_channel!(channel => if outputs[channel].is_some() {
            let weighed = weigh_pairs(codec, &pairs, channel, across).as_u32().to_array();
            rows[channel][group].as_flattened_mut()[..GROUP].copy_from_slice(&weighed);
        });
    }
    for first in (0..GROUPS).step_by(4).filter(|first| blocks.groups >> first & 0xf != 0) {
        let pairs = read_pairs(codec, blocks.rows.fifths(first), across);
        each_channel!(channel => if outputs[channel].is_some() {
            let weighed = Group(weigh_pairs(codec, &pairs, channel, across).as_u32().to_array());
            (0..4).for_each(|run| rows[channel][(first + run) % GROUPS][4] = weighed.quads()[run]);
        });
    }
}

/// The words of the left and of the right texels. Halves are weighed at once, and the result has their channels.
#[inline(always)]
fn read_pairs<S: Simd>(codec: RunCodec, runs: Runs, across: F32<S>) -> [U32<S>; 4] {
    let s = across.simd();
    if !matches!(codec, RunCodec::Rgba16f) {
        let [left, right] = [codec.words(s, runs, 0), codec.words(s, runs, 1)];
        return [left, right, left, right];
    }
    let ([a, b], [c, d], [e, _]) = (runs.halves(s, 0), runs.halves(s, 16), runs.halves(s, 32));
    transpose_quads([
        lerp_finite(a, b, across).as_u32(),
        lerp_finite(b, c, across).as_u32(),
        lerp_finite(c, d, across).as_u32(),
        lerp_finite(d, e, across).as_u32(),
    ])
}

#[inline(always)]
fn weigh_pairs<S: Simd>(codec: RunCodec, pairs: &[U32<S>; 4], channel: usize, across: F32<S>) -> F32<S> {
    if matches!(codec, RunCodec::Rgba16f) {
        return pairs[channel].as_f32();
    }
    lerp_finite(codec.channel(channel, pairs[0]).as_f32(), codec.channel(channel, pairs[1]).as_f32(), across)
}
