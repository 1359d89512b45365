//! `ID3D12DeviceChild`: an object of the safe API, with its private data and a reference to its device.

use super::{DeviceObject, HasPrivateData, PrivateData};
use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use std::ops::Deref;
use std::sync::Arc;
use tilepass::{Breach, Device, Resource};

pub trait ChildValue: Send + Sync + 'static {
    fn rename(&self, name: &str);

    /// As messages call it.
    fn describe(&self) -> String {
        "an object".to_owned()
    }

    fn report(&self, device: &Device, method: &'static str, breach: Breach) {
        device.report_breach(method, &breach);
    }
}

/// The fields are dropped in this order, so the device outlives the rest.
pub struct Child<T> {
    private_data: PrivateData,
    value: T,
    /// A placed resource's heap, which lives on after the program's last release of it.
    _parent: Option<Arc<dyn Send + Sync>>,
    pub device: ComPtr<DeviceObject>,
}

impl<T> Deref for Child<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: ChildValue> Child<T>
where
    Self: InterfaceChains,
{
    pub fn create(device: &Com<DeviceObject>, value: T) -> ComPtr<Self> {
        Self::create_in(device, None, value)
    }

    /// The new object keeps `parent` alive, without showing in its count.
    pub fn create_in(device: &Com<DeviceObject>, parent: Option<Arc<dyn Send + Sync>>, value: T) -> ComPtr<Self> {
        Com::create(Child { private_data: PrivateData::default(), value, _parent: parent, device: device.reference() })
    }
}

impl<T: ChildValue> ComClass for Child<T>
where
    Self: InterfaceChains,
{
    fn report(&self, method: &'static str, breach: Breach) {
        self.value.report(&self.device.device, method, breach);
    }

    fn epitaph(&self) -> Option<Epitaph> {
        self.device.epitaph_for(|| self.value.describe())
    }
}

impl<T: ChildValue> HasPrivateData for Child<T>
where
    Self: InterfaceChains,
{
    fn private_data(&self) -> &PrivateData {
        &self.private_data
    }

    fn rename(&self, name: &str) {
        self.value.rename(name);
    }
}

impl<T: ChildValue> ID3D12DeviceChild for Com<Child<T>>
where
    Child<T>: InterfaceChains,
{
    unsafe fn GetDevice(&self, iid: *const GUID, out: *mut Unknown) -> ComResult {
        self.device.query(iid, out)
    }
}

impl<T: ChildValue> ID3D12Pageable for Com<Child<T>> where Child<T>: InterfaceChains {}

/// The value behind an interface pointer.
pub unsafe fn object<'a, T: ChildValue>(pointer: Unknown, what: &str) -> ComResult<&'a T>
where
    Child<T>: InterfaceChains,
{
    Ok(&Com::<Child<T>>::required(pointer, what)?.value)
}

pub unsafe fn optional<'a, T: ChildValue>(pointer: Unknown, what: &str) -> ComResult<Option<&'a T>>
where
    Child<T>: InterfaceChains,
{
    Ok(Com::<Child<T>>::optional(pointer, what)?.map(|child| &child.value))
}

pub unsafe fn resource<'a>(pointer: Unknown, what: &str) -> ComResult<&'a Resource> {
    object(pointer, what)
}

pub unsafe fn optional_resource<'a>(pointer: Unknown, what: &str) -> ComResult<Option<&'a Resource>> {
    optional(pointer, what)
}

/// Declares the class for a payload: its interface, and the named object inside it.
macro_rules! child {
    ($payload:ty: $vtable:ident $(, $field:ident)?) => {
        chains!($crate::objects::Child<$payload>: $vtable, ID3DDestructionNotifier_Vtbl);

        impl $crate::objects::ChildValue for $payload {
            fn rename(&self, name: &str) {
                tilepass::Named::set_name(&(*self)$(.$field)?, name);
            }

            fn describe(&self) -> String {
                format!("{:?}", (*self)$(.$field)?)
            }
        }
    };
}

pub(crate) use child;
