//! `dxgi.dll`. A swap chain presents on a queue, so DXGI lives in `d3d12.dll`, and this forwards to it.

#![cfg(windows)]
#![allow(unsafe_code, reason = "this is the COM boundary")]

use std::ffi::c_void;

type Iid = *const c_void;
type Out = *mut *mut c_void;

const E_NOINTERFACE: i32 = 0x8000_4002_u32 as i32;

#[link(name = "d3d12", kind = "raw-dylib")]
unsafe extern "system" {
    fn tilepass_create_dxgi_factory(flags: u32, iid: Iid, out: Out) -> i32;
}

#[unsafe(no_mangle)]
unsafe extern "system" fn CreateDXGIFactory2(flags: u32, iid: Iid, out: Out) -> i32 {
    // SAFETY: the arguments are the caller's, under the same contract.
    unsafe { tilepass_create_dxgi_factory(flags, iid, out) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn CreateDXGIFactory1(iid: Iid, out: Out) -> i32 {
    // SAFETY: as above.
    unsafe { CreateDXGIFactory2(0, iid, out) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn CreateDXGIFactory(iid: Iid, out: Out) -> i32 {
    // SAFETY: as above.
    unsafe { CreateDXGIFactory2(0, iid, out) }
}

/// This is what Windows answers when DXGI's debug layer is not installed. Our messages go to the device's queue.
#[unsafe(no_mangle)]
extern "system" fn DXGIGetDebugInterface1(_flags: u32, _: Iid, _: Out) -> i32 {
    E_NOINTERFACE
}

/// The adapter is never removed.
#[unsafe(no_mangle)]
extern "system" fn DXGIDeclareAdapterRemovalSupport() -> i32 {
    0
}
