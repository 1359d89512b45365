//! Making pipeline state objects.

use std::sync::Arc;

use tilepass_raster::{
    BlendState, DepthStencilState, InputElement, Pipeline, PipelineDesc, RasterizerState, StreamOutputState,
    ViewInstanceLocation,
};
use tilepass_shader::{Shader, Stage};
use tilepass_texture::Format;

use super::handle::handle;
use super::inspection::shaders_to_run;
use super::interface::Device;
use super::root_signature::RootSignature;
use super::rules;
use crate::debug::{Breach, Result, Rule, RuleResult, breach, require};
use crate::desc::{FeatureLevel, TopologyType};
use crate::identity::Object;
use crate::objects::{GraphicsPipeline, PipelineData, PipelineHistory, PipelineStage, RootSignatureData};

/// `D3D12_GRAPHICS_PIPELINE_STATE_DESC`. Shaders are DXBC or DXIL containers; an empty one leaves its stage out.
#[derive(Clone, Debug)]
pub struct GraphicsPipelineDesc<'a> {
    /// `None` takes the one embedded in a shader.
    pub root_signature: Option<&'a RootSignature>,
    /// `VS`, which every pipeline has that has no mesh shader.
    pub vertex_shader: &'a [u8],
    /// `HS`, given together with the domain shader.
    pub hull_shader: &'a [u8],
    /// `DS`, given together with the hull shader.
    pub domain_shader: &'a [u8],
    /// `GS`
    pub geometry_shader: &'a [u8],
    /// `PS`
    pub pixel_shader: &'a [u8],
    /// What the last geometry stage writes to buffers.
    pub stream_output: StreamOutputState,
    /// How results are merged into the targets.
    pub blend: BlendState,
    /// The samples that may be written, a bit each.
    pub sample_mask: u32,
    /// Filling, culling, clipping and depth bias.
    pub rasterizer: RasterizerState,
    /// The depth, depth bounds and stencil tests.
    pub depth_stencil: DepthStencilState,
    /// Where the vertex shader's inputs lie in the vertex buffers.
    pub input_layout: Vec<InputElement>,
    /// The index that ends a strip.
    pub strip_cut: Option<u32>,
    /// The sort of primitive that its draws have.
    pub topology_type: TopologyType,
    /// `RTVFormats`, by slot.
    pub target_formats: Vec<Format>,
    /// `DSVFormat`; `Unknown` for none.
    pub depth_stencil_format: Format,
    /// Of its targets.
    pub samples: u32,
}

/// Solid triangles with one sample, and no shaders, targets, culling, tests or blending.
impl Default for GraphicsPipelineDesc<'_> {
    fn default() -> Self {
        GraphicsPipelineDesc {
            root_signature: None,
            vertex_shader: &[],
            hull_shader: &[],
            domain_shader: &[],
            geometry_shader: &[],
            pixel_shader: &[],
            stream_output: StreamOutputState::default(),
            blend: BlendState::default(),
            sample_mask: u32::MAX,
            rasterizer: RasterizerState::default(),
            depth_stencil: DepthStencilState::default(),
            input_layout: Vec::new(),
            strip_cut: None,
            topology_type: TopologyType::Triangle,
            target_formats: Vec::new(),
            depth_stencil_format: Format::Unknown,
            samples: 1,
        }
    }
}

/// What only a pipeline stream, or a newer rasteriser state, adds to a [`GraphicsPipelineDesc`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PipelineExtras<'a> {
    /// `AS`
    pub amplification_shader: &'a [u8],
    /// `MS`, which takes the place of the vertex shader.
    pub mesh_shader: &'a [u8],
    /// A triangle covers each pixel that it touches.
    pub is_conservative: bool,
    /// Each draw is made once for each of these. None is one view.
    pub views: Vec<ViewInstanceLocation>,
    /// `D3D12_VIEW_INSTANCING_FLAG_ENABLE_VIEW_INSTANCE_MASKING`
    pub masks_views: bool,
    /// `D3D12_PIPELINE_STATE_FLAG_DYNAMIC_DEPTH_BIAS`
    pub has_dynamic_depth_bias: bool,
    /// `D3D12_PIPELINE_STATE_FLAG_DYNAMIC_INDEX_BUFFER_STRIP_CUT`
    pub has_dynamic_strip_cut: bool,
}

handle! {
    /// `ID3D12PipelineState`
    PipelineState(PipelineData)
}

impl Device {
    /// Compiles the shaders, and checks them against each other and the root signature.
    pub fn create_graphics_pipeline_state(&self, desc: &GraphicsPipelineDesc) -> Result<PipelineState> {
        self.create_extended_pipeline_state(desc, &PipelineExtras::default())
    }

    /// The same, with more stages or state.
    pub fn create_extended_pipeline_state(
        &self,
        desc: &GraphicsPipelineDesc,
        extras: &PipelineExtras,
    ) -> Result<PipelineState> {
        const CALL: &str = "CreateGraphicsPipelineState";
        self.core.create(CALL, || {
            rules::mesh::stages(desc, extras)?;
            if extras.is_conservative {
                self.core.desc.gpu.offers(FeatureLevel::Level12_1, "conservative rasterisation")?;
            }
            let streams = !desc.stream_output.entries.is_empty();
            let stages = [
                (Stage::Amplification, extras.amplification_shader),
                (Stage::Mesh, extras.mesh_shader),
                (Stage::Vertex, desc.vertex_shader),
                (Stage::Hull, desc.hull_shader),
                (Stage::Domain, desc.domain_shader),
                (Stage::Geometry, desc.geometry_shader),
                (Stage::Pixel, desc.pixel_shader),
            ];
            let compiled =
                stages.iter().filter_map(|&(stage, bytes)| self.compile(CALL, bytes, stage, streams).transpose());
            let shaders = compiled.collect::<RuleResult<Vec<_>>>()?;
            let first =
                shaders.iter().position(|shader| matches!(shader.reflection().stage, Stage::Vertex | Stage::Mesh));
            let first = first.ok_or_else(|| breach!(PipelineStages, "there is no vertex shader"))?;
            let root_signature = root_signature_for(desc.root_signature, &shaders)?;
            rules::pipelines::graphics(desc, extras, &shaders, &root_signature)?;
            if self.core.checks_rules() {
                rules::pipelines::lesser_breaches(desc, &shaders).for_each(|breach| self.core.report(&breach, &CALL));
            }
            let topology_type = desc.topology_type;
            let containers = stages.map(|(_, bytes)| bytes);
            let shaders = shaders_to_run(&self.core.desc, shaders, &containers, &root_signature, &desc.stream_output);
            let stage = |stage| shaders.iter().find(|shader| shader.reflection().stage == stage).cloned();
            let mut blend = desc.blend;
            blend.targets.iter_mut().for_each(|target| target.write_mask &= rules::output_merger::ALL_CHANNELS);
            let raster = Pipeline::new(PipelineDesc {
                amplification: stage(Stage::Amplification),
                vertex: shaders[first].clone(),
                tessellation: stage(Stage::Hull).zip(stage(Stage::Domain)).map(Into::into),
                geometry: stage(Stage::Geometry),
                pixel: stage(Stage::Pixel),
                input_layout: desc.input_layout.clone(),
                strip_cut: desc.strip_cut,
                stream_output: desc.stream_output.clone(),
                rasterizer: desc.rasterizer,
                depth_stencil: desc.depth_stencil,
                blend,
                sample_mask: desc.sample_mask,
                samples: desc.samples,
                is_conservative: extras.is_conservative,
                views: extras.views.clone(),
            });
            let graphics = GraphicsPipeline {
                raster: Arc::new(raster.map_err(|error| breach!(StreamOutput, "{error}"))?),
                topology_type,
                target_formats: desc.target_formats.clone(),
                depth_stencil_format: desc.depth_stencil_format,
                masks_views: extras.masks_views,
                has_dynamic_depth_bias: extras.has_dynamic_depth_bias,
                has_dynamic_strip_cut: extras.has_dynamic_strip_cut,
            };
            self.make_pipeline(root_signature, shaders, Some(graphics))
        })
    }

    /// With no root signature it takes the one embedded in the shader.
    pub fn create_compute_pipeline_state(
        &self,
        root_signature: Option<&RootSignature>,
        shader: &[u8],
    ) -> Result<PipelineState> {
        const CALL: &str = "CreateComputePipelineState";
        self.core.create(CALL, || {
            let compiled = self.compile(CALL, shader, Stage::Compute, false)?;
            let shaders = vec![compiled.ok_or_else(|| breach!(ComputeShaderType, "there is no compute shader"))?];
            let root_signature = root_signature_for(root_signature, &shaders)?;
            let shaders = shaders_to_run(&self.core.desc, shaders, &[shader], &root_signature, &Default::default());
            self.make_pipeline(root_signature, shaders, None)
        })
    }

    fn make_pipeline(
        &self,
        root_signature: Arc<RootSignatureData>,
        shaders: Vec<Arc<Shader>>,
        graphics: Option<GraphicsPipeline>,
    ) -> RuleResult<PipelineState> {
        let link =
            |shader: Arc<Shader>| Ok(PipelineStage { routes: root_signature.routes(shader.reflection())?, shader });
        let stages = shaders.into_iter().map(link).collect::<RuleResult<_>>()?;
        let object = Object::new("pipeline");
        let history = PipelineHistory::default();
        Ok(PipelineState::adopt(&self.core, PipelineData { object, root_signature, stages, graphics, history }))
    }

    /// `streams` says whether the pipeline has stream output.
    fn compile(&self, call: &str, bytes: &[u8], stage: Stage, streams: bool) -> RuleResult<Option<Arc<Shader>>> {
        if bytes.is_empty() {
            return Ok(None);
        }
        let [malformed, misplaced] = rules::pipelines::of_stage(stage, streams);
        let shader = Shader::parse_with(bytes, self.core.desc.gpu.compile_options())
            .map_err(|error| Breach::new(malformed, format!("{stage:?} stage: {error}")))?;
        let given = shader.reflection().stage;
        if given != stage {
            return Err(Breach::new(misplaced, format!("the {stage:?} stage is given a {given:?} shader")));
        }
        rules::gpu::shader(&self.core.desc.gpu, shader.reflection())?;
        self.core.note(&call, || rules::gpu::wave_size(&self.core.desc.gpu, shader.reflection()));
        Ok(Some(Arc::new(shader)))
    }
}

fn root_signature_for(given: Option<&RootSignature>, shaders: &[Arc<Shader>]) -> RuleResult<Arc<RootSignatureData>> {
    if let Some(given) = given {
        require!(!given.desc().is_local(), LocalSignatureAsGlobal, "the pipeline is given {given:?}");
        return Ok(given.data().clone());
    }
    let is_compute = shaders.iter().any(|shader| shader.reflection().stage == Stage::Compute);
    let missing = if is_compute { Rule::ComputeRootSignatureMissing } else { Rule::RootSignatureMissing };
    let mut embedded = shaders.iter().filter_map(|shader| {
        let shader = shader.reflection();
        Some((shader.stage, shader.root_signature.as_deref()?))
    });
    let (first_stage, first) = embedded.next().ok_or_else(|| Breach::new(missing, "none is given or embedded"))?;
    let first = RootSignatureData::from_part(first)?;
    for (stage, other) in embedded {
        require!(
            first.is_same(&*RootSignatureData::from_part(other)?),
            EmbeddedRootSignaturesDiffer,
            "the {first_stage:?} shader has one, and the {stage:?} shader another"
        );
    }
    Ok(first)
}
