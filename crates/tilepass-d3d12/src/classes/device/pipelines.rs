//! The device interfaces that add pipeline streams, state objects and shader caches.

use crate::classes::pipeline::PipelineObject;
use crate::classes::shader_cache::{CacheSession, cache_desc};
use crate::com::*;
use crate::convert::pipelines;
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::DeviceObject;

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

impl ID3D12Device7 for Com<DeviceObject> {}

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
