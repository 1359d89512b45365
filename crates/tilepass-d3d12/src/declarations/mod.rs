//! Microsoft's declarations. `tools/generate-declarations` writes `types.rs`, `interfaces.rs` and `layouts.rs`.

#![allow(dead_code, non_camel_case_types, non_upper_case_globals, unused_variables)]
#![allow(clippy::too_many_arguments, clippy::undocumented_unsafe_blocks, clippy::upper_case_acronyms)]

#[cfg(all(test, unix))]
mod headers;

use crate::com::{IUnknown, IUnknown_Vtbl, Outcome, interface};
use std::ffi::c_void;

/// `wchar_t`, which is what the headers use on both platforms.
#[cfg(windows)]
pub type WCHAR = u16;
#[cfg(not(windows))]
pub type WCHAR = u32;
pub type PCWSTR = *const WCHAR;
pub type PWSTR = *mut WCHAR;

include!("types.rs");
include!("interfaces.rs");
