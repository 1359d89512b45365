//! Filters texels of four halves where a whole group lies within one or two footprints, as in a small volume or table
//! that covers the screen. Each texel is then decoded once, and not once for each lane.

use std::hint::select_unpredictable;

use tilepass_lanes::{F32, GROUP, GROUPS, Group, Level, Simd, busy_groups, kernel, set_lanes};

use super::floats::lerp_finite;
use super::plan::{Footprints, GroupSet};
use super::request::SampleRequest;
use crate::codec::each_channel;
use crate::{Input, OutputRows, Span};

/// How the deeper texels count. Each way has code of its own.
const NO_DEPTH: u8 = 0;
const ONE_DEPTH: u8 = 1;
const ANY_DEPTH: u8 = 2;

/// The footprints of a group's first and last lane, each by row and channel. With [`ANY_DEPTH`] these are the left and
/// the right texels, and the steps from each to the deeper ones. Otherwise they are the left texels, weighed along z,
/// and the steps from them to the right ones.
pub(super) type SharedTexels = [Group; 4];

/// Filters and returns some of the groups that are stepped. They must have weight along x or y.
#[inline]
pub(super) fn filter(
    level: Level,
    request: &SampleRequest,
    footprints: &Footprints,
    scratch: &mut [SharedTexels; GROUPS],
    outputs: &mut OutputRows,
) -> GroupSet {
    let filter = match (footprints.has_weight[2], request.sample.coordinates[2]) {
        (false, _) => filter_groups::<NO_DEPTH>,
        (true, Input::Uniform(_)) => filter_groups::<ONE_DEPTH>,
        (true, _) => filter_groups::<ANY_DEPTH>,
    };
    filter(level, request.view.addressing().region.span(), footprints, scratch, outputs)
}

#[kernel]
fn filter_groups<S: Simd, const DEPTH: u8>(
    s: S,
    span: Span,
    footprints: &Footprints,
    scratch: &mut [SharedTexels; GROUPS],
    outputs: &mut OutputRows,
) -> GroupSet {
    /// A batch that starts with so many other groups is seldom worth more tests.
    const PATIENCE: usize = 2;
    let (mut within_two, mut divided) = (0, 0);
    let mut with_first = [0; GROUPS];
    // A group mostly has the footprints of the one before, and then takes that one's texels.
    let (mut decoded, mut sources) = (0, [0; GROUPS]);
    let (mut last_ends, mut source) = ([usize::MAX; 2], 0);
    for (tested, group) in busy_groups(footprints.stepped).enumerate() {
        if tested == PATIENCE && within_two == 0 {
            return 0;
        }
        let offsets = footprints.firsts().within(span, group);
        let ends = [offsets.of_lane(0), offsets.of_lane(GROUP - 1)];
        let first = offsets.load(s).eq(ends[0] as u32);
        with_first[group] = first.bits();
        within_two |= u16::from((first | offsets.load(s).eq(ends[1] as u32)).all()) << group;
        divided |= u16::from(ends[0] != ends[1]) << group;
        let is_new = (ends[0] != last_ends[0]) | (ends[1] != last_ends[1]);
        (last_ends, source) = (ends, select_unpredictable(is_new, group, source));
        sources[group] = source as u8;
        decoded |= 1 << source;
    }
    let mut sum = s.f32(0.0);
    for group in set_lanes(decoded) {
        sum += decode::<S, DEPTH>(s, span, footprints, group, &mut scratch[group]);
    }
    // Finite halves are too small to overflow in the sum.
    if !sum.abs().lt(f32::INFINITY).all() {
        return 0;
    }
    for group in busy_groups(within_two) {
        let (weights, texels) = (footprints.weights(s, group), &scratch[usize::from(sources[group]) % GROUPS]);
        each_channel!(channel => if let Some(output) = &mut outputs[channel] {
            weigh::<S, DEPTH>(weights, texels, channel).store(&mut output[group]);
        });
    }
    for group in set_lanes(divided & within_two) {
        let (weights, texels) = (footprints.weights(s, group), &scratch[usize::from(sources[group]) % GROUPS]);
        let lanes = s.mask(!with_first[group]);
        each_channel!(channel => if let Some(output) = &mut outputs[channel] {
            weigh::<S, DEPTH>(weights, texels, GROUP / 2 + channel).store_where(lanes, &mut output[group]);
        });
    }
    within_two
}

/// The left and the right texels of both footprints in one slice.
#[inline(always)]
fn read<S: Simd>(s: S, span: Span, footprints: &Footprints, group: usize, slice: usize) -> [F32<S>; 2] {
    let upper = footprints.firsts().after(span, footprints.skip(slice, 0), group);
    let lower = footprints.firsts().after(span, footprints.skip(slice, 1), group);
    F32::from_runs_of_halves(
        s,
        [&upper.run(0, 0), &lower.run(0, 0), &upper.run(GROUP - 1, 0), &lower.run(GROUP - 1, 0)],
    )
}

/// Gives a group's `texels`, and returns something that is finite only if they are. They have no negative zero, so no
/// mean is one.
#[inline(always)]
fn decode<S: Simd, const DEPTH: u8>(
    s: S,
    span: Span,
    footprints: &Footprints,
    group: usize,
    texels: &mut SharedTexels,
) -> F32<S> {
    let [mut left, mut right] = read(s, span, footprints, group, 0);
    if DEPTH != NO_DEPTH {
        let deeper = read(s, span, footprints, group, 1);
        let steps = [deeper[0] - left, deeper[1] - right];
        if DEPTH == ANY_DEPTH {
            for (values, texels) in [left + 0.0, right + 0.0, steps[0], steps[1]].into_iter().zip(texels) {
                values.store(texels);
            }
            return steps[0] + steps[1];
        }
        let inwards = footprints.weight(s, 2, group);
        [left, right] = [left + steps[0] * inwards, right + steps[1] * inwards];
    }
    (left + 0.0).store(&mut texels[0]);
    (right - left).store(&mut texels[1]);
    right - left
}

/// One channel of one footprint, whose upper row has the entry `first`, in all lanes of a group.
#[inline(always)]
fn weigh<S: Simd, const DEPTH: u8>(
    [across, down, inwards]: [F32<S>; 3],
    texels: &SharedTexels,
    first: usize,
) -> F32<S> {
    let mut rows = [across; 2];
    for (row, mean) in rows.iter_mut().enumerate() {
        let mut entries = [across; 4];
        for (entry, values) in entries.iter_mut().zip(texels) {
            *entry = across.simd().u32(values.0[first + 4 * row]).as_f32();
        }
        let [a, b, c, d] = entries;
        *mean = if DEPTH == ANY_DEPTH { lerp_finite(a + c * inwards, b + d * inwards, across) } else { a + b * across };
    }
    lerp_finite(rows[0], rows[1], down)
}
