//! Shared handles, within one process.
//!
//! A handle is a real one, so that the program can close it. We cannot see that, so the object stays until the
//! handle's value is handed out again or the device is released.

use super::{DeviceObject, FenceObject, optional};
use crate::com::*;
use crate::declarations::*;
use parking_lot::Mutex;
use std::collections::BTreeMap;
use tilepass::{Heap, HeapFlags, Resource, Rule};

#[derive(Clone)]
enum SharedObject {
    Fence(FenceObject),
    Heap(Heap),
    Resource(Resource),
}

/// By handle, each with its name if it has one.
#[derive(Default)]
pub struct SharedObjects(Mutex<BTreeMap<usize, (SharedObject, Option<String>)>>);

impl SharedObjects {
    pub unsafe fn share(&self, object: Unknown, name: PCWSTR) -> ComResult<HANDLE> {
        let is_shared = |flags: HeapFlags| flags.contains(HeapFlags::SHARED);
        let fence = optional::<FenceObject>(object, "")
            .ok()
            .flatten()
            .filter(|fence| fence.flags & D3D12_FENCE_FLAG_SHARED != 0);
        let heap = optional::<Heap>(object, "").ok().flatten().filter(|heap| is_shared(heap.desc().flags));
        let resource =
            optional::<Resource>(object, "").ok().flatten().filter(|resource| is_shared(resource.heap_properties().1));
        let shared = (fence.cloned().map(SharedObject::Fence))
            .or(heap.cloned().map(SharedObject::Heap))
            .or(resource.cloned().map(SharedObject::Resource));
        let shared = shared.ok_or_else(|| ComFailure::Invalid(Rule::SharedHandle, "the object is none".into()))?;
        let name = wide_string(name, "the name").ok();
        if name.as_deref().is_some_and(|name| self.named(name).is_some()) {
            return Err(ComFailure::Code(NAME_ALREADY_EXISTS));
        }
        self.add(shared, name)
    }

    pub unsafe fn open_by_name(&self, name: PCWSTR) -> ComResult<HANDLE> {
        let name = wide_string(name, "the name")?;
        self.add(self.named(&name).ok_or_else(|| invalid(format!("nothing is shared as {name:?}")))?, None)
    }

    fn named(&self, name: &str) -> Option<SharedObject> {
        self.0.lock().values().find(|(_, other)| other.as_deref() == Some(name)).map(|(shared, _)| shared.clone())
    }

    unsafe fn add(&self, shared: SharedObject, name: Option<String>) -> ComResult<HANDLE> {
        let handle = new_handle().ok_or(ComFailure::Code(E_OUTOFMEMORY))?;
        self.0.lock().insert(handle as usize, (shared, name));
        Ok(handle)
    }
}

impl Com<DeviceObject> {
    pub unsafe fn open_shared(&self, handle: HANDLE, iid: *const GUID, out: *mut Unknown) -> ComResult {
        clear(out);
        let shared = self.shared.0.lock().get(&(handle as usize)).map(|(shared, _)| shared.clone());
        match shared.ok_or_else(|| invalid(format!("{handle:?} is no handle that this device has shared")))? {
            SharedObject::Fence(fence) => self.make(iid, out, || Ok(fence)),
            SharedObject::Heap(heap) => self.make(iid, out, || Ok(heap)),
            SharedObject::Resource(resource) => self.make(iid, out, || Ok(resource)),
        }
    }
}
