//! What the short ways through one 2D image have in common. They serve only footprints that lie inside it.

use tilepass_lanes::{Group, Simd, U32};

use super::axis::Snapping;
use super::request::SampleRequest;
use super::rgba8;
use crate::codec::RunCodec;
use crate::memory::RunRow;
use crate::view::Addressing;
use crate::{AddressMode, FilterType, Input, ViewDimension};

/// The mip level that a whole batch reads.
pub(super) struct FlatImage<'a> {
    addressing: &'a Addressing,
    mip: usize,
    pub codec: RunCodec,
    pub axes: [ImageAxis<'a>; 2],
}

/// Lengths are in 256ths of a texel.
#[derive(Clone, Copy)]
pub(super) struct ImageAxis<'a> {
    pub coordinates: &'a [Group],
    pub end: u32,
    snapping: Snapping,
}

impl<'a> FlatImage<'a> {
    #[inline(always)]
    pub fn of(request: &SampleRequest<'a>, mip: u32, filter: FilterType, is_gather: bool) -> Option<Self> {
        let (addressing, mip) = (request.view.addressing(), mip as usize % 16);
        let is_flat = request.dimension == ViewDimension::Texture2D && addressing.size[2].0[0] == 1;
        if !is_flat || !request.is_plain_mean() || !addressing.is_gatherable() {
            return None;
        }
        let codec = RunCodec::of(addressing.format, addressing.bytes, addressing.codec)?;
        let axes =
            [ImageAxis::of(request, 0, mip, filter, is_gather)?, ImageAxis::of(request, 1, mip, filter, is_gather)?];
        Some(Self { addressing, mip, codec, axes })
    }

    /// If not, the long way weighs its texels in fixed point, which gives other bits.
    #[inline(always)]
    pub fn is_weighed_as_floats(&self) -> bool {
        rgba8::layout_of(self.addressing.decoded).is_none()
    }

    /// For each group, four rows that start at its position, and a fifth if that is wanted.
    #[inline(always)]
    pub fn rows<S: Simd>(&self, [x, y]: [U32<S>; 2], has_fifth: bool) -> Option<RunRow<'a>> {
        let Self { addressing, mip, .. } = *self;
        let pitch = addressing.row_pitch.0[mip];
        let firsts = (x >> 8) * addressing.bytes + (y >> 8) * pitch + addressing.offset.0[mip];
        let steps = [0, pitch, 2 * pitch, 3 * pitch, if has_fifth { 4 * pitch } else { 0 }];
        RunRow::new(addressing.region.span(), firsts, steps)
    }
}

impl<'a> ImageAxis<'a> {
    #[inline(always)]
    fn of(request: &SampleRequest<'a>, axis: usize, mip: usize, filter: FilterType, is_gather: bool) -> Option<Self> {
        let Input::Lanes(coordinates) = request.sample.coordinates[axis] else { return None };
        // Inside the image these address modes leave a coordinate as it is.
        let ((Input::Uniform(offset), AddressMode::Clamp | AddressMode::Border)
        | (Input::Uniform(offset @ 0), AddressMode::Wrap)) = (request.offsets(axis), request.address[axis])
        else {
            return None;
        };
        let end = request.view.addressing().size[axis].0[mip] << 8;
        Some(Self { coordinates, end, snapping: Snapping::new(filter, is_gather, offset) })
    }

    #[inline(always)]
    pub fn positions<S: Simd>(&self, coordinates: U32<S>) -> U32<S> {
        self.snapping.position(coordinates.as_f32() * self.end as f32).as_u32()
    }

    /// The last position that is three texels from the image's last one.
    #[inline(always)]
    pub fn last_block(&self) -> Option<u32> {
        self.end.checked_sub(4 << 8)
    }
}
