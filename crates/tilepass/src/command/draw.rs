//! Draws and dispatches, with the state that they run under.

use std::sync::Arc;

use tilepass_raster::{DepthBias, IndexFormat, ShadingRate, ShadingRateCombiner, Topology, Viewport};
use tilepass_texture::Rect;

use super::position::RecordedSite;
use crate::limits;
use crate::objects::{BufferRange, GraphicsPipeline, PipelineData, RootArguments, SubresourceOf, TargetView};

/// Draws share their state and arguments until one is changed, so equal pointers mean equal values.
#[derive(Clone)]
pub(crate) struct DrawCommand {
    pub pipeline: Arc<PipelineData>,
    pub state: Arc<DrawState>,
    pub arguments: Arc<RootArguments>,
    pub topology: Topology,
    pub call: DrawCall,
}

impl DrawCommand {
    pub fn graphics(&self) -> &GraphicsPipeline {
        self.pipeline.graphics.as_ref().expect("a draw is recorded only with a graphics pipeline")
    }

    /// The values of `SV_ViewID` that it is drawn for.
    pub fn views(&self) -> impl Iterator<Item = u8> + use<> {
        let graphics = self.graphics();
        let mask = if graphics.masks_views { self.state.view_mask } else { u32::MAX };
        (0..graphics.raster.desc().views.len().max(1) as u8).filter(move |view| mask >> view & 1 != 0)
    }

    pub fn strip_cut(&self) -> Option<u32> {
        self.state.strip_cut.unwrap_or(self.graphics().raster.desc().strip_cut)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DrawCall {
    pub indexed: bool,
    /// Of vertices, or of indices.
    pub first: u32,
    pub count: u32,
    pub base_vertex: i32,
    pub first_instance: u32,
    pub instances: u32,
    /// Of `DispatchMesh`, which has no count.
    pub groups: [u32; 3],
}

impl DrawCall {
    pub fn is_empty(&self) -> bool {
        (self.count == 0 || self.instances == 0) && self.groups.contains(&0)
    }
}

#[derive(Clone)]
pub(crate) struct DrawState {
    pub targets: Arc<Targets>,
    /// By slot, up to the last that has been set.
    pub vertex_buffers: Vec<Option<BoundVertexBuffer>>,
    pub index_buffer: Option<BoundIndexBuffer>,
    pub stream_output: [Option<StreamOutputBuffer>; limits::STREAM_OUTPUT_BUFFERS],
    pub viewports: Arc<[Viewport]>,
    pub scissors: Arc<[Rect]>,
    pub blend_factor: [f32; 4],
    /// For front and back faces.
    pub stencil_ref: [u8; 2],
    pub depth_bounds: [f32; 2],
    /// In sixteenths of a pixel from its centre; `None` is the standard pattern.
    pub sample_positions: Option<Arc<[[i8; 2]]>>,
    /// These two take the place of the pipeline's, until another pipeline is set.
    pub depth_bias: Option<DepthBias>,
    pub strip_cut: Option<Option<u32>>,
    pub view_mask: u32,
    pub shading_rate: (ShadingRate, [ShadingRateCombiner; 2]),
    pub rate_image: Option<SubresourceOf>,
}

impl Default for DrawState {
    fn default() -> DrawState {
        DrawState {
            targets: Arc::default(),
            vertex_buffers: Vec::new(),
            index_buffer: None,
            stream_output: Default::default(),
            viewports: Arc::default(),
            scissors: Arc::default(),
            blend_factor: [1.0; 4],
            stencil_ref: [0; 2],
            depth_bounds: [0.0, 1.0],
            sample_positions: None,
            depth_bias: None,
            strip_cut: None,
            view_mask: 0,
            shading_rate: Default::default(),
            rate_image: None,
        }
    }
}

impl DrawState {
    /// The shading-rate image, unless its combiner ignores it.
    pub fn used_rate_image(&self) -> Option<&SubresourceOf> {
        self.rate_image.as_ref().filter(|_| self.shading_rate.1[1] != ShadingRateCombiner::Passthrough)
    }

    pub fn set_vertex_buffer(&mut self, slot: usize, buffer: Option<BoundVertexBuffer>) {
        if self.vertex_buffers.len() <= slot {
            self.vertex_buffers.resize(slot + 1, None);
        }
        self.vertex_buffers[slot] = buffer;
    }
}

/// The bound targets. They may differ in size and slices; at a draw they have one sample count.
#[derive(Clone, Default)]
pub(crate) struct Targets {
    /// By slot; `None` is a null view.
    pub colors: Vec<Option<Arc<TargetView>>>,
    /// The depth-stencil view, if its depth plane is bound.
    pub depth: Option<Arc<TargetView>>,
    /// The same view, if it has a stencil plane and that is bound.
    pub stencil: Option<Arc<TargetView>>,
    /// The `OMSetRenderTargets` that bound them, if one did.
    pub site: RecordedSite,
}

impl Targets {
    pub fn depth_stencil(&self) -> Option<&Arc<TargetView>> {
        self.depth.as_ref().or(self.stencil.as_ref())
    }

    pub fn views(&self) -> impl Iterator<Item = &Arc<TargetView>> {
        self.colors.iter().flatten().chain(self.depth_stencil())
    }

    /// Each bound plane, with its index.
    pub fn planes(&self) -> impl Iterator<Item = (&Arc<TargetView>, u32)> {
        let first_planes = self.colors.iter().flatten().chain(&self.depth).map(|view| (view, 0));
        first_planes.chain(self.stencil.iter().map(|view| (view, 1)))
    }
}

#[derive(Clone)]
pub(crate) struct BoundVertexBuffer {
    pub bytes: BufferRange,
    pub stride: u32,
}

#[derive(Clone)]
pub(crate) struct BoundIndexBuffer {
    pub bytes: BufferRange,
    pub format: IndexFormat,
}

#[derive(Clone)]
pub(crate) struct StreamOutputBuffer {
    pub bytes: BufferRange,
    /// The 32-bit count of bytes written so far.
    pub filled_size: BufferRange,
}

#[derive(Clone)]
pub(crate) struct DispatchCommand {
    /// Its one stage is the compute shader.
    pub pipeline: Arc<PipelineData>,
    pub arguments: Arc<RootArguments>,
    pub groups: [u32; 3],
    /// In a local pass, the pixel that thread (0, 0) belongs to.
    pub origin: [u32; 2],
}
