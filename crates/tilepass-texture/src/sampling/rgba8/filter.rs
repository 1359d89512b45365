//! Reading and filtering the texels of a plan.
//!
//! One load fetches two neighbouring texels, and two channels are filtered in the 16-bit halves of each lane, with
//! seven bits below the texel's own eight.

use tilepass_lanes::{F32, GROUPS, Group, Simd, U32, kernel};

use super::{Footprint, GroupPlan, Request, active_groups};
use crate::codec::over_255;
use crate::{FilterType, Outputs, Span};

/// Bytes 0 and 2 of a texel in the halves of one value, and bytes 1 and 3 in those of another.
#[derive(Clone, Copy)]
struct Halves<S: Simd>([U32<S>; 2]);

impl<S: Simd> Halves<S> {
    #[inline(always)]
    fn of(texel: U32<S>) -> Self {
        const BOTH: u32 = 255 << 23 | 255 << 7;
        Halves([(texel << 7) & BOTH, (texel >> 1) & BOTH])
    }

    /// `weight` is of 256.
    #[inline(always)]
    fn lerp(self, other: Self, weight: U32<S>) -> Self {
        let (([a0, a1], [b0, b1]), weight) = ((self.0, other.0), weight << 7 | weight << 23);
        Halves([a0.add_u16(b0.sub_u16(a0).mul_round_i16(weight)), a1.add_u16(b1.sub_u16(a1).mul_round_i16(weight))])
    }

    #[inline(always)]
    fn byte(self, index: u32) -> F32<S> {
        let pair = if index.is_multiple_of(2) { self.0[0] } else { self.0[1] };
        let half = if index < 2 { pair & 0xffff } else { pair >> 16 };
        over_255(half, 1.0 / 128.0)
    }
}

#[inline(always)]
fn row<S: Simd>(s: S, span: Span, offsets: &Group, footprint: &Footprint) -> Halves<S> {
    let [left, mut right] = span.gather_pairs_at(s, offsets);
    if footprint.wraps != 0 {
        right = s.mask(footprint.wraps).select(span.gather(s.load(offsets) - (s.load(&footprint.x) << 2)), right);
    }
    Halves::of(left).lerp(Halves::of(right), s.load(&footprint.across))
}

#[inline(always)]
fn read<S: Simd>(s: S, span: Span, footprint: &Footprint, filter: FilterType) -> Halves<S> {
    if filter == FilterType::Point {
        return Halves::of(span.gather(s.load(&footprint.top)));
    }
    row(s, span, &footprint.top, footprint).lerp(row(s, span, &footprint.bottom, footprint), s.load(&footprint.down))
}

kernel! {
    pub(super) fn filter(s, mask: &[u16], request: &Request, plans: &[GroupPlan; GROUPS], outputs: Outputs) {
        let (addressing, filter, mut outputs) = (request.view.addressing(), request.sampler.filter.min, outputs);
        let (span, fields) = (addressing.region.span(), addressing.format.info().layout.fields);
        let bytes = addressing.mapping.0.map(|component| component.channel().map(|channel| fields[channel].shift / 8));
        let constants = addressing.mapping.0.map(|component| component.constant(addressing.format));
        for (group, _) in active_groups(mask) {
            let plan = &plans[group];
            let mut texel = read(s, span, &plan.mips[0], filter);
            if plan.blends_mips {
                texel = texel.lerp(read(s, span, &plan.mips[1], filter), s.load(&plan.level) & 255);
            }
            for result in 0..4 {
                match (&mut outputs[result], bytes[result]) {
                    (Some(output), Some(byte)) => texel.byte(byte).store(&mut output[group]),
                    (Some(output), None) => output[group] = Group::splat(constants[result]),
                    (None, _) => {}
                }
            }
        }
    }
}
