//! `libdxcore.so`, which opens the `libd3d12.so` in its folder.

use std::ffi::{CStr, CString, OsStr, c_void};
use std::io::Write;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

const E_FAIL: i32 = 0x8000_4005_u32 as i32;

type CreateFactory = unsafe extern "system" fn(*const c_void, *mut *mut c_void) -> i32;

/// The one beside this library, and not whichever the search path has.
fn sibling() -> Option<CString> {
    // SAFETY: `Dl_info` is plain data, and `dladdr` leaves a C string in it if it succeeds.
    let own = unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        (libc::dladdr(sibling as *const c_void, &mut info) != 0).then(|| CStr::from_ptr(info.dli_fname))?
    };
    let path = Path::new(OsStr::from_bytes(own.to_bytes())).with_file_name("libd3d12.so");
    CString::new(path.into_os_string().into_vec()).ok()
}

fn create_factory() -> Option<CreateFactory> {
    let path = sibling()?;
    // SAFETY: both strings end in a zero, and a library that exports this name is ours, with this signature.
    unsafe {
        let library = libc::dlopen(path.as_ptr(), libc::RTLD_NOW).as_mut()?;
        std::mem::transmute(libc::dlsym(library, c"tilepass_create_adapter_factory".as_ptr()))
    }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn DXCoreCreateAdapterFactory(iid: *const c_void, out: *mut *mut c_void) -> i32 {
    let Some(create) = create_factory() else {
        _ = writeln!(std::io::stderr(), "tilepass: libdxcore.so needs tilepass's libd3d12.so in its folder");
        return E_FAIL;
    };
    // SAFETY: the arguments are the caller's, under the same contract.
    unsafe { create(iid, out) }
}
