//! The accesses of a render pass.

use super::{exact_rect, format, handle, value};
use crate::com::*;
use crate::declarations::*;
use crate::objects::resource;
use tilepass::*;

/// The three local accesses have these values at both ends of a pass.
fn local_usage(raw: i32) -> ComResult<LocalUsage> {
    match raw {
        D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_PRESERVE_LOCAL_RENDER => Ok(LocalUsage::Render),
        D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_PRESERVE_LOCAL_SRV => Ok(LocalUsage::Srv),
        D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_PRESERVE_LOCAL_UAV => Ok(LocalUsage::Uav),
        other => Err(invalid(format!("{other} is no access type"))),
    }
}

unsafe fn beginning(raw: &D3D12_RENDER_PASS_BEGINNING_ACCESS, is_color: bool) -> ComResult<BeginningAccess> {
    Ok(match raw.Type {
        D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_DISCARD => BeginningAccess::Discard,
        D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_PRESERVE => BeginningAccess::Preserve,
        D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_NO_ACCESS => BeginningAccess::NoAccess,
        D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_CLEAR => {
            let value = &raw.Anonymous.Clear.ClearValue.Anonymous;
            match is_color {
                true => BeginningAccess::clear_color(value.Color),
                false => BeginningAccess::clear_depth_stencil(value.DepthStencil.Depth, value.DepthStencil.Stencil),
            }
        }
        local => {
            let usage = local_usage(local)?;
            let border = &raw.Anonymous.PreserveLocal;
            BeginningAccess::PreserveLocal { usage, border: [border.AdditionalWidth, border.AdditionalHeight] }
        }
    })
}

/// A resolve that cannot be read goes to `skipped`, and the pass goes on without it.
unsafe fn ending(raw: &D3D12_RENDER_PASS_ENDING_ACCESS, skipped: &mut Vec<ComFailure>) -> ComResult<EndingAccess> {
    Ok(match raw.Type {
        D3D12_RENDER_PASS_ENDING_ACCESS_TYPE_DISCARD => EndingAccess::Discard,
        D3D12_RENDER_PASS_ENDING_ACCESS_TYPE_PRESERVE => EndingAccess::Preserve,
        D3D12_RENDER_PASS_ENDING_ACCESS_TYPE_NO_ACCESS => EndingAccess::NoAccess,
        D3D12_RENDER_PASS_ENDING_ACCESS_TYPE_RESOLVE => {
            let resolve = resolve(&raw.Anonymous.Resolve).map_err(|failure| skipped.push(failure));
            resolve.map_or(EndingAccess::Preserve, EndingAccess::Resolve)
        }
        local => {
            let usage = local_usage(local)?;
            let border = &raw.Anonymous.PreserveLocal;
            EndingAccess::PreserveLocal { usage, border: [border.AdditionalWidth, border.AdditionalHeight] }
        }
    })
}

/// The destination and the source.
pub unsafe fn resolve_sides<'a>(destination: Unknown, source: Unknown) -> ComResult<[&'a Resource; 2]> {
    let destination = resource(destination, "the destination").under(Rule::ResolveNullDestination)?;
    Ok([destination, resource(source, "the source").under(Rule::ResolveNullSource)?])
}

pub fn resolve_mode(raw: D3D12_RESOLVE_MODE) -> ComResult<ResolveMode> {
    value(raw, "resolve mode", ResolveMode::from_repr)
}

unsafe fn resolve(raw: &D3D12_RENDER_PASS_ENDING_ACCESS_RESOLVE_PARAMETERS) -> ComResult<Resolve> {
    let [destination, source] = resolve_sides(raw.pDstResource, raw.pSrcResource)?.map(Resource::clone);
    let most = source.desc().subresource_count().max(1 << 16);
    let parts = at_most(most, raw.pSubresourceParameters, raw.SubresourceCount, "subresources")
        .under(Rule::PassCannotResolve)?;
    let part = |part: &D3D12_RENDER_PASS_ENDING_ACCESS_RESOLVE_SUBRESOURCE_PARAMETERS| ResolveSubresource {
        source: part.SrcSubresource,
        destination: part.DstSubresource,
        to: [part.DstX, part.DstY],
        rect: Some(exact_rect(&part.SrcRect)),
    };
    Ok(Resolve {
        source,
        destination,
        subresources: parts.iter().map(part).collect(),
        format: format(raw.Format).under(Rule::ResolveFormat)?,
        mode: resolve_mode(raw.ResolveMode)?,
        preserve_source: truth(raw.PreserveResolveSource),
    })
}

pub unsafe fn target(
    raw: &D3D12_RENDER_PASS_RENDER_TARGET_DESC,
    skipped: &mut Vec<ComFailure>,
) -> ComResult<PassTarget> {
    let beginning = beginning(&raw.BeginningAccess, true)?;
    let ending = ending(&raw.EndingAccess, skipped)?;
    Ok(PassTarget { view: handle(raw.cpuDescriptor), beginning, ending })
}

pub unsafe fn depth_stencil(
    raw: &D3D12_RENDER_PASS_DEPTH_STENCIL_DESC,
    skipped: &mut Vec<ComFailure>,
) -> ComResult<PassDepthStencil> {
    Ok(PassDepthStencil {
        view: handle(raw.cpuDescriptor),
        depth_beginning: beginning(&raw.DepthBeginningAccess, false)?,
        depth_ending: ending(&raw.DepthEndingAccess, skipped)?,
        stencil_beginning: beginning(&raw.StencilBeginningAccess, false)?,
        stencil_ending: ending(&raw.StencilEndingAccess, skipped)?,
    })
}
