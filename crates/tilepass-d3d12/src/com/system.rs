//! What the ABI takes from the operating system: events, which on Linux are eventfds, and a clock.

use super::{ComResult, invalid};
use crate::declarations::HANDLE;

pub use platform::{debug_break, new_handle, performance_counter};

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

#[cfg(unix)]
mod platform {
    use super::HANDLE;
    use std::fs::File;
    use std::io::Write;
    use std::os::fd::FromRawFd;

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

    pub fn set(mut event: &File) {
        // A counter that is full is already set.
        _ = event.write(&1u64.to_ne_bytes());
    }
}

#[cfg(windows)]
mod platform {
    use super::HANDLE;
    use std::os::windows::io::{AsRawHandle, BorrowedHandle, OwnedHandle};

    pub type Owned = OwnedHandle;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn SetEvent(event: HANDLE) -> i32;
        fn CreateEventW(attributes: HANDLE, manual: i32, set: i32, name: *const u16) -> HANDLE;
        fn QueryPerformanceCounter(count: *mut u64) -> i32;
        safe fn DebugBreak();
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

    pub unsafe fn duplicate(handle: HANDLE) -> Option<OwnedHandle> {
        BorrowedHandle::borrow_raw(handle).try_clone_to_owned().ok()
    }

    pub fn set(event: &OwnedHandle) {
        // SAFETY: the handle is ours and open.
        unsafe { SetEvent(event.as_raw_handle()) };
    }
}
