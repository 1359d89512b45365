//! A draw's state, as the raster takes it.

use std::sync::Arc;

use tilepass_raster as raster;
use tilepass_raster::{DynamicState, SamplePattern, ShadingRates, StreamTarget};

use crate::command::{BoundVertexBuffer, DrawState};

pub(super) type VertexBuffers = Arc<[Option<raster::VertexBuffer>]>;

pub(super) fn dynamic_state(state: &DrawState) -> Arc<DynamicState> {
    let (base, combiners) = state.shading_rate;
    let rates = ShadingRates { base, combiners, image: state.used_rate_image().map(|image| image.surface().clone()) };
    Arc::new(DynamicState {
        depth_bias: state.depth_bias,
        strip_cut: state.strip_cut,
        shading_rates: rates.may_be_coarse().then_some(rates),
        viewports: state.viewports.clone(),
        scissors: state.scissors.clone(),
        blend_factor: state.blend_factor,
        stencil_ref: state.stencil_ref,
        depth_bounds: state.depth_bounds,
        sample_pattern: state.sample_positions.as_deref().map(SamplePattern::new),
        stream_targets: state.stream_output.each_ref().map(|target| {
            target
                .as_ref()
                .map(|target| StreamTarget { buffer: target.bytes.region(), filled_size: target.filled_size.region() })
        }),
    })
}

pub(super) fn vertex_buffers(state: &DrawState) -> VertexBuffers {
    let convert = |buffer: &BoundVertexBuffer| raster::VertexBuffer {
        resource: buffer.bytes.resource.id(),
        offset: buffer.bytes.offset,
        region: buffer.bytes.region(),
        stride: buffer.stride,
    };
    state.vertex_buffers.iter().map(|buffer| buffer.as_ref().map(convert)).collect()
}
