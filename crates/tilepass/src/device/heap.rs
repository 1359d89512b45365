//! Making heaps.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use tilepass_texture::Region;

use super::handle::{handle, named};
use super::interface::Device;
use super::rules;
use crate::debug::{Breach, Result, Rule, RuleResult};
use crate::desc::{DEFAULT_ALIGNMENT, HeapDesc};
use crate::objects::{HeapData, MemoryCharge};

/// `ID3D12Heap`
#[derive(Clone)]
pub struct Heap {
    pub(super) handle: HeapHandle,
    pub(super) charge: Arc<MemoryCharge>,
}

handle! {
    HeapHandle(HeapData)
}

named!(Heap, |this| this.handle.data().object);

impl Heap {
    pub(crate) fn data(&self) -> &Arc<HeapData> {
        self.handle.data()
    }

    /// With its alignment filled in.
    pub fn desc(&self) -> HeapDesc {
        self.handle.data().desc
    }
}

impl Device {
    /// Memory in which to place resources. Pages are committed as they are touched.
    pub fn create_heap(&self, desc: &HeapDesc) -> Result<Heap> {
        self.core.create("CreateHeap", || {
            rules::resources::heap(desc)?;
            rules::gpu::heap(&self.core.desc.gpu, desc)?;
            let alignment = if desc.alignment == 0 { DEFAULT_ALIGNMENT } else { desc.alignment };
            let (data, charge) = self.allocate(HeapDesc { alignment, ..*desc }, Rule::HeapOutOfMemory)?;
            Ok(Heap { handle: HeapHandle::adopt(&self.core, data), charge })
        })
    }

    /// The bytes of the heaps and committed resources that the program holds.
    pub fn memory_used(&self) -> u64 {
        self.core.memory_used.load(Ordering::Relaxed)
    }

    /// `rule` is broken if there is no memory.
    pub(super) fn allocate(&self, desc: HeapDesc, rule: Rule) -> RuleResult<(Arc<HeapData>, Arc<MemoryCharge>)> {
        let bytes = desc.size;
        let limit = self.core.desc.memory_limit;
        let used = &self.core.memory_used;
        let within_limit = |used: u64| used.checked_add(bytes).filter(|&total| total <= limit);
        let charged = used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, within_limit);
        charged
            .map_err(|_| Breach::new(rule, format!("{bytes} more bytes would pass the device's limit of {limit}")))?;
        let charge = Arc::new(MemoryCharge { used: used.clone(), bytes });
        // On Windows mapped memory comes in whole pages of 64 KiB, and programs that write a little too far rely on it.
        let padded = if desc.kind.is_cpu_visible() { bytes.next_multiple_of(DEFAULT_ALIGNMENT) } else { bytes };
        let region = Region::allocate(padded).map_err(|refusal| Breach::new(rule, format!("the system {refusal}")))?;
        Ok((HeapData::new(desc, region.clamped(0, bytes)), charge))
    }
}
