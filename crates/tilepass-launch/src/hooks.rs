//! `tilepass_launch.dll`, inside the program: its children get our DLLs too, and so does a load by a full path.

use std::ffi::{OsString, c_void};
use std::io::{Write, stderr};
use std::mem::transmute_copy;
use std::os::windows::ffi::OsStringExt;
use std::os::windows::io::BorrowedHandle;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use minhook::MinHook;
use windows_sys::Win32::Foundation::{HMODULE, NTSTATUS, UNICODE_STRING};
use windows_sys::Win32::System::LibraryLoader::GetModuleFileNameW;
use windows_sys::Win32::System::SystemServices::DLL_PROCESS_ATTACH;
use windows_sys::Win32::System::Threading::{CREATE_SUSPENDED, PROCESS_INFORMATION, ResumeThread};
use windows_sys::core::BOOL;

use crate::imports::{DLLS, preload};
use crate::process::NewProcess;

/// An argument that is only passed on.
type PassedOn = usize;
type LdrLoadDll = unsafe extern "system" fn(PassedOn, PassedOn, *const UNICODE_STRING, PassedOn) -> NTSTATUS;
/// All of Windows' ways to create a process end here.
type CreateProcessInternalW = unsafe extern "system" fn(
    PassedOn,
    PassedOn,
    PassedOn,
    PassedOn,
    PassedOn,
    PassedOn,
    u32,
    PassedOn,
    PassedOn,
    PassedOn,
    *mut PROCESS_INFORMATION,
    PassedOn,
) -> BOOL;

/// The functions that ours stand in front of.
struct HookedFunctions {
    load_dll: LdrLoadDll,
    create_process: CreateProcessInternalW,
    /// Where our DLLs are.
    folder: PathBuf,
}

/// It is set before any hook is enabled.
static HOOKED: OnceLock<HookedFunctions> = OnceLock::new();

/// What the program imports, so that this DLL is loaded.
#[unsafe(no_mangle)]
extern "system" fn tilepass_launch() {}

#[unsafe(no_mangle)]
extern "system" fn DllMain(module: HMODULE, reason: u32, _reserved: usize) -> BOOL {
    if reason == DLL_PROCESS_ATTACH && install(module).is_none() {
        warn("cannot watch for child processes, so they will not be checked");
    }
    1
}

fn warn(text: &str) {
    _ = writeln!(stderr(), "tilepass: {text}");
}

fn install(module: HMODULE) -> Option<()> {
    let mut path = [0; 1024];
    // SAFETY: the length is the buffer's.
    let len = unsafe { GetModuleFileNameW(module, path.as_mut_ptr(), path.len() as u32) };
    let folder = Path::new(&OsString::from_wide(path.get(..len as usize)?)).parent()?.to_owned();
    // SAFETY: each replacement has the type of its function, and the original is stored before the hook can run.
    unsafe {
        let load_dll = hook::<LdrLoadDll>("ntdll.dll", "LdrLoadDll", load_dll)?;
        let create_process =
            hook::<CreateProcessInternalW>("kernelbase.dll", "CreateProcessInternalW", create_process)?;
        HOOKED.set(HookedFunctions { load_dll, create_process, folder }).ok()?;
        MinHook::enable_all_hooks().ok()
    }
}

/// Returns the original. `F` must be the type of a pointer to the function.
unsafe fn hook<F>(dll: &str, name: &str, replacement: F) -> Option<F> {
    // SAFETY: by the caller's word, `F` is one pointer to code.
    unsafe {
        let original = MinHook::create_hook_api(dll, name, transmute_copy::<F, *mut c_void>(&replacement)).ok()?;
        Some(transmute_copy(&original))
    }
}

/// The name of the DLL of ours that takes the place of this file.
fn replacement_of(path: &[u16]) -> Option<&'static str> {
    let path = String::from_utf16_lossy(path).to_ascii_lowercase().replace('/', "\\");
    let (_, file) = path.rsplit_once("\\system32\\")?;
    let file = file.trim_start_matches('\\');
    DLLS.iter().map(|&(dll, _)| dll).find(|dll| *dll == file || dll.strip_suffix(".dll") == Some(file))
}

unsafe extern "system" fn load_dll(
    search: PassedOn,
    flags: PassedOn,
    name: *const UNICODE_STRING,
    out: PassedOn,
) -> NTSTATUS {
    let original = HOOKED.wait().load_dll;
    // SAFETY: the caller gives a string with its length in bytes.
    let path = unsafe {
        let name = name.as_ref().filter(|name| !name.Buffer.is_null());
        name.map(|name| std::slice::from_raw_parts(name.Buffer, usize::from(name.Length) / 2))
    };
    let Some(ours) = path.and_then(replacement_of) else {
        // SAFETY: the arguments are the caller's, under the same contract.
        return unsafe { original(search, flags, name, out) };
    };
    // With no folder, it names the DLL that is loaded already.
    let mut text: Vec<u16> = ours.encode_utf16().chain([0]).collect();
    let bytes = 2 * ours.len() as u16;
    let name = UNICODE_STRING { Length: bytes, MaximumLength: bytes + 2, Buffer: text.as_mut_ptr() };
    // SAFETY: as above, and the string outlives the call. A null search path is the default one.
    unsafe { original(0, flags, &name, out) }
}

unsafe extern "system" fn create_process(
    token: PassedOn,
    program: PassedOn,
    command_line: PassedOn,
    process_security: PassedOn,
    thread_security: PassedOn,
    inherits_handles: PassedOn,
    flags: u32,
    environment: PassedOn,
    folder: PassedOn,
    startup: PassedOn,
    created: *mut PROCESS_INFORMATION,
    new_token: PassedOn,
) -> BOOL {
    let hooked = HOOKED.wait();
    // SAFETY: the arguments are the caller's, under the same contract.
    let result = unsafe {
        (hooked.create_process)(
            token,
            program,
            command_line,
            process_security,
            thread_security,
            inherits_handles,
            flags | CREATE_SUSPENDED,
            environment,
            folder,
            startup,
            created,
            new_token,
        )
    };
    // SAFETY: a call that succeeds has filled it. Under Wine, a Unix program has no handles.
    let child = (result != 0).then(|| unsafe { *created }).filter(|child| !child.hProcess.is_null());
    let Some(child) = child else { return result };
    // SAFETY: the handle stays open until the caller gets it.
    if let Err(why) = preload(NewProcess(unsafe { BorrowedHandle::borrow_raw(child.hProcess) }), &hooked.folder) {
        warn(&format!("process {} is not checked: {why}", child.dwProcessId));
    }
    if flags & CREATE_SUSPENDED == 0 {
        // SAFETY: as above.
        unsafe { ResumeThread(child.hThread) };
    }
    result
}
