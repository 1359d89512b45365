//! The record of reads that met undefined contents.

use tilepass_lanes::{GROUP, LaneMask, Simd, U32};

use super::{ReadKind, Reader};
use crate::{Mark, ResourceId, ViewKind};

/// What was wrong with a read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    Undefined(Mark),
    /// It lay farther from the lane's own pixel than the border that a local pass declared.
    BeyondBorder,
}

/// A read of undefined contents, or beyond a local border, that is a fault if it changes a result.
///
/// One value covers all lanes of one instruction that share the cause and the results that it spoils.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SuspectRead {
    pub lanes: LaneMask,
    /// The result channels that depend on it: bit 0 for the first.
    pub spoils: u8,
    /// Whether garbage there can be NaN, which a product with zero does not hide.
    pub can_be_nan: bool,
    pub reader: Reader,
    pub resource: ResourceId,
    pub cause: Cause,
    /// Where the lanes read, unless nobody asked.
    pub locations: Option<Vec<GroupLocations>>,
}

impl From<ViewKind> for Reader {
    fn from(view: ViewKind) -> Reader {
        match view {
            ViewKind::ConstantBuffer => Reader::ConstantBuffer,
            ViewKind::ShaderResource => Reader::ShaderResource,
            ViewKind::UnorderedAccess => Reader::UnorderedAccess,
        }
    }
}

impl SuspectRead {
    #[inline]
    pub fn kind(&self) -> ReadKind {
        let source = match self.cause {
            Cause::Undefined(mark) => Some(mark.source()),
            Cause::BeyondBorder => None,
        };
        ReadKind { reader: self.reader, resource: self.resource, source }
    }

    /// Whether a lane of the batch is among its lanes.
    pub(crate) fn has_lane(&self, lane: usize) -> bool {
        self.lanes[lane / GROUP] >> (lane % GROUP) & 1 != 0
    }
}

/// A few texels or bytes for each of some lanes of one group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GroupLocations {
    pub(crate) group: u8,
    pub(crate) lanes: u16,
    pub(crate) location: LocationKind,
    pub(crate) at: [u32; GROUP],
}

/// What the numbers in [`GroupLocations::at`] mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LocationKind {
    /// [`PackedSquare`] in an image (a subresource and a depth slice) of this size.
    Texels { image: (u32, u32), size: [u32; 2] },
    /// Offsets of `len` bytes each. `start` counts from the start of the buffer, not of the view.
    Bytes { start: u64, len: u32 },
}

/// Some of the four texels of a square: from the lowest bit, x and y of the first, then a bit for each, row by row.
/// A square wraps round the image's edges.
pub(crate) struct PackedSquare;

impl PackedSquare {
    /// Enough for the largest texture.
    pub const COORDINATE_BITS: u32 = 14;
    const COORDINATE: u32 = (1 << Self::COORDINATE_BITS) - 1;
    pub const SHIFT: u32 = 2 * Self::COORDINATE_BITS;
    pub const FIRST: u32 = 1 << Self::SHIFT;

    /// `corners` has its bits in place.
    #[inline(always)]
    pub fn pack<S: Simd>([x, y]: [U32<S>; 2], corners: U32<S>) -> [u32; GROUP] {
        (x | y << Self::COORDINATE_BITS | corners).to_array()
    }

    #[inline(always)]
    pub fn position(packed: u32) -> [u32; 2] {
        [packed & Self::COORDINATE, packed >> Self::COORDINATE_BITS & Self::COORDINATE]
    }

    /// The position, and the corners in the low bits.
    #[inline(always)]
    pub fn unpack<S: Simd>(packed: U32<S>) -> ([U32<S>; 2], U32<S>) {
        ([packed & Self::COORDINATE, packed >> Self::COORDINATE_BITS & Self::COORDINATE], packed >> Self::SHIFT)
    }
}
