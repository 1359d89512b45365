//! The memory of a process that has been created and has not run yet.

use std::ffi::c_void;
use std::io::{Error, Result};
use std::mem::MaybeUninit;
use std::os::windows::io::{AsRawHandle, BorrowedHandle};
use std::ptr::null_mut;

use windows_sys::Wdk::System::Threading::{NtQueryInformationProcess, ProcessBasicInformation};
use windows_sys::Win32::System::Diagnostics::Debug::{ReadProcessMemory, WriteProcessMemory};
use windows_sys::Win32::System::Memory::{MEM_COMMIT, MEM_RESERVE, PAGE_READWRITE, VirtualAllocEx, VirtualProtectEx};
use windows_sys::Win32::System::Threading::PROCESS_BASIC_INFORMATION;
use windows_sys::core::BOOL;

/// Where the process environment block has the address of the program's image.
const IMAGE_BASE_IN_PEB: usize = 0x10;
/// Of the addresses that can be allocated.
const GRANULARITY: usize = 64 << 10;

#[derive(Clone, Copy)]
pub struct NewProcess<'a>(pub BorrowedHandle<'a>);

pub fn succeeded(result: BOOL) -> Result<()> {
    if result != 0 { Ok(()) } else { Err(Error::last_os_error()) }
}

impl NewProcess<'_> {
    pub fn image_base(self) -> Result<usize> {
        let mut basics = PROCESS_BASIC_INFORMATION::default();
        let size = size_of_val(&basics) as u32;
        let out = (&raw mut basics).cast();
        // SAFETY: the class of information has this structure, and that is its size.
        let status = unsafe {
            NtQueryInformationProcess(self.0.as_raw_handle(), ProcessBasicInformation, out, size, null_mut())
        };
        if status < 0 {
            return Err(Error::other(format!("NtQueryInformationProcess gave {status:#x}")));
        }
        // SAFETY: any bytes are a number.
        unsafe { self.read(basics.PebBaseAddress as usize + IMAGE_BASE_IN_PEB) }
    }

    /// # Safety
    /// Any bytes must be a valid `T`.
    pub unsafe fn read<T>(self, address: usize) -> Result<T> {
        let mut value = MaybeUninit::<T>::uninit();
        let [from, to] = [address as *mut c_void, value.as_mut_ptr().cast()];
        // SAFETY: Windows checks the other process's address, and fills all of the value or fails.
        unsafe {
            succeeded(ReadProcessMemory(self.0.as_raw_handle(), from, to, size_of::<T>(), null_mut()))?;
            Ok(value.assume_init())
        }
    }

    /// The pages may be read-only.
    pub fn write<T: ?Sized>(self, address: usize, value: &T) -> Result<()> {
        let (process, to, size) = (self.0.as_raw_handle(), address as *const c_void, size_of_val(value));
        let mut protection = 0;
        // SAFETY: Windows checks the other process's address, and of ours only the value is read.
        unsafe {
            succeeded(VirtualProtectEx(process, to, size, PAGE_READWRITE, &mut protection))?;
            succeeded(WriteProcessMemory(process, to, std::ptr::from_ref(value).cast(), size, null_mut()))?;
            succeeded(VirtualProtectEx(process, to, size, protection, &mut protection))
        }
    }

    /// Zeroed memory at the first free address in the range.
    pub fn allocate(self, within: std::ops::Range<usize>, size: usize) -> Result<usize> {
        let mut addresses = (within.start.next_multiple_of(GRANULARITY)..within.end).step_by(GRANULARITY);
        let process = self.0.as_raw_handle();
        // SAFETY: it touches no memory of ours, and fails where the other process has some.
        let is_allocated = |&address: &usize| unsafe {
            !VirtualAllocEx(process, address as *const c_void, size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE).is_null()
        };
        addresses.find(is_allocated).ok_or_else(Error::last_os_error)
    }
}
