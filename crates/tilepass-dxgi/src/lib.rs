//! `dxgi.dll`. A swap chain presents on a queue, so DXGI lives in `d3d12.dll`, and this forwards to it.

#![cfg(windows)]
#![allow(unsafe_code, reason = "this is the COM boundary")]

mod wine;

use std::ffi::c_void;

type Iid = *const c_void;
type Out = *mut *mut c_void;

const E_NOTIMPL: i32 = 0x8000_4001_u32 as i32;

#[link(name = "d3d12", kind = "raw-dylib")]
unsafe extern "system" {
    fn tilepass_create_dxgi_factory(flags: u32, iid: Iid, out: Out) -> i32;
    fn tilepass_get_dxgi_debug_interface(iid: Iid, out: Out) -> i32;
    fn tilepass_refuse(name: *const u8, length: usize) -> i32;
}

/// Names the function in a message and in the report, and returns `E_NOTIMPL`.
fn refuse(name: &str) -> i32 {
    // SAFETY: the pointer and the length are those of one string.
    unsafe { tilepass_refuse(name.as_ptr(), name.len()) }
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

#[unsafe(no_mangle)]
unsafe extern "system" fn DXGIGetDebugInterface1(_flags: u32, iid: Iid, out: Out) -> i32 {
    // SAFETY: as above.
    unsafe { tilepass_get_dxgi_debug_interface(iid, out) }
}

/// The adapter is never removed.
#[unsafe(no_mangle)]
extern "system" fn DXGIDeclareAdapterRemovalSupport() -> i32 {
    0
}

/// No present waits for a vertical blank, real or virtual.
#[unsafe(no_mangle)]
extern "system" fn DXGIDisableVBlankVirtualization() -> i32 {
    0
}

/// Exports that Windows does not document. Each fails by name and returns the value given, whatever its arguments.
macro_rules! refused_exports {
    ($($name:ident -> $answer:expr;)*) => {$(
        #[unsafe(no_mangle)]
        extern "system" fn $name() -> isize {
            refuse(stringify!($name));
            $answer as isize
        }
    )*};
}

refused_exports! {
    ApplyCompatResolutionQuirking -> 0;
    CompatString -> 0;
    CompatValue -> 0;
    DXGIDumpJournal -> 0;
    PIXBeginCapture -> E_NOTIMPL;
    PIXEndCapture -> E_NOTIMPL;
    PIXGetCaptureState -> 0;
    SetAppCompatStringPointer -> 0;
    UpdateHMDEmulationStatus -> 0;
    DXGID3D10CreateLayeredDevice -> E_NOTIMPL;
    DXGID3D10GetLayeredDeviceSize -> 0;
    DXGIReportAdapterConfiguration -> E_NOTIMPL;
}
