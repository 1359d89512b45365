//! Microsoft's interfaces, as traits and vtables. `tools/generate-declarations` writes `methods.rs` and `layouts.rs`.

#![allow(dead_code, non_camel_case_types, unused_variables)]

#[cfg(all(test, unix))]
mod headers;

use crate::com::{ComResult, IUnknown, IUnknown_Vtbl, interface};
use crate::declarations::*;
use std::ffi::c_void;

include!("methods.rs");
