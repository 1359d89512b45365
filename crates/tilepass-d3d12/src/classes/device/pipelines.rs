//! The device interfaces that add pipeline streams, state objects and shader caches.

use crate::classes::pipeline::PipelineObject;
use crate::classes::shader_cache::{CacheSession, cache_desc};
use crate::classes::state_object::{RayStateObject, state_object};
use crate::com::*;
use crate::convert::{pipelines, rays, state_objects};
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::DeviceObject;
use tilepass::{BuildFlags, Device, Rule};

impl ID3D12Device2 for Com<DeviceObject> {
    unsafe fn CreatePipelineState(
        &self,
        desc: *const D3D12_PIPELINE_STATE_STREAM_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || PipelineObject::new(&self.device, &pipelines::stream(desc)?))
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

    unsafe fn CreateStateObject(
        &self,
        desc: *const D3D12_STATE_OBJECT_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || {
            let (kind, subobjects) = state_objects::subobjects(desc, state_object).under(Rule::StateObject)?;
            Ok(RayStateObject::new(self.device.create_state_object(kind, &subobjects)?))
        })
    }

    unsafe fn GetRaytracingAccelerationStructurePrebuildInfo(
        &self,
        inputs: *const D3D12_BUILD_RAYTRACING_ACCELERATION_STRUCTURE_INPUTS,
        out: *mut D3D12_RAYTRACING_ACCELERATION_STRUCTURE_PREBUILD_INFO,
    ) -> ComResult {
        let out = output(out, "the sizes")?;
        *out = Default::default();
        let (inputs, flags) =
            required(inputs, "the inputs").and_then(|raw| rays::inputs(raw)).under(Rule::PrebuildInputs)?;
        let info = self.device.prebuild_info(&inputs, flags)?;
        out.ResultDataMaxSizeInBytes = info.result;
        out.ScratchDataSizeInBytes = info.scratch;
        out.UpdateScratchDataSizeInBytes = if flags.contains(BuildFlags::ALLOW_UPDATE) { info.scratch } else { 0 };
        Ok(())
    }

    unsafe fn CheckDriverMatchingIdentifier(
        &self,
        kind: D3D12_SERIALIZED_DATA_TYPE,
        identifier: *const D3D12_SERIALIZED_DATA_DRIVER_MATCHING_IDENTIFIER,
    ) -> ComResult<D3D12_DRIVER_MATCHING_IDENTIFIER_STATUS> {
        let ours = &Device::SERIALIZED_IDENTIFIER;
        Ok(match bytes(identifier.cast(), ours.len(), "the identifier") {
            _ if kind != D3D12_SERIALIZED_DATA_RAYTRACING_ACCELERATION_STRUCTURE => {
                D3D12_DRIVER_MATCHING_IDENTIFIER_UNSUPPORTED_TYPE
            }
            Ok(given) if given == ours => D3D12_DRIVER_MATCHING_IDENTIFIER_COMPATIBLE_WITH_DEVICE,
            Ok(given) if given.starts_with(&ours[..size_of::<GUID>()]) => {
                D3D12_DRIVER_MATCHING_IDENTIFIER_INCOMPATIBLE_VERSION
            }
            _ => D3D12_DRIVER_MATCHING_IDENTIFIER_UNRECOGNIZED,
        })
    }
}

impl ID3D12Device7 for Com<DeviceObject> {
    unsafe fn AddToStateObject(
        &self,
        desc: *const D3D12_STATE_OBJECT_DESC,
        existing: Unknown,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.make(iid, out, || {
            let (_, subobjects) = state_objects::subobjects(desc, state_object).under(Rule::AddToStateObject)?;
            Ok(RayStateObject::new(self.device.add_to_state_object(state_object(existing)?, &subobjects)?))
        })
    }
}

impl ID3D12Device9 for Com<DeviceObject> {
    unsafe fn CreateShaderCacheSession(
        &self,
        desc: *const D3D12_SHADER_CACHE_SESSION_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        let desc = cache_desc(required(desc, "the description")?)?;
        if out.is_null() { Err(ComFailure::Code(S_FALSE)) } else { self.make(iid, out, || CacheSession::open(desc)) }
    }

    unsafe fn CreateCommandQueue1(
        &self,
        desc: *const D3D12_COMMAND_QUEUE_DESC,
        _: *const GUID,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.CreateCommandQueue(desc, iid, out)
    }
}

impl ID3D12Device14 for Com<DeviceObject> {}
