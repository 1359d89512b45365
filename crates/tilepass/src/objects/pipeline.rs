//! Pipeline state objects.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use tilepass_raster::Pipeline;
use tilepass_shader::Stage;
use tilepass_texture::Format;

use super::pipeline_stage::PipelineStage;
use super::root_signature::RootSignatureData;
use crate::desc::TopologyType;
use crate::identity::Object;

pub(crate) struct PipelineData {
    pub object: Object,
    pub root_signature: Arc<RootSignatureData>,
    /// In the order that they run.
    pub stages: Vec<PipelineStage>,
    /// `None` for a compute pipeline or a ray-tracing shader.
    pub graphics: Option<GraphicsPipeline>,
    pub history: PipelineHistory,
}

pub(crate) struct GraphicsPipeline {
    pub raster: Arc<Pipeline>,
    pub topology_type: TopologyType,
    pub target_formats: Vec<Format>,
    pub depth_stencil_format: Format,
    /// `SetViewInstanceMask` chooses among its views.
    pub masks_views: bool,
    pub has_dynamic_depth_bias: bool,
    pub has_dynamic_strip_cut: bool,
}

impl PipelineData {
    pub fn stage(&self, stage: Stage) -> Option<&PipelineStage> {
        self.stages.iter().find(|candidate| candidate.shader.reflection().stage == stage)
    }

    pub fn writes_uavs(&self) -> bool {
        self.stages.iter().any(|stage| stage.shader.reflection().flags.writes_uavs)
    }
}

/// What the checker has seen of one pipeline's draws, which decides how closely it follows the next.
#[derive(Default)]
pub(crate) struct PipelineHistory {
    has_drawn: AtomicBool,
    /// The submission in which it first had undefined contents in reach, or 0.
    first_exposed_in: AtomicU64,
}

impl PipelineHistory {
    /// True once.
    pub fn is_first_draw(&self) -> bool {
        !self.has_drawn.swap(true, Relaxed)
    }

    /// Whether a draw that has undefined contents in reach also shades the fragments that later ones hide, to see what
    /// they read. Those reads change no pixel and overdraw multiplies their cost, so only one submission pays it.
    pub fn shades_hidden_in(&self, submission: u64) -> bool {
        let first = self.first_exposed_in.compare_exchange(0, submission, Relaxed, Relaxed);
        first.err().is_none_or(|first| first == submission)
    }
}
