//! `ID3D12DeviceChild`: an object of the safe API, with its private data and a reference to its device.

use super::{HasPrivateData, PrivateData};
use crate::com::*;
use crate::declarations::*;
use crate::device::DeviceObject;
use std::ops::Deref;
use tilepass::{Breach, Device};

pub trait Payload: Send + Sync + 'static {
    fn rename(&self, name: &str);

    fn report(&self, device: &Device, method: &'static str, breach: Breach) {
        device.report_breach(method, &breach);
    }
}

/// The fields are dropped in this order, so the device outlives the rest.
pub struct Child<T> {
    private_data: PrivateData,
    value: T,
    pub device: Reference<DeviceObject>,
}

impl<T> Deref for Child<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: Payload> Child<T>
where
    Self: Chains,
{
    pub fn create(device: &Com<DeviceObject>, value: T) -> Reference<Self> {
        Com::create(Child { private_data: PrivateData::default(), value, device: device.reference() })
    }
}

impl<T: Payload> Class for Child<T>
where
    Self: Chains,
{
    fn report(&self, method: &'static str, breach: Breach) {
        self.value.report(&self.device.device, method, breach);
    }
}

impl<T: Payload> HasPrivateData for Child<T>
where
    Self: Chains,
{
    fn private_data(&self) -> &PrivateData {
        &self.private_data
    }

    fn rename(&self, name: &str) {
        self.value.rename(name);
    }
}

impl<T: Payload> ID3D12DeviceChild for Com<Child<T>>
where
    Child<T>: Chains,
{
    unsafe fn GetDevice(&self, iid: *const GUID, out: *mut Unknown) -> Outcome {
        self.device.query(iid, out)
    }
}

impl<T: Payload> ID3D12Pageable for Com<Child<T>> where Child<T>: Chains {}

/// The value behind an interface pointer.
pub unsafe fn object<'a, T: Payload>(pointer: Unknown, what: &str) -> Outcome<&'a T>
where
    Child<T>: Chains,
{
    Ok(&Com::<Child<T>>::required(pointer, what)?.value)
}

pub unsafe fn optional<'a, T: Payload>(pointer: Unknown, what: &str) -> Outcome<Option<&'a T>>
where
    Child<T>: Chains,
{
    Ok(Com::<Child<T>>::optional(pointer, what)?.map(|child| &child.value))
}

/// Declares the class for a payload: its interface, and the named object inside it.
macro_rules! child {
    ($payload:ty: $vtable:ident $(, $field:ident)?) => {
        chains!($crate::objects::Child<$payload>: $vtable, ID3DDestructionNotifier_Vtbl);

        impl $crate::objects::Payload for $payload {
            fn rename(&self, name: &str) {
                tilepass::Named::set_name(&(*self)$(.$field)?, name);
            }
        }
    };
}

pub(super) use child;
