//! SIMD types, run-time dispatch and the arithmetic of tilepass.
//!
//! This crate is a part of `tilepass` and is not for direct use: any release may change it.
//!
//! A kernel is written once, over 16-lane values that are generic in [`Simd`], and [`kernel`] compiles it for each
//! [`Level`]. Every operation gives the same bits at every level.
//!
//! Other code that takes a `S: Simd` must be `#[inline(always)]`, closures too: it gets its instruction set only by
//! being inlined into a kernel.

mod backend;
mod float_mode;
mod level;
pub mod math;
mod prefetch;
mod storage;
mod vector;

#[doc(hidden)]
pub use backend::Token;
#[cfg(target_arch = "x86_64")]
pub use backend::{Avx2, Avx512};
pub use backend::{Backend, Portable};
pub use float_mode::FloatMode;
pub use level::Level;
pub use prefetch::{prefetch, prefetch_address, prefetch_at};
pub use storage::{
    BATCH, GROUP, GROUPS, Group, LaneMask, Row, ZERO_ROW, active_groups, busy_groups, first_lanes, lanes_mut, lanes_of,
    set_lanes,
};
/// Compiles a function for each SIMD level.
///
/// The function is written with `S: Simd` as its first generic parameter and a `S` as its first argument. Callers
/// leave out that generic parameter, and pass a [`Level`] as the first argument.
///
/// ```
/// use tilepass_lanes::{Group, Level, Simd, kernel};
///
/// #[kernel]
/// fn scale<S: Simd, const BY: u32>(s: S, groups: &mut [Group]) {
///     for group in groups {
///         (s.load(group) * BY).store(group);
///     }
/// }
///
/// let mut groups = [Group::splat(7)];
/// scale::<3>(Level::best(), &mut groups);
/// assert_eq!(groups, [Group::splat(21)]);
/// ```
pub use tilepass_kernel::kernel;
pub use vector::{Distinct, F32, I32, IntoLanes, Lanes, Mask, Simd, U32, quad_pattern, transpose_quads};
