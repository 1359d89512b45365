//! Descriptor heaps, and the handles that point into them.
//!
//! A handle is a heap's number and an offset, never an address, so following a stale or made-up one is safe.

use std::sync::Arc;

use parking_lot::RwLock;
use rustc_hash::FxHashMap;

use super::view::{ShaderView, TargetView};
use crate::debug::{RuleResult, breach, require};
use crate::desc::{
    CpuDescriptorHandle, DESCRIPTOR_INCREMENT, DescriptorHeapDesc, DescriptorHeapType, GpuDescriptorHandle,
};
use crate::identity::Object;

/// Tells the two kinds of handle apart, so that passing the wrong one is noticed.
const GPU_HANDLE_BIT: u64 = 1 << 31;

#[derive(Clone, Default)]
pub(crate) enum HeapEntry {
    #[default]
    Uninitialised,
    Shader(Arc<ShaderView>),
    Target(Arc<TargetView>),
    NullTarget,
}

pub(crate) struct DescriptorHeapData {
    pub object: Object,
    pub desc: DescriptorHeapDesc,
    /// As long as the last descriptor written, so that a heap of a million costs nothing until it is used.
    entries: RwLock<Vec<HeapEntry>>,
}

impl DescriptorHeapData {
    pub fn new(desc: DescriptorHeapDesc) -> DescriptorHeapData {
        DescriptorHeapData { object: Object::new("descriptor heap"), desc, entries: RwLock::default() }
    }

    pub fn entry(&self, index: u32) -> HeapEntry {
        self.entries.read().get(index as usize).cloned().unwrap_or_default()
    }

    /// Lends the descriptors from `first` on; those past the slice are uninitialised. `read` must leave the heap alone.
    pub fn with_entries<R>(&self, first: u32, read: impl FnOnce(&[HeapEntry]) -> R) -> R {
        read(self.entries.read().get(first as usize..).unwrap_or_default())
    }

    pub fn write(&self, first: u32, new: impl ExactSizeIterator<Item = HeapEntry>) {
        let mut entries = self.entries.write();
        let end = first as usize + new.len();
        if entries.len() < end {
            entries.resize(end, HeapEntry::Uninitialised);
        }
        entries[first as usize..].iter_mut().zip(new).for_each(|(entry, new)| *entry = new);
    }

    fn number(&self) -> u32 {
        (self.object.id() % u64::from(u32::MAX) + 1) as u32
    }

    pub fn cpu_handle(&self, index: u32) -> CpuDescriptorHandle {
        let offset = index.saturating_mul(DESCRIPTOR_INCREMENT);
        CpuDescriptorHandle(u64::from(self.number()) << 32 | u64::from(offset))
    }

    pub fn gpu_handle(&self, index: u32) -> GpuDescriptorHandle {
        GpuDescriptorHandle(if self.desc.shader_visible { self.cpu_handle(index).0 ^ GPU_HANDLE_BIT } else { 0 })
    }
}

/// A descriptor that exists.
#[derive(Clone)]
pub(crate) struct DescriptorSlot {
    pub heap: Arc<DescriptorHeapData>,
    pub index: u32,
}

/// The live heaps of a device.
#[derive(Default)]
pub(crate) struct DescriptorHeaps(RwLock<FxHashMap<u32, Arc<DescriptorHeapData>>>);

impl DescriptorHeaps {
    pub fn add(&self, heap: &Arc<DescriptorHeapData>) {
        self.0.write().insert(heap.number(), heap.clone());
    }

    pub fn remove(&self, heap: &DescriptorHeapData) {
        self.0.write().remove(&heap.number());
    }

    fn find(&self, handle: u64) -> Option<DescriptorSlot> {
        let heap = self.0.read().get(&((handle >> 32) as u32))?.clone();
        let index = handle as u32 / DESCRIPTOR_INCREMENT;
        ((handle as u32).is_multiple_of(DESCRIPTOR_INCREMENT) && index < heap.desc.count)
            .then_some(DescriptorSlot { heap, index })
    }

    pub fn cpu(&self, handle: CpuDescriptorHandle, kind: DescriptorHeapType) -> RuleResult<DescriptorSlot> {
        let slot = self.find(handle.0);
        let slot = slot.ok_or_else(|| breach!(DescriptorHandle, "CPU handle {:#x} is in no live heap", handle.0))?;
        require!(slot.heap.desc.kind == kind, DescriptorHandle, "{} is not of type {kind}", slot.heap.object);
        Ok(slot)
    }

    pub fn gpu(&self, handle: GpuDescriptorHandle) -> Option<DescriptorSlot> {
        self.find(handle.0 ^ GPU_HANDLE_BIT).filter(|slot| slot.heap.desc.shader_visible)
    }
}
