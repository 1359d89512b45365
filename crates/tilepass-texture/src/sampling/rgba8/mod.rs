//! The commonest samples: 2D textures of four 8-bit UNORM channels, wrapped or clamped, with one filter.
//!
//! The work is staged over the whole batch: levels, then addresses, then [`filter`]. Short loops let the CPU overlap
//! one group's long chain of dependent steps with the next one's.

mod filter;

use std::cell::RefCell;

use tilepass_lanes::{F32, GROUPS, Group, I32, Level, Mask, Simd, U32, kernel, quad_pattern, transpose_quads};

use super::footprint::{linear_position, reduce_range};
use super::{Lod, Request, active_groups, lod};
use crate::view::Addressing;
use crate::{AddressMode, FilterType, Format, Input, Outputs, Reduction, ViewDimension};

pub(super) fn applies(request: &Request) -> bool {
    let Request { view, sampler, sample } = request;
    let (addressing, filter) = (view.addressing(), sampler.filter);
    view.desc().dimension == ViewDimension::Texture2D
        && addressing.is_gatherable()
        && view.texture().desc().format.block_size() == [1, 1]
        && matches!(addressing.format, Format::R8G8B8A8Unorm | Format::B8G8R8A8Unorm)
        && sample.reference.is_none()
        && addressing.first_resident_mip() < addressing.mip_levels
        && filter.min == filter.mag
        && filter.reduction == Reduction::Standard
        && !(filter.anisotropic && sampler.max_anisotropy > 1)
        && sampler.address[..2].iter().all(|mode| matches!(mode, AddressMode::Wrap | AddressMode::Clamp))
        && matches!(sample.offsets, [Input::Uniform(0), Input::Uniform(0), _])
}

pub(super) fn sample(level: Level, mask: &[u16], request: &Request, outputs: Outputs) {
    thread_local! {
        /// Too large to clear for each call.
        static PLANS: RefCell<[GroupPlan; GROUPS]> = Default::default();
    }
    PLANS.with_borrow_mut(|plans| {
        choose_levels(level, mask, request, plans);
        locate(level, mask, request, plans);
        filter::filter(level, mask, request, plans, outputs);
    });
}

/// Four texels of one mip level for each lane. A point sample has only `top`.
#[derive(Default)]
struct Footprint {
    /// The offsets of the left texels.
    top: Group,
    bottom: Group,
    /// The column of the left texels.
    x: Group,
    /// The weights of the right texels and of the bottom ones, of 256.
    across: Group,
    down: Group,
    /// The lanes whose right texels are the first of their rows.
    wraps: u16,
}

#[derive(Default)]
struct GroupPlan {
    /// The finer level, then the coarser.
    mips: [Footprint; 2],
    /// With eight bits of fraction.
    level: Group,
    blends_mips: bool,
}

impl GroupPlan {
    #[inline(always)]
    fn set_level<S: Simd>(&mut self, active: u16, level: U32<S>) {
        level.store(&mut self.level);
        self.blends_mips = !(level & 255).eq(0).bits() & active != 0;
    }
}

/// One axis of a bilinear footprint: its first texel, whether the second wraps round to 0, and the second's weight.
#[inline(always)]
fn linear_axis<S: Simd>(wraps: bool, coordinate: F32<S>, size: I32<S>) -> (U32<S>, Mask<S>, U32<S>) {
    let (position, last) = (linear_position(coordinate * size.to_f32()), size - 1);
    if wraps {
        let first = (position >> 8).as_u32().min(last.as_u32());
        (first, first.eq(last.as_u32()), position.as_u32() & 255)
    } else {
        // At the far edge the second texel has no weight, so it may be anything.
        let position = position.clamp(0, last << 8).as_u32();
        (position >> 8, size.simd().mask(0), position & 255)
    }
}

#[inline(always)]
fn nearest<S: Simd>(wraps: bool, coordinate: F32<S>, size: I32<S>) -> U32<S> {
    let texel = (coordinate * size.to_f32()).trunc_to_i32();
    if wraps { texel.lt(size).keep(texel) } else { texel.clamp(0, size - 1) }.as_u32()
}

/// The width, height, row pitch and offset of each lane's level.
#[inline(always)]
fn level_layout<S: Simd>(addressing: &Addressing, mip: U32<S>) -> [U32<S>; 4] {
    let (s, Addressing { size, row_pitch, offset, .. }) = (mip.simd(), addressing);
    let (width, height) = (s.u32(size[0].0[0]), s.u32(size[1].0[0]));
    if addressing.mip_levels == 1 {
        return [width, height, s.u32(row_pitch.0[0]), s.u32(offset.0[0])];
    }
    let width = width.shr_each(mip).max(1);
    [width, height.shr_each(mip).max(1), ((width << 2) + 15) & !15, s.load(offset).permute(mip)]
}

/// How a coordinate changes across and down each quad of four groups. Lane `4 × quad + group` stands for a quad.
#[inline(always)]
fn quad_steps<S: Simd>(s: S, groups: &[Group]) -> [F32<S>; 2] {
    let [origin, right, below, _] =
        transpose_quads([s.load(&groups[0]), s.load(&groups[1]), s.load(&groups[2]), s.load(&groups[3])]);
    [right.as_f32() - origin.as_f32(), below.as_f32() - origin.as_f32()]
}

kernel! {
    fn choose_levels(s, mask: &[u16], request: &Request, plans: &mut [GroupPlan; GROUPS]) {
        let Request { view, sample, .. } = *request;
        let mut done = 0;
        if let (2.., Lod::Implicit { bias: Input::Uniform(_) }, None, [Input::Lanes(u), Input::Lanes(v), ..]) =
            (view.addressing().mip_levels, sample.lod, sample.min_lod, sample.coordinates)
        {
            // A quad has one level, so one lane can stand for it.
            while done + 4 <= mask.len() {
                let steps = [quad_steps(s, &u[done..done + 4]), quad_steps(s, &v[done..done + 4])];
                let levels = lod::fixed_level(request, lod::clamped(request, lod::biased(request, lod::isotropic_lod(s, view, &steps), 0), 0));
                plans[done].set_level(mask[done], levels.shuffle::<{ quad_pattern([0; 4]) }>());
                plans[done + 1].set_level(mask[done + 1], levels.shuffle::<{ quad_pattern([1; 4]) }>());
                plans[done + 2].set_level(mask[done + 2], levels.shuffle::<{ quad_pattern([2; 4]) }>());
                plans[done + 3].set_level(mask[done + 3], levels.shuffle::<{ quad_pattern([3; 4]) }>());
                done += 4;
            }
        }
        for group in done..mask.len() {
            if view.addressing().mip_levels == 1 {
                plans[group].set_level(mask[group], s.u32(0));
                continue;
            }
            let (u, v) = (sample.coordinates[0].group(s, group).as_f32(), sample.coordinates[1].group(s, group).as_f32());
            let computed = match &sample.lod {
                Lod::Level(_) => s.f32(0.0),
                lod => lod::isotropic_lod(s, view, &[lod::derivatives(lod, 0, u, group), lod::derivatives(lod, 1, v, group)]),
            };
            plans[group].set_level(mask[group], lod::fixed_level(request, lod::clamped(request, lod::biased(request, computed, group), group)));
        }
    }

    fn locate(s, mask: &[u16], request: &Request, plans: &mut [GroupPlan; GROUPS]) {
        let Request { view, sampler, sample } = *request;
        let (addressing, slices) = (view.addressing(), view.addressing().size[2].0[0]);
        let wraps = [sampler.address[0] == AddressMode::Wrap, sampler.address[1] == AddressMode::Wrap];
        for (group, _) in active_groups(mask) {
            let GroupPlan { mips, level, blends_mips } = &mut plans[group];
            let u = reduce_range(sampler.address[0], sample.coordinates[0].group(s, group).as_f32());
            let v = reduce_range(sampler.address[1], sample.coordinates[1].group(s, group).as_f32());
            let (level, mut slice_offset) = (s.load(level), s.u32(0));
            if slices > 1 {
                slice_offset = lod::array_slice(sample.coordinates[2].group(s, group), slices) * addressing.z_pitch.0[0];
            }
            for (footprint, rounding) in mips.iter_mut().zip([0, 255]).take(1 + usize::from(*blends_mips)) {
                let [width, height, pitch, offset] = level_layout(addressing, (level + rounding) >> 8);
                let (width, height, start) = (width.as_i32(), height.as_i32(), offset + slice_offset);
                if sampler.filter.min == FilterType::Point {
                    (start + nearest(wraps[1], v, height) * pitch + (nearest(wraps[0], u, width) << 2)).store(&mut footprint.top);
                    continue;
                }
                let ((x, x_wraps, across), (y, y_wraps, down)) = (linear_axis(wraps[0], u, width), linear_axis(wraps[1], v, height));
                let column = start + (x << 2);
                let top = column + y * pitch;
                top.store(&mut footprint.top);
                y_wraps.select(column, top + pitch).store(&mut footprint.bottom);
                x.store(&mut footprint.x);
                across.store(&mut footprint.across);
                down.store(&mut footprint.down);
                footprint.wraps = x_wraps.bits();
            }
        }
    }
}
