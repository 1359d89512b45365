//! `ID3D12Device1` and later.

use super::DeviceObject;
use super::first_methods::pageables;
use super::resources::{castable, unprotected};
use crate::com::*;
use crate::convert::resources::{initial_layout, older};
use crate::convert::{list_type, one_node, pipelines};
use crate::declarations::*;
use crate::objects::{CacheSession, FenceObject, Library, List, Pipeline, cache_desc, object, set_event_when};
use std::ffi::c_void;

impl ID3D12Device1 for Com<DeviceObject> {
    unsafe fn CreatePipelineLibrary(
        &self,
        blob: *const c_void,
        size: usize,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> Outcome {
        self.make(iid, out, || Library::read(bytes(blob, size, "the library")?))
    }

    unsafe fn SetEventOnMultipleFenceCompletion(
        &self,
        fences: *const Unknown,
        values: *const u64,
        count: u32,
        flags: D3D12_MULTIPLE_FENCE_WAIT_FLAGS,
        event: HANDLE,
    ) -> Outcome {
        let fences =
            each(array(fences, count, "fences")?, |&fence| Ok(&object::<FenceObject>(fence, "a fence")?.fence))?;
        let waits: Vec<_> = fences.into_iter().zip(array(values, count, "values")?.iter().copied()).collect();
        match flags {
            _ if waits.is_empty() => Err(invalid("there are no fences")),
            D3D12_MULTIPLE_FENCE_WAIT_FLAG_ALL => set_event_when(&waits, waits.len(), event),
            D3D12_MULTIPLE_FENCE_WAIT_FLAG_ANY => set_event_when(&waits, 1, event),
            other => Err(invalid(format!("{other:#x} is no wait flag"))),
        }
    }

    unsafe fn SetResidencyPriority(
        &self,
        count: u32,
        objects: *const Unknown,
        _: *const D3D12_RESIDENCY_PRIORITY,
    ) -> Outcome {
        pageables(count, objects)
    }
}

impl ID3D12Device2 for Com<DeviceObject> {
    unsafe fn CreatePipelineState(
        &self,
        desc: *const D3D12_PIPELINE_STATE_STREAM_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> Outcome {
        self.make(iid, out, || Pipeline::new(&self.device, &pipelines::stream(desc)?))
    }
}

impl ID3D12Device3 for Com<DeviceObject> {
    unsafe fn EnqueueMakeResident(
        &self,
        _: D3D12_RESIDENCY_FLAGS,
        count: u32,
        objects: *const Unknown,
        fence: Unknown,
        value: u64,
    ) -> Outcome {
        pageables(count, objects)?;
        object::<FenceObject>(fence, "the fence").map(|fence| fence.fence.signal(value))
    }
}

impl ID3D12Device4 for Com<DeviceObject> {
    unsafe fn CreateCommandList1(
        &self,
        nodes: u32,
        kind: D3D12_COMMAND_LIST_TYPE,
        _: D3D12_COMMAND_LIST_FLAGS,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> Outcome {
        self.make(iid, out, || {
            one_node(nodes).and_then(|()| Ok(List::new(self.device.create_closed_command_list(list_type(kind)?)?)))
        })
    }

    unsafe fn CreateCommittedResource1(
        &self,
        heap: *const D3D12_HEAP_PROPERTIES,
        flags: D3D12_HEAP_FLAGS,
        desc: *const D3D12_RESOURCE_DESC,
        state: D3D12_RESOURCE_STATES,
        clear: *const D3D12_CLEAR_VALUE,
        session: Unknown,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> Outcome {
        unprotected(session)?;
        self.CreateCommittedResource(heap, flags, desc, state, clear, iid, out)
    }

    unsafe fn CreateHeap1(
        &self,
        desc: *const D3D12_HEAP_DESC,
        session: Unknown,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> Outcome {
        unprotected(session)?;
        self.CreateHeap(desc, iid, out)
    }

    unsafe fn GetResourceAllocationInfo1(
        &self,
        _: u32,
        count: u32,
        descs: *const D3D12_RESOURCE_DESC,
        each: *mut D3D12_RESOURCE_ALLOCATION_INFO1,
    ) -> Outcome<D3D12_RESOURCE_ALLOCATION_INFO> {
        self.allocation_info(count, descs, each)
    }
}

impl ID3D12Device5 for Com<DeviceObject> {
    unsafe fn RemoveDevice(&self) -> Outcome {
        self.device.remove();
        Ok(())
    }

    unsafe fn EnumerateMetaCommands(&self, count: *mut u32, _: *mut D3D12_META_COMMAND_DESC) -> Outcome {
        output(count, "the count").map(|count| *count = 0)
    }

    unsafe fn CheckDriverMatchingIdentifier(
        &self,
        _: D3D12_SERIALIZED_DATA_TYPE,
        _: *const D3D12_SERIALIZED_DATA_DRIVER_MATCHING_IDENTIFIER,
    ) -> Outcome<D3D12_DRIVER_MATCHING_IDENTIFIER_STATUS> {
        Ok(D3D12_DRIVER_MATCHING_IDENTIFIER_UNSUPPORTED_TYPE)
    }
}

impl ID3D12Device6 for Com<DeviceObject> {
    /// There is no background work, so it is always finished.
    unsafe fn SetBackgroundProcessingMode(
        &self,
        _: D3D12_BACKGROUND_PROCESSING_MODE,
        _: D3D12_MEASUREMENTS_ACTION,
        event: HANDLE,
        wants_more: *mut BOOL,
    ) -> Outcome {
        give(wants_more, 0);
        set_event_when(&[], 0, event)
    }
}

impl ID3D12Device7 for Com<DeviceObject> {}

impl ID3D12Device8 for Com<DeviceObject> {
    unsafe fn GetResourceAllocationInfo2(
        &self,
        _: u32,
        count: u32,
        descs: *const D3D12_RESOURCE_DESC1,
        each: *mut D3D12_RESOURCE_ALLOCATION_INFO1,
    ) -> Outcome<D3D12_RESOURCE_ALLOCATION_INFO> {
        self.allocation_info(count, descs, each)
    }

    unsafe fn CreateCommittedResource2(
        &self,
        heap: *const D3D12_HEAP_PROPERTIES,
        flags: D3D12_HEAP_FLAGS,
        desc: *const D3D12_RESOURCE_DESC1,
        state: D3D12_RESOURCE_STATES,
        clear: *const D3D12_CLEAR_VALUE,
        session: Unknown,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> Outcome {
        self.CreateCommittedResource1(heap, flags, older(desc), state, clear, session, iid, out)
    }

    unsafe fn CreatePlacedResource1(
        &self,
        heap: Unknown,
        offset: u64,
        desc: *const D3D12_RESOURCE_DESC1,
        state: D3D12_RESOURCE_STATES,
        clear: *const D3D12_CLEAR_VALUE,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> Outcome {
        self.CreatePlacedResource(heap, offset, older(desc), state, clear, iid, out)
    }

    unsafe fn GetCopyableFootprints1(
        &self,
        desc: *const D3D12_RESOURCE_DESC1,
        first: u32,
        count: u32,
        offset: u64,
        layouts: *mut D3D12_PLACED_SUBRESOURCE_FOOTPRINT,
        rows: *mut u32,
        row_bytes: *mut u64,
        total: *mut u64,
    ) -> Outcome {
        self.footprints(older(desc), first, count, offset, layouts, rows, row_bytes, total)
    }
}

impl ID3D12Device9 for Com<DeviceObject> {
    unsafe fn CreateShaderCacheSession(
        &self,
        desc: *const D3D12_SHADER_CACHE_SESSION_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> Outcome {
        let desc = cache_desc(required(desc, "the description")?)?;
        if out.is_null() { Err(Failure::Code(S_FALSE)) } else { self.make(iid, out, || CacheSession::open(desc)) }
    }

    unsafe fn CreateCommandQueue1(
        &self,
        desc: *const D3D12_COMMAND_QUEUE_DESC,
        _: *const GUID,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> Outcome {
        self.CreateCommandQueue(desc, iid, out)
    }
}

impl ID3D12Device10 for Com<DeviceObject> {
    unsafe fn CreateCommittedResource3(
        &self,
        heap: *const D3D12_HEAP_PROPERTIES,
        flags: D3D12_HEAP_FLAGS,
        desc: *const D3D12_RESOURCE_DESC1,
        layout: D3D12_BARRIER_LAYOUT,
        clear: *const D3D12_CLEAR_VALUE,
        session: Unknown,
        count: u32,
        formats: *const DXGI_FORMAT,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> Outcome {
        self.make(iid, out, || {
            unprotected(session).and(castable(older(desc), count, formats))?;
            self.committed(heap, flags, older(desc), initial_layout(layout)?, clear)
        })
    }

    unsafe fn CreatePlacedResource2(
        &self,
        heap: Unknown,
        offset: u64,
        desc: *const D3D12_RESOURCE_DESC1,
        layout: D3D12_BARRIER_LAYOUT,
        clear: *const D3D12_CLEAR_VALUE,
        count: u32,
        formats: *const DXGI_FORMAT,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> Outcome {
        self.make(iid, out, || {
            castable(older(desc), count, formats)?;
            self.placed(heap, offset, older(desc), initial_layout(layout)?, clear)
        })
    }
}

impl ID3D12Device11 for Com<DeviceObject> {
    /// The description starts as the older one does, and an integer border is kept as its bits.
    unsafe fn CreateSampler2(&self, desc: *const D3D12_SAMPLER_DESC2, at: D3D12_CPU_DESCRIPTOR_HANDLE) -> Outcome {
        if required(desc, "the description")?.Flags & !D3D12_SAMPLER_FLAG_UINT_BORDER_COLOR != 0 {
            return Err(not_implemented("samplers with unnormalised coordinates"));
        }
        self.CreateSampler(desc.cast(), at)
    }
}

impl ID3D12Device12 for Com<DeviceObject> {
    unsafe fn GetResourceAllocationInfo3(
        &self,
        _: u32,
        count: u32,
        descs: *const D3D12_RESOURCE_DESC1,
        _: *const u32,
        _: *const *const DXGI_FORMAT,
        each: *mut D3D12_RESOURCE_ALLOCATION_INFO1,
    ) -> Outcome<D3D12_RESOURCE_ALLOCATION_INFO> {
        self.allocation_info(count, descs, each)
    }
}
