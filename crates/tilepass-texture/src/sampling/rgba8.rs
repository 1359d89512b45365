//! Filters texels of four 8-bit channels, two at a time in the 16-bit halves of each lane.
//!
//! A UNORM has eight bits below its own eight. sRGB is decoded to about as many.

use tilepass_lanes::{Group, LaneMask, Level, Simd, U32, busy_groups, kernel};

use super::fetch::{CornerRows, Layer, fetch};
use super::plan::{Footprints, SamplePlan};
use super::request::SampleRequest;
use crate::codec::{BlockCache, over_255, srgb};
use crate::{Format, OutputRows};

const EVEN_BYTES: u32 = 0x00ff_00ff;
const WHOLE_WEIGHT: u32 = 0x0100_0100;

/// Bytes 0 and 2 of a texel in the halves of one value, and bytes 1 and 3 in those of another.
#[derive(Clone, Copy)]
struct Halves<S: Simd, const IS_SRGB: bool>([U32<S>; 2]);

impl<S: Simd, const IS_SRGB: bool> Halves<S, IS_SRGB> {
    #[inline(always)]
    fn of(texel: U32<S>) -> Self {
        let [even, odd] = [texel.mul_low_u16(WHOLE_WEIGHT), texel & !EVEN_BYTES];
        Halves(if IS_SRGB { [srgb::decode_halves(even, false), srgb::decode_halves(odd, true)] } else { [even, odd] })
    }

    /// The low eight bits of `position` are the right texel's weight, of 256.
    #[inline(always)]
    fn between([left, right]: [U32<S>; 2], position: &Group) -> Self {
        if IS_SRGB {
            return Self::of(left).lerp(Self::of(right), position);
        }
        let s = left.simd();
        let weight = s.load(position) & 255;
        let weight = weight | weight << 16;
        let rest = s.u32(WHOLE_WEIGHT).sub_u16(weight);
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
    fn row(s: S, footprints: &Footprints, corners: &CornerRows, row: usize, group: usize) -> Self {
        let left = s.load(&corners[2 * row][group]);
        if !footprints.has_weight[0] {
            return Self::of(left);
        }
        Self::between([left, s.load(&corners[2 * row + 1][group])], &footprints.positions[0][group])
    }

    #[inline(always)]
    fn bilinear(s: S, footprints: &Footprints, corners: &CornerRows, group: usize) -> Self {
        let upper = Self::row(s, footprints, corners, 0, group);
        if !footprints.has_weight[1] {
            return upper;
        }
        upper.lerp(Self::row(s, footprints, corners, 1, group), &footprints.positions[1][group])
    }

    #[inline(always)]
    fn store(self, bytes: &mut OutputRows, group: usize) {
        let [even, odd] = self.0;
        let halves = [even & 0xffff, odd & 0xffff, even >> 16, odd >> 16];
        for byte in 0..4 {
            let Some(output) = &mut bytes[byte] else { continue };
            match IS_SRGB && byte < 3 {
                true => srgb::linear_of(halves[byte]),
                false => over_255(halves[byte], 1.0 / 256.0),
            }
            .store(&mut output[group]);
        }
    }
}

/// For a format that is filtered here, the byte that holds blue, and whether it is sRGB.
#[inline(always)]
pub(super) fn layout_of(format: Format) -> Option<(usize, bool)> {
    match format {
        Format::R8G8B8A8Unorm => Some((2, false)),
        Format::B8G8R8A8Unorm => Some((0, false)),
        Format::R8G8B8A8UnormSrgb => Some((2, true)),
        Format::B8G8R8A8UnormSrgb => Some((0, true)),
        _ => None,
    }
}

/// If the request is for such texels, returns the lanes that are left to [`super::floats`]: those that meet a border
/// or a cube's corner, and those that weigh one sRGB texel, which then get just what a load gives.
#[inline]
pub(super) fn filter(
    level: Level,
    mask: &[u16],
    request: &SampleRequest,
    plan: &SamplePlan,
    cache: &mut BlockCache,
    layers: &mut [CornerRows; 4],
    outputs: &mut OutputRows,
) -> Option<LaneMask> {
    let (blue, is_srgb) = layout_of(request.view.addressing().decoded)?;
    let [finer, coarser] = &plan.footprints;
    if is_srgb && finer.has_weight == [false; 3] && coarser.groups == 0 {
        return None;
    }
    for (mip, footprints) in plan.mips() {
        for slice in 0..footprints.slice_count() {
            let layer = Layer { plan, mip, slice, groups: footprints.groups };
            fetch(level, mask, request, &layer, cache, &mut layers[2 * mip + slice..][..1]);
        }
    }
    let mut left = LaneMask::default();
    outputs.swap(2, blue);
    match is_srgb {
        true => weigh::<true>(level, plan, layers, outputs, &mut left),
        false => weigh::<false>(level, plan, layers, outputs, &mut left),
    }
    outputs.swap(2, blue);
    if plan.mips().any(|(_, footprints)| footprints.irregular != 0) {
        add_irregular_lanes(level, mask, plan, &mut left);
    }
    Some(left)
}

#[kernel]
fn add_irregular_lanes<S: Simd>(s: S, mask: &[u16], plan: &SamplePlan, lanes: &mut LaneMask) {
    plan.for_each_footprint(
        s,
        mask,
        #[inline(always)]
        |footprint, weighted| {
            (0..4).for_each(|corner| lanes[footprint.group] |= weighted & !footprint.lanes_with_texel(corner));
        },
    );
}

/// `bytes` has the output that each byte of a texel goes to. With sRGB, `whole` gets the lanes that weigh one texel.
#[kernel]
fn weigh<S: Simd, const IS_SRGB: bool>(
    s: S,
    plan: &SamplePlan,
    layers: &[CornerRows; 4],
    bytes: &mut OutputRows,
    whole: &mut LaneMask,
) {
    let [finer, coarser] = &plan.footprints;
    for group in busy_groups(finer.groups) {
        let mut texel = in_level::<S, IS_SRGB>(s, finer, [&layers[0], &layers[1]], group);
        if coarser.groups >> group & 1 != 0 {
            texel = texel.lerp(in_level(s, coarser, [&layers[2], &layers[3]], group), &plan.levels.lanes[group]);
        }
        texel.store(bytes, group);
        if IS_SRGB {
            let [x, y, z] = &finer.positions;
            let mut fractions = plan.levels.of(s, group) | s.load(&x[group]) | s.load(&y[group]);
            if finer.has_weight[2] {
                fractions |= s.load(&z[group]);
            }
            whole[group] = (fractions & 255).eq(0).bits();
        }
    }
}

#[inline(always)]
fn in_level<S: Simd, const IS_SRGB: bool>(
    s: S,
    footprints: &Footprints,
    [nearer, deeper]: [&CornerRows; 2],
    group: usize,
) -> Halves<S, IS_SRGB> {
    let texel = Halves::bilinear(s, footprints, nearer, group);
    if !footprints.has_weight[2] {
        return texel;
    }
    texel.lerp(Halves::bilinear(s, footprints, deeper, group), &footprints.positions[2][group])
}
