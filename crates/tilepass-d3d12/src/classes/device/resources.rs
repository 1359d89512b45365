//! What the several versions of each call about resources have in common.

use crate::com::*;
use crate::convert::flags;
use crate::convert::resources::*;
use crate::declarations::*;
use crate::objects::{Child, DeviceObject};
use tilepass::{FeedbackMemory, Format, Heap, InitialState, Resource, ResourceDesc, Rule};

const DEFAULT_ALIGNMENT: u64 = 64 << 10;

pub fn unprotected(session: Unknown) -> ComResult {
    if session.is_null() { Ok(()) } else { Err(not_implemented("protected sessions")) }
}

unsafe fn new_resource_desc(
    desc: *const D3D12_RESOURCE_DESC,
    clear: *const D3D12_CLEAR_VALUE,
    castable: &[Format],
) -> ComResult<ResourceDesc> {
    let desc = resource_desc(required(desc, "the description").under(Rule::ResourceNull)?)?;
    optimized_clear_value(&desc, castable, clear.as_ref()).map(|()| desc)
}

impl Com<DeviceObject> {
    pub(super) unsafe fn placed(
        &self,
        heap: Unknown,
        offset: u64,
        raw: AnyResourceDesc,
        initial: InitialState,
        clear: *const D3D12_CLEAR_VALUE,
        castable: &[Format],
    ) -> ComResult<ComPtr<Child<Resource>>> {
        let heap = Com::<Child<Heap>>::required(heap, "the heap").under(Rule::PlacementNull)?;
        let desc = new_resource_desc(raw.start(), clear, castable)?;
        let resource = match raw.feedback_region() {
            Some(region) => {
                self.device.create_feedback_map(FeedbackMemory::Placed(heap, offset), &desc, region, initial)?
            }
            None => self.device.create_castable_placed_resource(heap, offset, &desc, initial, castable)?,
        };
        Ok(Child::create_in(self, Some(heap.keep()), resource))
    }
}

impl DeviceObject {
    pub(super) unsafe fn committed(
        &self,
        heap: *const D3D12_HEAP_PROPERTIES,
        heap_flags: D3D12_HEAP_FLAGS,
        raw: AnyResourceDesc,
        initial: InitialState,
        clear: *const D3D12_CLEAR_VALUE,
        castable: &[Format],
    ) -> ComResult<Resource> {
        let kind = heap_type(required(heap, "the heap's properties").under(Rule::CommittedHeapNull)?, &OF_COMMITTED)?;
        let heap_flags = flags(heap_flags, "heap flags").under(Rule::CommittedHeapFlagsUnknown)?;
        let desc = new_resource_desc(raw.start(), clear, castable)?;
        Ok(match raw.feedback_region() {
            Some(region) => {
                self.device.create_feedback_map(FeedbackMemory::Committed(kind, heap_flags), &desc, region, initial)?
            }
            None => self.device.create_castable_committed_resource(kind, heap_flags, &desc, initial, castable)?,
        })
    }

    pub(super) unsafe fn reserved(
        &self,
        desc: *const D3D12_RESOURCE_DESC,
        initial: InitialState,
        clear: *const D3D12_CLEAR_VALUE,
        castable: &[Format],
    ) -> ComResult<Resource> {
        Ok(self.device.create_reserved_resource(&new_resource_desc(desc, clear, castable)?, initial, castable)?)
    }

    /// Lays the resources out one after another. `T` is either version of the description.
    pub(super) unsafe fn allocation_info<T>(
        &self,
        count: u32,
        descs: *const T,
        each_out: *mut D3D12_RESOURCE_ALLOCATION_INFO1,
    ) -> ComResult<D3D12_RESOURCE_ALLOCATION_INFO>
    where
        *const T: Into<AnyResourceDesc>,
    {
        self.castable_allocation_info(count, descs, |_| Ok(Vec::new()), each_out)
    }

    /// `castable` gives the castable formats of the resource with an index.
    pub(super) unsafe fn castable_allocation_info<T>(
        &self,
        count: u32,
        descs: *const T,
        castable: impl Fn(usize) -> ComResult<Vec<Format>>,
        each_out: *mut D3D12_RESOURCE_ALLOCATION_INFO1,
    ) -> ComResult<D3D12_RESOURCE_ALLOCATION_INFO>
    where
        *const T: Into<AnyResourceDesc>,
    {
        let total = array(descs, count, "descriptions").under(Rule::AllocationDescriptionsNull).and_then(|descs| {
            let mut end = 0u64;
            let mut alignment = 1;
            for (index, desc) in descs.iter().enumerate() {
                let raw: AnyResourceDesc = std::ptr::from_ref(desc).into();
                let desc = resource_desc(raw.start())?;
                let info = match raw.feedback_region() {
                    Some(region) => self.device.feedback_allocation_info(&desc, region)?,
                    None => self.device.castable_allocation_info(&desc, &castable(index)?)?,
                };
                let Offset = end.next_multiple_of(info.alignment);
                end = Offset + info.size;
                alignment = alignment.max(info.alignment);
                if !each_out.is_null() {
                    give(
                        each_out.add(index),
                        D3D12_RESOURCE_ALLOCATION_INFO1 { Offset, Alignment: info.alignment, SizeInBytes: info.size },
                    );
                }
            }
            Ok(D3D12_RESOURCE_ALLOCATION_INFO { SizeInBytes: end.next_multiple_of(alignment), Alignment: alignment })
        });
        Ok(total.unwrap_or_else(|failure| {
            self.note("GetResourceAllocationInfo", Err(failure));
            D3D12_RESOURCE_ALLOCATION_INFO { SizeInBytes: u64::MAX, Alignment: DEFAULT_ALIGNMENT }
        }))
    }

    /// On failure every output is all ones.
    pub(super) unsafe fn footprints(
        &self,
        desc: *const D3D12_RESOURCE_DESC,
        first: u32,
        count: u32,
        offset: u64,
        layouts: *mut D3D12_PLACED_SUBRESOURCE_FOOTPRINT,
        rows: *mut u32,
        row_bytes: *mut u64,
        total: *mut u64,
    ) -> ComResult {
        unsafe fn fill<T>(out: *mut T, count: u32, values: Option<impl Iterator<Item = T>>) {
            match values {
                _ if out.is_null() => {}
                Some(values) => values.enumerate().for_each(|(index, value)| give(out.add(index), value)),
                None => out.write_bytes(0xff, count as usize),
            }
        }
        let subresources = first..first.saturating_add(count);
        let found =
            resource_desc(desc).and_then(|desc| Ok(self.device.copyable_footprints(&desc, subresources, offset)?));
        let each = || found.as_ref().ok().map(|found| found.subresources.iter());
        fill(layouts, count, each().map(|each| each.map(|one| raw_footprint(&one.footprint))));
        fill(rows, count, each().map(|each| each.map(|one| one.rows)));
        fill(row_bytes, count, each().map(|each| each.map(|one| one.row_bytes)));
        give(total, found.as_ref().map_or(u64::MAX, |found| found.total_bytes));
        found.map(drop)
    }
}
