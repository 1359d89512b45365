//! SIMD types, run-time dispatch and the arithmetic of tilepass.
//!
//! A kernel is written once, over 16-lane values that are generic in [`Simd`], and [`kernel!`] compiles it for each
//! [`Level`]. Every operation gives the same bits at every level.
//!
//! Code that takes a `S: Simd` must be `#[inline(always)]`, closures too: it gets its instruction set only by being
//! inlined into a kernel.

mod backend;
mod dispatch;
mod distinct;
mod float;
mod float_mode;
mod integer;
mod mask;
pub mod math;
mod operand;
mod prefetch;
mod shuffle;
mod small_float;
mod storage;

#[cfg(target_arch = "x86_64")]
pub use backend::{Avx2, Avx512};
pub use backend::{Backend, Portable};
#[doc(hidden)]
pub use dispatch::Token;
pub use dispatch::{Level, Simd};
pub use distinct::Distinct;
pub use float::F32;
pub use float_mode::FloatMode;
pub use integer::{I32, U32};
pub use mask::Mask;
pub use operand::{Lanes, Operand};
pub use prefetch::{prefetch, prefetch_address, prefetch_at};
pub use shuffle::{quad_pattern, transpose_quads};
pub use storage::{BATCH, GROUP, GROUPS, Group, LaneMask, Row, ZERO_ROW, first_lanes, lanes_mut, lanes_of, set_lanes};
