//! The description of a pipeline, and whether its shaders fit it and each other.

use std::sync::Arc;

use tilepass_raster::{FillMode, InputElement, InputRate, ViewInstanceLocation};
use tilepass_shader::{
    InputPrimitive, OutputTopology, Reflection, Shader, SignatureElement, Stage, SystemValue, TessellatorOutput,
};
use tilepass_texture::Format;

use super::{mesh, output_merger, stream_output};
use crate::debug::{Breach, Rule, RuleResult, require};
use crate::desc::{RootSignatureFlags, TopologyType};
use crate::device::pipeline::{GraphicsPipelineDesc, PipelineExtras};
use crate::limits;
use crate::objects::RootSignatureData;

/// The rules for a shader that is malformed, and for one of another stage.
pub fn of_stage(stage: Stage, streams: bool) -> [Rule; 2] {
    match stage {
        Stage::Vertex => [Rule::VertexShaderBytecode, Rule::VertexShaderType],
        Stage::Hull => [Rule::HullShaderBytecode, Rule::HullShaderType],
        Stage::Domain => [Rule::DomainShaderBytecode, Rule::DomainShaderType],
        Stage::Geometry if streams => [Rule::StreamingShaderBytecode, Rule::StreamingShaderType],
        Stage::Geometry => [Rule::GeometryShaderBytecode, Rule::GeometryShaderType],
        Stage::Pixel => [Rule::PixelShaderBytecode, Rule::PixelShaderType],
        Stage::Compute => [Rule::ComputeShaderBytecode, Rule::ComputeShaderType],
        Stage::Amplification => [Rule::AmplificationShaderBytecode; 2],
        Stage::Mesh => [Rule::MeshShaderBytecode; 2],
        _ => [Rule::StateObject; 2],
    }
}

/// `shaders` are in the order that they run.
pub fn graphics(
    desc: &GraphicsPipelineDesc,
    extras: &PipelineExtras,
    shaders: &[Arc<Shader>],
    root_signature: &RootSignatureData,
) -> RuleResult {
    let shaders: Vec<&Reflection> = shaders.iter().map(|shader| shader.reflection()).collect();
    let find = |stage| shaders.iter().copied().find(|shader| shader.stage == stage);
    require!(
        find(Stage::Hull).is_some() == find(Stage::Domain).is_some(),
        TessellationStages,
        "only one of them is given"
    );
    if let Some(vertex) = find(Stage::Vertex) {
        topology(desc.topology_type, find(Stage::Hull), find(Stage::Geometry))?;
        input_layout(&desc.input_layout)?;
        vertex_inputs(&desc.input_layout, vertex)?;
    }
    mesh::payload(&shaders)?;
    views(&extras.views)?;
    if extras.is_conservative {
        conservative(desc, &shaders)?;
    }
    let stream = desc.stream_output.rasterized_stream;
    shaders.windows(2).try_for_each(|pair| linkage(pair[0], pair[1], stream))?;
    let last = find(Stage::Geometry).or(find(Stage::Domain)).or(find(Stage::Mesh)).unwrap_or(shaders[0]);
    stream_output::declaration(&desc.stream_output, last)?;
    output_merger::targets(desc, find(Stage::Pixel))?;
    output_merger::blending(desc, find(Stage::Pixel))?;
    let mut needed = RootSignatureFlags::empty();
    needed.set(RootSignatureFlags::ALLOW_STREAM_OUTPUT, !desc.stream_output.entries.is_empty());
    let fetches =
        find(Stage::Vertex).is_some_and(|vertex| vertex.inputs.iter().any(|input| !is_generated(input, Stage::Vertex)));
    needed.set(RootSignatureFlags::ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT, fetches);
    let missing = needed - root_signature.desc.flags;
    require!(missing.is_empty(), RootSignatureFlags, "{} lacks {missing:?}", root_signature.object);
    Ok(())
}

/// The rules that a pipeline can break and still be made.
pub fn lesser_breaches(desc: &GraphicsPipelineDesc, shaders: &[Arc<Shader>]) -> impl Iterator<Item = Breach> + use<> {
    let shaders: Vec<&Reflection> = shaders.iter().map(|shader| shader.reflection()).collect();
    let find = |stage| shaders.iter().copied().find(|shader| shader.stage == stage);
    let stream = desc.stream_output.rasterized_stream;
    let results = [
        find(Stage::Hull).zip(find(Stage::Domain)).map_or(Ok(()), |(hull, domain)| tessellation(hull, domain)),
        shaders.windows(2).try_for_each(|pair| component_types(pair[0], pair[1], stream)),
        find(Stage::Mesh).map_or(Ok(()), |shader| mesh::topology(desc.topology_type, shader)),
        slot_rates(&desc.input_layout),
        position(desc, &shaders),
        output_merger::formats(desc, find(Stage::Pixel)),
        output_merger::alpha_factors(desc),
        output_merger::write_masks(desc),
        stream_output::gaps(&desc.stream_output),
        stream_output::distinct_components(&desc.stream_output),
        stream_output::size(&desc.stream_output),
    ];
    results.into_iter().filter_map(Result::err)
}

fn views(views: &[ViewInstanceLocation]) -> RuleResult {
    let can_exist =
        |view: &ViewInstanceLocation| (view.viewport as usize) < limits::VIEWPORTS && view.slice < limits::ARRAY_SIZE;
    require!(
        views.len() <= limits::VIEW_INSTANCES && views.iter().all(can_exist),
        ViewInstancing,
        "the views are {views:?}"
    );
    Ok(())
}

fn conservative(desc: &GraphicsPipelineDesc, shaders: &[&Reflection]) -> RuleResult {
    let makes_triangles = |shader: &&Reflection| match shader.stage {
        Stage::Mesh => Some(mesh::primitive(shader) == TopologyType::Triangle),
        Stage::Geometry => Some(shader.geometry?.output == OutputTopology::TriangleStrip),
        Stage::Hull => {
            Some(matches!(shader.tessellation?.output, TessellatorOutput::TriangleCw | TessellatorOutput::TriangleCcw))
        }
        _ => None,
    };
    let are_triangles =
        shaders.iter().rev().find_map(makes_triangles).unwrap_or(desc.topology_type == TopologyType::Triangle);
    require!(are_triangles, ConservativeTopology, "the pipeline draws points or lines");
    require!(desc.rasterizer.fill_mode == FillMode::Solid, ConservativeTopology, "the pipeline draws wireframes");
    Ok(())
}

fn tessellation(hull: &Reflection, domain: &Reflection) -> RuleResult {
    let Some((hull, domain)) = hull.tessellation.zip(domain.tessellation) else { return Ok(()) };
    require!(hull.domain == domain.domain, TessellatorDomain, "they declare {:?} and {:?}", hull.domain, domain.domain);
    let given = hull.output_control_points;
    let taken = domain.input_control_points;
    require!(taken == 0 || given == taken, ControlPointCount, "{given} are given and {taken} taken");
    Ok(())
}

fn topology(kind: TopologyType, hull: Option<&Reflection>, geometry: Option<&Reflection>) -> RuleResult {
    require!(hull.is_none() || kind == TopologyType::Patch, TessellationTopology, "the type is {kind:?}");
    let Some(input) = geometry.and_then(|shader| shader.geometry).map(|geometry| geometry.input) else {
        require!(hull.is_some() || kind != TopologyType::Patch, PipelineTopology, "the type is {kind:?}");
        return Ok(());
    };
    if let Some(tessellation) = hull.and_then(|hull| hull.tessellation) {
        let made = match tessellation.output {
            TessellatorOutput::Point => InputPrimitive::Point,
            TessellatorOutput::Line => InputPrimitive::Line,
            TessellatorOutput::TriangleCw | TessellatorOutput::TriangleCcw => InputPrimitive::Triangle,
        };
        require!(input == made, GeometryInput, "it takes {input:?}, and the tessellator makes {made:?}");
        return Ok(());
    }
    let wanted = match input {
        InputPrimitive::Point => TopologyType::Point,
        InputPrimitive::Line | InputPrimitive::LineAdjacent => TopologyType::Line,
        InputPrimitive::Triangle | InputPrimitive::TriangleAdjacent => TopologyType::Triangle,
        InputPrimitive::Patch(_) => TopologyType::Patch,
    };
    require!(kind == wanted, GeometryInput, "it takes {input:?}, and the type is {kind:?}");
    Ok(())
}

fn input_layout(elements: &[InputElement]) -> RuleResult {
    require!(elements.len() <= limits::INPUT_ELEMENTS, InputElementCount, "there are {} elements", elements.len());
    for (index, element) in elements.iter().enumerate() {
        let is_repeated =
            elements[..index].iter().any(|earlier| names(earlier, &element.semantic, element.semantic_index));
        require!(element.format != Format::Unknown, InputLayout, "element {index} is {element:?}");
        require!(element.format.is_buffer_element(), InputFormat, "element {index} is {element:?}");
        require!((element.slot as usize) < limits::VERTEX_BUFFERS, InputSlot, "element {index} is {element:?}");
        let is_aligned = element.offset.is_none_or(|offset| offset.is_multiple_of(element.format.bytes().min(4)));
        require!(is_aligned, InputAlignment, "element {index} is {element:?}");
        require!(!is_repeated, InputSemanticRepeated, "element {index} is {element:?}");
    }
    Ok(())
}

fn slot_rates(elements: &[InputElement]) -> RuleResult {
    for element @ InputElement { slot, rate, .. } in elements {
        let first = elements.iter().find(|other| other.slot == *slot).unwrap_or(element).rate;
        let is_one_class = (first == InputRate::PerVertex) == (*rate == InputRate::PerVertex);
        require!(is_one_class, InputSlotClassesDiffer, "slot {slot} has {first:?} and {rate:?}");
        require!(first == *rate, InputStepRatesDiffer, "slot {slot} has {first:?} and {rate:?}");
    }
    Ok(())
}

fn position(desc: &GraphicsPipelineDesc, shaders: &[&Reflection]) -> RuleResult {
    let tests = &desc.depth_stencil;
    let has_effect = !desc.pixel_shader.is_empty() || tests.uses_depth() || tests.stencil.is_some();
    let last = shaders.iter().rfind(|shader| shader.stage != Stage::Pixel);
    if let Some(last) = last.filter(|_| has_effect && desc.stream_output.rasterized_stream.is_some()) {
        let has_position = last.outputs.iter().any(|output| output.system_value == SystemValue::Position);
        require!(has_position, PositionMissing, "the {:?} shader gives none", last.stage);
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
        PrimitiveId | IsFrontFace | SampleIndex | Coverage | ShadingRate | Other(_) => true,
        RenderTargetArrayIndex | ViewportArrayIndex => stage == Stage::Pixel,
        _ => false,
    }
}

fn vertex_inputs(elements: &[InputElement], shader: &Reflection) -> RuleResult {
    for input in shader.inputs.iter().filter(|input| !is_generated(input, Stage::Vertex)) {
        require!(!elements.is_empty(), InputLayoutMissing, "the shader takes {:?}", input.semantic);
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

/// Each input of `consumer` that `producer` has to feed, with the output of the same name.
fn links<'a>(
    producer: &'a Reflection,
    consumer: &'a Reflection,
    rasterized_stream: Option<u32>,
) -> impl Iterator<Item = (&'a SignatureElement, Option<&'a SignatureElement>)> {
    let stream = if consumer.stage == Stage::Pixel { rasterized_stream } else { Some(0) };
    let constants = if consumer.stage == Stage::Domain { &consumer.patch_constants[..] } else { &[] };
    let inputs = consumer.inputs.iter().map(|input| (input, &producer.outputs));
    let inputs = inputs.chain(constants.iter().map(|input| (input, &producer.patch_constants)));
    inputs.filter(move |(input, _)| stream.is_some() && !is_generated(input, consumer.stage)).map(
        move |(input, outputs)| {
            let is_named = |output: &&SignatureElement| {
                output.semantic.eq_ignore_ascii_case(&input.semantic)
                    && output.semantic_index == input.semantic_index
                    && Some(output.stream) == stream
            };
            let of_primitives = producer.patch_constants.iter().filter(|_| producer.stage == Stage::Mesh);
            (input, outputs.iter().chain(of_primitives).find(is_named))
        },
    )
}

fn mismatch(rule: Rule, [producer, consumer]: [&Reflection; 2], input: &SignatureElement, how: &str) -> Breach {
    let SignatureElement { semantic, semantic_index, .. } = input;
    let what = format!(
        "the {:?} shader takes {semantic:?} {semantic_index}, which the {:?} shader {how}",
        consumer.stage, producer.stage
    );
    Breach::new(rule, what)
}

fn linkage(producer: &Reflection, consumer: &Reflection, rasterized_stream: Option<u32>) -> RuleResult {
    for (input, output) in links(producer, consumer, rasterized_stream) {
        let (rule, how) = match output {
            None => (Rule::LinkageSemantic, "does not give"),
            // A mesh shader's outputs are found by their semantics alone.
            Some(_) if producer.stage == Stage::Mesh => continue,
            Some(output) if output.register != input.register => (Rule::Linkage, "gives in another register"),
            Some(output) if input.mask & input.used_mask & !output.mask != 0 => {
                (Rule::LinkageMask, "gives with other components")
            }
            Some(_) => continue,
        };
        let rule = if consumer.stage == Stage::Domain { Rule::PatchLinkage } else { rule };
        return Err(mismatch(rule, [producer, consumer], input, how));
    }
    Ok(())
}

fn component_types(producer: &Reflection, consumer: &Reflection, rasterized_stream: Option<u32>) -> RuleResult {
    for (input, output) in links(producer, consumer, rasterized_stream) {
        if let Some(output) = output.filter(|output| output.component_type != input.component_type) {
            let how = format!("gives as {:?}, not {:?}", output.component_type, input.component_type);
            return Err(mismatch(Rule::LinkageType, [producer, consumer], input, &how));
        }
    }
    Ok(())
}
