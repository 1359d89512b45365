//! The short way for blocks of pixels that take at most two thirds of a texel each, as when a pass reads a smaller
//! one's result. A block's footprints then lie in a *patch* of 4×4 texels, which is decoded once. Each lane has weights
//! of its own, so the coordinates may be displaced, as a lens blur's are. The results have the bits that the long way
//! gives.

use tilepass_lanes::{F32, GROUP, GROUPS, Group, I32, Row, Simd, U32, active_groups, busy_groups, kernel};

use super::flat::{FlatImage, ImageAxis};
use super::floats::lerp_finite;
use super::plan::{GroupSet, fraction};
use super::request::SampleRequest;
use crate::codec::{RunCodec, each_channel, each_codec};
use crate::memory::RunRow;
use crate::{FilterType, Input, OutputRows};

/// Whether the first block of a batch has the size and the direction for it.
#[inline]
pub(super) fn is_likely(mask: &[u16], request: &SampleRequest, mip: u32) -> bool {
    let ([Input::Lanes(u), Input::Lanes(v), ..], Some(first)) =
        (request.sample.coordinates, mask.iter().position(|&lanes| lanes != 0))
    else {
        return false;
    };
    let [u, v] = [u[first].0, v[first].0].map(bytemuck::cast::<_, [f32; GROUP]>);
    let size = |axis: usize| request.view.addressing().size[axis].0[mip as usize % 16] as f32;
    // No pixel of the upper half lies below one of the lower half.
    (u[15] - u[0]).abs() * size(0) < 2.0 && (v[15] - v[0]) * size(1) < 2.0 && v[7] < v[8] && v[2] < v[13]
}

/// Returns the groups that it has filtered. All lanes are in one `mip` level. `positions` is scratch space.
#[kernel]
pub(super) fn sample<S: Simd>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    mip: u32,
    positions: &mut [Row; 2],
    outputs: &mut OutputRows,
) -> GroupSet {
    let Some(patches) = Patches::of(s, mask, request, mip) else { return 0 };
    let codec = patches.image.codec;
    each_codec!(codec in Rgba16f, SmallFloats, R8, R32Float => patches.decode(s, codec, outputs));
    let groups = patches.locate(s, mask, positions);
    let is_finite = match codec.is_signed() {
        true => weigh::<S, true>(s, groups, positions, outputs),
        false => weigh::<S, false>(s, groups, positions, outputs),
    };
    if is_finite { groups } else { 0 }
}

struct Patches<'a> {
    image: FlatImage<'a>,
    groups: GroupSet,
    rows: RunRow<'a>,
    /// Along x and y, the position of each group's patch.
    origins: [Group; 2],
}

impl<'a> Patches<'a> {
    #[inline(always)]
    fn of<S: Simd>(s: S, mask: &[u16], request: &SampleRequest<'a>, mip: u32) -> Option<Self> {
        let image = FlatImage::of(request, mip, FilterType::Linear, false)?;
        if request.common_filter() != Some(FilterType::Linear) || !image.is_weighed_as_floats() {
            return None;
        }
        let [x, y] = [origins(s, image.axes[0], mask.len())?, origins(s, image.axes[1], mask.len())?];
        let rows = image.rows([x, y], false)?;
        Some(Self { image, groups: active_groups(mask), rows, origins: [Group(x.to_array()), Group(y.to_array())] })
    }

    /// Each lane's position within its patch.
    #[inline(always)]
    fn positions<S: Simd>(&self, s: S, axis: usize, group: usize) -> I32<S> {
        let along = self.image.axes[axis];
        (along.positions(s.load(&along.coordinates[group])) - self.origins[axis].0[group]).as_i32()
    }

    /// Puts each channel of a group's patch where its results will go, with a row in each quad.
    #[inline(always)]
    fn decode<S: Simd>(&self, s: S, codec: RunCodec, outputs: &mut OutputRows) {
        for group in busy_groups(self.groups) {
            let held = codec.read(s, self.rows.of_group(group, 0), false);
            each_channel!(channel => if let Some(output) = &mut outputs[channel] {
                codec.channel(channel, held[channel]).store(&mut output[group]);
            });
        }
    }

    /// Returns the groups whose footprints all lie in their patches. The upper half of a block has the first three
    /// rows, and the lower half the last three, from which its positions are counted.
    #[inline(always)]
    fn locate<S: Simd>(&self, s: S, mask: &[u16], [xs, ys]: &mut [Row; 2]) -> GroupSet {
        let first_rows = (s.lane_index() >> 3 << 8).as_i32();
        let mut served = 0;
        for group in busy_groups(self.groups) {
            let [x, y] = [self.positions(s, 0, group), self.positions(s, 1, group) - first_rows];
            let outside = x | y | (s.i32((3 << 8) - 1) - x) | (s.i32((2 << 8) - 1) - y);
            served |= u16::from(outside.sign_bits() & mask[group] == 0) << group;
            x.store(&mut xs[group]);
            y.store(&mut ys[group]);
        }
        served
    }
}

/// Replaces patches with their lanes' results. Returns whether those are right, which they are if they are finite.
#[inline(always)]
fn weigh<S: Simd, const IS_SIGNED: bool>(
    s: S,
    groups: GroupSet,
    [xs, ys]: &[Row; 2],
    outputs: &mut OutputRows,
) -> bool {
    let mut greatest = s.u32(0);
    for group in busy_groups(groups) {
        let firsts = s.load(&xs[group]) >> 8 | s.load(&ys[group]) >> 8 << 2;
        let weights = [fraction(s, &xs[group]), fraction(s, &ys[group])];
        each_channel!(channel => if let Some(output) = &mut outputs[channel] {
            let mean = bilinear(s.load(&output[group]), firsts, weights);
            greatest = greatest.max(if IS_SIGNED { mean.abs() } else { mean }.as_u32());
            // The sign of a zero would show whether a texel of no weight was left out.
            if IS_SIGNED { mean + 0.0 } else { mean }.store(&mut output[group]);
        });
    }
    greatest.lt(f32::INFINITY.to_bits()).all()
}

/// For each of so many groups, the patch inside the image that is nearest to its centre.
#[inline(always)]
fn origins<S: Simd>(s: S, axis: ImageAxis, groups: usize) -> Option<U32<S>> {
    let mut sums = Group::ZERO;
    for (sum, lanes) in sums.0.iter_mut().zip(&axis.coordinates[..groups.min(GROUPS)]) {
        *sum = (f32::from_bits(lanes.0[3]) + f32::from_bits(lanes.0[12])).to_bits();
    }
    let centres = axis.positions((s.load_f32(&sums) * 0.5).as_u32()).as_i32();
    Some((centres - 256).clamp(0, axis.last_block()? as i32).as_u32() & !255)
}

#[inline(always)]
fn bilinear<S: Simd>(patch: U32<S>, firsts: U32<S>, [across, down]: [F32<S>; 2]) -> F32<S> {
    let upper = [patch.permute_nearby::<0>(firsts), patch.permute_nearby::<0>(firsts + 1)];
    let lower = [patch.permute_nearby::<1>(firsts), patch.permute_nearby::<1>(firsts + 1)];
    let upper = lerp_finite(upper[0].as_f32(), upper[1].as_f32(), across);
    lerp_finite(upper, lerp_finite(lower[0].as_f32(), lower[1].as_f32(), across), down)
}
