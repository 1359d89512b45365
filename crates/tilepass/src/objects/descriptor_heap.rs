//! Descriptor heaps, and the handles that point into them.
//!
//! A handle is a heap's number and an offset, never an address, so following a stale or made-up one is safe.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use parking_lot::RwLock;
use tilepass_shader::RangeKind;
use tilepass_texture::{Descriptor, Sampler};

use super::resource::ResourceData;
use super::view::{ShaderView, TargetView};
use super::view_shape::ViewShape;
use crate::debug::{RuleResult, breach, require};
use crate::desc::{
    CpuDescriptorHandle, DESCRIPTOR_INCREMENT, DescriptorHeapDesc, DescriptorHeapType, GpuDescriptorHandle,
};
use crate::identity::Object;

/// Tells the two kinds of handle apart, so that passing the wrong one is noticed.
const GPU_HANDLE_BIT: u64 = 1 << 31;

#[derive(Clone)]
pub(crate) enum HeapEntry {
    Uninitialised,
    Shader(Arc<ShaderView>),
    Target(Arc<TargetView>),
    NullTarget,
}

/// A descriptor as its heap keeps it. Most of a large heap is never used, so a view is built only at its first use.
#[derive(Clone)]
pub(crate) enum StoredDescriptor {
    Built(HeapEntry),
    View(Arc<ResourceData>, ViewShape),
    NullView(RangeKind),
    Sampler(Sampler),
    Target(TargetView),
}

const _: () = assert!(size_of::<StoredDescriptor>() <= 56);

impl StoredDescriptor {
    const UNINITIALISED: StoredDescriptor = StoredDescriptor::Built(HeapEntry::Uninitialised);

    fn build(&self) -> HeapEntry {
        let without_resource = |kind, descriptor| HeapEntry::Shader(Arc::new(ShaderView::new(kind, descriptor, None)));
        match self {
            StoredDescriptor::Built(entry) => entry.clone(),
            StoredDescriptor::View(resource, shape) => HeapEntry::Shader(shape.shared_view(resource)),
            StoredDescriptor::NullView(kind) => without_resource(*kind, Descriptor::Null),
            StoredDescriptor::Sampler(sampler) => without_resource(RangeKind::Sampler, Descriptor::Sampler(*sampler)),
            StoredDescriptor::Target(view) => HeapEntry::Target(Arc::new(view.clone())),
        }
    }
}

pub(crate) struct DescriptorHeapData {
    pub object: Object,
    pub desc: DescriptorHeapDesc,
    /// As long as the last descriptor written. The rest has its addresses, and costs no memory until it is used.
    entries: RwLock<Vec<StoredDescriptor>>,
}

impl DescriptorHeapData {
    pub fn new(desc: DescriptorHeapDesc) -> RuleResult<DescriptorHeapData> {
        let mut entries = Vec::new();
        let has_room = entries.try_reserve_exact(desc.count as usize).is_ok();
        require!(has_room, OutOfMemory, "the system has no room for {} descriptors", desc.count);
        Ok(DescriptorHeapData { object: Object::new("descriptor heap"), desc, entries: RwLock::new(entries) })
    }

    pub fn entry(&self, index: u32) -> HeapEntry {
        match self.entries.read().get(index as usize) {
            None => return HeapEntry::Uninitialised,
            Some(StoredDescriptor::Built(entry)) => return entry.clone(),
            Some(_) => {}
        }
        let stored = &mut self.entries.write()[index as usize];
        let entry = stored.build();
        *stored = StoredDescriptor::Built(entry.clone());
        entry
    }

    /// A copy to write elsewhere. Engines copy the same views in every frame, so those of textures are built here.
    pub fn copy(&self, index: u32) -> StoredDescriptor {
        let stored = self.entries.read().get(index as usize).cloned();
        match stored.unwrap_or(StoredDescriptor::UNINITIALISED) {
            StoredDescriptor::View(_, shape) if shape.is_texture() => StoredDescriptor::Built(self.entry(index)),
            stored => stored,
        }
    }

    /// The part of `indices` up to the last descriptor written.
    pub fn written_part(&self, indices: Range<u32>) -> Range<u32> {
        indices.start..indices.end.min(self.entries.read().len() as u32)
    }

    pub fn write(&self, first: u32, new: impl ExactSizeIterator<Item = StoredDescriptor>) {
        let mut entries = self.entries.write();
        let end = first as usize + new.len();
        if entries.len() < end {
            entries.resize(end, StoredDescriptor::UNINITIALISED);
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
pub(crate) struct DescriptorHeaps(RwLock<BTreeMap<u32, Arc<DescriptorHeapData>>>);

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
