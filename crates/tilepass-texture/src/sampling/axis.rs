//! From a coordinate to positions along one axis of an image.
//!
//! A *position* is the first of two texels, with the weight of the second in eight bits below it.

use tilepass_lanes::{F32, I32, LaneMask, Mask, Row, Simd, U32, set_lanes};

use super::plan::{GroupSet, LaneMips};
use super::request::SampleRequest;
use crate::{AddressMode, FilterType, Input};

/// Only six bits of a texel offset count.
const OFFSET_SHIFT: u32 = 26;
/// In widths of the image: beyond the reach of any texel offset, and within that of fixed point.
const FARTHEST: f32 = 40.0;

/// What the positions along an axis have in common.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    pub has_weight: bool,
    /// The groups in which some second texel lies across the seam.
    pub across_seam: GroupSet,
    /// Those in which some texel lies outside in another way.
    pub outside: GroupSet,
}

/// How a coordinate in 256ths of a texel becomes a position.
#[derive(Clone, Copy)]
pub(super) struct Snapping {
    filter: FilterType,
    offset: f32,
    /// A gather gives all four texels weight.
    forced: i32,
}

impl Snapping {
    #[inline(always)]
    pub fn new(filter: FilterType, is_gather: bool, texel_offset: u32) -> Self {
        let offset = ((texel_offset << OFFSET_SHIFT) as i32 >> (OFFSET_SHIFT - 8)) as f32;
        Snapping { filter, offset, forced: if is_gather { 255 } else { 0 } }
    }

    /// A point sample never rounds up, and a linear one starts half a texel before the coordinate.
    #[inline(always)]
    pub fn position<S: Simd>(self, scaled: F32<S>) -> I32<S> {
        match self.filter {
            FilterType::Point => (scaled.floor() + self.offset).round_to_i32() & !255,
            FilterType::Linear => (scaled + (self.offset - 128.0)).round_to_i32() | self.forced,
        }
    }
}

/// Sets the positions of some groups along one axis, wherever they lie.
///
/// Under CLAMP both texels are then in the image, unless a gather needs them as they were. Under WRAP with no offset
/// the first is, and the second may be across the seam. Otherwise it is left to [`addressed`] to bring them in.
#[inline(always)]
pub(super) fn place<S: Simd>(
    s: S,
    (mask, groups): (&[u16], GroupSet),
    request: &SampleRequest,
    (axis, coordinates): (usize, Input),
    (mips, linear): (LaneMips, &LaneMask),
    positions: &mut Row,
) -> Reach {
    let addressing = request.view.addressing();
    let mode = request.address[axis];
    let offsets = request.offsets(axis);
    let common_offset = if let Input::Uniform(offset) = offsets { offset } else { 0 };
    let snapping =
        Snapping::new(request.common_filter().unwrap_or(FilterType::Linear), request.is_gather, common_offset);
    let is_clamped = mode == AddressMode::Clamp && !request.is_gather;
    let is_wrapped = mode == AddressMode::Wrap && matches!(offsets, Input::Uniform(0));
    let mut weights = s.i32(0);
    let mut reach = Reach::default();
    for group in set_lanes(groups) {
        let end = mips.size(s, addressing, axis, group) << 8;
        let scaled = reduced(mode, coordinates.group(s, group).as_f32()) * end.to_f32();
        let mut position = snapping.position(scaled);
        if request.common_filter().is_none() {
            let point = Snapping::new(FilterType::Point, false, common_offset).position(scaled);
            position = s.mask(linear[group]).select(position, point);
        }
        if let Input::Lanes(offsets) = offsets {
            position += (s.load_i32(&offsets[group]) << OFFSET_SHIFT) >> (OFFSET_SHIFT - 8);
        }
        let last = end - 256;
        if is_clamped {
            position = position.clamp(0, last);
        } else if is_wrapped {
            position = wrapped(position, end);
            reach.across_seam |= u16::from(position.gt(last).any()) << group;
        } else {
            reach.outside |= u16::from((position | (last - position)).sign_bits() & mask[group] != 0) << group;
        }
        position.store(&mut positions[group]);
        weights |= position;
    }
    Reach { has_weight: (weights & 255).gt(0).any(), ..reach }
}

/// Brings the first texel into the image, for a position that is at most one texel outside.
#[inline(always)]
pub(super) fn wrapped<S: Simd>(position: I32<S>, end: I32<S>) -> I32<S> {
    // Only a point sample a hair before a seam starts at the end.
    let position = position.lt(end).select(position, end - 256).as_u32();
    position.min(position + end.as_u32()).as_i32()
}

/// A coordinate without its whole repeats, and limited so that it fits fixed point. NaN gives 0.
#[inline(always)]
fn reduced<S: Simd>(mode: AddressMode, coordinate: F32<S>) -> F32<S> {
    let reduced = match mode {
        AddressMode::Wrap => coordinate - coordinate.floor(),
        AddressMode::Mirror => coordinate - (coordinate * 0.5).floor() * 2.0,
        _ => coordinate,
    };
    reduced.eq(reduced).keep(reduced.clamp(-FARTHEST, FARTHEST))
}

/// The two texels of a position. The second is the first again if it has no weight.
#[inline(always)]
pub(super) fn sides<S: Simd>(position: I32<S>) -> [I32<S>; 2] {
    [position >> 8, (position + 255) >> 8]
}

/// Brings a texel index into `0..size`, and says where the border takes its place.
#[inline(always)]
pub(super) fn addressed<S: Simd>(mode: AddressMode, texel: I32<S>, size: I32<S>) -> (I32<S>, Mask<S>) {
    let inside = match mode {
        AddressMode::Wrap => modulo(texel, size),
        AddressMode::Mirror => {
            let texel = modulo(texel, size << 1);
            texel.min((size << 1) - 1 - texel)
        }
        AddressMode::MirrorOnce => texel ^ (texel >> 31),
        AddressMode::Clamp | AddressMode::Border => texel,
    };
    let clamped = inside.clamp(0, size - 1);
    (clamped, if mode == AddressMode::Border { clamped.ne(texel) } else { texel.simd().mask(0) })
}

/// The nearest of `count` slices.
#[inline(always)]
pub(super) fn array_slice<S: Simd>(coordinate: U32<S>, count: u32) -> U32<S> {
    coordinate.as_f32().clamp(0.0, (count - 1) as f32).round_to_i32().as_u32()
}

#[inline(always)]
fn modulo<S: Simd>(value: I32<S>, size: I32<S>) -> I32<S> {
    value - ((value.to_f32() + 0.5) / size.to_f32()).floor().trunc_to_i32() * size
}
