//! Pipeline libraries. One keeps only each pipeline's name and fingerprint, and loading makes the pipeline anew.

use super::pipeline::{CACHE_MARK, PipelineObject, fingerprint};
use crate::com::*;
use crate::convert::pipelines::{self, PipelineRequest};
use crate::declarations::*;
use crate::interfaces::*;
use crate::objects::{Child, ChildValue, object};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use tilepass::Rule;

/// Fingerprints hold only within one version. After this come the entries: a fingerprint, a name and a zero byte each.
const HEADER: &str = concat!("tilepass ", env!("CARGO_PKG_VERSION"), " pipelines\0");

pub struct PipelineLibrary(Mutex<BTreeMap<String, u64>>);

chains!(Child<PipelineLibrary>: ID3D12PipelineLibrary1_Vtbl, ID3DDestructionNotifier_Vtbl);

impl ChildValue for PipelineLibrary {
    /// No message names a library.
    fn rename(&self, _: &str) {}
}

impl PipelineLibrary {
    pub fn read(blob: &[u8]) -> ComResult<PipelineLibrary> {
        let entries = if blob.is_empty() { Some(blob) } else { blob.strip_prefix(HEADER.as_bytes()) };
        // On either answer programs throw their cache away and start again.
        let refusal = if blob.starts_with(CACHE_MARK) { DRIVER_VERSION_MISMATCH } else { E_INVALIDARG };
        let mut entries = entries.ok_or(ComFailure::Code(refusal))?;
        let cut_short = || ComFailure::Invalid(Rule::LibraryDamaged, "it is cut short".into());
        let mut pipelines = BTreeMap::new();
        while let Some((fingerprint, rest)) = entries.split_first_chunk() {
            let length = rest.iter().position(|&byte| byte == 0).ok_or_else(cut_short)?;
            pipelines.insert(decode_narrow_bytes(rest), u64::from_le_bytes(*fingerprint));
            entries = &rest[length + 1..];
        }
        if entries.is_empty() { Ok(PipelineLibrary(Mutex::new(pipelines))) } else { Err(cut_short()) }
    }

    fn serialized(&self) -> Vec<u8> {
        let mut blob = HEADER.as_bytes().to_vec();
        for (name, fingerprint) in &*self.0.lock() {
            blob.extend(fingerprint.to_le_bytes().into_iter().chain(name.bytes()).chain([0]));
        }
        blob
    }
}

impl Com<Child<PipelineLibrary>> {
    unsafe fn load(
        &self,
        name: PCWSTR,
        request: ComResult<PipelineRequest>,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.device.make(iid, out, || {
            let name = wide_string(name, "the name")?;
            let request = request?;
            // Asking for a pipeline that is not there is how a program finds out.
            let stored = self.0.lock().get(&name).copied().ok_or(ComFailure::Code(E_INVALIDARG))?;
            if stored != fingerprint(&request.desc) {
                return Err(ComFailure::Invalid(Rule::LibraryMismatch, format!("{name:?} was stored with another")));
            }
            PipelineObject::new(&self.device.device, &request)
        })
    }
}

impl ID3D12PipelineLibrary for Com<Child<PipelineLibrary>> {
    unsafe fn StorePipeline(&self, name: PCWSTR, pipeline: Unknown) -> ComResult {
        let name = wide_string(name, "the name").under(Rule::LibraryName)?;
        let pipeline = object::<PipelineObject>(pipeline, "the pipeline")?;
        let mut pipelines = self.0.lock();
        if pipelines.contains_key(&name) {
            return Err(ComFailure::Code(E_INVALIDARG));
        }
        pipelines.insert(name, pipeline.fingerprint);
        Ok(())
    }

    unsafe fn LoadGraphicsPipeline(
        &self,
        name: PCWSTR,
        desc: *const D3D12_GRAPHICS_PIPELINE_STATE_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.load(name, pipelines::graphics(desc), iid, out)
    }

    unsafe fn LoadComputePipeline(
        &self,
        name: PCWSTR,
        desc: *const D3D12_COMPUTE_PIPELINE_STATE_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.load(name, pipelines::compute(desc), iid, out)
    }

    unsafe fn GetSerializedSize(&self) -> ComResult<usize> {
        Ok(self.serialized().len())
    }

    unsafe fn Serialize(&self, out: Unknown, room: usize) -> ComResult {
        let blob = self.serialized();
        if out.is_null() || room < blob.len() {
            return Err(ComFailure::Invalid(
                Rule::LibraryTooLarge,
                format!("there is no room for {} bytes", blob.len()),
            ));
        }
        out.cast::<u8>().copy_from(blob.as_ptr(), blob.len());
        Ok(())
    }
}

impl ID3D12PipelineLibrary1 for Com<Child<PipelineLibrary>> {
    unsafe fn LoadPipeline(
        &self,
        name: PCWSTR,
        desc: *const D3D12_PIPELINE_STATE_STREAM_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> ComResult {
        self.load(name, pipelines::stream(desc), iid, out)
    }
}
