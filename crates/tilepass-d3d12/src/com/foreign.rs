//! Objects that are not ours.

use super::{S_OK, Unknown};
use crate::declarations::{GUID, HRESULT};

/// A counted reference to anyone's object.
pub struct ForeignPtr(Unknown);

// SAFETY: D3D12 is free-threaded, so an object that is handed to it may be released on any thread.
unsafe impl Send for ForeignPtr {}
// SAFETY: as above.
unsafe impl Sync for ForeignPtr {}

impl ForeignPtr {
    const ADD_REF: usize = 1;
    const RELEASE: usize = 2;

    pub unsafe fn new(object: Unknown) -> Self {
        let foreign = ForeignPtr(object);
        foreign.count(Self::ADD_REF);
        foreign
    }

    /// Takes the reference that `call` writes through its out-pointer.
    pub unsafe fn receive(call: impl FnOnce(*mut Unknown) -> HRESULT) -> Option<Self> {
        let mut object = std::ptr::null_mut();
        (call(&mut object) == S_OK && !object.is_null()).then(|| ForeignPtr(object))
    }

    pub unsafe fn query(&self, iid: &GUID) -> Option<Self> {
        let query: &unsafe extern "system" fn(Unknown, *const GUID, *mut Unknown) -> HRESULT = self.vtable();
        Self::receive(|out| query(self.0, iid, out))
    }

    /// The object's vtable must begin with a `T`.
    pub unsafe fn vtable<T>(&self) -> &T {
        &**self.0.cast::<*const T>()
    }

    pub fn as_raw(&self) -> Unknown {
        self.0
    }

    /// A new reference, for the program to release.
    pub fn hand_out(&self) -> Unknown {
        self.count(Self::ADD_REF);
        self.0
    }

    fn count(&self, slot: usize) {
        // SAFETY: `new` was given a live object, which this reference keeps, and both slots have this signature.
        unsafe { (*(*self.0.cast::<*const unsafe extern "system" fn(Unknown) -> u32>()).add(slot))(self.0) };
    }
}

impl Drop for ForeignPtr {
    fn drop(&mut self) {
        self.count(Self::RELEASE);
    }
}
