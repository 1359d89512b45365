//! Filters texels of four halves where a whole group lies within one or two footprints, as in a small volume or table
//! that covers the screen. Each texel is then decoded once, and not once for each lane.

use tilepass_lanes::{F32, GROUP, GROUPS, Group, Simd, busy_groups, kernel, set_lanes};

use super::floats::lerp_finite;
use super::plan::{Footprints, GroupSet};
use crate::codec::each_channel;
use crate::{OutputRows, Span};

/// One footprint, by row and channel: its left texels, and then the steps from them to the right ones.
pub(super) type SharedTexels = [Group; 2];

/// Filters and returns some of the `groups`, which lie inside one mip level and have weight along x or y. `scratch` is
/// for the footprints of each group's first and last lane.
#[kernel]
pub(super) fn filter<S: Simd, const HAS_DEPTH: bool>(
    s: S,
    span: Span,
    footprints: &Footprints,
    groups: GroupSet,
    scratch: &mut [[SharedTexels; GROUPS]; 2],
    outputs: &mut OutputRows,
) -> GroupSet {
    /// A batch that starts with so many other groups is seldom worth more tests.
    const PATIENCE: usize = 2;
    let (mut within_two, mut divided) = (0, 0);
    let mut with_first = [0; GROUPS];
    for (tested, group) in busy_groups(groups).enumerate() {
        if tested == PATIENCE && within_two == 0 {
            return 0;
        }
        let offsets = footprints.slices[0].left[0].within(span, group);
        let first = offsets.load(s).eq(offsets.of_lane(0) as u32);
        with_first[group] = first.bits();
        within_two |= u16::from((first | offsets.load(s).eq(offsets.of_lane(GROUP - 1) as u32)).all()) << group;
        divided |= u16::from(with_first[group] != u16::MAX) << group;
    }
    divided &= within_two;
    let mut sum = s.f32(0.0);
    for group in busy_groups(within_two) {
        sum += decode::<S, HAS_DEPTH>(s, span, footprints, group, 0, &mut scratch[0][group]);
    }
    for group in set_lanes(divided) {
        sum += decode::<S, HAS_DEPTH>(s, span, footprints, group, GROUP - 1, &mut scratch[1][group]);
    }
    // Finite halves are too small to overflow in the sum.
    if !sum.abs().lt(f32::INFINITY).all() {
        return 0;
    }
    for group in busy_groups(within_two) {
        let channels = weigh::<S, HAS_DEPTH>(s, footprints, group, &scratch[0][group]);
        each_channel!(channel => if let Some(output) = &mut outputs[channel] {
            channels[channel].store(&mut output[group]);
        });
    }
    for group in set_lanes(divided) {
        let channels = weigh::<S, HAS_DEPTH>(s, footprints, group, &scratch[1][group]);
        each_channel!(channel => if let Some(output) = &mut outputs[channel] {
            channels[channel].store_where(s.mask(!with_first[group]), &mut output[group]);
        });
    }
    within_two
}

/// Gives one lane's `texels`, and returns something that is finite only if they are.
#[inline(always)]
fn decode<S: Simd, const HAS_DEPTH: bool>(
    s: S,
    span: Span,
    footprints: &Footprints,
    group: usize,
    lane: usize,
    texels: &mut SharedTexels,
) -> F32<S> {
    let row = |slice: usize, row: usize| footprints.slices[slice].left[row].within(span, group).run(lane, 0);
    let deeper = usize::from(HAS_DEPTH);
    let [left, right] = F32::from_runs_of_halves(s, [&row(0, 0), &row(0, 1), &row(deeper, 0), &row(deeper, 1)]);
    // With no negative zero here, no mean is one.
    (left + 0.0).store(&mut texels[0]);
    (right - left).store(&mut texels[1]);
    right - left
}

/// The four channels of a group whose lanes all have this footprint.
#[inline(always)]
fn weigh<S: Simd, const HAS_DEPTH: bool>(
    s: S,
    footprints: &Footprints,
    group: usize,
    [left, steps]: &SharedTexels,
) -> [F32<S>; 4] {
    let [across, down] = [footprints.weight(s, 0, group), footprints.weight(s, 1, group)];
    let mut slices = [[across; 4]; 2];
    for slice in 0..1 + usize::from(HAS_DEPTH) {
        each_channel!(channel => {
            let [upper, lower] = [8 * slice + channel, 8 * slice + 4 + channel];
            let upper = s.u32(left.0[upper]).as_f32() + s.u32(steps.0[upper]).as_f32() * across;
            let lower = s.u32(left.0[lower]).as_f32() + s.u32(steps.0[lower]).as_f32() * across;
            slices[slice][channel] = lerp_finite(upper, lower, down);
        });
    }
    let [mut nearer, deeper] = slices;
    if HAS_DEPTH {
        let inwards = footprints.weight(s, 2, group);
        each_channel!(channel => nearer[channel] = lerp_finite(nearer[channel], deeper[channel], inwards));
    }
    nearer
}
