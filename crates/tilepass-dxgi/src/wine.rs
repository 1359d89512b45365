//! Direct3D 10 and 11 under Wine. Wine makes those devices through two exports of `dxgi.dll`, whose place we have taken,
//! so we pass them on to Wine's own. Such a device draws with Wine's renderer, and is not checked.

use crate::{Iid, Out, refuse};
use std::ffi::{CStr, c_void};
use std::mem::transmute_copy;
use std::os::windows::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::OnceLock;
use windows_sys::Win32::System::LibraryLoader::{GetProcAddress, LoadLibraryW};
use windows_sys::core::GUID;

type WineObject = *mut c_void;
type RegisterLayers = unsafe extern "system" fn(*const c_void, u32) -> i32;
type CreateDevice = unsafe extern "system" fn(WineObject, WineObject, WineObject, u32, *const u32, u32, Out) -> i32;
type CreateDxgiFactory = unsafe extern "system" fn(Iid, Out) -> i32;
type EnumAdapters = unsafe extern "system" fn(WineObject, u32, Out) -> i32;
type Release = unsafe extern "system" fn(WineObject) -> u32;

const FACTORY_IID: GUID = GUID::from_u128(0x770aae78_f26f_4dba_a829_253c83d1b387);
const RELEASE_SLOT: usize = 2;
const ENUM_ADAPTERS_SLOT: usize = 7;

struct WineDxgi {
    register_layers: RegisterLayers,
    create_device: CreateDevice,
    create_factory: CreateDxgiFactory,
}

/// `None` on Windows itself.
fn wine_dxgi() -> Option<&'static WineDxgi> {
    static LOADED: OnceLock<Option<WineDxgi>> = OnceLock::new();
    LOADED.get_or_init(load).as_ref()
}

fn load() -> Option<WineDxgi> {
    // Wine tells each process where its own DLLs are, as an NT path.
    let folder = std::env::var("WINEDLLDIR0").ok()?;
    let file = Path::new(folder.trim_start_matches(r"\??\")).join(r"x86_64-windows\dxgi.dll");
    let file: Vec<u16> = file.as_os_str().encode_wide().chain([0]).collect();
    // SAFETY: the strings end in a zero, and Wine's exports have these signatures.
    unsafe {
        let module = LoadLibraryW(file.as_ptr()).as_mut()?;
        Some(WineDxgi {
            register_layers: export(module, c"DXGID3D10RegisterLayers")?,
            create_device: export(module, c"DXGID3D10CreateDevice")?,
            create_factory: export(module, c"CreateDXGIFactory1")?,
        })
    }
}

unsafe fn export<F>(module: *mut c_void, name: &CStr) -> Option<F> {
    // SAFETY: the caller gives a loaded module, and the type of the export.
    unsafe { GetProcAddress(module, name.as_ptr().cast()).map(|function| transmute_copy(&function)) }
}

unsafe fn method<F: Copy>(object: WineObject, slot: usize) -> F {
    // SAFETY: the caller gives a live object, and the type of that slot.
    unsafe { *(*object.cast::<*const F>()).add(slot) }
}

#[unsafe(no_mangle)]
unsafe extern "system" fn DXGID3D10RegisterLayers(layers: *const c_void, count: u32) -> i32 {
    let Some(wine) = wine_dxgi() else { return refuse("DXGID3D10RegisterLayers") };
    // SAFETY: the arguments are the caller's, under the same contract.
    unsafe { (wine.register_layers)(layers, count) }
}

/// The caller's factory and adapter are ours, so the device is made on Wine's first adapter instead.
#[unsafe(no_mangle)]
unsafe extern "system" fn DXGID3D10CreateDevice(
    runtime: WineObject,
    _factory: WineObject,
    _adapter: WineObject,
    flags: u32,
    levels: *const u32,
    level_count: u32,
    out: Out,
) -> i32 {
    let Some(wine) = wine_dxgi() else { return refuse("DXGID3D10CreateDevice") };
    let mut factory = null_mut();
    let mut adapter = null_mut();
    // SAFETY: an object is used only once Wine has made it, and the other arguments are the caller's.
    unsafe {
        let mut status = (wine.create_factory)(std::ptr::from_ref(&FACTORY_IID).cast(), &mut factory);
        if status >= 0 {
            status = method::<EnumAdapters>(factory, ENUM_ADAPTERS_SLOT)(factory, 0, &mut adapter);
        }
        if status >= 0 {
            status = (wine.create_device)(runtime, factory, adapter, flags, levels, level_count, out);
        }
        for object in [adapter, factory].into_iter().filter(|object| !object.is_null()) {
            method::<Release>(object, RELEASE_SLOT)(object);
        }
        status
    }
}
