//! The device interfaces that add other ways to make and measure resources.

use super::resources::unprotected;
use crate::classes::list::ListObject;
use crate::com::*;
use crate::convert::resources::{castable_formats, initial_layout, initial_state, older};
use crate::convert::{handle, list_type, one_node};
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{DeviceObject, optional_resource};
use tilepass::Rule;

impl ID3D12Device4 for Com<DeviceObject> {
    unsafe fn CreateCommandList1(
        &self,
        nodes: u32,
        kind: D3D12_COMMAND_LIST_TYPE,
        _: D3D12_COMMAND_LIST_FLAGS,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || {
            one_node(nodes)?;
            Ok(ListObject::new(self.device.create_closed_command_list(list_type(kind).under(Rule::ListType)?)?))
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
    ) -> ComResult {
        unprotected(session)?;
        self.CreateCommittedResource(heap, flags, desc, state, clear, iid, out)
    }

    unsafe fn CreateHeap1(
        &self,
        desc: *const D3D12_HEAP_DESC,
        session: Unknown,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        unprotected(session)?;
        self.CreateHeap(desc, iid, out)
    }

    unsafe fn CreateReservedResource1(
        &self,
        desc: *const D3D12_RESOURCE_DESC,
        state: D3D12_RESOURCE_STATES,
        clear: *const D3D12_CLEAR_VALUE,
        session: Unknown,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        unprotected(session)?;
        self.CreateReservedResource(desc, state, clear, iid, out)
    }

    unsafe fn GetResourceAllocationInfo1(
        &self,
        _: u32,
        count: u32,
        descs: *const D3D12_RESOURCE_DESC,
        each: *mut D3D12_RESOURCE_ALLOCATION_INFO1,
    ) -> ComResult<D3D12_RESOURCE_ALLOCATION_INFO> {
        self.allocation_info(count, descs, each)
    }
}

impl ID3D12Device8 for Com<DeviceObject> {
    unsafe fn GetResourceAllocationInfo2(
        &self,
        _: u32,
        count: u32,
        descs: *const D3D12_RESOURCE_DESC1,
        each: *mut D3D12_RESOURCE_ALLOCATION_INFO1,
    ) -> ComResult<D3D12_RESOURCE_ALLOCATION_INFO> {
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
    ) -> ComResult {
        self.make(iid, out, || {
            unprotected(session)?;
            self.committed(heap, flags, desc.into(), initial_state(state)?, clear, &[])
        })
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
    ) -> ComResult {
        crate::com::clear(out);
        self.placed(heap, offset, desc.into(), initial_state(state)?, clear, &[])?.query(iid, out)
    }

    unsafe fn CreateSamplerFeedbackUnorderedAccessView(
        &self,
        paired: Unknown,
        map: Unknown,
        at: D3D12_CPU_DESCRIPTOR_HANDLE,
    ) -> ComResult {
        let paired = optional_resource(paired, "the paired texture")?;
        self.device.create_feedback_view(paired, optional_resource(map, "the feedback map")?, handle(at));
        Ok(())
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
    ) -> ComResult {
        self.footprints(older(desc), first, count, offset, layouts, rows, row_bytes, total)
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
    ) -> ComResult {
        self.make(iid, out, || {
            unprotected(session)?;
            self.committed(heap, flags, desc.into(), initial_layout(layout)?, clear, &castable_formats(formats, count)?)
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
    ) -> ComResult {
        crate::com::clear(out);
        let initial = initial_layout(layout)?;
        self.placed(heap, offset, desc.into(), initial, clear, &castable_formats(formats, count)?)?.query(iid, out)
    }

    unsafe fn CreateReservedResource2(
        &self,
        desc: *const D3D12_RESOURCE_DESC,
        layout: D3D12_BARRIER_LAYOUT,
        clear: *const D3D12_CLEAR_VALUE,
        session: Unknown,
        count: u32,
        formats: *const DXGI_FORMAT,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || {
            unprotected(session)?;
            self.reserved(desc, initial_layout(layout)?, clear, &castable_formats(formats, count)?)
        })
    }
}

impl ID3D12Device12 for Com<DeviceObject> {
    unsafe fn GetResourceAllocationInfo3(
        &self,
        _: u32,
        count: u32,
        descs: *const D3D12_RESOURCE_DESC1,
        format_counts: *const u32,
        formats: *const *const DXGI_FORMAT,
        each: *mut D3D12_RESOURCE_ALLOCATION_INFO1,
    ) -> ComResult<D3D12_RESOURCE_ALLOCATION_INFO> {
        let format_counts = array(format_counts, count, "counts").unwrap_or_default();
        let formats = array(formats, count, "lists").unwrap_or_default();
        let castable = |index: usize| {
            let list = formats.get(index).copied().unwrap_or(std::ptr::null());
            castable_formats(list, format_counts.get(index).copied().unwrap_or(0))
        };
        self.castable_allocation_info(count, descs, castable, each)
    }
}

impl ID3D12Device13 for Com<DeviceObject> {}
