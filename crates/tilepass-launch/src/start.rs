//! Runs the program that `tilepass run` names.

use std::io::{Error, Result};
use std::os::windows::io::{AsHandle, AsRawHandle, HandleOrNull, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::ptr::null;
use std::time::Duration;

use windows_sys::Win32::Foundation::{HANDLE, NTSTATUS, WAIT_TIMEOUT};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::Win32::System::JobObjects::{AssignProcessToJobObject, CreateJobObjectW, TerminateJobObject};
use windows_sys::Win32::System::Threading::{CREATE_SUSPENDED, INFINITE, WaitForSingleObject};
use windows_sys::core::BOOL;

use crate::imports::{DLLS, preload};
use crate::process::{NewProcess, succeeded};

#[link(name = "ntdll")]
unsafe extern "system" {
    fn NtResumeProcess(process: HANDLE) -> NTSTATUS;
}

/// Runs the command on the DLLs in `folder`. `None` if the time ran out, and it was ended with all its children.
pub fn run(command: &mut Command, folder: &Path, timeout: Option<Duration>) -> Result<Option<ExitStatus>> {
    if let Some((dll, _)) = DLLS.iter().find(|(dll, _)| !folder.join(dll).is_file()) {
        return Err(Error::other(format!("{dll} is missing from {}", folder.display())));
    }
    // SAFETY: the handler has the right type, and does nothing.
    unsafe { SetConsoleCtrlHandler(Some(outlive_the_program), 1) };
    let mut child = command.creation_flags(CREATE_SUSPENDED).spawn()?;
    let job = start(&child, folder, timeout.is_some()).inspect_err(|_| _ = child.kill())?;
    let milliseconds = timeout.and_then(|timeout| timeout.as_millis().try_into().ok()).unwrap_or(INFINITE);
    // SAFETY: the handle is open.
    let has_timed_out = unsafe { WaitForSingleObject(child.as_raw_handle(), milliseconds) } == WAIT_TIMEOUT;
    if let Some(job) = job.filter(|_| has_timed_out) {
        // SAFETY: the handle is open.
        succeeded(unsafe { TerminateJobObject(job.as_raw_handle(), 1) })?;
    }
    child.wait().map(|status| (!has_timed_out).then_some(status))
}

/// Ctrl+C reaches every process of the console. We stay, to report what the program did.
extern "system" fn outlive_the_program(_event: u32) -> BOOL {
    1
}

/// Returns the job that holds the child and all its own, if it `needs_job`.
fn start(child: &Child, folder: &Path, needs_job: bool) -> Result<Option<OwnedHandle>> {
    preload(NewProcess(child.as_handle()), folder)?;
    let job = needs_job.then(|| job_of(child)).transpose()?;
    // SAFETY: the handle is open.
    let status = unsafe { NtResumeProcess(child.as_raw_handle()) };
    if status >= 0 { Ok(job) } else { Err(Error::other(format!("NtResumeProcess gave {status:#x}"))) }
}

fn job_of(child: &Child) -> Result<OwnedHandle> {
    // SAFETY: both arguments may be null, and nobody else owns the handle.
    let job = unsafe { HandleOrNull::from_raw_handle(CreateJobObjectW(null(), null())) };
    let job = OwnedHandle::try_from(job).map_err(|_| Error::last_os_error())?;
    // SAFETY: both handles are open.
    succeeded(unsafe { AssignProcessToJobObject(job.as_raw_handle(), child.as_raw_handle()) })?;
    Ok(job)
}
