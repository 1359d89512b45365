//! Chooses each lane's mip levels, and finds its texels in them.

use tilepass_lanes::{F32, GROUPS, Group, I32, Level, Mask, Simd, U32, kernel, quad_pattern, transpose_quads};

use crate::memory::Offsets;
use crate::sampling::{Lod, SampleRequest, lod};
use crate::undefined::{Squares, TexelLogger};
use crate::view::Addressing;
use crate::{AddressMode, Batch, FilterType, Input, Span};

/// A texture of this size stays in the cache beside the tile.
const CACHED_BYTES: usize = 64 << 10;

/// Four texels of one mip level for each lane. A point sample has only `top` and `texel`.
#[derive(Default)]
pub(super) struct BilinearFootprint {
    /// Of the left texels.
    pub top: Offsets,
    pub bottom: Offsets,
    /// The x of the upper left texel, and its y in the high half.
    pub texel: Group,
    /// The weight of the right texels, of 256, and of the bottom ones, of 65,536. Both halves of a lane hold it.
    pub across: Group,
    pub down: Group,
    /// The lanes whose right texels are the first of their rows.
    pub wraps: u16,
}

impl BilinearFootprint {
    /// The offsets of the first texels in the rows that `top` or `bottom` lies in.
    #[inline(always)]
    pub fn row_starts<S: Simd>(&self, s: S, offsets: &Offsets, texel_bytes: u32) -> U32<S> {
        offsets.load(s) - ((s.load(&self.texel) & 0xffff) << texel_bytes.trailing_zeros())
    }

    #[inline(always)]
    fn squares<S: Simd>(&self, image: U32<S>, is_linear: bool) -> Squares<U32<S>> {
        let s = image.simd();
        let squares = Squares { texel: s.load(&self.texel), image, corners: s.u32(0xff) };
        if is_linear { squares.reaching(s.load(&self.across).ne(0), s.load(&self.down).ne(0)) } else { squares }
    }
}

#[derive(Default)]
pub(super) struct GroupPlan {
    /// The finer level, then the coarser.
    pub mips: [BilinearFootprint; 2],
    /// With eight bits of fraction.
    pub level: Group,
    pub blends_mips: bool,
}

/// The mip level of each lane.
#[derive(Clone, Copy)]
struct MipLayout<S: Simd> {
    size: [I32<S>; 2],
    pitch: U32<S>,
    offset: U32<S>,
}

impl<S: Simd> MipLayout<S> {
    #[inline(always)]
    fn of_all(s: S, Addressing { size, row_pitch, offset, .. }: &Addressing, mip: u32) -> Self {
        let mip = mip as usize % 16;
        let size = [s.u32(size[0].0[mip]).as_i32(), s.u32(size[1].0[mip]).as_i32()];
        Self { size, pitch: s.u32(row_pitch.0[mip]), offset: s.u32(offset.0[mip]) }
    }

    #[inline(always)]
    fn of_each(Addressing { size, offset, .. }: &Addressing, mip: U32<S>, texel_shift: u32) -> Self {
        let s = mip.simd();
        let width = s.u32(size[0].0[0]).shr_each(mip).max(1);
        let height = s.u32(size[1].0[0]).shr_each(mip).max(1);
        Self {
            size: [width.as_i32(), height.as_i32()],
            pitch: ((width << texel_shift) + 15) & !15,
            offset: s.load(offset).permute(mip),
        }
    }
}

/// One coordinate of a group.
#[derive(Clone, Copy)]
struct Axis<S: Simd> {
    /// From 0 to 256 over the texture.
    at: F32<S>,
    wraps: bool,
}

impl<S: Simd> Axis<S> {
    /// NaN gives 0.
    #[inline(always)]
    fn new(coordinate: F32<S>, wraps: bool) -> Self {
        let within = if wraps { (coordinate - coordinate.floor()).max_or(0.0) } else { coordinate.saturate() };
        Self { at: within * 256.0, wraps }
    }

    #[inline(always)]
    fn nearest(self, size: I32<S>) -> U32<S> {
        let texel = (self.at * size.to_f32()).trunc_to_i32() >> 8;
        if self.wraps { texel.lt(size).keep(texel) } else { texel.min(size - 1) }.as_u32()
    }

    /// The first of two texels, whether the second wraps round to 0, and the second's weight of 256.
    #[inline(always)]
    fn linear(self, size: I32<S>) -> (U32<S>, Mask<S>, U32<S>) {
        let position = (self.at * size.to_f32()).round_to_i32() - 128;
        let last = size - 1;
        if self.wraps {
            let first = (position >> 8).as_u32().min(last.as_u32());
            (first, first.eq(last.as_u32()), position.as_u32() & 255)
        } else {
            // At the far edge the second texel has no weight, so it may be anything.
            let position = position.clamp(0, last << 8).as_u32();
            (position >> 8, size.simd().mask(0), position & 255)
        }
    }
}

/// Where the lanes of one group sample.
#[derive(Clone, Copy)]
struct SamplePosition<'a, S: Simd> {
    span: Span<'a>,
    axes: [Axis<S>; 2],
    slice_offset: U32<S>,
    /// The logarithm of a texel's bytes.
    texel_shift: u32,
    prefetches: bool,
    active: u16,
}

impl<S: Simd> SamplePosition<'_, S> {
    #[inline(always)]
    fn find<const LINEAR: bool>(
        self,
        MipLayout { size, pitch, offset }: MipLayout<S>,
        footprint: &mut BilinearFootprint,
    ) {
        let [u, v] = self.axes;
        let start = offset + self.slice_offset;
        if !LINEAR {
            let x = u.nearest(size[0]);
            let y = v.nearest(size[1]);
            (x | y << 16).store(&mut footprint.texel);
            return footprint.top.set(self.span, start + y * pitch + (x << self.texel_shift));
        }
        let (x, x_wraps, across) = u.linear(size[0]);
        (across | across << 16).store(&mut footprint.across);
        footprint.wraps = x_wraps.bits() & self.active;
        let (y, y_wraps, down) = v.linear(size[1]);
        let column = start + (x << self.texel_shift);
        (down << 8 | down << 24).store(&mut footprint.down);
        (x | y << 16).store(&mut footprint.texel);
        let top = column + y * pitch;
        footprint.top.set(self.span, top);
        footprint.bottom.set(self.span, y_wraps.select(column, top + pitch));
        if self.prefetches {
            for first in [0, 4, 8, 12] {
                self.span.prefetch(&footprint.top, first);
                self.span.prefetch(&footprint.bottom, first + 3);
            }
        }
    }
}

/// How a coordinate changes across and down each quad of four groups. Lane `4 × quad + group` stands for a quad.
#[inline(always)]
fn quad_steps<S: Simd>(s: S, groups: &[Group]) -> [F32<S>; 2] {
    let [origin, right, below, _] =
        transpose_quads([s.load(&groups[0]), s.load(&groups[1]), s.load(&groups[2]), s.load(&groups[3])]);
    [right.as_f32() - origin.as_f32(), below.as_f32() - origin.as_f32()]
}

#[kernel]
pub(super) fn choose_levels<S: Simd>(s: S, mask: &[u16], request: &SampleRequest, plans: &mut [GroupPlan; GROUPS]) {
    let SampleRequest { view, sample, .. } = *request;
    if view.addressing().mip_levels == 1 {
        return plans.iter_mut().zip(mask).for_each(|(plan, _)| plan.level = Group::ZERO);
    }
    let mut done = 0;
    if let (Lod::Implicit { bias: Input::Uniform(_) }, None, [Input::Lanes(u), Input::Lanes(v), ..]) =
        (sample.lod, sample.min_lod, sample.coordinates)
    {
        // A quad has one level, so one lane can stand for it.
        while done < mask.len() && done + 4 <= u.len().min(v.len()).min(GROUPS) {
            let steps = [quad_steps(s, &u[done..done + 4]), quad_steps(s, &v[done..done + 4])];
            let levels = lod::fixed_level(
                request,
                lod::clamped(request, lod::biased(request, lod::isotropic_lod(s, view, &steps), 0), 0),
            );
            levels.shuffle::<{ quad_pattern([0; 4]) }>().store(&mut plans[done].level);
            levels.shuffle::<{ quad_pattern([1; 4]) }>().store(&mut plans[done + 1].level);
            levels.shuffle::<{ quad_pattern([2; 4]) }>().store(&mut plans[done + 2].level);
            levels.shuffle::<{ quad_pattern([3; 4]) }>().store(&mut plans[done + 3].level);
            done += 4;
        }
    }
    for group in done..mask.len() {
        let u = sample.coordinates[0].group(s, group).as_f32();
        let v = sample.coordinates[1].group(s, group).as_f32();
        let computed = match &sample.lod {
            Lod::Level(_) => s.f32(0.0),
            lod => {
                lod::isotropic_lod(s, view, &[lod::derivatives(lod, 0, u, group), lod::derivatives(lod, 1, v, group)])
            }
        };
        lod::fixed_level(request, lod::clamped(request, lod::biased(request, computed, group), group))
            .store(&mut plans[group].level);
    }
}

/// `WRAPS` has a bit for each axis that does.
#[kernel]
fn locate_wrapping<S: Simd, const LINEAR: bool, const WRAPS: u8>(
    s: S,
    mask: &[u16],
    request: &SampleRequest,
    plans: &mut [GroupPlan; GROUPS],
) {
    let addressing = request.view.addressing();
    let [u, v, slice, _] = request.sample.coordinates;
    let span = addressing.region.span();
    let slices = addressing.size[2].0[0];
    let last_mip = addressing.mip_levels - 1;
    let texel_shift = addressing.format.bytes().trailing_zeros();
    let prefetches = span.len() > CACHED_BYTES && !addressing.format.is_compressed();
    for (group, (GroupPlan { mips, level, blends_mips }, &active)) in plans.iter_mut().zip(mask).enumerate() {
        if active == 0 {
            continue;
        }
        let axes = [
            Axis::new(u.group(s, group).as_f32(), WRAPS & 1 != 0),
            Axis::new(v.group(s, group).as_f32(), WRAPS & 2 != 0),
        ];
        let mut position = SamplePosition { span, axes, slice_offset: s.u32(0), texel_shift, prefetches, active };
        if slices > 1 {
            position.slice_offset = lod::array_slice(slice.group(s, group), slices) * addressing.z_pitch.0[0];
        }
        let first = level.0[active.trailing_zeros() as usize % 16] >> 8;
        let level = s.load(level);
        *blends_mips = !(level & 255).eq(0).bits() & active != 0;
        if !(level >> 8).eq(first).bits() & active == 0 {
            position.find::<LINEAR>(MipLayout::of_all(s, addressing, first), &mut mips[0]);
            if *blends_mips {
                position.find::<LINEAR>(MipLayout::of_all(s, addressing, last_mip.min(first + 1)), &mut mips[1]);
            }
        } else {
            for (footprint, rounding) in mips.iter_mut().zip([0, 255]).take(1 + usize::from(*blends_mips)) {
                position
                    .find::<LINEAR>(MipLayout::of_each(addressing, (level + rounding) >> 8, texel_shift), footprint);
            }
        }
    }
}

/// Hands the texels that have weight to the logger.
#[kernel]
pub(super) fn log<S: Simd>(
    s: S,
    batch: &mut Batch,
    mask: &[u16],
    request: &SampleRequest,
    logger: &TexelLogger,
    plans: &[GroupPlan; GROUPS],
) {
    let slices = request.view.addressing().size[2].0[0];
    let is_linear = request.sampler.filter.min == FilterType::Linear;
    for (group, (plan, &active)) in plans.iter().zip(mask).enumerate().filter(|&(_, (_, &active))| active != 0) {
        let z =
            if slices > 1 { lod::array_slice(request.sample.coordinates[2].group(s, group), slices) } else { s.u32(0) };
        let level = s.load(&plan.level);
        let image = z << 4 | level >> 8;
        logger.log_squares(&mut batch.listener, (group, active), plan.mips[0].squares(image, is_linear), false);
        if plan.blends_mips {
            let lanes = active & !(level & 255).eq(0).bits();
            logger.log_squares(&mut batch.listener, (group, lanes), plan.mips[1].squares(image + 1, is_linear), true);
        }
    }
}

pub(super) fn locate<const LINEAR: bool>(
    level: Level,
    mask: &[u16],
    request: &SampleRequest,
    plans: &mut [GroupPlan; GROUPS],
) {
    let wraps = |axis: usize| request.sampler.address[axis] == AddressMode::Wrap;
    match (wraps(0), wraps(1)) {
        (false, false) => locate_wrapping::<LINEAR, 0>(level, mask, request, plans),
        (true, false) => locate_wrapping::<LINEAR, 1>(level, mask, request, plans),
        (false, true) => locate_wrapping::<LINEAR, 2>(level, mask, request, plans),
        (true, true) => locate_wrapping::<LINEAR, 3>(level, mask, request, plans),
    }
}
