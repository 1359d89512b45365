//! DXCore. The adapter reports the device's memory, so it lives in the Direct3D 12 library, and this forwards to it.

#![allow(unsafe_code, reason = "this is the COM boundary")]

#[cfg(unix)]
mod linux;
#[cfg(windows)]
mod windows;
