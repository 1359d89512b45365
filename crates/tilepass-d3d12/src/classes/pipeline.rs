//! Pipeline states.

use super::Blob;
use crate::com::*;
use crate::convert::pipelines::{PipelineRequest, PipelineStateDesc};
use crate::interfaces::*;
use crate::objects::{Child, child};
use std::hash::{DefaultHasher, Hash, Hasher};
use tilepass::{Device, GraphicsPipelineDesc, PipelineExtras, PipelineState, RootSignature, Rule};

/// What a cached pipeline or a library of any version starts with.
pub const CACHE_MARK: &[u8] = b"tilepass ";
/// Fingerprints hold only within one version. One follows this.
const HEADER: &str = concat!("tilepass ", env!("CARGO_PKG_VERSION"), " pipeline\0");

pub struct PipelineObject {
    pub state: PipelineState,
    /// A hash of the description, by which a library knows it again.
    pub fingerprint: u64,
}

child!(PipelineObject: ID3D12PipelineState_Vtbl, state);

impl PipelineObject {
    pub fn new(device: &Device, PipelineRequest { desc, cached }: &PipelineRequest) -> ComResult<PipelineObject> {
        let fingerprint = fingerprint(desc);
        check_cached(cached, fingerprint)?;
        let state = match desc {
            PipelineStateDesc::Graphics(desc, extras) => device.create_extended_pipeline_state(desc, extras)?,
            PipelineStateDesc::Compute(root_signature, shader) => {
                device.create_compute_pipeline_state(*root_signature, shader)?
            }
        };
        Ok(PipelineObject { state, fingerprint })
    }
}

/// A cache that is out of date, or from a real GPU, is no mistake. These answers have the program make it anew.
fn check_cached(blob: &[u8], fingerprint: u64) -> ComResult {
    match blob.strip_prefix(HEADER.as_bytes()) {
        _ if blob.is_empty() => Ok(()),
        Some(stored) if stored == fingerprint.to_le_bytes() => Ok(()),
        Some(stored) if stored.len() != size_of::<u64>() => {
            Err(ComFailure::Invalid(Rule::CachedPipelineDamaged, format!("it has {} bytes", blob.len())))
        }
        Some(_) => Err(ComFailure::Invalid(Rule::CachedPipelineMismatch, "the blob is of another pipeline".into())),
        // Version 0.1 gave a bare fingerprint.
        None if blob.len() == size_of::<u64>() => Ok(()),
        None if blob.starts_with(CACHE_MARK) => Err(ComFailure::Code(DRIVER_VERSION_MISMATCH)),
        None => Err(ComFailure::Code(ADAPTER_NOT_FOUND)),
    }
}

pub fn fingerprint(desc: &PipelineStateDesc) -> u64 {
    let mut hasher = DefaultHasher::new();
    let root_signature = match desc {
        PipelineStateDesc::Compute(root_signature, shader) => {
            shader.hash(&mut hasher);
            root_signature
        }
        PipelineStateDesc::Graphics(desc, extras) => {
            // A pipeline without extras keeps the fingerprint that libraries have stored.
            if *extras != PipelineExtras::default() {
                extras.hash(&mut hasher);
            }
            let GraphicsPipelineDesc {
                blend,
                rasterizer,
                depth_stencil,
                input_layout,
                stream_output,
                target_formats,
                ..
            } = &**desc;
            [desc.vertex_shader, desc.hull_shader, desc.domain_shader, desc.geometry_shader, desc.pixel_shader]
                .hash(&mut hasher);
            (
                target_formats,
                desc.depth_stencil_format,
                desc.samples,
                desc.sample_mask,
                desc.strip_cut,
                desc.topology_type as u32,
            )
                .hash(&mut hasher);
            let targets = blend.targets.get(..target_formats.len());
            format!("{:?}", (targets, blend.alpha_to_coverage, rasterizer, depth_stencil, input_layout, stream_output))
                .hash(&mut hasher);
            &desc.root_signature
        }
    };
    root_signature.map(RootSignature::identity).hash(&mut hasher);
    hasher.finish()
}

/// A pipeline is made in microseconds, so there is nothing worth caching.
impl ID3D12PipelineState for Com<Child<PipelineObject>> {
    unsafe fn GetCachedBlob(&self, out: *mut Unknown) -> ComResult {
        Blob::give([HEADER.as_bytes(), &self.fingerprint.to_le_bytes()].concat(), out)
    }
}
