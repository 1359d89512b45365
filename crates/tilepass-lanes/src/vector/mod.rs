//! The 16-lane values that kernels compute with.

mod distinct;
mod float;
mod integer;
mod mask;
mod operand;
mod shuffle;
mod small_float;
mod stepping;

pub use distinct::Distinct;
pub use float::F32;
pub use integer::{I32, U32};
pub use mask::Mask;
pub use operand::{IntoLanes, Lanes};
pub use shuffle::{quad_pattern, transpose_quads};

use crate::{Backend, Group, Level};

/// Makes SIMD values at one level. Holding one proves that the CPU has that level.
pub trait Simd: Backend {
    #[inline(always)]
    fn level(self) -> Level {
        Level(self.token())
    }

    #[inline(always)]
    fn u32(self, value: u32) -> U32<Self> {
        U32(self, self.splat(value))
    }

    #[inline(always)]
    fn i32(self, value: i32) -> I32<Self> {
        self.u32(value as u32).as_i32()
    }

    #[inline(always)]
    fn f32(self, value: f32) -> F32<Self> {
        self.u32(value.to_bits()).as_f32()
    }

    #[inline(always)]
    fn load(self, group: &Group) -> U32<Self> {
        self.load_array(&group.0)
    }

    #[inline(always)]
    fn load_array(self, lanes: &[u32; 16]) -> U32<Self> {
        U32(self, self.read(lanes))
    }

    #[inline(always)]
    fn load_i32(self, group: &Group) -> I32<Self> {
        self.load(group).as_i32()
    }

    #[inline(always)]
    fn load_f32(self, group: &Group) -> F32<Self> {
        self.load(group).as_f32()
    }

    /// Four separate runs of four lanes as one value.
    #[inline(always)]
    fn load_quads(self, quads: [&[u32; 4]; 4]) -> U32<Self> {
        U32(self, self.read_quads(quads))
    }

    /// The four rows of a 4×4 block, with its lanes quad by quad.
    #[inline(always)]
    fn load_rows(self, rows: [&[u32; 4]; 4]) -> U32<Self> {
        U32(self, self.read_rows(rows))
    }

    /// 0, 1, … 15.
    #[inline(always)]
    fn lane_index(self) -> U32<Self> {
        self.load_array(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
    }

    /// Lane `n` is bit `n`.
    #[inline(always)]
    fn mask(self, bits: u16) -> Mask<Self> {
        Mask(self, self.mask_of_bits(bits))
    }
}

impl<S: Backend> Simd for S {}
