//! The program's hold on an object, as against ours.
//!
//! A public type such as `Resource` is the program's handle; dropping its last clone is the last `Release`.
//! Lists and queues hold the `…Data` behind it, which therefore outlives a release that comes too early.

use std::sync::Arc;

use super::core::DeviceCore;
use crate::identity::Object;

pub(crate) trait ObjectData: Send + Sync + 'static {
    fn object(&self) -> &Object;

    /// The program has let go of the object.
    fn released(self: &Arc<Self>, _device: &DeviceCore) {}
}

/// The program's hold on an object.
pub(crate) struct ProgramReference<T: ObjectData> {
    pub data: Arc<T>,
    pub device: Arc<DeviceCore>,
}

impl<T: ObjectData> ProgramReference<T> {
    pub fn new(device: &Arc<DeviceCore>, data: impl Into<Arc<T>>) -> ProgramReference<T> {
        let data = data.into();
        device.adopt(data.object());
        ProgramReference { data, device: device.clone() }
    }
}

impl<T: ObjectData> Drop for ProgramReference<T> {
    fn drop(&mut self) {
        self.device.release(self.data.object());
        self.data.released(&self.device);
    }
}

/// What messages call an object by.
pub trait Named {
    /// An empty name removes it.
    fn set_name(&self, name: &str);

    /// `None` until it is given one.
    fn name(&self) -> Option<String>;

    /// Names a new object in passing.
    fn named(self, name: &str) -> Self
    where
        Self: Sized,
    {
        self.set_name(name);
        self
    }
}

/// Implements [`Named`] and `Debug`, given how to reach the [`Object`].
macro_rules! named {
    ($type:ty, |$this:ident| $object:expr) => {
        impl $crate::device::Named for $type {
            fn set_name(&self, name: &str) {
                let $this = self;
                $object.set_name(name);
            }

            fn name(&self) -> Option<String> {
                let $this = self;
                $object.name().map(|name| name.to_string())
            }
        }

        impl std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                let $this = self;
                std::fmt::Display::fmt(&$object, f)
            }
        }
    };
}

/// Declares a public handle, whose clones share one object, over data with an `object` field.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident($data:ty) $(, released: $released:expr)?) => {
        $(#[$doc])*
        #[derive(Clone)]
        pub struct $name(std::sync::Arc<$crate::device::ProgramReference<$data>>);

        #[allow(dead_code, reason = "not every kind of object needs both accessors")]
        impl $name {
            fn adopt(device: &std::sync::Arc<$crate::device::DeviceCore>, data: impl Into<std::sync::Arc<$data>>) -> Self {
                Self(std::sync::Arc::new($crate::device::ProgramReference::new(device, data)))
            }

            pub(crate) fn data(&self) -> &std::sync::Arc<$data> {
                &self.0.data
            }

            pub(crate) fn device(&self) -> &std::sync::Arc<$crate::device::DeviceCore> {
                &self.0.device
            }
        }

        impl $crate::device::ObjectData for $data {
            fn object(&self) -> &$crate::identity::Object {
                &self.object
            }

            $(fn released(self: &std::sync::Arc<Self>, device: &$crate::device::DeviceCore) {
                $released(&**self, device);
            })?
        }

        $crate::device::named!($name, |this| this.0.data.object);
    };
}

pub(crate) use {handle, named};
