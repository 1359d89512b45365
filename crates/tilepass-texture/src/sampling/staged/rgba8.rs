//! Reading and filtering the texels of a plan, if they are four 8-bit UNORMs.
//!
//! One load fetches two neighbouring texels, and two channels are filtered in the 16-bit halves of each lane, with
//! eight bits below the texel's own eight.

use tilepass_lanes::{GROUPS, Group, Simd, U32, kernel};

use super::locate::{BilinearFootprint, GroupPlan};
use crate::Span;
use crate::codec::over_255;
use crate::memory::Offsets;

const EVEN_BYTES: u32 = 0x00ff_00ff;
const WHOLE_WEIGHT: u32 = 0x0100_0100;

/// Bytes 0 and 2 of a texel in the halves of one value, and bytes 1 and 3 in those of another.
#[derive(Clone, Copy)]
struct Halves<S: Simd>([U32<S>; 2]);

impl<S: Simd> Halves<S> {
    #[inline(always)]
    fn of(texel: U32<S>) -> Self {
        Halves([(texel << 8) & !EVEN_BYTES, texel & !EVEN_BYTES])
    }

    /// `weight` is the right texel's, of 256, in both halves.
    #[inline(always)]
    fn between([left, right]: [U32<S>; 2], weight: U32<S>) -> Self {
        let rest = weight.simd().u32(WHOLE_WEIGHT).sub_u16(weight);
        let even = (left & EVEN_BYTES).mul_low_u16(rest).add_u16((right & EVEN_BYTES).mul_low_u16(weight));
        let left = left.mul_high_u16(WHOLE_WEIGHT);
        let right = right.mul_high_u16(WHOLE_WEIGHT);
        Halves([even, left.mul_low_u16(rest).add_u16(right.mul_low_u16(weight))])
    }

    /// `weight` is of 65,536, in both halves. Equal values stay as they are.
    #[inline(always)]
    fn lerp(self, Halves([b0, b1]): Self, weight: U32<S>) -> Self {
        let [a0, a1] = self.0;
        Halves([
            a0.sub_u16(a0.mul_high_u16(weight)).add_u16(b0.mul_high_u16(weight)),
            a1.sub_u16(a1.mul_high_u16(weight)).add_u16(b1.mul_high_u16(weight)),
        ])
    }

    #[inline(always)]
    fn store(self, bytes: &mut [Option<&mut [Group]>; 4], group: usize) {
        let [even, odd] = self.0;
        let halves = [even & 0xffff, odd & 0xffff, even >> 16, odd >> 16];
        for byte in 0..4 {
            if let Some(output) = &mut bytes[byte] {
                over_255(halves[byte], 1.0 / 256.0).store(&mut output[group]);
            }
        }
    }
}

#[inline(always)]
fn row<S: Simd>(s: S, span: Span, offsets: &Offsets, footprint: &BilinearFootprint) -> Halves<S> {
    let [left, mut right] = span.gather_pairs_at(s, offsets);
    if footprint.wraps != 0 {
        let starts = footprint.row_starts(s, offsets, 4);
        right = s.mask(footprint.wraps).select(span.gather_apart(starts), right);
    }
    Halves::between([left, right], s.load(&footprint.across))
}

#[inline(always)]
fn read<S: Simd, const LINEAR: bool>(s: S, span: Span, footprint: &BilinearFootprint) -> Halves<S> {
    if !LINEAR {
        return Halves::of(span.gather_apart(footprint.top.load(s)));
    }
    row(s, span, &footprint.top, footprint).lerp(row(s, span, &footprint.bottom, footprint), s.load(&footprint.down))
}

/// `bytes` has the output that each byte of a texel goes to.
#[kernel]
pub(super) fn filter<S: Simd, const LINEAR: bool>(
    s: S,
    mask: &[u16],
    span: Span,
    plans: &[GroupPlan; GROUPS],
    mut bytes: [Option<&mut [Group]>; 4],
) {
    for (group, (plan, &active)) in plans.iter().zip(mask).enumerate() {
        if active != 0 {
            let mut texel = read::<S, LINEAR>(s, span, &plan.mips[0]);
            if plan.blends_mips {
                let weight = s.load(&plan.level) & 255;
                texel = texel.lerp(read::<S, LINEAR>(s, span, &plan.mips[1]), weight << 8 | weight << 24);
            }
            texel.store(&mut bytes, group);
        }
    }
}
