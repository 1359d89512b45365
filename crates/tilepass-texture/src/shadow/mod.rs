//! Shadow memory: beside each sample and each byte, a [`Mark`] that says whether it is undefined, and since what.
//!
//! This module only stores marks; `undefined` has what shaders do with them. A texture has a [`Shadow`] for each 2D
//! image. A buffer's marks are ranges of bytes, reached through its [`Region`](crate::Region).

mod bytes;
mod image;

use std::fmt;

pub(crate) use bytes::ByteShadow;
pub use image::Shadow;
use tilepass_lanes::{Simd, U32};

/// Which channels (or stencil bits) of a sample are undefined, in the low byte, and above them the checker's
/// number for the reason. It is 0 if all is defined.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Mark(pub u32);

impl Mark {
    pub const DEFINED: Mark = Mark(0);
    pub const MAX_SOURCE: u32 = (1 << 24) - 1;
    /// Where a mark has its undefined channels, for those that work on many at once.
    pub const BITS: u32 = 0xff;

    pub const fn new(source: u32, bits: u8) -> Mark {
        if bits == 0 { Mark::DEFINED } else { Mark(source << 8 | bits as u32) }
    }

    pub const fn is_defined(self) -> bool {
        self.bits() == 0
    }

    pub const fn source(self) -> u32 {
        self.0 >> 8
    }

    pub const fn bits(self) -> u8 {
        self.0 as u8
    }

    /// The same source with other undefined bits.
    pub const fn with_bits(self, bits: u8) -> Mark {
        Mark::new(self.source(), bits)
    }

    /// The mark as far as it concerns `bits`.
    pub const fn only(self, bits: u8) -> Mark {
        self.with_bits(self.bits() & bits)
    }

    /// [`Mark::only`] for each lane.
    #[inline(always)]
    pub(crate) fn only_each<S: Simd>(marks: U32<S>, bits: u8) -> U32<S> {
        (marks & u32::from(bits)).ne(0).keep(marks & (!Mark::BITS | u32::from(bits)))
    }

    /// Undefined wherever either is. A mark has room for one source, and keeps its own if it has one.
    pub const fn or(self, other: Mark) -> Mark {
        if self.is_defined() { other } else { self.with_bits(self.bits() | other.bits()) }
    }

    /// The mark after `written` bits were overwritten with a value marked `value`.
    pub const fn overwritten(self, written: u8, value: Mark) -> Mark {
        self.only(!written).or(value.only(written))
    }
}

impl fmt::Debug for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mark({}, {:#06b})", self.source(), self.bits())
    }
}
