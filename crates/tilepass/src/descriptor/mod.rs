//! Descriptor heaps, and the handles that point into them.
//!
//! A handle is a heap's number and an offset, never an address, so following a stale or made-up one is safe.

mod shader_view;
mod target;

pub(crate) use shader_view::ShaderView;
pub use shader_view::{TextureDimension, TextureRange, ViewDesc};
pub(crate) use target::TargetView;
pub use target::{ReadOnly, TargetViewDesc};

use crate::device::{Device, DeviceCore};
use crate::error::Result;
use crate::object::{Object, handle};
use crate::rules::{self, Check, breach, require};
use parking_lot::RwLock;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use strum::FromRepr;

/// The distance from one handle to the next, in every type of heap.
pub const DESCRIPTOR_INCREMENT: u32 = 32;
/// Tells the two kinds of handle apart, so that passing the wrong one is noticed.
const GPU_HANDLE_BIT: u64 = 1 << 31;

/// `D3D12_CPU_DESCRIPTOR_HANDLE`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CpuDescriptorHandle(pub u64);

/// `D3D12_GPU_DESCRIPTOR_HANDLE`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GpuDescriptorHandle(pub u64);

/// `D3D12_DESCRIPTOR_HEAP_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr, strum::Display)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
#[repr(u32)]
pub enum DescriptorHeapType {
    CbvSrvUav,
    Sampler,
    Rtv,
    Dsv,
}

/// `D3D12_DESCRIPTOR_HEAP_DESC`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DescriptorHeapDesc {
    pub kind: DescriptorHeapType,
    pub count: u32,
    pub shader_visible: bool,
}

#[derive(Clone, Default)]
pub(crate) enum Entry {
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
    entries: RwLock<Vec<Entry>>,
}

impl DescriptorHeapData {
    pub fn entry(&self, index: u32) -> Entry {
        self.entries.read().get(index as usize).cloned().unwrap_or_default()
    }

    /// Lends the descriptors from `first` on; those past the slice are uninitialised. `read` must leave the heap alone.
    pub fn with_entries<R>(&self, first: u32, read: impl FnOnce(&[Entry]) -> R) -> R {
        read(self.entries.read().get(first as usize..).unwrap_or_default())
    }

    fn write(&self, first: u32, new: impl ExactSizeIterator<Item = Entry>) {
        let (mut entries, end) = (self.entries.write(), first as usize + new.len());
        if entries.len() < end {
            entries.resize(end, Entry::Uninitialised);
        }
        entries[first as usize..].iter_mut().zip(new).for_each(|(entry, new)| *entry = new);
    }

    fn number(&self) -> u32 {
        (self.object.id() % u64::from(u32::MAX) + 1) as u32
    }

    fn forget(self: &Arc<Self>, device: &DeviceCore) {
        device.descriptor_heaps.0.write().remove(&self.number());
    }
}

/// A descriptor that exists.
#[derive(Clone)]
pub(crate) struct Slot {
    pub heap: Arc<DescriptorHeapData>,
    pub index: u32,
}

/// The live heaps of a device.
#[derive(Default)]
pub(crate) struct DescriptorHeaps(RwLock<FxHashMap<u32, Arc<DescriptorHeapData>>>);

impl DescriptorHeaps {
    fn find(&self, handle: u64) -> Option<Slot> {
        let heap = self.0.read().get(&((handle >> 32) as u32))?.clone();
        let index = handle as u32 / DESCRIPTOR_INCREMENT;
        ((handle as u32).is_multiple_of(DESCRIPTOR_INCREMENT) && index < heap.desc.count)
            .then_some(Slot { heap, index })
    }

    pub fn cpu(&self, handle: CpuDescriptorHandle, kind: DescriptorHeapType) -> Check<Slot> {
        let slot = self.find(handle.0);
        let slot = slot.ok_or_else(|| breach!(DescriptorHandle, "CPU handle {:#x} is in no live heap", handle.0))?;
        require!(slot.heap.desc.kind == kind, DescriptorHandle, "{} is not of type {kind}", slot.heap.object);
        Ok(slot)
    }

    pub fn gpu(&self, handle: GpuDescriptorHandle) -> Option<Slot> {
        self.find(handle.0 ^ GPU_HANDLE_BIT).filter(|slot| slot.heap.desc.shader_visible)
    }
}

handle! {
    /// `ID3D12DescriptorHeap`
    DescriptorHeap(DescriptorHeapData), released: DescriptorHeapData::forget
}

impl DescriptorHeap {
    pub fn desc(&self) -> DescriptorHeapDesc {
        self.data().desc
    }

    pub fn cpu_handle(&self, index: u32) -> CpuDescriptorHandle {
        let offset = index.saturating_mul(DESCRIPTOR_INCREMENT);
        CpuDescriptorHandle(u64::from(self.data().number()) << 32 | u64::from(offset))
    }

    /// Null unless the heap is shader-visible.
    pub fn gpu_handle(&self, index: u32) -> GpuDescriptorHandle {
        GpuDescriptorHandle(if self.desc().shader_visible { self.cpu_handle(index).0 ^ GPU_HANDLE_BIT } else { 0 })
    }
}

impl Device {
    pub fn create_descriptor_heap(&self, desc: &DescriptorHeapDesc) -> Result<DescriptorHeap> {
        self.core.create("CreateDescriptorHeap", || {
            rules::creation::descriptor_heap(desc)?;
            let object = Object::new("descriptor heap");
            let data = Arc::new(DescriptorHeapData { object, desc: *desc, entries: RwLock::default() });
            self.core.descriptor_heaps.0.write().insert(data.number(), data.clone());
            Ok(DescriptorHeap::adopt(&self.core, data))
        })
    }

    /// Each range is its first handle and its length.
    pub fn copy_descriptors(
        &self,
        destinations: &[(CpuDescriptorHandle, u32)],
        sources: &[(CpuDescriptorHandle, u32)],
        kind: DescriptorHeapType,
    ) {
        const CALL: &str = "CopyDescriptors";
        _ = self.core.attempt(CALL, || {
            let (destinations, sources) = (self.ranges(destinations, kind)?, self.ranges(sources, kind)?);
            self.core.note(&CALL, || rules::views::equal_totals(&destinations, &sources));
            self.core.note(&CALL, || sources.iter().try_for_each(|(slot, _)| rules::views::copy_source(&slot.heap)));
            let entries = sources.iter().flat_map(|(slot, count)| (0..*count).map(|n| slot.heap.entry(slot.index + n)));
            let mut entries = entries.fuse();
            for (slot, count) in destinations {
                let copied: Vec<Entry> = entries.by_ref().take(count as usize).collect();
                slot.heap.write(slot.index, copied.into_iter());
            }
            Ok(())
        });
    }

    fn ranges(&self, ranges: &[(CpuDescriptorHandle, u32)], kind: DescriptorHeapType) -> Check<Vec<(Slot, u32)>> {
        let range = |&(handle, count): &(CpuDescriptorHandle, u32)| {
            let slot = self.core.descriptor_heaps.cpu(handle, kind)?;
            let fits = count <= slot.heap.desc.count - slot.index;
            require!(fits, CopyDescriptors, "{} has no {count} descriptors from {}", slot.heap.object, slot.index);
            Ok((slot, count))
        };
        ranges.iter().filter(|range| range.1 > 0).map(range).collect()
    }

    fn write_descriptor(&self, call: &str, kind: DescriptorHeapType, at: CpuDescriptorHandle, entry: Entry) {
        if let Ok(slot) = self.core.attempt(call, || self.core.descriptor_heaps.cpu(at, kind)) {
            slot.heap.write(slot.index, std::iter::once(entry));
        }
    }
}
