//! What every object has: a number, a name, and the difference between the program's hold on it and ours.
//!
//! A public type such as `Resource` is the program's handle; dropping its last clone is the last `Release`.
//! Lists and queues hold the `…Data` behind it, which therefore outlives a release that comes too early.

use crate::device::DeviceCore;
use parking_lot::RwLock;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};

#[derive(Debug)]
struct State {
    id: u64,
    kind: &'static str,
    name: RwLock<Option<Arc<str>>>,
    released: AtomicBool,
    in_flight: AtomicU32,
}

/// The identity of an object. It shows as `texture "shadow map"`, or as `texture #12` while it has no name.
#[derive(Clone, Debug)]
pub(crate) struct Object(Arc<State>);

impl Object {
    pub fn new(kind: &'static str) -> Object {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Object(Arc::new(State { id, kind, name: RwLock::new(None), released: false.into(), in_flight: 0.into() }))
    }

    /// Unique in the process, and never 0.
    pub fn id(&self) -> u64 {
        self.0.id
    }

    pub fn name(&self) -> Option<Arc<str>> {
        self.0.name.read().clone()
    }

    pub fn set_name(&self, name: &str) {
        *self.0.name.write() = (!name.is_empty()).then(|| name.into());
    }

    pub fn is_released(&self) -> bool {
        self.0.released.load(Ordering::Acquire)
    }

    pub fn mark_released(&self) {
        self.0.released.store(true, Ordering::Release);
    }

    /// Whether a queue has yet to finish work that uses the object.
    pub fn is_in_flight(&self) -> bool {
        self.0.in_flight.load(Ordering::Acquire) > 0
    }

    pub fn take_off(&self) -> InFlight {
        self.0.in_flight.fetch_add(1, Ordering::AcqRel);
        InFlight(self.clone())
    }
}

impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.name() {
            // `Debug` escapes control characters, so a name cannot steer a terminal.
            Some(name) => write!(f, "{} {name:?}", self.0.kind),
            None => write!(f, "{} #{}", self.0.kind, self.0.id),
        }
    }
}

/// Counts an object as in flight for as long as it lives.
pub(crate) struct InFlight(Object);

impl Drop for InFlight {
    fn drop(&mut self) {
        self.0.0.in_flight.fetch_sub(1, Ordering::AcqRel);
    }
}

pub(crate) trait ObjectData: Send + Sync + 'static {
    fn object(&self) -> &Object;

    /// The program has let go of the object.
    fn released(self: &Arc<Self>, _device: &DeviceCore) {}
}

/// The program's hold on an object.
pub(crate) struct Owner<T: ObjectData> {
    pub data: Arc<T>,
    pub device: Arc<DeviceCore>,
}

impl<T: ObjectData> Owner<T> {
    pub fn new(device: &Arc<DeviceCore>, data: impl Into<Arc<T>>) -> Owner<T> {
        let data = data.into();
        device.adopt(data.object());
        Owner { data, device: device.clone() }
    }
}

impl<T: ObjectData> Drop for Owner<T> {
    fn drop(&mut self) {
        self.device.release(self.data.object());
        self.data.released(&self.device);
    }
}

/// What messages call an object by.
pub trait Named {
    /// An empty name removes it.
    fn set_name(&self, name: &str);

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
        impl $crate::object::Named for $type {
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
        pub struct $name(std::sync::Arc<$crate::object::Owner<$data>>);

        #[allow(dead_code, reason = "not every kind of object needs both accessors")]
        impl $name {
            fn adopt(device: &std::sync::Arc<$crate::device::DeviceCore>, data: impl Into<std::sync::Arc<$data>>) -> Self {
                Self(std::sync::Arc::new($crate::object::Owner::new(device, data)))
            }

            pub(crate) fn data(&self) -> &std::sync::Arc<$data> {
                &self.0.data
            }

            pub(crate) fn device(&self) -> &std::sync::Arc<$crate::device::DeviceCore> {
                &self.0.device
            }
        }

        impl $crate::object::ObjectData for $data {
            fn object(&self) -> &$crate::object::Object {
                &self.object
            }

            $(fn released(self: &std::sync::Arc<Self>, device: &$crate::device::DeviceCore) {
                $released(self, device);
            })?
        }

        $crate::object::named!($name, |this| this.0.data.object);
    };
}

pub(crate) use {handle, named};
