//! Microsoft's structs and constants. `tools/generate-declarations` writes `types.rs` and `missing.rs`.

#![allow(dead_code, non_camel_case_types, non_upper_case_globals)]
#![allow(clippy::undocumented_unsafe_blocks, clippy::upper_case_acronyms)]

/// `wchar_t`, which is what the headers use on both platforms.
#[cfg(windows)]
pub type WCHAR = u16;
#[cfg(not(windows))]
pub type WCHAR = u32;
pub type PCWSTR = *const WCHAR;
pub type PWSTR = *mut WCHAR;

include!("types.rs");
include!("missing.rs");
