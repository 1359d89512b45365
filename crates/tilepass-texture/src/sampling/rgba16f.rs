//! Filters texels of four halves. One load and two conversions give two neighbours, and a texel's channels stay
//! together in a quad until the end. Finite results have the bits that [`super::floats`] gives.
//!
//! A volume is weighed along z first, which [`super::magnified`] can then do once for many lanes.

use tilepass_lanes::{F32, LaneMask, Row, Simd, kernel, set_lanes, transpose_quads};

use super::floats::lerp_finite;
use super::magnified;
use super::plan::{Footprints, GroupSet, RowOffsets, SamplePlan, fraction};
use super::request::SampleRequest;
use crate::{Format, OutputRows, Span};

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

/// One group's footprints in one mip level.
struct HalfFootprint<'a, S: Simd, const HAS_DEPTH: bool> {
    spacing: TexelSpacing,
    /// By depth slice.
    rows: [[RowOffsets<'a>; 2]; 2],
    /// Those of the right, the lower and the deeper texels.
    weights: [F32<S>; 3],
}

impl<S: Simd, const HAS_DEPTH: bool> HalfFootprint<'_, S, HAS_DEPTH> {
    #[inline(always)]
    fn pair(&self, s: S, slice: usize, row: usize, lane: usize) -> [F32<S>; 2] {
        let (left_offsets, right_offsets) = self.rows[slice][row];
        let [left, mut right] =
            left_offsets.runs_of_halves(s, if self.spacing == TexelSpacing::Shared { 0 } else { lane });
        if let (TexelSpacing::Apart, Some(offsets)) = (self.spacing, right_offsets) {
            [right, _] = offsets.runs_of_halves(s, lane);
        }
        [left, right]
    }

    #[inline(always)]
    fn row(&self, s: S, row: usize, lane: usize) -> F32<S> {
        let [mut left, mut right] = self.pair(s, 0, row, lane);
        if HAS_DEPTH {
            let (deeper, inwards) = (self.pair(s, 1, row, lane), self.weights[2].spread(lane));
            [left, right] = [lerp_finite(left, deeper[0], inwards), lerp_finite(right, deeper[1], inwards)];
        }
        if self.spacing == TexelSpacing::Single { left } else { lerp_finite(left, right, self.weights[0].spread(lane)) }
    }

    #[inline(always)]
    fn lane(&self, s: S, lane: usize) -> F32<S> {
        let upper = self.row(s, 0, lane);
        if self.spacing == TexelSpacing::Single {
            upper
        } else {
            lerp_finite(upper, self.row(s, 1, lane), self.weights[1].spread(lane))
        }
    }
}

/// Weighs some groups in one mip level. Those that are `shared` have [`TexelSpacing::Shared`].
#[kernel]
fn weigh<S: Simd, const HAS_DEPTH: bool>(
    s: S,
    span: Span,
    footprints: &Footprints,
    groups: GroupSet,
    shared: GroupSet,
    texels: &mut TexelRows,
) {
    macro_rules! each_group {
        ($groups:expr, $spacing:ident) => {
            for group in set_lanes($groups) {
                let nearer = [footprints.row(span, 0, 0, group), footprints.row(span, 0, 1, group)];
                let deeper = if HAS_DEPTH {
                    [footprints.row(span, 1, 0, group), footprints.row(span, 1, 1, group)]
                } else {
                    nearer
                };
                let footprint = HalfFootprint::<S, HAS_DEPTH> {
                    spacing: TexelSpacing::$spacing,
                    rows: [nearer, deeper],
                    weights: footprints.weights(s, group),
                };
                let lanes = [footprint.lane(s, 0), footprint.lane(s, 1), footprint.lane(s, 2), footprint.lane(s, 3)];
                for lane in 0..4 {
                    lanes[lane].store(&mut texels[lane][group]);
                }
            }
        };
    }
    if footprints.has_weight[..2] == [false; 2] {
        return each_group!(groups, Single);
    }
    each_group!(groups & shared, Shared);
    each_group!(groups & !shared & !footprints.apart, Pairs);
    each_group!(groups & footprints.apart, Apart);
}

pub(super) fn serves(request: &SampleRequest) -> bool {
    let addressing = request.view.addressing();
    addressing.format == Format::R16G16B16A16Float && addressing.is_gatherable() && request.is_plain_mean()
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
    let done = match only.has_weight {
        _ if plan.footprints[1].groups != 0 => 0,
        [false, false, _] => 0,
        _ => magnified::filter(s.level(), request, only, bytemuck::cast_mut(&mut scratch[0]), outputs),
    };
    if done == only.groups {
        return LaneMask::default();
    }
    let [finer, coarser, ..] = scratch;
    for (mip, footprints) in plan.mips() {
        let groups = footprints.groups & !left & !done;
        let shared = if plan.levels.is_shared { footprints.groups_of_shared_quads(s, span, groups) } else { 0 };
        let level = if mip == 0 { &mut *finer } else { &mut *coarser };
        let weigh = if footprints.has_weight[2] { weigh::<true> } else { weigh::<false> };
        weigh(s.level(), span, footprints, groups, shared, level);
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
