//! Making descriptor heaps, and copying descriptors.

use std::sync::Arc;

use super::core::DeviceCore;
use super::handle::handle;
use super::interface::Device;
use super::rules;
use crate::debug::{Result, RuleResult, require};
use crate::desc::{CpuDescriptorHandle, DescriptorHeapDesc, DescriptorHeapType, GpuDescriptorHandle};
use crate::objects::{DescriptorHeapData, DescriptorSlot, StoredDescriptor};

handle! {
    /// `ID3D12DescriptorHeap`
    DescriptorHeap(DescriptorHeapData), released: forget
}

fn forget(heap: &DescriptorHeapData, device: &DeviceCore) {
    device.descriptor_heaps.remove(heap);
}

impl DescriptorHeap {
    /// As it was made.
    pub fn desc(&self) -> DescriptorHeapDesc {
        self.data().desc
    }

    /// The handle through which descriptor `index` is written.
    pub fn cpu_handle(&self, index: u32) -> CpuDescriptorHandle {
        self.data().cpu_handle(index)
    }

    /// Null unless the heap is shader-visible.
    pub fn gpu_handle(&self, index: u32) -> GpuDescriptorHandle {
        self.data().gpu_handle(index)
    }
}

impl Device {
    /// Its descriptors start uninitialised.
    pub fn create_descriptor_heap(&self, desc: &DescriptorHeapDesc) -> Result<DescriptorHeap> {
        self.core.create("CreateDescriptorHeap", || {
            rules::creation::descriptor_heap(desc)?;
            let data = Arc::new(DescriptorHeapData::new(*desc)?);
            self.core.descriptor_heaps.add(&data);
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
            let destinations = self.ranges(destinations, kind)?;
            let sources = self.ranges(sources, kind)?;
            self.core.note(&CALL, || rules::views::equal_totals(&destinations, &sources));
            self.core.note(&CALL, || rules::views::disjoint_ranges(&destinations, &sources));
            self.core.note(&CALL, || sources.iter().try_for_each(|(slot, _)| rules::views::copy_source(&slot.heap)));
            let entries = sources.iter().flat_map(|(slot, count)| (0..*count).map(|n| slot.heap.copy(slot.index + n)));
            let mut entries = entries.fuse();
            for (slot, count) in destinations {
                let copied: Vec<StoredDescriptor> = entries.by_ref().take(count as usize).collect();
                slot.heap.write(slot.index, copied.into_iter());
            }
            Ok(())
        });
    }

    fn ranges(
        &self,
        ranges: &[(CpuDescriptorHandle, u32)],
        kind: DescriptorHeapType,
    ) -> RuleResult<Vec<(DescriptorSlot, u32)>> {
        let range = |&(handle, count): &(CpuDescriptorHandle, u32)| {
            let slot = self.core.descriptor_heaps.cpu(handle, kind)?;
            let fits = count <= slot.heap.desc.count - slot.index;
            require!(fits, CopyDescriptors, "{} has no {count} descriptors from {}", slot.heap.object, slot.index);
            Ok((slot, count))
        };
        ranges.iter().filter(|range| range.1 > 0).map(range).collect()
    }

    pub(super) fn write_descriptor(
        &self,
        call: &str,
        kind: DescriptorHeapType,
        at: CpuDescriptorHandle,
        entry: StoredDescriptor,
    ) {
        if let Ok(slot) = self.core.attempt(call, || self.core.descriptor_heaps.cpu(at, kind)) {
            slot.heap.write(slot.index, std::iter::once(entry));
        }
    }
}
