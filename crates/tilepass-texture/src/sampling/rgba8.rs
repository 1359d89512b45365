//! Sampling 2D textures of four 8-bit UNORM channels, wrapped or clamped.
//!
//! One load fetches two neighbouring texels, and two channels are filtered in the 16-bit halves of each lane, with
//! seven bits below the texel's own eight.

use tilepass_lanes::{F32, Group, I32, Mask, Simd, U32, kernel};

use super::footprint::{linear_position, reduce_range};
use super::{Lod, Request, active_groups, lod};
use crate::view::Addressing;
use crate::{AddressMode, FilterType, Format, Input, Outputs, Reduction, ViewDimension};

/// What 1.0 is in a half.
const ONE: u32 = 255 << 7;

pub(super) fn applies(request: &Request) -> bool {
    let Request { view, sampler, sample } = request;
    let (addressing, filter) = (view.addressing(), sampler.filter);
    matches!(addressing.format, Format::R8G8B8A8Unorm | Format::B8G8R8A8Unorm)
        && view.desc().dimension == ViewDimension::Texture2D
        && addressing.is_gatherable()
        && addressing.first_resident_mip() < addressing.mip_levels
        && filter.min == filter.mag
        && filter.reduction == Reduction::Standard
        && !(filter.anisotropic && sampler.max_anisotropy > 1)
        && sampler.address[..2].iter().all(|mode| matches!(mode, AddressMode::Wrap | AddressMode::Clamp))
        && sample.reference.is_none()
        && matches!(sample.offsets, [Input::Uniform(0), Input::Uniform(0), _])
}

/// Bytes 0 and 2 of a texel in the halves of one value, and bytes 1 and 3 in those of another.
#[derive(Clone, Copy)]
struct Halves<S: Simd>([U32<S>; 2]);

impl<S: Simd> Halves<S> {
    #[inline(always)]
    fn of(texel: U32<S>) -> Self {
        const BOTH: u32 = ONE << 16 | ONE;
        Halves([(texel << 7) & BOTH, (texel >> 1) & BOTH])
    }

    #[inline(always)]
    fn lerp(self, other: Self, weight: Weight<S>) -> Self {
        let ([a0, a1], [b0, b1]) = (self.0, other.0);
        Halves([a0.add_u16(b0.sub_u16(a0).mul_round_i16(weight.0)), a1.add_u16(b1.sub_u16(a1).mul_round_i16(weight.0))])
    }

    #[inline(always)]
    fn byte(self, index: u32) -> F32<S> {
        let pair = if index.is_multiple_of(2) { self.0[0] } else { self.0[1] };
        let half = if index < 2 { pair & 0xffff } else { pair >> 16 };
        half.as_i32().to_f32() / ONE as f32
    }
}

/// A fraction of 2¹⁵, in both halves.
#[derive(Clone, Copy)]
struct Weight<S: Simd>(U32<S>);

impl<S: Simd> Weight<S> {
    /// From the low eight bits.
    #[inline(always)]
    fn of(fixed: U32<S>) -> Self {
        let fraction = fixed & 255;
        Weight(fraction << 7 | fraction << 23)
    }
}

/// One axis of a bilinear footprint: its first texel, whether the second wraps round to 0, and the second's weight.
#[inline(always)]
fn linear_axis<S: Simd>(wraps: bool, coordinate: F32<S>, size: I32<S>) -> (U32<S>, Mask<S>, Weight<S>) {
    let (position, last) = (linear_position(coordinate * size.to_f32()), size - 1);
    if wraps {
        let first = (position >> 8).as_u32().min(last.as_u32());
        (first, first.eq(last.as_u32()), Weight::of(position.as_u32()))
    } else {
        // At the far edge the second texel has no weight, so it may be anything.
        let position = position.clamp(0, last << 8).as_u32();
        (position >> 8, size.simd().mask(0), Weight::of(position))
    }
}

/// What all mip levels of one group's sample share.
struct Position<S: Simd> {
    u: F32<S>,
    v: F32<S>,
    wraps: [bool; 2],
    slice_offset: U32<S>,
}

impl<S: Simd> Position<S> {
    #[inline(always)]
    fn read(&self, addressing: &Addressing, mip: U32<S>, filter: FilterType) -> Halves<S> {
        let (s, span) = (mip.simd(), addressing.region.span());
        let width = s.load(&addressing.size[0]).permute(mip).as_i32();
        let height = s.load(&addressing.size[1]).permute(mip).as_i32();
        let pitch = s.load(&addressing.row_pitch).permute(mip);
        let start = s.load(&addressing.offset).permute(mip) + self.slice_offset;
        if filter == FilterType::Point {
            let (x, y) = (nearest(self.wraps[0], self.u, width), nearest(self.wraps[1], self.v, height));
            return Halves::of(span.gather(start + y * pitch + (x << 2)));
        }
        let (x, x_wraps, across) = linear_axis(self.wraps[0], self.u, width);
        let (y, y_wraps, down) = linear_axis(self.wraps[1], self.v, height);
        let top = start + y * pitch;
        let bottom = y_wraps.select(start, top + pitch);
        let [top_left, mut top_right] = span.gather_pairs(top + (x << 2));
        let [bottom_left, mut bottom_right] = span.gather_pairs(bottom + (x << 2));
        if x_wraps.any() {
            top_right = x_wraps.select(span.gather(top), top_right);
            bottom_right = x_wraps.select(span.gather(bottom), bottom_right);
        }
        let top = Halves::of(top_left).lerp(Halves::of(top_right), across);
        top.lerp(Halves::of(bottom_left).lerp(Halves::of(bottom_right), across), down)
    }
}

#[inline(always)]
fn nearest<S: Simd>(wraps: bool, coordinate: F32<S>, size: I32<S>) -> U32<S> {
    let texel = (coordinate * size.to_f32()).trunc_to_i32();
    if wraps { texel.lt(size).keep(texel) } else { texel.clamp(0, size - 1) }.as_u32()
}

kernel! {
    pub(super) fn sample(s, mask: &[u16], request: &Request, outputs: Outputs) {
        let (Request { view, sampler, sample }, mut outputs) = (*request, outputs);
        let addressing = view.addressing();
        let (fields, slices) = (addressing.format.info().layout.fields, addressing.size[2].0[0]);
        let wraps = [sampler.address[0] == AddressMode::Wrap, sampler.address[1] == AddressMode::Wrap];
        for (group, active) in active_groups(mask) {
            let (u, v) = (sample.coordinates[0].group(s, group).as_f32(), sample.coordinates[1].group(s, group).as_f32());
            let mut level = s.u32(0);
            if addressing.mip_levels > 1 {
                let computed = match &sample.lod {
                    Lod::Level(_) => s.f32(0.0),
                    lod => lod::isotropic_lod(s, view, &[lod::derivatives(lod, 0, u, group), lod::derivatives(lod, 1, v, group)]),
                };
                level = lod::fixed_level(request, lod::clamped(request, lod::biased(request, computed, group), group));
            }
            let mut slice_offset = s.u32(0);
            if slices > 1 {
                slice_offset = lod::array_slice(sample.coordinates[2].group(s, group), slices) * addressing.z_pitch.0[0];
            }
            let (u, v) = (reduce_range(sampler.address[0], u), reduce_range(sampler.address[1], v));
            let position = Position { u, v, wraps, slice_offset };
            let mut texel = position.read(addressing, level >> 8, sampler.filter.min);
            if (level & 255).ne(0).bits() & active != 0 {
                let coarser = position.read(addressing, (level + 255) >> 8, sampler.filter.min);
                texel = texel.lerp(coarser, Weight::of(level));
            }
            for (output, component) in outputs.iter_mut().zip(addressing.mapping.0) {
                let Some(output) = output else { continue };
                match component.channel() {
                    Some(channel) => texel.byte(fields[channel].shift / 8).store(&mut output[group]),
                    None => output[group] = Group::splat(component.constant(addressing.format)),
                }
            }
        }
    }
}
