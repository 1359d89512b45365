//! Pipeline libraries. One keeps only each pipeline's name and fingerprint, and loading makes the pipeline anew.

use super::pipeline::fingerprint;
use super::{Child, Payload, Pipeline, object};
use crate::com::*;
use crate::convert::pipelines::{self, PipelineDesc};
use crate::declarations::*;
use parking_lot::Mutex;
use std::collections::BTreeMap;

/// Fingerprints hold only within one version. After this come the entries: a fingerprint, a name and a zero byte each.
const HEADER: &str = concat!("tilepass ", env!("CARGO_PKG_VERSION"), " pipelines\0");

pub struct Library(Mutex<BTreeMap<String, u64>>);

chains!(Child<Library>: ID3D12PipelineLibrary1_Vtbl, ID3DDestructionNotifier_Vtbl);

impl Payload for Library {
    /// No message names a library.
    fn rename(&self, _: &str) {}
}

impl Library {
    pub fn read(blob: &[u8]) -> Outcome<Library> {
        let entries = if blob.is_empty() { Some(blob) } else { blob.strip_prefix(HEADER.as_bytes()) };
        // This is the answer on which programs throw their cache away and start again.
        let mut entries = entries.ok_or(Failure::Code(DRIVER_VERSION_MISMATCH))?;
        let mut pipelines = BTreeMap::new();
        while let Some((fingerprint, rest)) = entries.split_first_chunk() {
            let length = rest.iter().position(|&byte| byte == 0).ok_or_else(|| invalid("the library is cut short"))?;
            pipelines.insert(decode_narrow_bytes(rest), u64::from_le_bytes(*fingerprint));
            entries = &rest[length + 1..];
        }
        Ok(Library(Mutex::new(pipelines)))
    }

    fn serialized(&self) -> Vec<u8> {
        let mut blob = HEADER.as_bytes().to_vec();
        for (name, fingerprint) in &*self.0.lock() {
            blob.extend(fingerprint.to_le_bytes().into_iter().chain(name.bytes()).chain([0]));
        }
        blob
    }
}

impl Com<Child<Library>> {
    unsafe fn load(&self, name: PCWSTR, desc: Outcome<PipelineDesc>, iid: *const GUID, out: *mut Unknown) -> Outcome {
        self.device.make(iid, out, || {
            let (name, desc) = (wide_string(name, "the name")?, desc?);
            // Asking for a pipeline that is not there is how a program finds out.
            let stored = self.0.lock().get(&name).copied().ok_or(Failure::Code(E_INVALIDARG))?;
            if stored != fingerprint(&desc) {
                return Err(invalid(format!("{name:?} was stored with another description")));
            }
            Pipeline::new(&self.device.device, &desc)
        })
    }
}

impl ID3D12PipelineLibrary for Com<Child<Library>> {
    unsafe fn StorePipeline(&self, name: PCWSTR, pipeline: Unknown) -> Outcome {
        let (name, pipeline) = (wide_string(name, "the name")?, object::<Pipeline>(pipeline, "the pipeline")?);
        let mut pipelines = self.0.lock();
        if pipelines.contains_key(&name) {
            return Err(Failure::Code(E_INVALIDARG));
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
    ) -> Outcome {
        self.load(name, pipelines::graphics(desc), iid, out)
    }

    unsafe fn LoadComputePipeline(
        &self,
        name: PCWSTR,
        desc: *const D3D12_COMPUTE_PIPELINE_STATE_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> Outcome {
        self.load(name, pipelines::compute(desc), iid, out)
    }

    unsafe fn GetSerializedSize(&self) -> Outcome<usize> {
        Ok(self.serialized().len())
    }

    unsafe fn Serialize(&self, out: Unknown, room: usize) -> Outcome {
        let blob = self.serialized();
        if out.is_null() || room < blob.len() {
            return Err(invalid(format!("there is no room for {} bytes", blob.len())));
        }
        out.cast::<u8>().copy_from(blob.as_ptr(), blob.len());
        Ok(())
    }
}

impl ID3D12PipelineLibrary1 for Com<Child<Library>> {
    unsafe fn LoadPipeline(
        &self,
        name: PCWSTR,
        desc: *const D3D12_PIPELINE_STATE_STREAM_DESC,
        iid: *const GUID,
        out: *mut Unknown,
    ) -> Outcome {
        self.load(name, pipelines::stream(desc), iid, out)
    }
}
