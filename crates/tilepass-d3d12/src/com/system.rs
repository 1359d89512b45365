//! What the ABI takes from the operating system: events and semaphores, which on Linux are eventfds, and a clock.

use super::{ComResult, invalid};
use crate::declarations::HANDLE;

#[cfg(windows)]
pub use platform::output_debug_string;
pub use platform::{debug_break, exit_at_once, new_handle, performance_counter};

/// Our own duplicate of the program's event, so that closing theirs early cannot make us write to another file.
pub struct Event(platform::Owned);

impl Event {
    pub unsafe fn duplicate(handle: HANDLE) -> ComResult<Event> {
        platform::duplicate(handle).map(Event).ok_or_else(|| invalid(format!("{handle:?} is not an open event")))
    }

    pub fn set(&self) {
        platform::set(&self.0);
    }
}

/// A count that the program waits on. Each wait takes one from it.
pub struct Semaphore(platform::Owned);

impl Semaphore {
    pub fn new(count: u32) -> Option<Semaphore> {
        platform::new_semaphore(count).map(Semaphore)
    }

    pub fn release(&self, count: u32) {
        platform::release(&self.0, count);
    }

    /// Another handle of it, which is the program's to close.
    pub fn hand_out(&self) -> Option<HANDLE> {
        self.0.try_clone().ok().map(platform::into_handle)
    }
}

#[cfg(unix)]
mod platform {
    use super::HANDLE;
    use std::fs::File;
    use std::io::Write;
    use std::os::fd::{FromRawFd, IntoRawFd};

    pub type Owned = File;

    pub unsafe fn duplicate(handle: HANDLE) -> Option<File> {
        let duplicate = libc::fcntl(i32::try_from(handle as usize).ok()?, libc::F_DUPFD_CLOEXEC, 0);
        (duplicate >= 0).then(|| File::from_raw_fd(duplicate))
    }

    /// A handle that is the program's to close.
    pub unsafe fn new_handle() -> Option<HANDLE> {
        usize::try_from(libc::eventfd(0, libc::EFD_CLOEXEC)).ok().map(|descriptor| descriptor as HANDLE)
    }

    /// Nanoseconds of `CLOCK_MONOTONIC`.
    pub unsafe fn performance_counter() -> u64 {
        let mut now = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut now);
        now.tv_sec as u64 * 1_000_000_000 + now.tv_nsec as u64
    }

    pub fn debug_break() {
        // SAFETY: raising a signal touches no memory.
        unsafe { libc::raise(libc::SIGTRAP) };
    }

    /// Changes the code of a process that is exiting already.
    pub fn exit_at_once(code: i32) {
        // SAFETY: a null stream means all of them, and neither call touches memory of ours.
        unsafe {
            libc::fflush(std::ptr::null_mut());
            libc::_exit(code)
        }
    }

    pub fn set(event: &File) {
        release(event, 1);
    }

    pub fn new_semaphore(count: u32) -> Option<File> {
        // SAFETY: the call takes no pointer, and nobody else owns the descriptor that it returns.
        unsafe {
            let descriptor = libc::eventfd(count, libc::EFD_CLOEXEC | libc::EFD_SEMAPHORE);
            (descriptor >= 0).then(|| File::from_raw_fd(descriptor))
        }
    }

    pub fn release(mut counter: &File, count: u32) {
        // This fails only if the counter is full, and then no wait blocks.
        _ = counter.write(&u64::from(count).to_ne_bytes());
    }

    pub fn into_handle(file: File) -> HANDLE {
        file.into_raw_fd() as usize as HANDLE
    }
}

#[cfg(windows)]
mod platform {
    use super::HANDLE;
    use std::os::windows::io::{AsRawHandle, BorrowedHandle, HandleOrNull, IntoRawHandle, OwnedHandle};

    pub type Owned = OwnedHandle;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn SetEvent(event: HANDLE) -> i32;
        fn CreateEventW(attributes: HANDLE, manual: i32, set: i32, name: *const u16) -> HANDLE;
        fn CreateSemaphoreW(attributes: HANDLE, count: i32, most: i32, name: *const u16) -> HandleOrNull;
        fn ReleaseSemaphore(semaphore: HANDLE, count: i32, before: *mut i32) -> i32;
        fn QueryPerformanceCounter(count: *mut u64) -> i32;
        fn OutputDebugStringW(text: *const u16);
        safe fn DebugBreak();
        safe fn GetCurrentProcess() -> HANDLE;
        fn TerminateProcess(process: HANDLE, code: u32) -> i32;
    }

    /// A handle that is the program's to close.
    pub unsafe fn new_handle() -> Option<HANDLE> {
        Some(CreateEventW(std::ptr::null_mut(), 0, 0, std::ptr::null())).filter(|handle| !handle.is_null())
    }

    pub unsafe fn performance_counter() -> u64 {
        let mut count = 0;
        QueryPerformanceCounter(&mut count);
        count
    }

    pub fn debug_break() {
        DebugBreak();
    }

    pub fn output_debug_string(text: &str) {
        let text: Vec<u16> = text.encode_utf16().chain([0]).collect();
        // SAFETY: the string ends in a zero.
        unsafe { OutputDebugStringW(text.as_ptr()) };
    }

    /// Changes the code of a process that is exiting already.
    pub fn exit_at_once(code: i32) {
        // SAFETY: the handle is this process's own.
        unsafe { TerminateProcess(GetCurrentProcess(), code as u32) };
    }

    pub unsafe fn duplicate(handle: HANDLE) -> Option<OwnedHandle> {
        BorrowedHandle::borrow_raw(handle).try_clone_to_owned().ok()
    }

    pub fn set(event: &OwnedHandle) {
        // SAFETY: the handle is ours and open.
        unsafe { SetEvent(event.as_raw_handle()) };
    }

    pub fn new_semaphore(count: u32) -> Option<OwnedHandle> {
        // SAFETY: both pointers may be null.
        unsafe { CreateSemaphoreW(std::ptr::null_mut(), count as i32, i32::MAX, std::ptr::null()) }.try_into().ok()
    }

    pub fn release(semaphore: &OwnedHandle, count: u32) {
        // SAFETY: the handle is ours and open, and the pointer may be null.
        unsafe { ReleaseSemaphore(semaphore.as_raw_handle(), count as i32, std::ptr::null_mut()) };
    }

    pub fn into_handle(handle: OwnedHandle) -> HANDLE {
        handle.into_raw_handle()
    }
}
