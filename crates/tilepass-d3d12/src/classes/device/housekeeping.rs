//! The device interfaces that add residency, waits on several fences and background work.

use crate::classes::pipeline_library::PipelineLibrary;
use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{DeviceObject, FenceObject, object, set_event_when};
use std::ffi::c_void;
use tilepass::{Heap, Resource, Rule};

unsafe fn pageables<'a>(count: u32, objects: *const Unknown, rule: Rule) -> ComResult<&'a [Unknown]> {
    let objects = array(objects, count, "objects").under(rule)?;
    ensure(objects.iter().all(|object| !object.is_null()), rule, || "one is null".into())?;
    Ok(objects)
}

/// Only the residency of heaps and resources is followed.
unsafe fn for_memory(objects: &[Unknown], of_heap: fn(&Heap), of_resource: fn(&Resource)) {
    for &pointer in objects {
        object(pointer, "a heap").into_iter().for_each(of_heap);
        object(pointer, "a resource").into_iter().for_each(of_resource);
    }
}

pub unsafe fn make_resident(count: u32, objects: *const Unknown) -> ComResult {
    for_memory(pageables(count, objects, Rule::MakeResidentObjects)?, Heap::make_resident, Resource::make_resident);
    Ok(())
}

pub unsafe fn evict(count: u32, objects: *const Unknown) -> ComResult {
    for_memory(pageables(count, objects, Rule::EvictObjects)?, Heap::evict, Resource::evict);
    Ok(())
}

fn background_arguments(mode: i32, action: i32, event: HANDLE) -> ComResult {
    let commits = matches!(
        action,
        D3D12_MEASUREMENTS_ACTION_COMMIT_RESULTS | D3D12_MEASUREMENTS_ACTION_COMMIT_RESULTS_HIGH_PRIORITY
    );
    let is_valid = (0..=D3D12_BACKGROUND_PROCESSING_MODE_DISABLE_PROFILING_BY_SYSTEM).contains(&mode)
        && (0..=D3D12_MEASUREMENTS_ACTION_DISCARD_PREVIOUS).contains(&action)
        && (commits || event.is_null());
    ensure(is_valid, Rule::BackgroundProcessing, || format!("the mode is {mode}, and the action {action}"))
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
            other => Err(ComFailure::Invalid(Rule::FenceWaitFlags, format!("the flags are {other:#x}"))),
        }
    }

    unsafe fn SetResidencyPriority(
        &self,
        count: u32,
        objects: *const Unknown,
        _: *const D3D12_RESIDENCY_PRIORITY,
    ) -> ComResult {
        pageables(count, objects, Rule::PriorityObjects).map(drop)
    }
}

impl ID3D12Device3 for Com<DeviceObject> {
    unsafe fn EnqueueMakeResident(
        &self,
        flags: D3D12_RESIDENCY_FLAGS,
        count: u32,
        objects: *const Unknown,
        fence: Unknown,
        value: u64,
    ) -> ComResult {
        let others = flags & !D3D12_RESIDENCY_FLAG_DENY_OVERBUDGET;
        self.note("EnqueueMakeResident", ensure(others == 0, Rule::ResidencyFlags, || format!("it has {others:#x}")));
        make_resident(count, objects)?;
        object::<FenceObject>(fence, "the fence").map(|fence| fence.fence.signal(value))
    }
}

impl ID3D12Device6 for Com<DeviceObject> {
    /// There is no background work, so it is always finished.
    unsafe fn SetBackgroundProcessingMode(
        &self,
        mode: D3D12_BACKGROUND_PROCESSING_MODE,
        action: D3D12_MEASUREMENTS_ACTION,
        event: HANDLE,
        wants_more: *mut BOOL,
    ) -> ComResult {
        self.note("SetBackgroundProcessingMode", background_arguments(mode, action, event));
        give(wants_more, 0);
        set_event_when(&[], 0, event)
    }
}
