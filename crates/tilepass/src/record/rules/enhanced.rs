//! What can be known of an enhanced barrier while it is recorded.

use crate::debug::{RuleResult, require};
use crate::desc::{
    BarrierAccess as A, BarrierLayout, BarrierScope, BarrierSync as Y, CommandListType, HeapType, ResourceFlags,
    Subresources,
};
use crate::objects::ResourceData;
use crate::record::barriers::{EnhancedBarrier, SubresourceRange, TextureBarrier};

pub fn dimension(resource: &ResourceData, is_buffer_barrier: bool) -> RuleResult {
    require!(
        resource.desc.is_buffer() == is_buffer_barrier,
        BarrierDimension(resource),
        "the barrier names {}",
        resource.object
    );
    Ok(())
}

pub fn subresources(texture: &ResourceData, range: &SubresourceRange) -> RuleResult<Subresources> {
    let all = Subresources::all(&texture.shape);
    let named = match range {
        SubresourceRange::All => return Ok(all),
        SubresourceRange::Index(index) => {
            Subresources::one(&texture.shape, (*index).min(texture.shape.subresource_count()))
        }
        SubresourceRange::Ranges(ranges) => ranges.clone(),
    };
    let exist = named.overlaps(&all)
        && named.mips.end <= all.mips.end
        && named.slices.end <= all.slices.end
        && named.planes.end <= all.planes.end;
    require!(exist, BarrierRange(texture), "{} has no {range:?}", texture.object);
    Ok(named)
}

pub fn barrier(barrier: &EnhancedBarrier, list: CommandListType) -> RuleResult {
    barrier.scopes().into_iter().try_for_each(|side| scope(side, list))?;
    let [before, after] = barrier.scopes();
    match barrier {
        EnhancedBarrier::Global { .. } => {
            require!(!(before.sync | after.sync).contains(Y::SPLIT), BarrierValues, "a global barrier has SYNC_SPLIT");
            Ok(())
        }
        EnhancedBarrier::Buffer { resource, .. } => buffer_accesses(resource.data(), before.access | after.access),
        EnhancedBarrier::Texture(texture) => layouts(texture, list),
    }
}

fn buffer_accesses(buffer: &ResourceData, accesses: A) -> RuleResult {
    let heap = buffer.heap_type();
    let allowed = match heap {
        HeapType::Upload => {
            A::VERTEX_BUFFER
                | A::CONSTANT_BUFFER
                | A::INDEX_BUFFER
                | A::SHADER_RESOURCE
                | A::INDIRECT_ARGUMENT
                | A::COPY_SOURCE
                | A::RESOLVE_SOURCE
        }
        HeapType::Readback => A::COPY_DEST | A::RESOLVE_DEST,
        _ => !(A::DEPTH_STENCIL_READ | A::DEPTH_STENCIL_WRITE),
    };
    let refused = accesses - allowed - A::NO_ACCESS;
    require!(
        refused.is_empty(),
        BarrierAccess(buffer),
        "{} is on a heap of type {heap:?}, and is given {refused:?}",
        buffer.object
    );
    Ok(())
}

fn scope(BarrierScope { sync, access }: BarrierScope, list: CommandListType) -> RuleResult {
    let is_valid = if access.contains(A::NO_ACCESS) { access == A::NO_ACCESS } else { !sync.is_empty() };
    require!(is_valid, BarrierValues, "{sync:?} goes with {access:?}");
    // One legacy state stands for both vertex and constant buffers.
    let fetches_vertices = list == CommandListType::Compute && access.contains(A::VERTEX_BUFFER);
    require!(
        list.states().contains(access.states()) && !fetches_vertices,
        BarrierAccess,
        "a {list} list has no {access:?}"
    );
    let unsupported = match list {
        CommandListType::Copy => !(Y::ALL | Y::COPY | Y::SPLIT),
        CommandListType::Compute => {
            Y::DRAW
                | Y::INDEX_INPUT
                | Y::VERTEX_SHADING
                | Y::PIXEL_SHADING
                | Y::DEPTH_STENCIL
                | Y::RENDER_TARGET
                | Y::RESOLVE
        }
        _ => Y::empty(),
    };
    require!(!sync.intersects(unsupported), BarrierSync, "a {list} list has no {sync:?}");
    require!(access.is_covered_by(sync), BarrierSync, "{sync:?} does not cover {access:?}");
    Ok(())
}

fn layouts(barrier: &TextureBarrier, list: CommandListType) -> RuleResult {
    use BarrierLayout::*;
    let texture = barrier.resource.data();
    let object = &texture.object;
    require!(
        !barrier.discard || barrier.layout_before == Undefined,
        BarrierValues(texture),
        "{object} is discarded from {}",
        barrier.layout_before
    );
    let is_simultaneous = texture.desc.flags.contains(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS);
    for (layout, scope) in [(barrier.layout_before, barrier.before), (barrier.layout_after, barrier.after)] {
        require!(list.supports(layout), WrongLayout(texture), "{object} is given {layout} on a {list} list");
        require!(
            texture.desc.flags.contains(layout.flags_needed()),
            WrongLayout(texture),
            "{object} lacks the flag for {layout}"
        );
        require!(
            !is_simultaneous || matches!(layout, Common | Undefined),
            WrongLayout(texture),
            "{object} allows simultaneous access, and is given {layout}"
        );
        let has_contents = layout != Undefined || barrier.layout_before == barrier.layout_after;
        require!(
            has_contents || A::NO_ACCESS.contains(scope.access),
            BarrierValues(texture),
            "{object} is given {:?} in {layout}",
            scope.access
        );
        let is_allowed = is_simultaneous || layout == Undefined || layout.allows().contains(scope.access.states());
        require!(is_allowed, BarrierAccess(texture), "{object} is given {:?} in {layout}", scope.access);
    }
    Ok(())
}
