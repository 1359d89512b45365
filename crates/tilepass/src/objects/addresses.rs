//! GPU virtual addresses.
//!
//! Each buffer has 4 GiB of its own that are never used again, so an address names one buffer even where placed
//! buffers overlap, and an address that is stale or past the end cannot land in another.

use std::sync::Arc;

use parking_lot::RwLock;
use rustc_hash::FxHashMap;

use super::parts::BufferRange;
use super::resource::ResourceData;
use crate::desc::GpuAddress;

#[derive(Default)]
pub(crate) struct AddressSpace(RwLock<FxHashMap<u32, Arc<ResourceData>>>);

impl AddressSpace {
    pub fn add(&self, buffer: &Arc<ResourceData>) {
        self.0.write().insert((buffer.address() >> 32) as u32, buffer.clone());
    }

    pub fn remove(&self, buffer: &ResourceData) {
        self.0.write().remove(&((buffer.address() >> 32) as u32));
    }

    /// As much of `size` bytes at `address` as lies inside a live buffer.
    pub fn find(&self, address: GpuAddress, size: u64) -> Option<BufferRange> {
        let resource = self.0.read().get(&((address >> 32) as u32))?.clone();
        let offset = address & u64::from(u32::MAX);
        Some(BufferRange { size: size.min(resource.desc.width.checked_sub(offset)?), offset, resource })
    }
}
