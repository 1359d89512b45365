//! `dxcore.dll`, which imports from `d3d12.dll`.

use std::ffi::c_void;

#[link(name = "d3d12", kind = "raw-dylib")]
unsafe extern "system" {
    fn tilepass_create_adapter_factory(iid: *const c_void, out: *mut *mut c_void) -> i32;
}

#[unsafe(no_mangle)]
unsafe extern "system" fn DXCoreCreateAdapterFactory(iid: *const c_void, out: *mut *mut c_void) -> i32 {
    // SAFETY: the arguments are the caller's, under the same contract.
    unsafe { tilepass_create_adapter_factory(iid, out) }
}
