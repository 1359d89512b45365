//! One draw call, with everything that it reads already looked up.

use std::sync::Arc;

use tilepass_shader::BoundShader;
use tilepass_texture::{Rect, Region, ResourceId};

use super::{Counters, Statistic};
use crate::{IndexFormat, Pipeline, SamplePattern, Topology, Viewport};

#[derive(Clone)]
pub struct Draw {
    pub pipeline: Arc<Pipeline>,
    pub shaders: Shaders,
    /// By slot.
    pub vertex_buffers: Arc<[Option<VertexBuffer>]>,
    /// `None` if the draw is not indexed.
    pub indices: Option<IndexBuffer>,
    pub topology: Topology,
    pub range: DrawRange,
    pub state: Arc<DynamicState>,
    /// Present while a query is open.
    pub counters: Option<Arc<Counters>>,
    /// Whether fragments are shaded even if later ones hide them.
    pub shades_hidden: bool,
}

/// The pipeline's shaders, with their resources.
#[derive(Clone)]
pub struct Shaders {
    pub vertex: Arc<BoundShader>,
    pub tessellation: Option<[Arc<BoundShader>; 2]>,
    pub geometry: Option<Arc<BoundShader>>,
    pub pixel: Option<Arc<BoundShader>>,
}

#[derive(Clone)]
pub struct VertexBuffer {
    pub resource: ResourceId,
    /// Where `region` starts in the resource.
    pub offset: u64,
    pub region: Region,
    pub stride: u32,
}

/// Indices past its end, or all of them if there is no region, are zero.
#[derive(Clone)]
pub struct IndexBuffer {
    pub region: Option<Region>,
    pub format: IndexFormat,
}

/// The arguments of `DrawInstanced` or `DrawIndexedInstanced`.
#[derive(Clone, Copy, Debug, Default)]
pub struct DrawRange {
    /// Vertices, or indices, in each instance.
    pub count: u32,
    pub instances: u32,
    /// The first vertex, or the first index.
    pub first: u32,
    pub base_vertex: i32,
    pub first_instance: u32,
}

/// The state that a command list sets apart from the pipeline.
#[derive(Clone)]
pub struct DynamicState {
    pub viewports: Arc<[Viewport]>,
    pub scissors: Arc<[Rect]>,
    pub blend_factor: [f32; 4],
    /// For front and for back faces.
    pub stencil_ref: [u8; 2],
    pub depth_bounds: [f32; 2],
    /// Takes the place of the standard pattern of as many samples.
    pub sample_pattern: Option<SamplePattern>,
    pub stream_targets: [Option<StreamTarget>; 4],
}

impl Default for DynamicState {
    fn default() -> Self {
        Self {
            viewports: Arc::default(),
            scissors: Arc::default(),
            blend_factor: [1.0; 4],
            stencil_ref: [0; 2],
            depth_bounds: [0.0, 1.0],
            sample_pattern: None,
            stream_targets: Default::default(),
        }
    }
}

#[derive(Clone)]
pub struct StreamTarget {
    pub buffer: Region,
    /// Holds the bytes written so far, in 32 bits.
    pub filled_size: Region,
}

impl Draw {
    pub(crate) fn count(&self, statistic: Statistic, count: usize) {
        if let Some(counters) = &self.counters {
            counters.add(statistic, count as u64);
        }
    }
}
