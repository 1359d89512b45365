//! Turns a generated list of methods into a trait, and a vtable for any type that implements it.

use super::{
    Com, ComClass, ComFailure, ComResult, E_INVALIDARG, E_POINTER, InterfaceHeader, Unknown, graveyard, status,
};
use crate::declarations::{GUID, HRESULT};
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub const IID_IUNKNOWN: GUID = guid(0x00000000_0000_0000_c000_000000000046);

pub const fn guid(value: u128) -> GUID {
    let data1 = (value >> 96) as u32;
    let data2 = (value >> 80) as u16;
    let data3 = (value >> 64) as u16;
    GUID { data1, data2, data3, data4: (value as u64).to_be_bytes() }
}

impl GUID {
    pub fn value(&self) -> u128 {
        let high = u64::from(self.data1) << 32 | u64::from(self.data2) << 16 | u64::from(self.data3);
        u128::from(high) << 64 | u128::from(u64::from_be_bytes(self.data4))
    }
}

pub trait IUnknown: Sized {
    type Class: ComClass;
    fn from_object(object: &Com<Self::Class>) -> &Self;
}

impl<T: ComClass> IUnknown for Com<T> {
    type Class = T;
    fn from_object(object: &Com<T>) -> &Self {
        object
    }
}

/// The address of one method.
#[repr(transparent)]
pub struct VtableSlot(pub *const ());

// SAFETY: a slot holds the address of a function, and is never written.
unsafe impl Sync for VtableSlot {}

#[repr(C)]
#[allow(non_camel_case_types)]
pub struct IUnknown_Vtbl([VtableSlot; 3]);

impl IUnknown_Vtbl {
    pub const fn new<T: IUnknown>() -> Self {
        unsafe extern "system" fn query<T: ComClass>(
            this: &InterfaceHeader,
            iid: *const GUID,
            out: *mut Unknown,
        ) -> HRESULT {
            if out.is_null() {
                E_POINTER
            } else {
                status(callee::<T>(this, "QueryInterface").and_then(|object| object.query(iid, out)))
            }
        }
        unsafe extern "system" fn add_ref<T: ComClass>(this: &InterfaceHeader) -> u32 {
            callee::<T>(this, "AddRef").map_or(0, Com::add_ref)
        }
        unsafe extern "system" fn release<T: ComClass>(this: *const InterfaceHeader) -> u32 {
            if callee::<T>(&*this, "Release").is_err() {
                return 0;
            }
            catch_unwind(AssertUnwindSafe(|| Com::<T>::release(this))).unwrap_or(0)
        }
        Self([
            VtableSlot(query::<T::Class> as _),
            VtableSlot(add_ref::<T::Class> as _),
            VtableSlot(release::<T::Class> as _),
        ])
    }

    pub fn offers(iid: u128) -> bool {
        iid == IID_IUNKNOWN.value()
    }
}

/// Runs `body` so that no panic leaves it.
pub fn guarded<R>(body: impl FnOnce() -> ComResult<R>) -> ComResult<R> {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(Err(ComFailure::Panic))
}

/// The object whose method is called. If it has been released, that is reported.
unsafe fn callee<'a, T>(this: &'a InterfaceHeader, method: &'static str) -> ComResult<&'a Com<T>> {
    this.owner().map_err(|address| {
        _ = catch_unwind(|| graveyard::report_call(address, method));
        ComFailure::Code(E_INVALIDARG)
    })
}

/// Calls a method of the object behind `this`, and has the object say why it failed.
pub unsafe fn call<T: IUnknown, R>(
    this: *mut c_void,
    method: &'static str,
    body: impl FnOnce(&T) -> ComResult<R>,
) -> ComResult<R> {
    let object = callee::<T::Class>(&*this.cast(), method)?;
    guarded(|| body(T::from_object(object))).inspect_err(|failure| explain(&**object, method, failure))
}

#[cold]
fn explain(object: &impl ComClass, method: &'static str, failure: &ComFailure) {
    _ = guarded(|| {
        if let Some(breach) = failure.breach() {
            object.report(method, breach);
        }
        Ok(())
    });
}

/// One vtable entry. A `status` method returns an HRESULT, a `value` one a scalar or nothing, and a `record` one a
/// struct, which C++ on Windows passes back through a pointer. Methods that fail return zeros.
macro_rules! thunk {
    (status $name:ident $method:ident($($argument:ident: $type:ty),*) -> $output:ty) => {
        unsafe extern "system" fn $method<T: $name>(this: *mut c_void, $($argument: $type),*) -> HRESULT {
            $crate::com::status($crate::com::thunk!(@call this $name $method($($argument),*)))
        }
    };
    (value $name:ident $method:ident($($argument:ident: $type:ty),*) -> $output:ty) => {
        unsafe extern "system" fn $method<T: $name>(this: *mut c_void, $($argument: $type),*) -> $output {
            $crate::com::thunk!(@call this $name $method($($argument),*)).unwrap_or_default()
        }
    };
    (record $name:ident $method:ident($($argument:ident: $type:ty),*) -> $output:ty) => {
        #[cfg(not(windows))]
        $crate::com::thunk!(value $name $method($($argument: $type),*) -> $output);
        #[cfg(windows)]
        unsafe extern "system" fn $method<T: $name>(
            this: *mut c_void, out: *mut $output, $($argument: $type),*
        ) -> *mut $output {
            out.write($crate::com::thunk!(@call this $name $method($($argument),*)).unwrap_or_default());
            out
        }
    };
    (@call $this:ident $name:ident $method:ident($($argument:ident),*)) => {
        $crate::com::call($this, stringify!($method), |this| <T as $name>::$method(this, $($argument),*))
    };
}

/// Declares an interface. A method that a class leaves out fails by name with E_NOTIMPL.
macro_rules! interface {
    (
        $name:ident($vtable:ident, $iid:ident): $base:ident($base_vtable:ident);
        $($kind:ident $method:ident($($argument:ident: $type:ty),*) -> $output:ty;)*
    ) => {
        pub trait $name: $base {
            $(unsafe fn $method(&self, $($argument: $type),*) -> ComResult<$output> {
                Err($crate::com::ComFailure::NotImplemented(None))
            })*
        }

        #[repr(C)]
        pub struct $vtable {
            pub base: $base_vtable,
            $(pub $method: $crate::com::VtableSlot,)*
        }

        impl $vtable {
            pub const fn new<T: $name>() -> Self {
                $($crate::com::thunk!($kind $name $method($($argument: $type),*) -> $output);)*
                Self { base: $base_vtable::new::<T>(), $($method: $crate::com::VtableSlot($method::<T> as _),)* }
            }

            pub fn offers(iid: u128) -> bool {
                iid == $iid.value() || $base_vtable::offers(iid)
            }
        }
    };
}

pub(crate) use {interface, thunk};
