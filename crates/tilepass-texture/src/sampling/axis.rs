//! From a coordinate to positions along one axis of an image.
//!
//! A *position* is the first of two texels, with the weight of the second in eight bits below it.

use tilepass_lanes::{F32, I32, LaneMask, Mask, Row, Simd, U32, set_lanes};

use super::plan::{GroupSet, LaneMips};
use super::request::SampleRequest;
use crate::view::Addressing;
use crate::{AddressMode, FilterType, Input};

/// Only six bits of a texel offset count.
const OFFSET_SHIFT: u32 = 26;
/// In widths of the image: beyond the reach of any texel offset, and within that of fixed point.
const FARTHEST: f32 = 40.0;

/// Each way has a loop of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Confinement {
    /// Both texels lie in the image.
    Clamped,
    /// The first texel lies in the image, and the second may be across the seam.
    Wrapped,
    /// The texels may lie anywhere, and [`addressed`] brings them in.
    Open,
    /// The same, with mirroring, offsets or filters that take more work.
    General,
}

/// What the positions along an axis have in common.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    pub has_weight: bool,
    /// The groups in which some second texel lies across the seam.
    pub across_seam: GroupSet,
    /// Those in which some texel lies outside in another way.
    pub outside: GroupSet,
}

#[derive(Clone, Copy)]
pub(super) struct Axis<'a> {
    index: usize,
    addressing: &'a Addressing,
    coordinates: Input<'a>,
    mode: AddressMode,
    confinement: Confinement,
    offsets: Input<'a>,
    /// The filter of all lanes, or else the lanes that filter linearly.
    filter: Result<FilterType, &'a LaneMask>,
    /// A gather gives all four texels weight.
    forced_weight: i32,
}

impl<'a> Axis<'a> {
    #[inline(always)]
    pub fn new(request: &SampleRequest<'a>, coordinates: &[Input<'a>; 3], index: usize, linear: &'a LaneMask) -> Self {
        let mode = request.address[index];
        let offsets = if request.offset_axes >> index & 1 != 0 { request.sample.offsets[index] } else { Input::ZERO };
        let filter = request.common_filter().ok_or(linear);
        let confinement = match (mode, offsets, filter) {
            (_, Input::Lanes(_), _) | (_, _, Err(_)) | (AddressMode::Mirror, ..) => Confinement::General,
            (AddressMode::Wrap, Input::Uniform(0), _) => Confinement::Wrapped,
            (AddressMode::Wrap, ..) => Confinement::General,
            (AddressMode::Clamp, ..) if !request.is_gather => Confinement::Clamped,
            _ => Confinement::Open,
        };
        Self {
            index,
            addressing: request.view.addressing(),
            coordinates: coordinates[index],
            mode,
            confinement,
            offsets,
            filter,
            forced_weight: if request.is_gather { 128 } else { 0 },
        }
    }

    /// Sets the positions of some groups.
    #[inline(always)]
    pub fn place<S: Simd>(self, s: S, mask: &[u16], groups: GroupSet, mips: LaneMips, positions: &mut Row) -> Reach {
        match self.confinement {
            Confinement::Clamped => self.confined(Confinement::Clamped).place_each(s, mask, groups, mips, positions),
            Confinement::Wrapped => self.confined(Confinement::Wrapped).place_each(s, mask, groups, mips, positions),
            Confinement::Open => self.confined(Confinement::Open).place_each(s, mask, groups, mips, positions),
            Confinement::General => self.confined(Confinement::General).place_each(s, mask, groups, mips, positions),
        }
    }

    #[inline(always)]
    fn confined(mut self, confinement: Confinement) -> Self {
        self.confinement = confinement;
        self
    }

    #[inline(always)]
    fn place_each<S: Simd>(self, s: S, mask: &[u16], groups: GroupSet, mips: LaneMips, positions: &mut Row) -> Reach {
        let offset = match self.offsets {
            Input::Uniform(offset) => ((offset << OFFSET_SHIFT) as i32 >> (OFFSET_SHIFT - 8)) as f32,
            Input::Lanes(_) => 0.0,
        };
        // A point sample rounds down to a whole texel, and a linear one starts half a texel before the coordinate.
        let [point, linear] = [(offset - 0.5, !255), (offset - 128.0, !0)];
        let (shift, kept) = if self.filter == Ok(FilterType::Point) { point } else { linear };
        let mut weights = s.i32(0);
        let mut beyond = 0;
        for group in set_lanes(groups) {
            let coordinate = self.coordinates.group(s, group).as_f32();
            let end = mips.size(s, self.addressing, self.index, group) << 8;
            let scale = end.to_f32();
            let position = match self.confinement {
                Confinement::Clamped => (coordinate * scale + shift).clamp(0.0, scale - 256.0).round_to_i32() & kept,
                Confinement::Wrapped => {
                    let scaled = ((coordinate - coordinate.floor()) * scale + shift).clamp(shift, scale - 1.0);
                    let position = (scaled.round_to_i32() & kept | self.forced_weight).as_u32();
                    position.min(position + end.as_u32()).as_i32()
                }
                Confinement::Open => (bounded(coordinate) * scale + shift).round_to_i32() & kept | self.forced_weight,
                Confinement::General => {
                    let scaled = bounded(self.without_repeats(coordinate)) * scale;
                    let mut position = (scaled + shift).round_to_i32() & kept;
                    if let Err(linear) = self.filter {
                        position = s.mask(linear[group]).select(position, (scaled + point.0).round_to_i32() & point.1);
                    }
                    if let Input::Lanes(offsets) = self.offsets {
                        position += (s.load_i32(&offsets[group]) << OFFSET_SHIFT) >> (OFFSET_SHIFT - 8);
                    }
                    position | self.forced_weight
                }
            };
            position.store(&mut positions[group]);
            weights |= position;
            let past_last = end - 256 - position;
            match self.confinement {
                Confinement::Clamped => {}
                Confinement::Wrapped => beyond |= u16::from(past_last.lt(0).any()) << group,
                _ => beyond |= u16::from((past_last | position).sign_bits() & mask[group] != 0) << group,
            }
        }
        let (across_seam, outside) = if self.confinement == Confinement::Wrapped { (beyond, 0) } else { (0, beyond) };
        Reach { has_weight: (weights & 255).gt(0).any(), across_seam, outside }
    }

    #[inline(always)]
    fn without_repeats<S: Simd>(self, coordinate: F32<S>) -> F32<S> {
        match self.mode {
            AddressMode::Wrap => coordinate - coordinate.floor(),
            AddressMode::Mirror => coordinate - (coordinate * 0.5).floor() * 2.0,
            _ => coordinate,
        }
    }
}

/// NaN gives 0.
#[inline(always)]
fn bounded<S: Simd>(coordinate: F32<S>) -> F32<S> {
    coordinate.eq(coordinate).keep(coordinate.clamp(-FARTHEST, FARTHEST))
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
