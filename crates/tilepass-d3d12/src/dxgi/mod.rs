//! DXGI, through which Windows programs find adapters and present. There is one adapter, and it has no outputs.

mod adapter;
mod display;
mod factory;
mod swap_chain;
mod window;

pub use factory::Factory;

use crate::com::*;
use crate::declarations::*;
use crate::objects::PrivateData;
use std::ffi::c_void;

trait DxgiObject: Class {
    fn private_data(&self) -> &PrivateData;

    /// `None` for a factory.
    fn factory(&self) -> Option<&Com<Factory>>;
}

impl<T: DxgiObject> IDXGIObject for Com<T> {
    unsafe fn SetPrivateData(&self, key: *const GUID, size: u32, data: *const c_void) -> Outcome {
        self.private_data().set(key, size, data).map(drop)
    }

    unsafe fn SetPrivateDataInterface(&self, key: *const GUID, object: Unknown) -> Outcome {
        self.private_data().set_interface(key, object)
    }

    unsafe fn GetPrivateData(&self, key: *const GUID, size: *mut u32, out: Unknown) -> Outcome {
        self.private_data().get(key, size, out)
    }

    unsafe fn GetParent(&self, iid: *const GUID, out: *mut Unknown) -> Outcome {
        clear(out);
        self.factory().ok_or(Failure::Code(E_NOINTERFACE))?.query(iid, out)
    }
}

/// The answer to a call that asks for an object of which there are none.
unsafe fn none(out: *mut Unknown) -> Outcome {
    clear(out);
    Err(Failure::Code(NOT_FOUND))
}

/// The answer to a call that registers for something that never happens.
unsafe fn never(cookie: *mut u32) -> Outcome {
    output(cookie, "the cookie").map(|cookie| *cookie = 1)
}
