//! Starts a Windows program on our DLLs, with no file beside it and no change to the system.
//!
//! The program starts suspended, and our DLLs are put at the head of its imports, in its memory alone. From then on
//! Windows gives it those whenever it asks by name. One of them is this crate as `tilepass_launch.dll`, which does the
//! same for the program's children, and answers requests for the system's DLLs by their full paths.
//!
//! It is an inner crate of the `tilepass` command, not for direct use: any release may change it.

#![cfg(windows)]
#![allow(unsafe_code, reason = "this is the boundary with Windows")]

mod hooks;
mod imports;
mod process;
mod start;

pub use start::run;
