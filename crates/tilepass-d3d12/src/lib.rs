//! `libd3d12.so` and `d3d12.dll`: the COM boundary. A method converts its arguments, calls the safe API, and converts
//! back. It is not for direct use as a crate: Rust programs use `tilepass`.
//!
//! Each module uses only those before it: `declarations`, `com`, `interfaces`, `objects`, `adapter`, `convert`,
//! `classes`, `exit`, `dxcore`, `dxgi`, `entry`.
//!
//! # Safety
//! Every `unsafe fn` here has D3D12's own contract: a pointer is null, or valid for what the headers say of it.
//! All else is checked: null pointers, counts, enums, flags, handles, addresses, and the class of each object.

#![allow(unsafe_code, unsafe_op_in_unsafe_fn, reason = "the whole crate is the boundary, under one contract")]
#![allow(non_snake_case, clippy::too_many_arguments, reason = "names and signatures are Microsoft's")]

mod adapter;
mod classes;
mod com;
mod convert;
mod declarations;
mod dxcore;
mod dxgi;
mod entry;
mod exit;
mod interfaces;
mod objects;
