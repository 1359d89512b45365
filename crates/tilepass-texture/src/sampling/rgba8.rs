//! Reading and filtering the texels of a plan, if they are four 8-bit UNORMs.
//!
//! One load fetches two neighbouring texels, and two channels are filtered in the 16-bit halves of each lane, with
//! eight bits below the texel's own eight.

use tilepass_lanes::{Group, Level, Simd, U32, kernel};

use super::footprint::{BatchPlan, BilinearFootprint, active_groups};
use super::request::SampleRequest;
use crate::codec::over_255;
use crate::{Format, OutputRows, Span};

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

    /// The low eight bits of `weight` are the other's, of 256. Equal values stay as they are.
    #[inline(always)]
    fn lerp(self, Halves([b0, b1]): Self, weight: &Group) -> Self {
        let weight = b0.simd().load(weight) << 24;
        let weight = weight | weight >> 16;
        let [a0, a1] = self.0;
        Halves([
            a0.sub_u16(a0.mul_high_u16(weight)).add_u16(b0.mul_high_u16(weight)),
            a1.sub_u16(a1.mul_high_u16(weight)).add_u16(b1.mul_high_u16(weight)),
        ])
    }

    #[inline(always)]
    fn store(self, bytes: &mut OutputRows, group: usize) {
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
fn row<S: Simd>(s: S, span: Span, footprint: &BilinearFootprint, row: usize) -> Halves<S> {
    let [[left, ..], [right, ..]] = footprint.read_row(s, span, 4, row);
    if !footprint.has_right {
        return Halves::of(left);
    }
    let across = s.load(&footprint.across);
    Halves::between([left, right], across | across << 16)
}

#[inline(always)]
fn bilinear<S: Simd>(s: S, span: Span, footprint: &BilinearFootprint) -> Halves<S> {
    let upper = row(s, span, footprint, 0);
    if footprint.has_lower { upper.lerp(row(s, span, footprint, 1), &footprint.down) } else { upper }
}

/// Returns whether the request is for such texels.
#[inline]
pub(super) fn filter(
    level: Level,
    mask: &[u16],
    request: &SampleRequest,
    plan: &BatchPlan,
    outputs: &mut OutputRows,
) -> bool {
    let addressing = request.view.addressing();
    let blue = match addressing.format {
        _ if request.sample.reference.is_some() => return false,
        Format::R8G8B8A8Unorm => 2,
        Format::B8G8R8A8Unorm => 0,
        _ => return false,
    };
    outputs.swap(2, blue);
    filter_bytes(level, mask, addressing.region.span(), plan, outputs);
    outputs.swap(2, blue);
    true
}

/// `bytes` has the output that each byte of a texel goes to.
#[kernel]
fn filter_bytes<S: Simd>(s: S, mask: &[u16], span: Span, plan: &BatchPlan, bytes: &mut OutputRows) {
    for (group, _) in active_groups(mask) {
        let own = &plan.groups[group];
        let mut texel = Halves::of(s.u32(0));
        for mip in 0..own.mips() {
            let mut level = bilinear(s, span, own.footprint(mip, 0));
            if own.slices(mip) > 1 {
                level = level.lerp(bilinear(s, span, own.footprint(mip, 1)), &own.deeper[mip % 2]);
            }
            texel = if mip == 0 { level } else { texel.lerp(level, &own.level) };
        }
        texel.store(bytes, group);
    }
}
