//! What can be known of an enhanced barrier while it is recorded.

use crate::debug::{RuleResult, require};
use crate::desc::{BarrierAccess as A, BarrierLayout, BarrierSync as Y, CommandListType, ResourceFlags, Subresources};
use crate::objects::ResourceData;
use crate::record::barriers::{BarrierScope, EnhancedBarrier, SubresourceRange, TextureBarrier};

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
    if let EnhancedBarrier::Texture(texture) = barrier { layouts(texture, list) } else { Ok(()) }
}

fn scope(BarrierScope { sync, access }: BarrierScope, list: CommandListType) -> RuleResult {
    let is_valid = if access.contains(A::NO_ACCESS) { access == A::NO_ACCESS } else { !sync.is_empty() };
    require!(is_valid, BarrierValues, "{sync:?} goes with {access:?}");
    require!(list.states().contains(access.states()), BarrierAccess, "a {list} list has no {access:?}");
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
            texture.desc.flags.contains(layout.flags_needed()),
            WrongLayout(texture),
            "{object} lacks the flag for {layout}"
        );
        let is_allowed = is_simultaneous || layout == Undefined || layout.allows().contains(scope.access.states());
        require!(is_allowed, BarrierAccess(texture), "{object} is given {:?} in {layout}", scope.access);
    }
    Ok(())
}
