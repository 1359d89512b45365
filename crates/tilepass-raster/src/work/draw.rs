//! One draw call, with everything that it reads already looked up.

use std::sync::Arc;

use tilepass_shader::BoundShader;
use tilepass_texture::{Rect, Region, ResourceId};

use super::{Counters, Statistic};
use crate::{DepthBias, IndexFormat, Pipeline, SamplePattern, ShadingRates, Topology, ViewInstanceLocation, Viewport};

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
    /// Of `DispatchMesh`, which has an empty range.
    pub groups: [u32; 3],
    /// `SV_ViewID`
    pub view: u8,
    pub state: Arc<DynamicState>,
    /// Present while a query is open.
    pub counters: Option<Arc<Counters>>,
    /// Whether fragments are shaded even if later ones hide them.
    pub shades_hidden: bool,
}

/// The pipeline's shaders, with their resources.
#[derive(Clone)]
pub struct Shaders {
    pub amplification: Option<Arc<BoundShader>>,
    /// Or the mesh shader.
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
    /// These two take the place of the pipeline's.
    pub depth_bias: Option<DepthBias>,
    pub strip_cut: Option<Option<u32>>,
    /// `None` if every pixel is shaded.
    pub shading_rates: Option<ShadingRates>,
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
            depth_bias: None,
            strip_cut: None,
            shading_rates: None,
        }
    }
}

#[derive(Clone)]
pub struct StreamTarget {
    pub buffer: Region,
    /// Holds the bytes written so far, in 32 bits.
    pub filled_size: Region,
}

/// In all, of a `DispatchMesh` on a list or in a shader.
pub const MOST_MESH_GROUPS: u64 = 1 << 22;

pub fn mesh_groups_fit(groups: [u32; 3]) -> bool {
    groups.iter().all(|&count| count <= u16::MAX.into())
        && groups.into_iter().map(u64::from).product::<u64>() <= MOST_MESH_GROUPS
}

impl Draw {
    pub(crate) fn view_location(&self) -> ViewInstanceLocation {
        self.pipeline.desc.views.get(usize::from(self.view)).copied().unwrap_or_default()
    }

    pub(crate) fn depth_bias(&self) -> DepthBias {
        let state = &self.pipeline.desc.rasterizer;
        let fixed = DepthBias {
            constant: state.depth_bias,
            clamp: state.depth_bias_clamp,
            slope_scale: state.slope_scaled_depth_bias,
        };
        self.state.depth_bias.unwrap_or(fixed)
    }

    pub(crate) fn count(&self, statistic: Statistic, count: usize) {
        if let Some(counters) = &self.counters {
            counters.add(statistic, count as u64);
        }
    }
}
