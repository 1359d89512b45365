//! Pipeline states.

use super::Blob;
use crate::com::*;
use crate::convert::pipelines::PipelineStateDesc;
use crate::interfaces::*;
use crate::objects::{Child, child};
use std::hash::{DefaultHasher, Hash, Hasher};
use tilepass::{Device, GraphicsPipelineDesc, PipelineState, RootSignature};

pub struct PipelineObject {
    pub state: PipelineState,
    /// A hash of the description, by which a library knows it again.
    pub fingerprint: u64,
}

child!(PipelineObject: ID3D12PipelineState_Vtbl, state);

impl PipelineObject {
    pub fn new(device: &Device, desc: &PipelineStateDesc) -> ComResult<PipelineObject> {
        let state = match desc {
            PipelineStateDesc::Graphics(desc) => device.create_graphics_pipeline_state(desc)?,
            PipelineStateDesc::Compute(root_signature, shader) => {
                device.create_compute_pipeline_state(*root_signature, shader)?
            }
        };
        Ok(PipelineObject { state, fingerprint: fingerprint(desc) })
    }
}

pub fn fingerprint(desc: &PipelineStateDesc) -> u64 {
    let mut hasher = DefaultHasher::new();
    let root_signature = match desc {
        PipelineStateDesc::Compute(root_signature, shader) => {
            shader.hash(&mut hasher);
            root_signature
        }
        PipelineStateDesc::Graphics(desc) => {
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

/// A pipeline is made in microseconds, so there is nothing worth caching, and a blob that comes back is not read.
impl ID3D12PipelineState for Com<Child<PipelineObject>> {
    unsafe fn GetCachedBlob(&self, out: *mut Unknown) -> ComResult {
        Blob::give(self.fingerprint.to_le_bytes().to_vec(), out)
    }
}
