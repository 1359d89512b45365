//! The memory of heaps, and what it counts against a device's limit.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use tilepass_texture::Region;

use super::occupants::Occupants;
use super::resource::ResourceData;
use super::structures::BuiltStructures;
use super::tiles::TileUsers;
use crate::desc::{HeapDesc, HeapFlags};
use crate::identity::Object;

/// A heap that the program made, or the one behind a committed or reserved resource.
pub(crate) struct HeapData {
    pub object: Object,
    pub desc: HeapDesc,
    pub region: Region,
    /// How often it has been made resident, less how often it has been evicted.
    pub residency: AtomicU32,
    /// The placed resources that the program still holds, and that no aliasing barrier has made inactive.
    pub active: Mutex<Occupants<Weak<ResourceData>>>,
    pub tile_users: TileUsers,
    pub structures: BuiltStructures,
}

impl HeapData {
    pub fn new(desc: HeapDesc, region: Region) -> Arc<HeapData> {
        Arc::new(HeapData {
            object: Object::new("heap"),
            desc,
            region,
            residency: u32::from(!desc.flags.contains(HeapFlags::CREATE_NOT_RESIDENT)).into(),
            active: Mutex::default(),
            tile_users: TileUsers::default(),
            structures: BuiltStructures::default(),
        })
    }

    pub fn is_resident(&self) -> bool {
        self.residency.load(Ordering::Acquire) > 0
    }

    pub fn make_resident(&self) {
        _ = self.residency.fetch_update(Ordering::AcqRel, Ordering::Acquire, |count| count.checked_add(1));
    }

    pub fn evict(&self) {
        _ = self.residency.fetch_update(Ordering::AcqRel, Ordering::Acquire, |count| count.checked_sub(1));
    }
}

/// Counts bytes against a device's memory for as long as the program holds them.
pub(crate) struct MemoryCharge {
    pub used: Arc<AtomicU64>,
    pub bytes: u64,
}

impl Drop for MemoryCharge {
    fn drop(&mut self) {
        self.used.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}
