//! The record of reads that met undefined contents.

use super::{Mark, ResourceId};
use crate::view::ViewKind;

/// Where in a resource a read fell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Texel {
        subresource: u32,
        x: u16,
        y: u16,
        z: u16,
    },
    /// Counted from the start of the buffer, not of the view.
    Bytes {
        offset: u64,
        len: u16,
    },
}

/// What was wrong with a read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    Undefined(Mark),
    /// It lay farther from the lane's own pixel than the border that a local pass declared.
    BeyondBorder,
}

/// One texel, or a few bytes, that one lane should not have read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tap {
    pub lane: u16,
    /// The result channels that depend on it: bit 0 for the first.
    pub spoils: u8,
    /// Whether garbage there can be NaN, which a product with zero does not hide.
    pub can_be_nan: bool,
    pub view: ViewKind,
    pub resource: ResourceId,
    pub location: Location,
    pub cause: Cause,
}

/// Kernels append to this; they never clear it.
pub type TapLog = Vec<Tap>;
