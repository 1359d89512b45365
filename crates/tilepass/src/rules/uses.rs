//! What each command does to which subresources, and the state that they must be in for it.

use crate::command::{Aspect, Barrier, Command, CopySide, Discard, Draw, Pass, ResolveRegion};
use crate::descriptor::TargetView;
use crate::list::{BeginningAccess, CommandListType, EndingAccess};
use crate::object::Object;
use crate::resource::{BufferRange, ResourceData, ResourceFlags, ResourceStates as S, SubresourceOf, Subresources};
use std::ops::Range;
use std::sync::Arc;
use tilepass_shader::{BindingRange, RangeKind, Stage};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Reads,
    Writes,
    /// Writes or discards the whole of each subresource, in a way that initialises a target.
    Initialises,
}

impl Effect {
    fn of_write(is_whole: bool) -> Effect {
        if is_whole { Effect::Initialises } else { Effect::Writes }
    }
}

pub struct Use<'a> {
    pub resource: &'a Arc<ResourceData>,
    pub subresources: Subresources,
    /// Of a buffer.
    pub bytes: Range<u64>,
    /// No bits if any state will do.
    pub state: S,
    pub effect: Effect,
}

impl<'a> Use<'a> {
    fn new(resource: &'a Arc<ResourceData>, subresources: Subresources, state: S, effect: Effect) -> Use<'a> {
        Use { resource, subresources, bytes: 0..u64::MAX, state, effect }
    }

    fn buffer(bytes: &'a BufferRange, state: S) -> Use<'a> {
        let effect = if state.intersects(S::WRITES) { Effect::Writes } else { Effect::Reads };
        Use { bytes: bytes.range(), ..Use::one(&bytes.resource, 0, state, effect) }
    }

    fn one(resource: &'a Arc<ResourceData>, index: u32, state: S, effect: Effect) -> Use<'a> {
        Use::new(resource, Subresources::one(&resource.shape, index), state, effect)
    }

    fn target(view: &'a TargetView, plane: u32, effect: Effect) -> Use<'a> {
        let state = match view.format.is_depth() {
            true if effect == Effect::Reads => S::DEPTH_READ,
            true => S::DEPTH_WRITE,
            false => S::RENDER_TARGET,
        };
        let is_partial = effect == Effect::Initialises && !view.covers_whole_subresources();
        Use::new(&view.resource, view.subresources(plane), state, if is_partial { Effect::Writes } else { effect })
    }

    pub fn by_shader(
        resource: &'a Arc<ResourceData>,
        subresources: Subresources,
        kind: RangeKind,
        range: &BindingRange,
        stage: Stage,
    ) -> Use<'a> {
        let state = match kind {
            RangeKind::Cbv => S::VERTEX_AND_CONSTANT_BUFFER,
            RangeKind::Uav => S::UNORDERED_ACCESS,
            _ if stage == Stage::Pixel => S::PIXEL_SHADER_RESOURCE,
            _ => S::NON_PIXEL_SHADER_RESOURCE,
        };
        let writes = kind == RangeKind::Uav && (range.written || range.uses_counter);
        Use::new(resource, subresources, state, if writes { Effect::Writes } else { Effect::Reads })
    }
}

/// Visits what the command itself names: not a draw's targets and buffers, nor what shaders reach.
pub fn for_each_use<'a>(command: &'a Command, list: CommandListType, visit: &mut impl FnMut(Use<'a>)) {
    match command {
        Command::BeginPass(pass) => beginnings(pass, visit),
        Command::EndPass(pass) if !pass.suspends() => {
            for attachment in &pass.attachments {
                let EndingAccess::Resolve(resolve) = &attachment.ending else { continue };
                resolve
                    .regions
                    .iter()
                    .filter(|region| !is_in_place(region))
                    .for_each(|region| visit(resolve_destination(region)));
            }
        }
        Command::Indirect(indirect) => {
            indirect
                .count
                .iter()
                .chain([&indirect.arguments])
                .for_each(|bytes| visit(Use::buffer(bytes, S::INDIRECT_ARGUMENT)));
        }
        Command::ClearTarget(clear) => visit(Use::target(&clear.view, 0, Effect::of_write(clear.area.is_whole()))),
        Command::ClearDepthStencil(clear) => {
            let planes = [clear.depth.map(|_| 0), clear.stencil.map(|_| 1)].into_iter().flatten();
            planes.for_each(|plane| visit(Use::target(&clear.view, plane, Effect::of_write(clear.area.is_whole()))));
        }
        Command::ClearUav(clear) => clear.view.resource.iter().for_each(|resource| {
            let effect = Effect::of_write(clear.area.is_whole());
            visit(Use::new(resource, clear.view.subresources.clone(), S::UNORDERED_ACCESS, effect));
        }),
        Command::Discard(discard) => discarded(discard, list, visit),
        Command::CopyBuffer { destination, source } => {
            visit(Use::buffer(destination, S::COPY_DEST));
            // No state allows both halves of a copy within one buffer, and drivers run it.
            if !Arc::ptr_eq(&destination.resource, &source.resource) {
                visit(Use::buffer(source, S::COPY_SOURCE));
            }
        }
        Command::CopyTexture(copy) => {
            let side = |side: &'a CopySide, state, effect| Use::one(&side.resource, side.subresource, state, effect);
            visit(side(&copy.source, S::COPY_SOURCE, Effect::Reads));
            visit(side(&copy.destination, S::COPY_DEST, Effect::of_write(copy.is_whole)));
        }
        Command::Resolve(region) => {
            visit(Use::one(&region.source.resource, region.source.index, S::RESOLVE_SOURCE, Effect::Reads));
            if !is_in_place(region) {
                visit(resolve_destination(region));
            }
        }
        Command::WriteImmediate { destination, .. } => visit(Use::buffer(destination, S::COPY_DEST)),
        Command::ResolveQueries(resolve) => visit(Use::buffer(&resolve.destination, S::COPY_DEST)),
        Command::SetPredication(Some(predicate)) => visit(Use::buffer(&predicate.value, S::INDIRECT_ARGUMENT)),
        _ => {}
    }
}

fn beginnings<'a>(pass: &'a Pass, visit: &mut impl FnMut(Use<'a>)) {
    for attachment in pass.attachments.iter().filter(|attachment| attachment.slot.is_some()) {
        let plane = attachment.aspect.plane();
        match attachment.beginning {
            BeginningAccess::Discard if attachment.view.is_read_only(plane) => {}
            BeginningAccess::Clear(_) | BeginningAccess::Discard => {
                visit(Use::target(&attachment.view, plane, Effect::Initialises))
            }
            // Whether depth and stencil are used is up to the draws.
            _ if attachment.aspect == Aspect::Color => visit(Use::target(&attachment.view, plane, Effect::Writes)),
            _ => {}
        }
    }
}

fn is_in_place(ResolveRegion { source, destination, .. }: &ResolveRegion) -> bool {
    Arc::ptr_eq(&source.resource, &destination.resource) && source.index == destination.index
}

fn resolve_destination(region: &ResolveRegion) -> Use<'_> {
    let SubresourceOf { resource, index } = &region.destination;
    Use::one(resource, *index, S::RESOLVE_DEST, Effect::Writes)
}

fn discarded<'a>(discard: &'a Discard, list: CommandListType, visit: &mut impl FnMut(Use<'a>)) {
    let has = |flag| discard.resource.desc.flags.contains(flag);
    let state = match list {
        CommandListType::Compute if has(ResourceFlags::ALLOW_UNORDERED_ACCESS) => S::UNORDERED_ACCESS,
        CommandListType::Direct if has(ResourceFlags::ALLOW_RENDER_TARGET) => S::RENDER_TARGET,
        CommandListType::Direct if has(ResourceFlags::ALLOW_DEPTH_STENCIL) => S::DEPTH_WRITE,
        _ => S::empty(),
    };
    let effect = Effect::of_write(discard.area.is_whole());
    discard.subresources.clone().for_each(|index| visit(Use::one(&discard.resource, index, state, effect)));
}

/// Visits the planes that a draw tests or writes.
pub fn for_each_target<'a>(draw: &'a Draw, visit: &mut impl FnMut(Use<'a>)) {
    let (raster, targets) = (&draw.graphics().raster, &draw.state.targets);
    let colors = targets.colors.iter().enumerate().filter(|(slot, _)| raster.channels_written(*slot) != 0);
    colors.filter_map(|(_, view)| view.as_ref()).for_each(|view| visit(Use::target(view, 0, Effect::Writes)));
    let tests = &raster.desc().depth_stencil;
    let planes = [
        (&targets.depth, tests.uses_depth(), tests.writes_depth()),
        (&targets.stencil, tests.stencil.is_some(), tests.writes_stencil()),
    ];
    for (plane, (view, is_tested, is_written)) in (0..).zip(planes) {
        if let Some(view) = view.as_ref().filter(|_| is_tested) {
            visit(Use::target(
                view,
                plane,
                if is_written && !view.is_read_only(plane) { Effect::Writes } else { Effect::Reads },
            ));
        }
    }
}

/// Visits the vertex, index and stream output buffers that a draw really uses.
pub fn for_each_buffer<'a>(draw: &'a Draw, visit: &mut impl FnMut(Use<'a>)) {
    let (raster, state) = (&draw.graphics().raster, &draw.state);
    let slots_read = raster.vertex_buffers_read();
    let vertices = state.vertex_buffers.iter().enumerate().filter(|(slot, _)| slots_read >> slot & 1 != 0);
    vertices
        .filter_map(|(_, buffer)| buffer.as_ref())
        .for_each(|buffer| visit(Use::buffer(&buffer.bytes, S::VERTEX_AND_CONSTANT_BUFFER)));
    state
        .index_buffer
        .iter()
        .filter(|_| draw.call.indexed)
        .for_each(|buffer| visit(Use::buffer(&buffer.bytes, S::INDEX_BUFFER)));
    for entry in &raster.desc().stream_output.entries {
        if let Some(Some(buffer)) = state.stream_output.get(usize::from(entry.slot)) {
            [&buffer.bytes, &buffer.filled_size].into_iter().for_each(|bytes| visit(Use::buffer(bytes, S::STREAM_OUT)));
        }
    }
}

/// Visits the objects that the command itself names.
pub fn for_each_named_object(command: &Command, mut visit: impl FnMut(&Object)) {
    for_each_use(command, CommandListType::Direct, &mut |used| visit(&used.resource.object));
    command.pipeline().into_iter().for_each(|pipeline| visit(&pipeline.object));
    match command {
        Command::Indirect(indirect) => visit(&indirect.signature.object),
        Command::BeginQuery(query) | Command::EndQuery(query) => visit(&query.heap.object),
        Command::ResolveQueries(resolve) => visit(&resolve.heap.object),
        Command::Barrier(
            Barrier::Transition { resource, .. }
            | Barrier::Aliasing { after: Some(resource) }
            | Barrier::Buffer { resource }
            | Barrier::Texture { resource, .. },
        ) => visit(&resource.object),
        _ => {}
    }
}
