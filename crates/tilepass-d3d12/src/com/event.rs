//! The operating system's handles: a Win32 event on Windows, an eventfd on Linux.

use super::{Outcome, invalid};
use crate::declarations::HANDLE;

/// Our own duplicate of the program's event, so that closing theirs early cannot make us write to another file.
pub struct Event(platform::Owned);

impl Event {
    pub unsafe fn duplicate(handle: HANDLE) -> Outcome<Event> {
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
    }

    pub unsafe fn duplicate(handle: HANDLE) -> Option<OwnedHandle> {
        BorrowedHandle::borrow_raw(handle).try_clone_to_owned().ok()
    }

    pub fn set(event: &OwnedHandle) {
        // SAFETY: the handle is ours and open.
        unsafe { SetEvent(event.as_raw_handle()) };
    }
}
