//! DXGI, through which Windows programs find adapters and present. There is one adapter, and it has no outputs.

mod adapter;
mod factory;
mod foreign;
mod presenter;
mod swap_chain;
mod window;

pub use factory::DxgiFactory;

use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::PrivateData;
use std::ffi::c_void;

trait DxgiObject: ComClass {
    fn private_data(&self) -> &PrivateData;

    /// `None` for a factory.
    fn factory(&self) -> Option<&Com<DxgiFactory>>;
}

impl<T: DxgiObject> IDXGIObject for Com<T> {
    unsafe fn SetPrivateData(&self, key: *const GUID, size: u32, data: *const c_void) -> ComResult {
        self.private_data().set(key, size, data).map(drop)
    }

    unsafe fn SetPrivateDataInterface(&self, key: *const GUID, object: Unknown) -> ComResult {
        self.private_data().set_interface(key, object)
    }

    unsafe fn GetPrivateData(&self, key: *const GUID, size: *mut u32, out: Unknown) -> ComResult {
        self.private_data().get(key, size, out)
    }

    unsafe fn GetParent(&self, iid: *const GUID, out: *mut Unknown) -> ComResult {
        clear(out);
        self.factory().ok_or(ComFailure::Code(E_NOINTERFACE))?.query(iid, out)
    }
}

/// The answer to a call that asks for an object of which there are none.
unsafe fn none(out: *mut Unknown) -> ComResult {
    clear(out);
    Err(ComFailure::Code(NOT_FOUND))
}

/// The answer to a call that registers for something that never happens.
unsafe fn never(cookie: *mut u32) -> ComResult {
    output(cookie, "the cookie").map(|cookie| *cookie = 1)
}
