//! Filters texels of four halves. One load and two conversions give two neighbours, and a texel's channels stay
//! together in a quad until the end. Finite results have the bits that [`super::floats`] gives.

use tilepass_lanes::{F32, LaneMask, Simd, kernel, quad_pattern, set_lanes, transpose_quads};

use super::floats::lerp_finite;
use super::plan::{Footprints, RowOffsets, SamplePlan, fraction};
use super::request::SampleRequest;
use crate::{OutputRows, Span};

/// The texels of the first, second, third and fourth lane of each quad.
#[derive(Clone, Copy)]
struct Texels<S: Simd>([F32<S>; 4]);

/// Each quad's `lane` in all four.
#[inline(always)]
fn spread<S: Simd>(values: F32<S>, lane: usize) -> F32<S> {
    match lane {
        0 => values.shuffle::<{ quad_pattern([0; 4]) }>(),
        1 => values.shuffle::<{ quad_pattern([1; 4]) }>(),
        2 => values.shuffle::<{ quad_pattern([2; 4]) }>(),
        _ => values.shuffle::<{ quad_pattern([3; 4]) }>(),
    }
}

/// One group's squares in one depth slice.
struct Square<'a, S: Simd> {
    upper: RowOffsets<'a>,
    lower: RowOffsets<'a>,
    /// The weights of the right and the lower texels, unless none has any.
    across: Option<F32<S>>,
    down: Option<F32<S>>,
}

impl<S: Simd> Square<'_, S> {
    #[inline(always)]
    fn row(&self, s: S, (left_offsets, right_offsets): RowOffsets, lane: usize) -> F32<S> {
        let [left, mut right] = left_offsets.runs_of_halves(s, lane);
        let Some(across) = self.across else { return left };
        if let Some(offsets) = right_offsets {
            [right, _] = offsets.runs_of_halves(s, lane);
        }
        lerp_finite(left, right, spread(across, lane))
    }

    #[inline(always)]
    fn lane(&self, s: S, lane: usize) -> F32<S> {
        let upper = self.row(s, self.upper, lane);
        let Some(down) = self.down else { return upper };
        lerp_finite(upper, self.row(s, self.lower, lane), spread(down, lane))
    }

    #[inline(always)]
    fn texels(&self, s: S) -> Texels<S> {
        Texels([self.lane(s, 0), self.lane(s, 1), self.lane(s, 2), self.lane(s, 3)])
    }
}

impl<S: Simd> Texels<S> {
    #[inline(always)]
    fn bilinear(s: S, span: Span, footprints: &Footprints, slice: usize, group: usize) -> Self {
        let (upper, lower) = (footprints.row(span, slice, 0, group), footprints.row(span, slice, 1, group));
        let (across, down) = (Some(footprints.weight(s, 0, group)), Some(footprints.weight(s, 1, group)));
        match (footprints.has_weight, upper, lower) {
            ([false, false, _], ..) => Square { upper, lower, across: None, down: None }.texels(s),
            (_, (upper, None), (lower, None)) => {
                Square { upper: (upper, None), lower: (lower, None), across, down }.texels(s)
            }
            _ => Square { upper, lower, across, down }.texels(s),
        }
    }

    #[inline(always)]
    fn lerp(mut self, other: Self, share: F32<S>) -> Self {
        for lane in 0..4 {
            self.0[lane] = lerp_finite(self.0[lane], other.0[lane], spread(share, lane));
        }
        self
    }
}

/// Returns the lanes that are left to [`super::floats`]: those of the groups that meet a border, a cube's corner or a
/// value that is not finite.
#[kernel]
pub(super) fn filter<S: Simd>(s: S, request: &SampleRequest, plan: &SamplePlan, outputs: &mut OutputRows) -> LaneMask {
    let span = request.view.addressing().region.span();
    // The sign of a zero would show whether a texel of no weight was left out. Adding -0 changes nothing.
    let zero = if request.mixes() { 0.0 } else { -0.0 };
    let [finer, coarser] = &plan.footprints;
    let mut left = finer.irregular | if coarser.groups != 0 { coarser.irregular } else { 0 };
    for group in set_lanes(finer.groups & !left) {
        let mut texels = Texels([s.f32(0.0); 4]);
        for mip in 0..1 + usize::from(coarser.groups >> group & 1 != 0) {
            let footprints = &plan.footprints[mip];
            let mut level = texels;
            for slice in 0..footprints.slice_count() {
                let image = Texels::bilinear(s, span, footprints, slice, group);
                level = if slice == 0 { image } else { level.lerp(image, footprints.weight(s, 2, group)) };
            }
            texels = if mip == 0 { level } else { texels.lerp(level, fraction(s, &plan.levels.lanes[group])) };
        }
        let [a, b, c, d] = texels.0;
        // Finite halves are too small to overflow here.
        left |= u16::from(((a + b + (c + d)) * 0.0).is_nan().any()) << group;
        let channels = transpose_quads([a.as_u32(), b.as_u32(), c.as_u32(), d.as_u32()]);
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
