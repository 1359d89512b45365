//! The description of a pipeline, and whether its shaders fit it and each other.

use std::sync::Arc;

use tilepass_raster::InputElement;
use tilepass_shader::{InputPrimitive, Reflection, Shader, SignatureElement, Stage, SystemValue};
use tilepass_texture::Format;

use crate::debug::{RuleResult, breach, require};
use crate::desc::{RootSignatureFlags, TopologyType};
use crate::device::pipeline::GraphicsPipelineDesc;
use crate::limits;
use crate::objects::RootSignatureData;

pub fn stage(shader: &Reflection, wanted: Stage) -> RuleResult {
    require!(shader.stage == wanted, ShaderBytecode, "the {wanted:?} stage is given a {:?} shader", shader.stage);
    Ok(())
}

/// `shaders` are in the order that they run, from the vertex shader on.
pub fn graphics(
    desc: &GraphicsPipelineDesc,
    shaders: &[Arc<Shader>],
    root_signature: &RootSignatureData,
) -> RuleResult {
    let shaders: Vec<&Reflection> = shaders.iter().map(|shader| shader.reflection()).collect();
    let find = |stage| shaders.iter().copied().find(|shader| shader.stage == stage);
    require!(find(Stage::Hull).is_some() == find(Stage::Domain).is_some(), PipelineStages, "only one of them is given");
    topology(desc.topology_type, find(Stage::Hull).is_some(), find(Stage::Geometry))?;
    input_layout(&desc.input_layout)?;
    vertex_inputs(&desc.input_layout, shaders[0])?;
    let stream = desc.stream_output.rasterized_stream;
    shaders.windows(2).try_for_each(|pair| linkage(pair[0], pair[1], stream))?;
    targets(desc)?;
    blending(desc, find(Stage::Pixel))?;
    let mut needed = RootSignatureFlags::empty();
    needed.set(RootSignatureFlags::ALLOW_STREAM_OUTPUT, !desc.stream_output.entries.is_empty());
    let fetches = shaders[0].inputs.iter().any(|input| !is_generated(input, Stage::Vertex));
    needed.set(RootSignatureFlags::ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT, fetches);
    let missing = needed - root_signature.desc.flags;
    require!(missing.is_empty(), RootSignatureFlags, "{} lacks {missing:?}", root_signature.object);
    Ok(())
}

fn topology(kind: TopologyType, tessellates: bool, geometry: Option<&Reflection>) -> RuleResult {
    let input = geometry.and_then(|shader| shader.geometry).map(|geometry| geometry.input);
    let wanted = match input {
        _ if tessellates => Some(TopologyType::Patch),
        Some(InputPrimitive::Point) => Some(TopologyType::Point),
        Some(InputPrimitive::Line | InputPrimitive::LineAdjacent) => Some(TopologyType::Line),
        Some(InputPrimitive::Triangle | InputPrimitive::TriangleAdjacent) => Some(TopologyType::Triangle),
        Some(InputPrimitive::Patch(_)) => Some(TopologyType::Patch),
        None => None,
    };
    require!(
        wanted.map_or(kind != TopologyType::Patch, |wanted| kind == wanted),
        PipelineTopology,
        "the type is {kind:?}"
    );
    Ok(())
}

fn input_layout(elements: &[InputElement]) -> RuleResult {
    require!(elements.len() <= limits::INPUT_ELEMENTS, InputLayout, "there are {} elements", elements.len());
    for (index, element) in elements.iter().enumerate() {
        let is_repeated =
            elements[..index].iter().any(|earlier| names(earlier, &element.semantic, element.semantic_index));
        let is_valid = element.format.is_buffer_element()
            && (element.slot as usize) < limits::VERTEX_BUFFERS
            && element.offset.is_none_or(|offset| offset.is_multiple_of(element.format.bytes().min(4)));
        require!(is_valid && !is_repeated, InputLayout, "element {index} is {element:?}");
    }
    Ok(())
}

fn names(element: &InputElement, semantic: &str, index: u32) -> bool {
    element.semantic.eq_ignore_ascii_case(semantic) && element.semantic_index == index
}

/// Whether the pipeline makes the value up when no earlier stage gives it.
fn is_generated(input: &SignatureElement, stage: Stage) -> bool {
    use SystemValue::*;
    match input.system_value {
        VertexId | InstanceId => stage == Stage::Vertex,
        PrimitiveId | IsFrontFace | SampleIndex | Coverage | Other(_) => true,
        RenderTargetArrayIndex | ViewportArrayIndex => stage == Stage::Pixel,
        _ => false,
    }
}

fn vertex_inputs(elements: &[InputElement], shader: &Reflection) -> RuleResult {
    for input in shader.inputs.iter().filter(|input| !is_generated(input, Stage::Vertex)) {
        let is_given = elements.iter().any(|element| names(element, &input.semantic, input.semantic_index));
        require!(
            is_given,
            InputElementMissing,
            "there is no element for {:?} {}",
            input.semantic,
            input.semantic_index
        );
    }
    Ok(())
}

fn linkage(producer: &Reflection, consumer: &Reflection, rasterized_stream: Option<u32>) -> RuleResult {
    let Some(stream) = (if consumer.stage == Stage::Pixel { rasterized_stream } else { Some(0) }) else {
        return Ok(());
    };
    let constants = if consumer.stage == Stage::Domain { &consumer.patch_constants[..] } else { &[] };
    for (inputs, outputs) in [(&consumer.inputs[..], &producer.outputs), (constants, &producer.patch_constants)] {
        for input in inputs.iter().filter(|input| !is_generated(input, consumer.stage)) {
            let is_named = |output: &&SignatureElement| {
                output.semantic.eq_ignore_ascii_case(&input.semantic)
                    && (output.semantic_index, output.stream) == (input.semantic_index, stream)
            };
            let mismatch = |how: &str| {
                let name = &input.semantic;
                let index = input.semantic_index;
                breach!(
                    Linkage,
                    "the {:?} shader takes {name:?} {index}, which the {:?} shader {how}",
                    consumer.stage,
                    producer.stage
                )
            };
            let output = outputs.iter().find(is_named).ok_or_else(|| mismatch("does not give"))?;
            if output.register != input.register || input.mask & input.used_mask & !output.mask != 0 {
                return Err(mismatch("gives in another register, or with fewer components"));
            }
        }
    }
    Ok(())
}

fn targets(desc: &GraphicsPipelineDesc) -> RuleResult {
    let formats = &desc.target_formats;
    let samples = desc.samples;
    let can_render = formats.iter().all(|&format| format == Format::Unknown || format.is_render_target());
    require!(formats.len() <= limits::RENDER_TARGETS && can_render, TargetFormats, "the formats are {formats:?}");
    require!(matches!(samples, 1 | 2 | 4 | 8 | 16), PipelineSamples, "there are {samples} samples");
    let forced = desc.rasterizer.forced_sample_count;
    let may_force =
        matches!(forced, 1 | 2 | 4 | 8 | 16) && !desc.depth_stencil.uses_depth() && (samples == 1 || forced == 1);
    require!(forced == 0 || may_force, PipelineSamples, "{forced} samples are forced");
    Ok(())
}

fn blending(desc: &GraphicsPipelineDesc, pixel: Option<&Reflection>) -> RuleResult {
    let outputs = pixel.map_or(&[][..], |pixel| &pixel.outputs);
    let is_shaded = |slot: usize| {
        outputs
            .iter()
            .any(|output| output.system_value == SystemValue::Target && output.semantic_index as usize == slot)
    };
    for (slot, (&format, target)) in desc.target_formats.iter().zip(&desc.blend.targets).enumerate() {
        require!(
            target.blend.is_none() || target.logic_op.is_none(),
            BlendState,
            "target {slot} blends and has a logic operation"
        );
        if format != Format::Unknown && is_shaded(slot) {
            require!(target.blend.is_none() || !format.is_integer(), BlendState, "target {slot} blends {format}");
            let is_second = slot > 0 && (target.is_dual_source() || desc.blend.targets[0].is_dual_source());
            require!(!is_second, BlendState, "target {slot} is used with dual-source blending");
        }
    }
    Ok(())
}
