//! The device interfaces that add residency, waits on several fences, removal and background work.

use crate::classes::pipeline_library::PipelineLibrary;
use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{DeviceObject, FenceObject, object, set_event_when};
use std::ffi::c_void;

/// All memory is always resident, so the residency calls only check their arguments.
pub unsafe fn pageables(count: u32, objects: *const Unknown) -> ComResult {
    array(objects, count, "objects")?
        .iter()
        .try_for_each(|&object| required(object.cast::<u8>(), "an object").map(drop))
}

impl ID3D12Device1 for Com<DeviceObject> {
    unsafe fn CreatePipelineLibrary(
        &self,
        blob: *const c_void,
        size: usize,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || PipelineLibrary::read(bytes(blob, size, "the library")?))
    }

    unsafe fn SetEventOnMultipleFenceCompletion(
        &self,
        fences: *const Unknown,
        values: *const u64,
        count: u32,
        flags: D3D12_MULTIPLE_FENCE_WAIT_FLAGS,
        event: HANDLE,
    ) -> ComResult {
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
    ) -> ComResult {
        pageables(count, objects)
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
    ) -> ComResult {
        pageables(count, objects)?;
        object::<FenceObject>(fence, "the fence").map(|fence| fence.fence.signal(value))
    }
}

impl ID3D12Device5 for Com<DeviceObject> {
    unsafe fn RemoveDevice(&self) -> ComResult {
        self.device.remove();
        Ok(())
    }

    unsafe fn EnumerateMetaCommands(&self, count: *mut u32, _: *mut D3D12_META_COMMAND_DESC) -> ComResult {
        output(count, "the count").map(|count| *count = 0)
    }

    unsafe fn CheckDriverMatchingIdentifier(
        &self,
        _: D3D12_SERIALIZED_DATA_TYPE,
        _: *const D3D12_SERIALIZED_DATA_DRIVER_MATCHING_IDENTIFIER,
    ) -> ComResult<D3D12_DRIVER_MATCHING_IDENTIFIER_STATUS> {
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
    ) -> ComResult {
        give(wants_more, 0);
        set_event_when(&[], 0, event)
    }
}
