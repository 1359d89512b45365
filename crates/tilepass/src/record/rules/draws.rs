//! Whether the state that is set suits a draw or dispatch.

use std::sync::Arc;

use tilepass_raster::Topology;
use tilepass_shader::{BindingRange, RangeKind, Stage};
use tilepass_texture::Format;

use super::settings;
use crate::command::{BoundVertexBuffer, DrawCommand};
use crate::debug::{Breach, Rule, RuleResult, breach, require};
use crate::desc::{IndirectArgument, TopologyType};
use crate::objects::{LinkedRayShader, PipelineData, RootArgument, RootArguments, Route};

pub fn topology(draw: &DrawCommand) -> RuleResult {
    use Topology::*;
    let topology = draw.topology;
    let pipeline = &draw.pipeline;
    let kind = match topology {
        PointList => TopologyType::Point,
        LineList | LineStrip | LineListAdjacency | LineStripAdjacency => TopologyType::Line,
        PatchList(_) => TopologyType::Patch,
        _ => TopologyType::Triangle,
    };
    let wanted = draw.graphics().topology_type;
    require!(
        kind == wanted,
        TopologyMismatch,
        "the topology is {topology:?}, and {} takes {wanted:?}",
        pipeline.object
    );
    let geometry = pipeline.stage(Stage::Geometry).and_then(|stage| stage.shader.reflection().geometry);
    let fits = pipeline.stage(Stage::Hull).is_some()
        || geometry.is_none_or(|geometry| geometry.input.vertices() as usize == topology.vertices());
    require!(
        fits,
        TopologyMismatch,
        "the geometry shader of {} takes other primitives than {topology:?}",
        pipeline.object
    );
    Ok(())
}

pub fn one_sample_count(draw: &DrawCommand) -> RuleResult {
    settings::one_sample_count(draw.state.targets.views())
        .map_err(|mixed| Breach::new(Rule::DrawOnMixedSamples, mixed.what()))
}

pub fn depth_view(draw: &DrawCommand) -> RuleResult {
    let graphics = draw.graphics();
    let format = graphics.depth_stencil_format;
    let tests = &graphics.raster.desc().depth_stencil;
    let is_needed = format.is_depth() && tests.uses_depth() || format.has_stencil() && tests.stencil.is_some();
    require!(
        !is_needed || draw.state.targets.depth_stencil().is_some(),
        DepthViewNotSet,
        "{} tests {format}, and no view is bound",
        draw.pipeline.object
    );
    Ok(())
}

pub fn sample_counts(draw: &DrawCommand) -> RuleResult {
    let targets = &draw.state.targets;
    let pipeline = &draw.pipeline.object;
    let samples = draw.graphics().raster.desc().samples;
    let colors = targets.colors.iter().flatten().map(|view| (view, Rule::TargetSamplesMismatch));
    let mut views = colors.chain(targets.depth_stencil().map(|view| (view, Rule::DepthSamplesMismatch)));
    views.find(|(view, _)| view.samples() != samples).map_or(Ok(()), |(view, rule)| {
        let target = &view.resource.object;
        Err(Breach::new(rule, format!("{target} has {} samples, and {pipeline} has {samples}", view.samples()))
            .about(target))
    })
}

pub fn target_formats(draw: &DrawCommand) -> RuleResult {
    let graphics = draw.graphics();
    let targets = &draw.state.targets;
    let pipeline = &draw.pipeline.object;
    for (slot, view) in targets.colors.iter().enumerate() {
        let Some(view) = view.as_ref().filter(|_| graphics.raster.channels_written(slot) != 0) else { continue };
        let wanted = graphics.target_formats.get(slot).copied().unwrap_or_default();
        let target = &view.resource;
        let fits = wanted == view.format || wanted == Format::Unknown;
        require!(
            fits,
            TargetFormatMismatch(target),
            "{} is bound to slot {slot} as {}, and {pipeline} has {wanted}",
            target.object,
            view.format
        );
    }
    let tests = &graphics.raster.desc().depth_stencil;
    if let Some(view) = targets.depth_stencil().filter(|_| tests.uses_depth() || tests.stencil.is_some()) {
        let wanted = graphics.depth_stencil_format;
        let target = &view.resource;
        require!(
            wanted == view.format,
            DepthFormatMismatch(target),
            "{} is bound as {}, and {pipeline} has {wanted}",
            target.object,
            view.format
        );
    }
    Ok(())
}

pub fn viewport(draw: &DrawCommand) -> RuleResult {
    let desc = draw.graphics().raster.desc();
    let has_effect = desc.pixel.is_some() || draw.state.targets.depth_stencil().is_some();
    if has_effect && desc.stream_output.rasterized_stream.is_some() {
        require!(!draw.state.viewports.is_empty(), ViewportNotSet, "no viewport is set");
        require!(!draw.state.scissors.is_empty(), ViewportNotSet, "no scissor rectangle is set");
    }
    Ok(())
}

pub fn vertex_alignment(draw: &DrawCommand) -> RuleResult {
    let raster = &draw.graphics().raster;
    let slots_read = raster.vertex_buffers_read();
    for element in raster.desc().input_layout.iter().filter(|element| slots_read >> element.slot & 1 != 0) {
        let slot = element.slot;
        let Some(Some(BoundVertexBuffer { bytes, stride })) = draw.state.vertex_buffers.get(slot as usize) else {
            continue;
        };
        let alignment = element.format.bytes().min(4);
        let buffer = &bytes.resource;
        require!(
            stride.is_multiple_of(alignment),
            VertexStrideUnaligned(buffer),
            "slot {slot} has a stride of {stride}, and holds {}",
            element.format
        );
        require!(
            bytes.offset.is_multiple_of(alignment.into()),
            VertexBufferUnaligned(buffer),
            "slot {slot} starts at {} of {}, and holds {}",
            bytes.offset,
            buffer.object,
            element.format
        );
    }
    Ok(())
}

pub fn index_buffer(draw: &DrawCommand) -> RuleResult {
    if draw.call.indexed {
        let buffer = draw.state.index_buffer.as_ref().ok_or_else(|| breach!(IndexBufferNotSet, "none is set"))?;
        let held = buffer.bytes.size / buffer.format.bytes() as u64;
        let end = u64::from(draw.call.first) + u64::from(draw.call.count);
        let resource = &buffer.bytes.resource;
        require!(
            end <= held,
            IndexBufferTooSmall(resource),
            "the view of {} has {held} indices, not {end}",
            resource.object
        );
    }
    Ok(())
}

/// `indirect` is what each command of an `ExecuteIndirect` sets for itself.
pub fn root_arguments(pipeline: &PipelineData, arguments: &RootArguments, indirect: &[IndirectArgument]) -> RuleResult {
    let [missing, mismatch] = match pipeline.graphics {
        Some(_) => [Rule::DrawWithoutRootSignature, Rule::DrawRootSignatureMismatch],
        None => [Rule::DispatchWithoutRootSignature, Rule::DispatchRootSignatureMismatch],
    };
    let signature = arguments.signature.as_ref().ok_or_else(|| Breach::new(missing, "none is set"))?;
    if !signature.is_same(&pipeline.root_signature) {
        let what =
            format!("{} is set, and {} has {}", signature.object, pipeline.object, pipeline.root_signature.object);
        return Err(Breach::new(mismatch, what));
    }
    let mut routes =
        pipeline.stages.iter().flat_map(|stage| stage.shader.reflection().ranges.iter().zip(&stage.routes));
    routes.try_for_each(|(range, route)| {
        let is_indirect = |parameter| indirect.iter().any(|argument| argument.root_parameter() == Some(parameter));
        if route.parameter().is_some_and(is_indirect) { Ok(()) } else { is_set(range, route, arguments) }
    })
}

/// `arguments` are the list's, for a shader of a `DispatchRays` that has run.
pub fn global_ray_arguments(shader: &LinkedRayShader, arguments: &RootArguments) -> RuleResult {
    let stage = &shader.pipeline.stages[0];
    let is_global =
        |route: &Route| route.parameter().is_none_or(|parameter| (parameter as usize) < shader.global_parameters());
    let mut routes = stage.shader.reflection().ranges.iter().zip(&stage.routes).filter(|(_, route)| is_global(route));
    if let Some(global) =
        shader.global.as_ref().filter(|_| routes.clone().any(|(_, route)| route.parameter().is_some()))
    {
        let set = arguments.signature.as_ref().ok_or_else(|| breach!(DispatchWithoutRootSignature, "none is set"))?;
        require!(
            set.is_same(global),
            DispatchRootSignatureMismatch,
            "{} is set, and {} has {}",
            set.object,
            shader.pipeline.object,
            global.object
        );
    }
    routes.try_for_each(|(range, route)| is_set(range, route, arguments))
}

fn is_set(range: &BindingRange, route: &Route, arguments: &RootArguments) -> RuleResult {
    if let Route::Heap(kind) = route {
        let heap = arguments.heaps[*kind as usize]
            .as_ref()
            .ok_or_else(|| breach!(IndexedHeapNotSet, "no {kind} heap is set"))?;
        let earlier = arguments.heaps_at_signature[*kind as usize];
        require!(earlier.is_some(), HeapSetAfterSignature, "{} was set after it", heap.object);
        require!(earlier == Some(heap.object.id()), HeapChangedAfterSignature, "{} was set since", heap.object);
    }
    let Some(parameter) = route.parameter() else { return Ok(()) };
    let rule = match (arguments.since_signature(parameter), route) {
        (RootArgument::Table(start), _) => {
            let is_current = arguments.heaps.iter().flatten().any(|heap| Arc::ptr_eq(heap, &start.heap));
            require!(
                is_current,
                TableNotSet,
                "parameter {parameter} points into {}, which is not set",
                start.heap.object
            );
            return Ok(());
        }
        (RootArgument::Constants | RootArgument::View(_), _) => return Ok(()),
        (_, Route::Table { .. }) if matches!(arguments.get(parameter), RootArgument::Table(_)) => {
            return Err(breach!(
                TableNotSet,
                "the root signature or its heap has changed since parameter {parameter} was set"
            ));
        }
        (_, Route::Table { .. }) => Rule::TableNotSet,
        (_, Route::Constants { .. }) => Rule::RootConstantsNotSet,
        _ if range.kind == RangeKind::Cbv => Rule::RootCbvNotSet,
        _ if range.kind == RangeKind::Srv => Rule::RootSrvNotSet,
        _ => Rule::RootUavNotSet,
    };
    Err(Breach::new(rule, format!("parameter {parameter} is not set")))
}
