//! The accesses of what a command itself names. Those of its shaders are in `shaders`.

use std::ops::Range;
use std::sync::Arc;

use tilepass_texture::{Descriptor, Rect, Volume};

use super::resource_access::{AccessRange, Effect, ResourceAccess};
use crate::command::{
    Aspect, Barrier, ClearArea, ClearUav, Command, CopySide, DiscardCommand, DrawCommand, PassAttachment, PassEnding,
    RenderPass, StructureCommand, StructureUse,
};
use crate::desc::{BarrierAccess, BarrierSync, BeginningAccess, CommandListType, ResourceFlags, Subresources};
use crate::identity::Object;
use crate::objects::{ResolveQueries, TargetView};

/// Visits the accesses of any command but a draw or dispatch. A source comes before its destination.
pub(crate) fn for_each_access<'a>(
    command: &'a Command,
    list: CommandListType,
    visit: &mut impl FnMut(ResourceAccess<'a>),
) {
    match command {
        Command::BeginPass(pass) => beginnings(pass, visit),
        Command::EndPass(pass) if !pass.suspends() => endings(pass, visit),
        Command::Indirect(indirect) => {
            for bytes in indirect.count.iter().chain([&indirect.arguments]) {
                visit(ResourceAccess::of_buffer(bytes, Effect::Read, BarrierAccess::INDIRECT_ARGUMENT));
            }
        }
        Command::DispatchRays(rays) => {
            for table in rays.tables.iter().flatten() {
                let read = ResourceAccess::of_buffer(table, Effect::Read, BarrierAccess::SHADER_RESOURCE);
                visit(ResourceAccess { stage: BarrierSync::RAYTRACING, ..read });
            }
        }
        Command::Structure(StructureCommand { operation, uses }) => {
            for StructureUse { bytes, usage, .. } in uses {
                let is_read = usage
                    .intersects(BarrierAccess::SHADER_RESOURCE | BarrierAccess::RAYTRACING_ACCELERATION_STRUCTURE_READ);
                let effect = if is_read { Effect::Read } else { Effect::Fill };
                visit(ResourceAccess { stage: operation.stage(), ..ResourceAccess::of_buffer(bytes, effect, *usage) });
            }
        }
        Command::Transcode(transcode) => {
            let sides = &transcode.sides;
            visit(copied(&sides.source, sides.from, Effect::Read, BarrierAccess::RESOLVE_SOURCE));
            visit(copied(&sides.destination, sides.landing(), Effect::Transfer, BarrierAccess::RESOLVE_DEST));
        }
        Command::ClearTarget(clear) => cleared_plane(&clear.view, 0, &clear.area, visit),
        Command::ClearDepthStencil(clear) => {
            for plane in [clear.depth.map(|_| 0), clear.stencil.map(|_| 1)].into_iter().flatten() {
                cleared_plane(&clear.view, plane, &clear.area, visit);
            }
        }
        Command::ClearUav(clear) => cleared_uav(clear, visit),
        Command::Discard(discard) => discarded(discard, list, visit),
        Command::CopyBuffer { destination, source } => {
            // No state allows both halves of a copy within one buffer, and drivers run it.
            let is_within_one = Arc::ptr_eq(&destination.resource, &source.resource);
            let usage = if is_within_one { BarrierAccess::empty() } else { BarrierAccess::COPY_SOURCE };
            visit(ResourceAccess {
                stage: BarrierSync::COPY,
                ..ResourceAccess::of_buffer(source, Effect::Read, usage)
            });
            visit(ResourceAccess::of_buffer(destination, Effect::Transfer, BarrierAccess::COPY_DEST));
        }
        Command::CopyTexture(copy) => {
            let mut usage = BarrierAccess::COPY_SOURCE;
            usage.set(BarrierAccess::COPY_DEST, copy.is_within_one_subresource());
            visit(ResourceAccess { stage: BarrierSync::COPY, ..copied(&copy.source, copy.from, Effect::Read, usage) });
            visit(copied(&copy.destination, copy.landing(), Effect::Transfer, BarrierAccess::COPY_DEST));
        }
        Command::Resolve(region) => {
            visit(ResourceAccess::of_subresource(
                &region.source,
                region.from,
                Effect::Read,
                BarrierAccess::RESOLVE_SOURCE,
            ));
            visit(ResourceAccess::of_resolve_destination(region));
        }
        Command::WriteImmediate { destination, .. } | Command::ResolveQueries(ResolveQueries { destination, .. }) => {
            visit(ResourceAccess::of_buffer(destination, Effect::Fill, BarrierAccess::COPY_DEST));
        }
        Command::SetPredication(Some(predicate)) => {
            visit(ResourceAccess::of_buffer(&predicate.value, Effect::Read, BarrierAccess::INDIRECT_ARGUMENT));
        }
        Command::Barrier(barrier @ Barrier::Texture { resource, subresources, .. }) if barrier.discards() => {
            let range = AccessRange::whole(subresources.clone());
            visit(ResourceAccess::new(resource, range, Effect::Discard, BarrierAccess::empty()));
        }
        _ => {}
    }
}

fn beginnings<'a>(pass: &'a RenderPass, visit: &mut impl FnMut(ResourceAccess<'a>)) {
    for PassAttachment { view, aspect, beginning, .. } in
        pass.attachments.iter().filter(|attachment| attachment.slot.is_some())
    {
        let effect = match beginning {
            BeginningAccess::Discard if view.is_read_only(aspect.plane()) => continue,
            BeginningAccess::Discard => Effect::Discard,
            BeginningAccess::Clear(_) => Effect::Fill,
            _ if *aspect == Aspect::Color => Effect::Write,
            // Whether depth and stencil are used is up to the draws.
            _ => continue,
        };
        visit(ResourceAccess::of_target(view, aspect.plane(), view.rect(), effect));
    }
}

fn endings<'a>(pass: &'a RenderPass, visit: &mut impl FnMut(ResourceAccess<'a>)) {
    for attachment in &pass.attachments {
        if let PassEnding::Resolve(resolve) = &attachment.ending {
            let regions = resolve.regions.iter().filter(|region| !region.is_in_place());
            regions.for_each(|region| visit(ResourceAccess::of_resolve_destination(region)));
        }
    }
}

/// A call whose rectangles all miss the surface still needs it in the right state, so it gets an empty one.
fn rects_of(area: &ClearArea, whole: Rect) -> impl Iterator<Item = Rect> {
    let misses = area.rects(whole).next().is_none();
    area.rects(whole).chain(misses.then(Rect::default))
}

fn cleared_plane<'a>(view: &'a TargetView, plane: u32, area: &ClearArea, visit: &mut impl FnMut(ResourceAccess<'a>)) {
    rects_of(area, view.rect()).for_each(|rect| visit(ResourceAccess::of_target(view, plane, rect, Effect::Fill)));
}

fn cleared_uav<'a>(clear: &'a ClearUav, visit: &mut impl FnMut(ResourceAccess<'a>)) {
    let view = &*clear.view;
    let Some(resource) = &view.resource else { return };
    let mut fill = |range| visit(ResourceAccess::new(resource, range, Effect::Fill, BarrierAccess::UNORDERED_ACCESS));
    if let Descriptor::Buffer(buffer) = &*view.descriptor {
        return clear.byte_ranges(buffer).for_each(|bytes| fill(AccessRange::bytes(bytes)));
    }
    let [width, height, _] = resource.shape.plane_size(view.subresources.mips.start, view.subresources.planes.start);
    let Range { start: front, end: back } = view.depth_slices();
    for rect in rects_of(&clear.area, Rect::sized(width, height)) {
        fill(AccessRange::texels(resource, view.subresources.clone(), Volume { rect, front, back }));
    }
}

fn discarded<'a>(discard: &'a DiscardCommand, list: CommandListType, visit: &mut impl FnMut(ResourceAccess<'a>)) {
    let resource = &discard.resource;
    let has = |flag| resource.desc.flags.contains(flag);
    let usage = match list {
        CommandListType::Compute if has(ResourceFlags::ALLOW_UNORDERED_ACCESS) => BarrierAccess::UNORDERED_ACCESS,
        CommandListType::Direct if has(ResourceFlags::ALLOW_RENDER_TARGET) => BarrierAccess::RENDER_TARGET,
        CommandListType::Direct if has(ResourceFlags::ALLOW_DEPTH_STENCIL) => BarrierAccess::DEPTH_STENCIL_WRITE,
        _ => BarrierAccess::empty(),
    };
    for index in discard.subresources.clone() {
        let one = Subresources::one(&resource.shape, index);
        let Some(surface) = resource.surfaces().get(index as usize) else {
            return visit(ResourceAccess::new(resource, AccessRange::whole(one), Effect::Discard, usage));
        };
        for rect in rects_of(&discard.area, surface.rect()) {
            let range = AccessRange::texels(resource, one.clone(), Volume { rect, ..surface.volume() });
            visit(ResourceAccess::new(resource, range, Effect::Discard, usage));
        }
    }
}

/// One side of a texture copy: a box of a subresource, or the bytes of a buffer from the box's first to its last.
fn copied(side: &CopySide, volume: Volume, effect: Effect, usage: BarrierAccess) -> ResourceAccess<'_> {
    let CopySide { resource, subresource, surface } = side;
    let range = if resource.texture.is_some() {
        AccessRange::texels(resource, Subresources::one(&resource.shape, *subresource), volume)
    } else {
        let start = surface.region().memory_offset() - resource.region.memory_offset();
        let elements = surface.to_elements(volume.rect);
        let first = surface.offset(elements.left, elements.top, volume.front);
        let end = surface.offset(elements.right, elements.bottom.saturating_sub(1), volume.back.saturating_sub(1));
        AccessRange::bytes(start + first as u64..start + end.max(first) as u64)
    };
    ResourceAccess::new(resource, range, effect, usage)
}

/// Visits the planes that a draw tests or writes.
pub(crate) fn for_each_target<'a>(draw: &'a DrawCommand, visit: &mut impl FnMut(ResourceAccess<'a>)) {
    let raster = &draw.graphics().raster;
    let targets = &draw.state.targets;
    for (slot, view) in targets.colors.iter().enumerate() {
        if let Some(view) = view.as_ref().filter(|_| raster.channels_written(slot) != 0) {
            visit(ResourceAccess::of_target(view, 0, view.rect(), Effect::Write));
        }
    }
    let tests = &raster.desc().depth_stencil;
    let planes = [
        (&targets.depth, tests.uses_depth(), tests.writes_depth()),
        (&targets.stencil, tests.stencil.is_some(), tests.writes_stencil()),
    ];
    for (plane, (view, is_tested, is_written)) in (0..).zip(planes) {
        if let Some(view) = view.as_ref().filter(|_| is_tested) {
            let effect = if is_written && !view.is_read_only(plane) { Effect::Write } else { Effect::Read };
            visit(ResourceAccess::of_target(view, plane, view.rect(), effect));
        }
    }
}

/// A draw's read of its shading-rate image, if it makes one.
pub(crate) fn rate_image(draw: &DrawCommand) -> Option<ResourceAccess<'_>> {
    let image = draw.state.used_rate_image()?;
    let read =
        ResourceAccess::of_subresource(image, image.surface().rect(), Effect::Read, BarrierAccess::SHADING_RATE_SOURCE);
    Some(ResourceAccess { stage: BarrierSync::PIXEL_SHADING, ..read })
}

/// Visits the vertex, index and stream output buffers that a draw really uses, and its shading-rate image.
pub(crate) fn for_each_buffer<'a>(draw: &'a DrawCommand, visit: &mut impl FnMut(ResourceAccess<'a>)) {
    let raster = &draw.graphics().raster;
    rate_image(draw).into_iter().for_each(&mut *visit);
    let slots_read = raster.vertex_buffers_read();
    for (slot, buffer) in draw.state.vertex_buffers.iter().enumerate() {
        if let Some(buffer) = buffer.as_ref().filter(|_| slots_read >> slot & 1 != 0) {
            visit(ResourceAccess::of_buffer(&buffer.bytes, Effect::Read, BarrierAccess::VERTEX_BUFFER));
        }
    }
    if let Some(buffer) = draw.state.index_buffer.as_ref().filter(|_| draw.call.indexed) {
        visit(ResourceAccess::of_buffer(&buffer.bytes, Effect::Read, BarrierAccess::INDEX_BUFFER));
    }
    for entry in &raster.desc().stream_output.entries {
        if let Some(Some(buffer)) = draw.state.stream_output.get(usize::from(entry.slot)) {
            for bytes in [&buffer.bytes, &buffer.filled_size] {
                visit(ResourceAccess::of_buffer(bytes, Effect::Write, BarrierAccess::STREAM_OUTPUT));
            }
        }
    }
}

/// Visits the objects that the command itself names.
pub(crate) fn for_each_named_object(command: &Command, mut visit: impl FnMut(&Object)) {
    for_each_access(command, CommandListType::Direct, &mut |access| visit(&access.resource.object));
    command.pipeline().into_iter().for_each(|pipeline| visit(&pipeline.object));
    match command {
        Command::Indirect(indirect) => visit(&indirect.signature.object),
        Command::BeginQuery(query) | Command::EndQuery(query) => visit(&query.heap.object),
        Command::ResolveQueries(resolve) => visit(&resolve.heap.object),
        Command::Barrier(
            Barrier::Transition { resource, .. }
            | Barrier::Aliasing { after: Some(resource) }
            | Barrier::Buffer { resource, .. }
            | Barrier::Texture { resource, .. },
        ) => visit(&resource.object),
        _ => {}
    }
}
