//! The record of reads that met undefined contents.

use tilepass_lanes::GROUP;

use super::{Mark, ReadKind, Reader, ResourceId};
use crate::view::ViewKind;

/// What the numbers in [`Tap::at`] mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    /// Texels of one image, with x in the low half and y in the high half.
    Texels { subresource: u32, z: u32 },
    /// Offsets of `len` bytes each. `start` counts from the start of the buffer, not of the view.
    Bytes { start: u64, len: u32 },
    /// The lanes of each group of the batch, in place of [`Tap::group`] and [`Tap::lanes`]: nobody asked where they
    /// read. Such a tap comes from a plain read, and is the only one of its lanes in that read.
    Unplaced,
}

/// What was wrong with a read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    Undefined(Mark),
    /// It lay farther from the lane's own pixel than the border that a local pass declared.
    BeyondBorder,
}

/// A texel, or a few bytes, for each of some lanes of one group, which they should not have read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tap {
    pub group: u8,
    pub lanes: u16,
    /// The result channels that depend on it: bit 0 for the first.
    pub spoils: u8,
    /// Whether garbage there can be NaN, which a product with zero does not hide.
    pub can_be_nan: bool,
    pub view: ViewKind,
    pub resource: ResourceId,
    pub cause: Cause,
    pub location: Location,
    pub at: [u32; GROUP],
}

impl Tap {
    #[inline]
    pub fn kind(&self) -> ReadKind {
        let reader = match self.view {
            ViewKind::ConstantBuffer => Reader::ConstantBuffer,
            ViewKind::ShaderResource => Reader::ShaderResource,
            ViewKind::UnorderedAccess => Reader::UnorderedAccess,
        };
        let source = match self.cause {
            Cause::Undefined(mark) => Some(mark.source()),
            Cause::BeyondBorder => None,
        };
        ReadKind { reader, resource: self.resource, source }
    }

    /// Whether a lane of the batch is among its lanes.
    pub(crate) fn has_lane(&self, lane: usize) -> bool {
        usize::from(self.group) == lane / GROUP && self.lanes >> (lane % GROUP) & 1 != 0
    }
}

/// Kernels append to this; they never clear it.
pub type TapLog = Vec<Tap>;
