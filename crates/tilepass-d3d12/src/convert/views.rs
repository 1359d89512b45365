//! Views and samplers.

use super::{flags, format, value};
use crate::com::*;
use crate::declarations::*;
use tilepass::{TextureDimension::*, *};

const ALL: u32 = u32::MAX;

fn unknown_dimension(raw: i32) -> ComFailure {
    invalid(format!("{raw} is no view dimension that the device takes"))
}

fn buffer(
    format: Format,
    mapping: ComponentMapping,
    is_raw: bool,
    stride: u32,
    first_element: u64,
    elements: u32,
) -> ViewDesc {
    let layout = match format {
        _ if is_raw => BufferLayout::Raw,
        Format::Unknown => BufferLayout::Structured { stride },
        format => BufferLayout::Typed { format, mapping },
    };
    ViewDesc::Buffer { layout, first_element, elements }
}

pub unsafe fn shader_resource(raw: Option<&D3D12_SHADER_RESOURCE_VIEW_DESC>) -> ComResult<ViewDesc> {
    let Some(raw) = raw else { return Ok(ViewDesc::default()) };
    let format = format(raw.Format).under(Rule::SrvUnknownFormat)?;
    let of = &raw.Anonymous;
    let mapping = value(raw.Shader4ComponentMapping as i32, "component mapping", ComponentMapping::from_raw)
        .under(Rule::SrvDescription)?;
    macro_rules! mipped {
        ($member:ident, $first_slice:expr, $slices:expr) => {
            (
                $member,
                [of.$member.MostDetailedMip, of.$member.MipLevels],
                [$first_slice, $slices],
                of.$member.ResourceMinLODClamp,
            )
        };
    }
    let (dimension, [first_mip, mips], [first_slice, slices], min_lod) = match raw.ViewDimension {
        D3D12_SRV_DIMENSION_BUFFER => {
            let is_raw = of.Buffer.Flags & D3D12_BUFFER_SRV_FLAG_RAW != 0;
            let view = &of.Buffer;
            return Ok(buffer(format, mapping, is_raw, view.StructureByteStride, view.FirstElement, view.NumElements));
        }
        D3D12_SRV_DIMENSION_TEXTURE1D => mipped!(Texture1D, 0, 1),
        D3D12_SRV_DIMENSION_TEXTURE1DARRAY => {
            mipped!(Texture1DArray, of.Texture1DArray.FirstArraySlice, of.Texture1DArray.ArraySize)
        }
        D3D12_SRV_DIMENSION_TEXTURE2D => mipped!(Texture2D, 0, 1),
        D3D12_SRV_DIMENSION_TEXTURE2DARRAY => {
            mipped!(Texture2DArray, of.Texture2DArray.FirstArraySlice, of.Texture2DArray.ArraySize)
        }
        D3D12_SRV_DIMENSION_TEXTURE2DMS => (Texture2DMs, [0, 1], [0, 1], 0.0),
        D3D12_SRV_DIMENSION_TEXTURE2DMSARRAY => {
            (Texture2DMsArray, [0, 1], [of.Texture2DMSArray.FirstArraySlice, of.Texture2DMSArray.ArraySize], 0.0)
        }
        D3D12_SRV_DIMENSION_TEXTURE3D => mipped!(Texture3D, 0, ALL),
        D3D12_SRV_DIMENSION_TEXTURECUBE => mipped!(TextureCube, 0, 6),
        D3D12_SRV_DIMENSION_TEXTURECUBEARRAY => {
            mipped!(
                TextureCubeArray,
                of.TextureCubeArray.First2DArrayFace,
                of.TextureCubeArray.NumCubes.saturating_mul(6)
            )
        }

        other => return Err(unknown_dimension(other)).under(Rule::SrvDescription),
    };
    Ok(ViewDesc::Texture(TextureRange {
        format,
        dimension: Some(dimension),
        first_mip,
        mips,
        first_slice,
        slices,
        mapping,
        min_lod,
    }))
}

/// The dimension, mip and slices of a view of one mip of a texture that is not 3D. The names are the constants for
/// 1D, 1D array, 2D, 2D array, multisampled and multisampled array.
macro_rules! one_mip {
    ($raw:expr, $d1:ident, $d1_array:ident, $d2:ident, $d2_array:ident, $ms:ident, $ms_array:ident) => {{
        let of = &$raw.Anonymous;
        match $raw.ViewDimension {
            $d1 => Ok((Texture1D, of.Texture1D.MipSlice, 0, 1)),
            $d1_array => Ok((
                Texture1DArray,
                of.Texture1DArray.MipSlice,
                of.Texture1DArray.FirstArraySlice,
                of.Texture1DArray.ArraySize,
            )),
            $d2 => Ok((Texture2D, of.Texture2D.MipSlice, 0, 1)),
            $d2_array => Ok((
                Texture2DArray,
                of.Texture2DArray.MipSlice,
                of.Texture2DArray.FirstArraySlice,
                of.Texture2DArray.ArraySize,
            )),
            $ms => Ok((Texture2DMs, 0, 0, 1)),
            $ms_array => Ok((Texture2DMsArray, 0, of.Texture2DMSArray.FirstArraySlice, of.Texture2DMSArray.ArraySize)),
            other => Err(unknown_dimension(other)),
        }
    }};
}

/// Gives the counter's offset too.
pub unsafe fn unordered_access(raw: Option<&D3D12_UNORDERED_ACCESS_VIEW_DESC>) -> ComResult<(ViewDesc, u64)> {
    let Some(raw) = raw else { return Ok((ViewDesc::default(), 0)) };
    let format = format(raw.Format).under(Rule::UavUnknownFormat)?;
    let of = &raw.Anonymous;
    let (dimension, first_mip, first_slice, slices) = match raw.ViewDimension {
        D3D12_UAV_DIMENSION_BUFFER => {
            let is_raw = of.Buffer.Flags & D3D12_BUFFER_UAV_FLAG_RAW != 0;
            let view = &of.Buffer;
            let desc = buffer(
                format,
                ComponentMapping::IDENTITY,
                is_raw,
                view.StructureByteStride,
                view.FirstElement,
                view.NumElements,
            );
            return Ok((desc, view.CounterOffsetInBytes));
        }
        D3D12_UAV_DIMENSION_TEXTURE3D => {
            (Texture3D, of.Texture3D.MipSlice, of.Texture3D.FirstWSlice, of.Texture3D.WSize)
        }
        _ => one_mip!(
            raw,
            D3D12_UAV_DIMENSION_TEXTURE1D,
            D3D12_UAV_DIMENSION_TEXTURE1DARRAY,
            D3D12_UAV_DIMENSION_TEXTURE2D,
            D3D12_UAV_DIMENSION_TEXTURE2DARRAY,
            D3D12_UAV_DIMENSION_TEXTURE2DMS,
            D3D12_UAV_DIMENSION_TEXTURE2DMSARRAY
        )
        .under(Rule::UavDescription)?,
    };
    let range =
        TextureRange { format, dimension: Some(dimension), first_mip, first_slice, slices, ..Default::default() };
    Ok((ViewDesc::Texture(range), 0))
}

pub unsafe fn render_target(raw: Option<&D3D12_RENDER_TARGET_VIEW_DESC>) -> ComResult<TargetViewDesc> {
    let Some(raw) = raw else { return Ok(TargetViewDesc::default()) };
    let format = format(raw.Format).under(Rule::RtvUnknownFormat)?;
    let of = &raw.Anonymous;
    let (dimension, mip, first_slice, slices) = match raw.ViewDimension {
        D3D12_RTV_DIMENSION_BUFFER => return Err(not_implemented("buffers as render targets")),
        D3D12_RTV_DIMENSION_TEXTURE3D => {
            (Texture3D, of.Texture3D.MipSlice, of.Texture3D.FirstWSlice, of.Texture3D.WSize)
        }
        _ => one_mip!(
            raw,
            D3D12_RTV_DIMENSION_TEXTURE1D,
            D3D12_RTV_DIMENSION_TEXTURE1DARRAY,
            D3D12_RTV_DIMENSION_TEXTURE2D,
            D3D12_RTV_DIMENSION_TEXTURE2DARRAY,
            D3D12_RTV_DIMENSION_TEXTURE2DMS,
            D3D12_RTV_DIMENSION_TEXTURE2DMSARRAY
        )
        .under(Rule::RtvDescription)?,
    };
    Ok(TargetViewDesc { format, dimension: Some(dimension), mip, first_slice, slices, read_only: ReadOnly::empty() })
}

pub unsafe fn depth_stencil(raw: Option<&D3D12_DEPTH_STENCIL_VIEW_DESC>) -> ComResult<TargetViewDesc> {
    let Some(raw) = raw else { return Ok(TargetViewDesc::default()) };
    let format = format(raw.Format).under(Rule::DsvUnknownFormat)?;
    let read_only = flags(raw.Flags, "view flags").under(Rule::DsvFlags)?;
    let (dimension, mip, first_slice, slices) = one_mip!(
        raw,
        D3D12_DSV_DIMENSION_TEXTURE1D,
        D3D12_DSV_DIMENSION_TEXTURE1DARRAY,
        D3D12_DSV_DIMENSION_TEXTURE2D,
        D3D12_DSV_DIMENSION_TEXTURE2DARRAY,
        D3D12_DSV_DIMENSION_TEXTURE2DMS,
        D3D12_DSV_DIMENSION_TEXTURE2DMSARRAY
    )
    .under(Rule::DsvDescription)?;
    Ok(TargetViewDesc { format, dimension: Some(dimension), mip, first_slice, slices, read_only })
}

pub fn sampler(raw: &D3D12_SAMPLER_DESC) -> ComResult<Sampler> {
    let filter = value(raw.Filter, "filter", Filter::from_raw)?;
    let address = |mode| value(mode, "address mode", AddressMode::from_raw);
    let comparison = match value(raw.ComparisonFunc, "comparison", ComparisonFunc::from_raw) {
        Err(_) if filter.reduction != Reduction::Comparison => ComparisonFunc::Never,
        comparison => comparison?,
    };
    Ok(Sampler {
        filter,
        address: [address(raw.AddressU)?, address(raw.AddressV)?, address(raw.AddressW)?],
        mip_lod_bias: raw.MipLODBias,
        max_anisotropy: raw.MaxAnisotropy,
        comparison,
        border_color: raw.BorderColor,
        min_lod: raw.MinLOD,
        max_lod: raw.MaxLOD,
    })
}
