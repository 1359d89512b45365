//! What a view's description can get wrong that its conversion does not need, and so drops. The view is still made.

use super::format;
use crate::com::*;
use crate::declarations::*;
use tilepass::{Format, Resource, Rule};

fn resource_or_description(resource: Option<&Resource>, rule: Rule) -> ComResult {
    ensure(resource.is_some(), rule, || "both are null".into())
}

/// The safe API takes a view's plane from its format, so a `PlaneSlice` can only agree or be a mistake.
fn plane(resource: &Resource, raw: DXGI_FORMAT, plane: u32, rule: Rule) -> ComResult {
    let Ok(format) = format(raw) else { return Ok(()) };
    let own = resource.desc().format;
    let rule = match rule {
        _ if own.video_views().is_none() => rule,
        Rule::SrvPlane => Rule::SrvVideoPlane,
        Rule::UavPlane => Rule::UavVideoPlane,
        _ => Rule::RtvVideoPlane,
    };
    ensure(own.plane_viewed_as(format) == plane, rule, || format!("plane {plane} is viewed as {format}"))
}

/// The flags of SRVs and UAVs have the same values.
fn buffer_flags(format: DXGI_FORMAT, flags: u32, rule: Rule) -> ComResult {
    let is_raw = flags == D3D12_BUFFER_UAV_FLAG_RAW && format == Format::R32Typeless as DXGI_FORMAT;
    ensure(flags == 0 || is_raw, rule, || format!("the flags are {flags:#x}, and the format is {format}"))
}

fn stride(format: DXGI_FORMAT, stride: u32, rule: Rule) -> ComResult {
    ensure(stride == 0 || format == 0, rule, || format!("the stride is {stride}, and the format is {format}"))
}

pub unsafe fn shader_resource(resource: Option<&Resource>, raw: Option<&D3D12_SHADER_RESOURCE_VIEW_DESC>) -> ComResult {
    let Some(raw) = raw else { return resource_or_description(resource, Rule::SrvDescription) };
    let Some(resource) = resource else { return Ok(()) };
    let of = &raw.Anonymous;
    match raw.ViewDimension {
        D3D12_SRV_DIMENSION_BUFFER => {
            buffer_flags(raw.Format, of.Buffer.Flags, Rule::SrvDescription)?;
            stride(raw.Format, of.Buffer.StructureByteStride, Rule::SrvDescription)
        }
        D3D12_SRV_DIMENSION_TEXTURE2D => plane(resource, raw.Format, of.Texture2D.PlaneSlice, Rule::SrvPlane),
        D3D12_SRV_DIMENSION_TEXTURE2DARRAY => plane(resource, raw.Format, of.Texture2DArray.PlaneSlice, Rule::SrvPlane),
        _ => Ok(()),
    }
}

pub unsafe fn unordered_access(
    resource: Option<&Resource>,
    has_counter: bool,
    raw: Option<&D3D12_UNORDERED_ACCESS_VIEW_DESC>,
) -> ComResult {
    let Some(raw) = raw else { return resource_or_description(resource, Rule::UavDescription) };
    let Some(resource) = resource else { return Ok(()) };
    let of = &raw.Anonymous;
    match raw.ViewDimension {
        D3D12_UAV_DIMENSION_BUFFER => {
            buffer_flags(raw.Format, of.Buffer.Flags, Rule::UavFlags)?;
            stride(raw.Format, of.Buffer.StructureByteStride, Rule::UavDescription)?;
            let offset = of.Buffer.CounterOffsetInBytes;
            ensure(has_counter || offset == 0, Rule::UavCounter, || {
                format!("there is none, and the offset is {offset}")
            })
        }
        D3D12_UAV_DIMENSION_TEXTURE2D => plane(resource, raw.Format, of.Texture2D.PlaneSlice, Rule::UavPlane),
        D3D12_UAV_DIMENSION_TEXTURE2DARRAY => plane(resource, raw.Format, of.Texture2DArray.PlaneSlice, Rule::UavPlane),
        _ => Ok(()),
    }
}

pub unsafe fn render_target(resource: Option<&Resource>, raw: Option<&D3D12_RENDER_TARGET_VIEW_DESC>) -> ComResult {
    let Some(raw) = raw else { return resource_or_description(resource, Rule::RtvDescription) };
    let Some(resource) = resource else { return Ok(()) };
    let of = &raw.Anonymous;
    match raw.ViewDimension {
        D3D12_RTV_DIMENSION_TEXTURE2D => plane(resource, raw.Format, of.Texture2D.PlaneSlice, Rule::RtvPlane),
        D3D12_RTV_DIMENSION_TEXTURE2DARRAY => plane(resource, raw.Format, of.Texture2DArray.PlaneSlice, Rule::RtvPlane),
        _ => Ok(()),
    }
}

pub fn depth_stencil(resource: Option<&Resource>, raw: Option<&D3D12_DEPTH_STENCIL_VIEW_DESC>) -> ComResult {
    raw.map_or_else(|| resource_or_description(resource, Rule::DsvDescription), |_| Ok(()))
}
