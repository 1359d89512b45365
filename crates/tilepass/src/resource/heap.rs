//! Heaps, and the budget that all of a device's memory comes out of.

use super::{DEFAULT_ALIGNMENT, ResourceData};
use crate::device::Device;
use crate::error::Result;
use crate::object::{Object, handle};
use crate::rules::{self, Check, breach, require};
use bitflags::bitflags;
use parking_lot::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};
use strum::FromRepr;
use tilepass_texture::Region;

/// `D3D12_CPU_PAGE_PROPERTY`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum CpuPageProperty {
    NotAvailable = 1,
    WriteCombine,
    WriteBack,
}

/// `D3D12_HEAP_PROPERTIES`. There is one node and one memory pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HeapType {
    Default,
    Upload,
    Readback,
    Custom(CpuPageProperty),
}

impl HeapType {
    /// As `GetCustomHeapProperties` gives it.
    pub fn cpu_page_property(self) -> CpuPageProperty {
        match self {
            HeapType::Default => CpuPageProperty::NotAvailable,
            HeapType::Upload => CpuPageProperty::WriteCombine,
            HeapType::Readback => CpuPageProperty::WriteBack,
            HeapType::Custom(property) => property,
        }
    }

    pub fn is_cpu_visible(self) -> bool {
        self.cpu_page_property() != CpuPageProperty::NotAvailable
    }
}

bitflags! {
    /// `D3D12_HEAP_FLAGS`
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct HeapFlags: u32 {
        const SHARED = 0x1;
        const DENY_BUFFERS = 0x4;
        const ALLOW_DISPLAY = 0x8;
        const SHARED_CROSS_ADAPTER = 0x20;
        const DENY_RT_DS_TEXTURES = 0x40;
        const DENY_NON_RT_DS_TEXTURES = 0x80;
        const ALLOW_WRITE_WATCH = 0x200;
        const ALLOW_SHADER_ATOMICS = 0x400;
        const CREATE_NOT_RESIDENT = 0x800;
        const CREATE_NOT_ZEROED = 0x1000;
    }
}

/// `D3D12_HEAP_DESC`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HeapDesc {
    pub size: u64,
    pub kind: HeapType,
    /// 0 for 64 KiB.
    pub alignment: u64,
    pub flags: HeapFlags,
}

impl HeapDesc {
    pub const fn new(kind: HeapType, size: u64) -> HeapDesc {
        HeapDesc { size, kind, alignment: 0, flags: HeapFlags::empty() }
    }
}

/// A heap that the program made, or the one behind a committed resource.
pub(crate) struct HeapData {
    pub object: Object,
    pub desc: HeapDesc,
    pub region: Region,
    /// The placed resources that the program still holds, by ID.
    pub(super) placed: Mutex<std::collections::BTreeMap<u64, Weak<ResourceData>>>,
}

/// Counts bytes against a device's memory for as long as the program holds them.
pub(crate) struct Charge {
    used: Arc<AtomicU64>,
    bytes: u64,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.used.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

/// `ID3D12Heap`
#[derive(Clone)]
pub struct Heap {
    pub(super) handle: HeapHandle,
    pub(super) charge: Arc<Charge>,
}

handle! {
    HeapHandle(HeapData)
}

crate::object::named!(Heap, |this| this.handle.data().object);

impl Heap {
    pub fn desc(&self) -> HeapDesc {
        self.handle.data().desc
    }
}

impl Device {
    pub fn create_heap(&self, desc: &HeapDesc) -> Result<Heap> {
        self.core.create("CreateHeap", || {
            rules::resources::heap(desc)?;
            let alignment = if desc.alignment == 0 { DEFAULT_ALIGNMENT } else { desc.alignment };
            let (data, charge) = self.allocate(HeapDesc { alignment, ..*desc })?;
            Ok(Heap { handle: HeapHandle::adopt(&self.core, data), charge })
        })
    }

    /// The bytes of the heaps and committed resources that the program holds.
    pub fn memory_used(&self) -> u64 {
        self.core.memory_used.load(Ordering::Relaxed)
    }

    pub(super) fn allocate(&self, desc: HeapDesc) -> Check<(Arc<HeapData>, Arc<Charge>)> {
        let (bytes, limit, used) = (desc.size, self.core.desc.memory_limit, &self.core.memory_used);
        let within_limit = |used: u64| used.checked_add(bytes).filter(|&total| total <= limit);
        let charged = used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, within_limit);
        require!(charged.is_ok(), OutOfMemory, "{bytes} more bytes would pass the device's limit of {limit}");
        let charge = Arc::new(Charge { used: used.clone(), bytes });
        let region = Region::allocate(bytes).map_err(|refusal| breach!(OutOfMemory, "the system {refusal}"))?;
        Ok((Arc::new(HeapData { object: Object::new("heap"), desc, region, placed: Mutex::default() }), charge))
    }
}
