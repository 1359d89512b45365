//! Filters texels of four halves. One load and two conversions give two neighbours, and a texel's channels stay
//! together in a quad until the end. Finite results have the bits that [`super::floats`] gives.

use tilepass_lanes::{F32, LaneMask, Row, Simd, kernel, set_lanes, transpose_quads};

use super::floats::lerp_finite;
use super::magnified;
use super::plan::{Footprints, GroupSet, RowOffsets, SamplePlan, fraction};
use super::request::SampleRequest;
use crate::{OutputRows, Span};

/// The texels of the first, second, third and fourth lane of each quad.
type TexelRows = [Row; 4];

/// How the texels of a group's quads lie. Each way has code of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TexelSpacing {
    /// No second texel has weight.
    Single,
    /// The lanes of each quad share their texels, as in an image that is magnified.
    Shared,
    /// Each right texel follows the left one.
    Pairs,
    Apart,
}

/// One group's squares in one depth slice.
struct Square<'a, S: Simd> {
    spacing: TexelSpacing,
    rows: [RowOffsets<'a>; 2],
    /// The weights of the right and the lower texels.
    across: F32<S>,
    down: F32<S>,
}

impl<S: Simd> Square<'_, S> {
    #[inline(always)]
    fn row(&self, s: S, row: usize, lane: usize) -> F32<S> {
        let (left_offsets, right_offsets) = self.rows[row];
        let [left, mut right] =
            left_offsets.runs_of_halves(s, if self.spacing == TexelSpacing::Shared { 0 } else { lane });
        if let (TexelSpacing::Apart, Some(offsets)) = (self.spacing, right_offsets) {
            [right, _] = offsets.runs_of_halves(s, lane);
        }
        if self.spacing == TexelSpacing::Single { left } else { lerp_finite(left, right, self.across.spread(lane)) }
    }

    #[inline(always)]
    fn lane(&self, s: S, lane: usize) -> F32<S> {
        let upper = self.row(s, 0, lane);
        if self.spacing == TexelSpacing::Single {
            upper
        } else {
            lerp_finite(upper, self.row(s, 1, lane), self.down.spread(lane))
        }
    }
}

/// One depth slice of one mip level.
#[derive(Clone, Copy)]
struct HalfLayer<'a> {
    span: Span<'a>,
    footprints: &'a Footprints,
    slice: usize,
    /// The groups whose spacing is [`TexelSpacing::Shared`].
    shared: GroupSet,
}

impl HalfLayer<'_> {
    #[inline(always)]
    fn weigh<S: Simd>(self, s: S, groups: GroupSet, texels: &mut TexelRows) {
        match self.footprints.has_weight {
            [false, false, _] => self.weigh_each(s, groups, TexelSpacing::Single, texels),
            _ => {
                let apart = self.footprints.apart;
                self.weigh_each(s, groups & self.shared, TexelSpacing::Shared, texels);
                self.weigh_each(s, groups & !self.shared & !apart, TexelSpacing::Pairs, texels);
                self.weigh_each(s, groups & apart, TexelSpacing::Apart, texels);
            }
        }
    }

    #[inline(always)]
    fn weigh_each<S: Simd>(self, s: S, groups: GroupSet, spacing: TexelSpacing, texels: &mut TexelRows) {
        let HalfLayer { span, footprints, slice, .. } = self;
        for group in set_lanes(groups) {
            let square = Square {
                spacing,
                rows: [footprints.row(span, slice, 0, group), footprints.row(span, slice, 1, group)],
                across: footprints.weight(s, 0, group),
                down: footprints.weight(s, 1, group),
            };
            let lanes = [square.lane(s, 0), square.lane(s, 1), square.lane(s, 2), square.lane(s, 3)];
            for lane in 0..4 {
                lanes[lane].store(&mut texels[lane][group]);
            }
        }
    }
}

/// The low eight bits of `weights` are those of the `others`.
#[inline(always)]
fn mix<S: Simd>(s: S, groups: GroupSet, texels: &mut TexelRows, others: &TexelRows, weights: &Row) {
    for group in set_lanes(groups) {
        let share = fraction(s, &weights[group]);
        for lane in 0..4 {
            let texel = &mut texels[lane][group];
            lerp_finite(s.load_f32(texel), s.load_f32(&others[lane][group]), share.spread(lane)).store(texel);
        }
    }
}

/// Returns the lanes that are left to [`super::floats`]: those of the groups that meet a border, a cube's corner or a
/// value that is not finite.
#[kernel]
pub(super) fn filter<S: Simd>(
    s: S,
    request: &SampleRequest,
    plan: &SamplePlan,
    scratch: &mut [TexelRows; 4],
    outputs: &mut OutputRows,
) -> LaneMask {
    let span = request.view.addressing().region.span();
    let mut left = plan.mips().fold(0, |groups, (_, footprints)| groups | footprints.irregular);
    let only = &plan.footprints[0];
    let inside = only.groups & !only.at_edges & !only.at_seams;
    let done = match only.has_weight {
        _ if !plan.levels.is_shared || plan.footprints[1].groups != 0 => 0,
        [false, false, _] => 0,
        [_, _, true] => {
            magnified::filter::<true>(s.level(), span, only, inside, bytemuck::cast_mut(&mut scratch[0]), outputs)
        }
        [_, _, false] => {
            magnified::filter::<false>(s.level(), span, only, inside, bytemuck::cast_mut(&mut scratch[0]), outputs)
        }
    };
    if done == only.groups {
        return LaneMask::default();
    }
    let [finer, coarser, deeper, _] = scratch;
    for (mip, footprints) in plan.mips() {
        let groups = footprints.groups & !left & !done;
        let shared = if plan.levels.is_shared { footprints.groups_of_shared_quads(s, span, groups) } else { 0 };
        let level = if mip == 0 { &mut *finer } else { &mut *coarser };
        for slice in 0..footprints.slice_count() {
            HalfLayer { span, footprints, slice, shared }.weigh(s, groups, if slice == 0 { level } else { deeper });
        }
        if footprints.has_weight[2] {
            mix(s, groups, level, deeper, &footprints.positions[2]);
        }
    }
    mix(s, plan.footprints[1].groups & !left, finer, coarser, &plan.levels.lanes);

    // The sign of a zero would show whether a texel of no weight was left out. Adding -0 changes nothing.
    let zero = if request.mixes() { 0.0 } else { -0.0 };
    for group in set_lanes(only.groups & !left & !done) {
        let [a, b, c, d] =
            [s.load(&finer[0][group]), s.load(&finer[1][group]), s.load(&finer[2][group]), s.load(&finer[3][group])];
        // Finite halves are too small to overflow here.
        let sum = a.as_f32() + b.as_f32() + (c.as_f32() + d.as_f32());
        left |= u16::from(!sum.abs().lt(f32::INFINITY).all()) << group;
        let channels = transpose_quads([a, b, c, d]);
        for channel in 0..4 {
            if let Some(output) = &mut outputs[channel] {
                (channels[channel].as_f32() + zero).store(&mut output[group]);
            }
        }
    }
    let mut lanes = LaneMask::default();
    set_lanes(left).for_each(|group| lanes[group] = u16::MAX);
    lanes
}
