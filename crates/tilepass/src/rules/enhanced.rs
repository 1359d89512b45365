//! What can be known of an enhanced barrier while it is recorded.

use super::{Check, barriers, require};
use crate::list::{BarrierScope, CommandListType, EnhancedBarrier, SubresourceRange, TextureBarrier};
use crate::resource::{
    BarrierAccess as A, BarrierLayout, BarrierSync as Y, ResourceData, ResourceFlags, ResourceStates as S, Subresources,
};

const SHADING: Y = Y::DRAW
    .union(Y::VERTEX_SHADING)
    .union(Y::PIXEL_SHADING)
    .union(Y::COMPUTE_SHADING)
    .union(Y::RAYTRACING)
    .union(Y::ALL_SHADING)
    .union(Y::NON_PIXEL_SHADING);
const VERTICES: Y = Y::DRAW.union(Y::VERTEX_SHADING).union(Y::ALL_SHADING).union(Y::NON_PIXEL_SHADING);

/// Each access, its legacy state, and the scopes besides `ALL` that cover it.
const ACCESSES: [(A, S, Y); 14] = [
    (A::VERTEX_BUFFER, S::VERTEX_AND_CONSTANT_BUFFER, VERTICES),
    (A::CONSTANT_BUFFER, S::VERTEX_AND_CONSTANT_BUFFER, SHADING),
    (A::INDEX_BUFFER, S::INDEX_BUFFER, Y::DRAW.union(Y::INDEX_INPUT)),
    (A::RENDER_TARGET, S::RENDER_TARGET, Y::DRAW.union(Y::RENDER_TARGET)),
    (A::UNORDERED_ACCESS, S::UNORDERED_ACCESS, SHADING.union(Y::CLEAR_UNORDERED_ACCESS_VIEW)),
    (A::DEPTH_STENCIL_WRITE, S::DEPTH_WRITE, Y::DRAW.union(Y::DEPTH_STENCIL)),
    (A::DEPTH_STENCIL_READ, S::DEPTH_READ, Y::DRAW.union(Y::DEPTH_STENCIL)),
    (A::SHADER_RESOURCE, S::NON_PIXEL_SHADER_RESOURCE, SHADING),
    (A::STREAM_OUTPUT, S::STREAM_OUT, VERTICES),
    (A::INDIRECT_ARGUMENT, S::INDIRECT_ARGUMENT, Y::EXECUTE_INDIRECT),
    (A::COPY_DEST, S::COPY_DEST, Y::COPY),
    (A::COPY_SOURCE, S::COPY_SOURCE, Y::COPY),
    (A::RESOLVE_DEST, S::RESOLVE_DEST, Y::RESOLVE),
    (A::RESOLVE_SOURCE, S::RESOLVE_SOURCE, Y::RESOLVE),
];

pub fn flags_needed(layout: BarrierLayout) -> ResourceFlags {
    let is_common = matches!(layout, BarrierLayout::DirectQueueCommon | BarrierLayout::ComputeQueueCommon);
    if is_common { ResourceFlags::empty() } else { barriers::flags_needed(layout.allows()) }
}

pub fn dimension(resource: &ResourceData, is_buffer_barrier: bool) -> Check {
    require!(
        resource.desc.is_buffer() == is_buffer_barrier,
        BarrierDimension(resource),
        "the barrier names {}",
        resource.object
    );
    Ok(())
}

pub fn subresources(texture: &ResourceData, range: &SubresourceRange) -> Check<Subresources> {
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

pub fn barrier(barrier: &EnhancedBarrier, list: CommandListType) -> Check {
    barrier.scopes().into_iter().try_for_each(|side| scope(side, list))?;
    if let EnhancedBarrier::Texture(texture) = barrier { layouts(texture, list) } else { Ok(()) }
}

fn states_of(access: A) -> S {
    ACCESSES.iter().filter(|row| access.contains(row.0)).map(|row| row.1).collect()
}

fn scope(BarrierScope { sync, access }: BarrierScope, list: CommandListType) -> Check {
    let is_valid = if access.contains(A::NO_ACCESS) { access == A::NO_ACCESS } else { !sync.is_empty() };
    require!(is_valid, BarrierValues, "{sync:?} goes with {access:?}");
    require!(
        barriers::states_of_list(list).contains(states_of(access)),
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
    let mut accesses = ACCESSES.iter().filter(|row| access.contains(row.0));
    require!(
        accesses.all(|row| sync.intersects(row.2 | Y::ALL | Y::SPLIT)),
        BarrierSync,
        "{sync:?} does not cover {access:?}"
    );
    Ok(())
}

fn layouts(barrier: &TextureBarrier, list: CommandListType) -> Check {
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
        let name = layout.to_string();
        let suits_list = match list {
            CommandListType::Copy => matches!(layout, Common | Undefined),
            CommandListType::Compute => {
                let graphics =
                    matches!(layout, RenderTarget | DepthStencilWrite | DepthStencilRead | ResolveSource | ResolveDest);
                !graphics && !name.starts_with("LAYOUT_DIRECT_QUEUE")
            }
            _ => !name.starts_with("LAYOUT_COMPUTE_QUEUE"),
        };
        require!(suits_list, WrongLayout(texture), "{object} is given {layout} on a {list} list");
        require!(
            texture.desc.flags.contains(flags_needed(layout)),
            WrongLayout(texture),
            "{object} lacks the flag for {layout}"
        );
        let is_allowed = is_simultaneous || layout == Undefined || layout.allows().contains(states_of(scope.access));
        require!(is_allowed, BarrierAccess(texture), "{object} is given {:?} in {layout}", scope.access);
    }
    Ok(())
}
