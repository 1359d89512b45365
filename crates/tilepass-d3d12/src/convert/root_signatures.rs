//! Root signature descriptions of every version.

use super::{flags, value, views};
use crate::com::*;
use crate::declarations::*;
use tilepass::*;

/// Far more than fit in a root signature, unless they are empty.
const MOST_PARAMETERS: u32 = 1 << 12;

pub unsafe fn versioned(
    raw: &D3D12_VERSIONED_ROOT_SIGNATURE_DESC,
) -> ComResult<(RootSignatureDesc, RootSignatureVersion)> {
    let version = value(raw.Version, "root signature version", RootSignatureVersion::from_repr)?;
    let desc = match version {
        RootSignatureVersion::V1_0 => version_1_0(&raw.Anonymous.Desc_1_0)?,
        RootSignatureVersion::V1_1 => version_1_1(&raw.Anonymous.Desc_1_1)?,
        _ => version_1_2(&raw.Anonymous.Desc_1_2)?,
    };
    Ok((desc, version))
}

/// The versions' structs differ only in having flags, which the two expressions give for a range and a descriptor.
macro_rules! reader {
    ($name:ident($desc:ty), |$range:pat_param, $kind:pat_param| $range_flags:expr, |$descriptor:pat_param| $descriptor_flags:expr) => {
        pub unsafe fn $name(raw: &$desc) -> ComResult<RootSignatureDesc> {
            let parameters =
                each(at_most(MOST_PARAMETERS, raw.pParameters, raw.NumParameters, "parameters")?, |raw| {
                    let of = &raw.Anonymous;
                    let descriptor = |kind| -> ComResult<RootParameterKind> {
                        let register = of.Descriptor.ShaderRegister;
                        let space = of.Descriptor.RegisterSpace;
                        let $descriptor = &of.Descriptor;
                        Ok(RootParameterKind::Descriptor { kind, register, space, flags: $descriptor_flags })
                    };
                    let kind = match raw.ParameterType {
                        D3D12_ROOT_PARAMETER_TYPE_DESCRIPTOR_TABLE => {
                            let table = &of.DescriptorTable;
                            let most = limits::DESCRIPTOR_RANGES as u32;
                            let ranges = at_most(most, table.pDescriptorRanges, table.NumDescriptorRanges, "ranges")?;
                            RootParameterKind::Table(each(ranges, |range| {
                                let kind = value(range.RangeType, "range type", RangeType::from_repr)?;
                                let $range = range;
                                let $kind = kind;
                                Ok(DescriptorRange {
                                    kind,
                                    count: range.NumDescriptors,
                                    first_register: range.BaseShaderRegister,
                                    space: range.RegisterSpace,
                                    flags: $range_flags,
                                    offset: Some(range.OffsetInDescriptorsFromTableStart)
                                        .filter(|&offset| offset != u32::MAX),
                                })
                            })?)
                        }
                        D3D12_ROOT_PARAMETER_TYPE_32BIT_CONSTANTS => RootParameterKind::Constants {
                            register: of.Constants.ShaderRegister,
                            space: of.Constants.RegisterSpace,
                            count: of.Constants.Num32BitValues,
                        },
                        D3D12_ROOT_PARAMETER_TYPE_CBV => descriptor(RangeType::Cbv)?,
                        D3D12_ROOT_PARAMETER_TYPE_SRV => descriptor(RangeType::Srv)?,
                        D3D12_ROOT_PARAMETER_TYPE_UAV => descriptor(RangeType::Uav)?,
                        other => return Err(invalid(format!("{other} is no parameter type"))),
                    };
                    Ok(RootParameter { kind, visibility: visibility(raw.ShaderVisibility)? })
                })?;
            let samplers =
                at_most(limits::STATIC_SAMPLERS as u32, raw.pStaticSamplers, raw.NumStaticSamplers, "static samplers")?;
            let static_samplers = each(samplers, static_sampler)?;
            let flags = flags(raw.Flags, "root signature flags")?;
            Ok(RootSignatureDesc { parameters, static_samplers, flags })
        }
    };
}

reader!(version_1_0(D3D12_ROOT_SIGNATURE_DESC), |_, kind| Volatility::of_version_1_0(kind), |_| {
    Volatility::DATA_VOLATILE
});
reader!(version_1_1(D3D12_ROOT_SIGNATURE_DESC1), |range, _| flags(range.Flags, "range flags")?, |root| flags(
    root.Flags,
    "descriptor flags"
)?);

/// It is version 1.1 with flags at the end of each static sampler.
unsafe fn version_1_2(raw: &D3D12_ROOT_SIGNATURE_DESC2) -> ComResult<RootSignatureDesc> {
    let D3D12_ROOT_SIGNATURE_DESC2 { NumParameters, pParameters, Flags, .. } = *raw;
    let desc = version_1_1(&D3D12_ROOT_SIGNATURE_DESC1 { NumParameters, pParameters, Flags, ..Default::default() })?;
    let samplers =
        at_most(limits::STATIC_SAMPLERS as u32, raw.pStaticSamplers, raw.NumStaticSamplers, "static samplers")?;
    let static_samplers = each(samplers, |sampler| {
        if sampler.Flags & !D3D12_SAMPLER_FLAG_UINT_BORDER_COLOR != 0 {
            return Err(not_implemented("samplers with unnormalised coordinates"));
        }
        static_sampler(&*std::ptr::from_ref(sampler).cast())
    })?;
    Ok(RootSignatureDesc { static_samplers, ..desc })
}

fn visibility(raw: D3D12_SHADER_VISIBILITY) -> ComResult<ShaderVisibility> {
    value(raw, "visibility", ShaderVisibility::from_repr)
}

fn static_sampler(raw: &D3D12_STATIC_SAMPLER_DESC) -> ComResult<StaticSampler> {
    let D3D12_STATIC_SAMPLER_DESC {
        Filter,
        AddressU,
        AddressV,
        AddressW,
        MipLODBias,
        MaxAnisotropy,
        ComparisonFunc,
        MinLOD,
        MaxLOD,
        ..
    } = *raw;
    let BorderColor = [0.0; 4];
    let plain = D3D12_SAMPLER_DESC {
        Filter,
        AddressU,
        AddressV,
        AddressW,
        MipLODBias,
        MaxAnisotropy,
        ComparisonFunc,
        BorderColor,
        MinLOD,
        MaxLOD,
    };
    Ok(StaticSampler {
        sampler: views::sampler(&plain)?,
        border_color: value(raw.BorderColor, "border colour", StaticBorderColor::from_repr)?,
        register: raw.ShaderRegister,
        space: raw.RegisterSpace,
        visibility: visibility(raw.ShaderVisibility)?,
    })
}
