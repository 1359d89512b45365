//! A graphics pipeline, with the routes that data takes from each stage to the next.
//!
//! Stages are joined by register, but a mesh shader by semantic. The device checks that their semantics agree;
//! here an input that nothing feeds reads zero.

mod fetch;
mod streams;
mod varyings;

use std::sync::Arc;

pub(crate) use fetch::Fetch;
pub(crate) use streams::StreamLayout;
use tilepass_shader::{InputSlot, MeshDeclarations, OutputSlot, PixelLocation, Reflection, Shader, ShaderFlags};
pub(crate) use varyings::{GeneratedWord, Interpolated, InterpolationClass, Varyings};

use crate::state::{
    BlendState, DepthStencilState, InputElement, MAX_TARGETS, RasterizerState, StreamOutputState, ViewInstanceLocation,
};

#[derive(Clone)]
pub struct PipelineDesc {
    pub amplification: Option<Arc<Shader>>,
    /// Or the mesh shader.
    pub vertex: Arc<Shader>,
    /// The hull and the domain shader.
    pub tessellation: Option<[Arc<Shader>; 2]>,
    pub geometry: Option<Arc<Shader>>,
    pub pixel: Option<Arc<Shader>>,
    pub input_layout: Vec<InputElement>,
    /// The index that ends a strip.
    pub strip_cut: Option<u32>,
    pub stream_output: StreamOutputState,
    pub rasterizer: RasterizerState,
    pub depth_stencil: DepthStencilState,
    pub blend: BlendState,
    pub sample_mask: u32,
    /// Counts only when no target is bound.
    pub samples: u32,
    pub is_conservative: bool,
    /// Empty without view instancing.
    pub views: Vec<ViewInstanceLocation>,
}

/// Why a stream-output declaration does not fit the shader.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LinkError {
    #[error("stream output names {semantic}{index}, which the last stage does not write to stream {stream}")]
    MissingSemantic { semantic: String, index: u32, stream: u32 },
    #[error("stream output entry {entry} names a stream, slot or component that does not exist")]
    OutOfRange { entry: usize },
    #[error("stream output slot {slot} is fed by two streams")]
    SharedSlot { slot: u8 },
    #[error("stream output slot {slot} takes {bytes} bytes a vertex, but its stride is {stride}")]
    StrideTooSmall { slot: usize, bytes: u32, stride: u32 },
}

pub struct Pipeline {
    pub(crate) desc: PipelineDesc,
    pub(crate) fetches: Vec<Fetch>,
    pub(crate) feeds_every_input: bool,
    pub(crate) varyings: Varyings,
    pub(crate) streams: Vec<StreamLayout>,
    pub(crate) outputs: PixelOutputs,
    pub(crate) pixel_flags: ShaderFlags,
    channels_written: [u8; MAX_TARGETS],
}

/// The output slots of the pixel shader, by what they are.
#[derive(Default)]
pub(crate) struct PixelOutputs {
    pub targets: [[Option<usize>; 4]; MAX_TARGETS],
    pub depth: Option<usize>,
    pub coverage: Option<usize>,
    pub stencil_ref: Option<usize>,
}

impl Pipeline {
    pub fn new(desc: PipelineDesc) -> Result<Self, LinkError> {
        let domain = desc.tessellation.as_ref().map(|[_, domain]| domain);
        let last = desc.geometry.as_ref().or(domain).unwrap_or(&desc.vertex).reflection();
        let pixel = desc.pixel.as_deref().map(Shader::reflection);
        let outputs = pixel.map(PixelOutputs::of).unwrap_or_default();
        let fetches = fetch::link(&desc.input_layout, desc.vertex.reflection());
        Ok(Self {
            feeds_every_input: fetch::feeds_every_input(&fetches, desc.vertex.reflection()),
            fetches,
            varyings: Varyings::link(last, desc.stream_output.rasterized_stream.unwrap_or(0), pixel),
            streams: streams::link(&desc.stream_output, last)?,
            channels_written: std::array::from_fn(|target| outputs.channels_written(&desc.blend, target)),
            pixel_flags: pixel.map(|pixel| pixel.flags).unwrap_or_default(),
            outputs,
            desc,
        })
    }

    pub fn desc(&self) -> &PipelineDesc {
        &self.desc
    }

    #[inline]
    pub(crate) fn mesh(&self) -> Option<&MeshDeclarations> {
        self.desc.vertex.reflection().mesh.as_ref()
    }

    /// Whether some primitive may go to a viewport other than the first.
    pub(crate) fn chooses_viewports(&self) -> bool {
        self.varyings.viewport.is_some() || self.desc.views.iter().any(|view| view.viewport != 0)
    }

    /// The vertex buffer slots that the vertex shader really reads, as bits.
    pub fn vertex_buffers_read(&self) -> u32 {
        self.fetches.iter().fold(0, |slots, fetch| slots | 1u32.unbounded_shl(fetch.buffer as u32))
    }

    /// For each element that the vertex shader really reads: its slot, its bytes within a vertex, and its rate.
    pub fn elements_read(&self) -> impl Iterator<Item = (usize, std::ops::Range<u64>, crate::InputRate)> {
        self.fetches.iter().map(|fetch| {
            let start = u64::from(fetch.offset);
            (fetch.buffer, start..start + u64::from(fetch.format.bytes()), fetch.rate)
        })
    }

    /// Whether the pixel shader's inputs depend on which samples its primitive covers.
    pub(crate) fn needs_input_coverage(&self, samples: usize) -> bool {
        let Some(pixel) = self.desc.pixel.as_deref().map(Shader::reflection) else { return false };
        let needs = |slot: &InputSlot| match *slot {
            InputSlot::Attribute { interpolation, .. } => {
                samples > 1 && interpolation.location() == PixelLocation::Centroid
            }
            InputSlot::Position { location, .. } => samples > 1 && location == PixelLocation::Centroid,
            other => other == InputSlot::Coverage,
        };
        samples > 1 && pixel.flags.evaluates_attributes || pixel.input_slots.iter().any(needs)
    }

    /// The channels of a target that both the pixel shader and the write mask write.
    pub fn channels_written(&self, target: usize) -> u8 {
        self.channels_written[target]
    }
}

impl PixelOutputs {
    fn channels_written(&self, blend: &BlendState, target: usize) -> u8 {
        let shaded = (0..4).filter(|&channel| self.targets[target][channel].is_some());
        let is_second_source = target > 0 && blend.targets[0].is_dual_source();
        let mask = if is_second_source { 0 } else { blend.targets[target].write_mask };
        shaded.fold(0, |channels, channel| channels | 1 << channel) & mask
    }

    fn of(pixel: &Reflection) -> Self {
        let mut outputs = Self::default();
        for (slot, output) in pixel.output_slots.iter().enumerate() {
            match *output {
                OutputSlot::Target { index, component } if usize::from(index) < MAX_TARGETS => {
                    outputs.targets[usize::from(index)][usize::from(component % 4)] = Some(slot);
                }
                OutputSlot::Depth(_) => outputs.depth = Some(slot),
                OutputSlot::Coverage => outputs.coverage = Some(slot),
                OutputSlot::StencilRef => outputs.stencil_ref = Some(slot),
                _ => {}
            }
        }
        outputs
    }
}

/// The slot in which a stage writes one component of a vertex, if it does.
pub(crate) fn output_slot(stage: &Reflection, register: u32, component: u32) -> Option<usize> {
    let wanted = OutputSlot::Attribute { vertex: 0, register: register.try_into().ok()?, component: component as u8 };
    stage.output_slots.iter().position(|slot| *slot == wanted)
}

/// The components that a mask names.
pub(crate) fn components(mask: u8) -> impl Iterator<Item = u32> {
    (0..4).filter(move |component| mask >> component & 1 != 0)
}
