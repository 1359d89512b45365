//! A serialised root signature, laid out again in the headers' structs.

use crate::com::*;
use crate::declarations::*;
use crate::interfaces::*;
use std::any::Any;
use tilepass::{RangeType, RootParameterKind, RootSignatureDesc, RootSignatureVersion, StaticSampler};

pub struct Deserializer {
    /// As each version, from 1.0 on.
    descs: [D3D12_VERSIONED_ROOT_SIGNATURE_DESC; 3],
    version: RootSignatureVersion,
    is_versioned: bool,
    _arrays: Arrays,
}

// SAFETY: the pointers lead only into `_arrays`, which is plain data that nothing changes.
unsafe impl Send for Deserializer {}
// SAFETY: as above.
unsafe impl Sync for Deserializer {}

/// Owns what the descriptions point to.
#[derive(Default)]
struct Arrays(Vec<Box<dyn Any>>);

impl Arrays {
    fn keep<T: 'static>(&mut self, elements: Vec<T>) -> (u32, *const T) {
        let kept = (elements.len() as u32, if elements.is_empty() { std::ptr::null() } else { elements.as_ptr() });
        self.0.push(Box::new(elements));
        kept
    }
}

/// The versions' structs differ only in `$flags`, which is the name of a field, or nothing.
macro_rules! writer {
    ($name:ident -> $desc:ident, $parameter:ident, $range:ident, $table:ident, $descriptor:ident $(, $flags:ident)?) => {
        fn $name(desc: &RootSignatureDesc, arrays: &mut Arrays) -> $desc {
            let parameters = desc.parameters.iter().map(|parameter| {
                let mut raw = $parameter { ShaderVisibility: parameter.visibility as _, ..Default::default() };
                match parameter.kind {
                    RootParameterKind::Table(ref ranges) => {
                        let ranges = ranges.iter().map(|range| $range {
                            RangeType: range.kind as _,
                            NumDescriptors: range.count,
                            BaseShaderRegister: range.first_register,
                            RegisterSpace: range.space,
                            $($flags: range.flags.bits(),)?
                            OffsetInDescriptorsFromTableStart: range.offset.unwrap_or(u32::MAX),
                        });
                        let (NumDescriptorRanges, pDescriptorRanges) = arrays.keep(ranges.collect());
                        raw.Anonymous.DescriptorTable = $table { NumDescriptorRanges, pDescriptorRanges };
                    }
                    RootParameterKind::Constants { register, space, count } => {
                        raw.ParameterType = D3D12_ROOT_PARAMETER_TYPE_32BIT_CONSTANTS;
                        raw.Anonymous.Constants = D3D12_ROOT_CONSTANTS { ShaderRegister: register, RegisterSpace: space, Num32BitValues: count };
                    }
                    RootParameterKind::Descriptor { kind, register, space, flags: _flags } => {
                        raw.ParameterType = descriptor_type(kind);
                        raw.Anonymous.Descriptor = $descriptor { ShaderRegister: register, RegisterSpace: space, $($flags: _flags.bits())? };
                    }
                }
                raw
            });
            let parameters = parameters.collect();
            let (NumParameters, pParameters) = arrays.keep(parameters);
            let (NumStaticSamplers, pStaticSamplers) = arrays.keep(desc.static_samplers.iter().map(static_sampler).collect());
            $desc { NumParameters, pParameters, NumStaticSamplers, pStaticSamplers, Flags: desc.flags.bits() }
        }
    };
}

writer!(version_1_0 -> D3D12_ROOT_SIGNATURE_DESC, D3D12_ROOT_PARAMETER, D3D12_DESCRIPTOR_RANGE, D3D12_ROOT_DESCRIPTOR_TABLE, D3D12_ROOT_DESCRIPTOR);
writer!(version_1_1 -> D3D12_ROOT_SIGNATURE_DESC1, D3D12_ROOT_PARAMETER1, D3D12_DESCRIPTOR_RANGE1, D3D12_ROOT_DESCRIPTOR_TABLE1, D3D12_ROOT_DESCRIPTOR1, Flags);

fn version_1_2(desc: &RootSignatureDesc, arrays: &mut Arrays) -> D3D12_ROOT_SIGNATURE_DESC2 {
    let D3D12_ROOT_SIGNATURE_DESC1 { NumParameters, pParameters, Flags, .. } = version_1_1(desc, arrays);
    let (NumStaticSamplers, pStaticSamplers) = arrays.keep(desc.static_samplers.iter().map(static_sampler_1).collect());
    D3D12_ROOT_SIGNATURE_DESC2 { NumParameters, pParameters, NumStaticSamplers, pStaticSamplers, Flags }
}

fn static_sampler_1(sampler: &StaticSampler) -> D3D12_STATIC_SAMPLER_DESC1 {
    let D3D12_STATIC_SAMPLER_DESC {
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
        ShaderRegister,
        RegisterSpace,
        ShaderVisibility,
    } = static_sampler(sampler);
    let Flags = if sampler.border_color.is_integer() { D3D12_SAMPLER_FLAG_UINT_BORDER_COLOR } else { 0 };
    D3D12_STATIC_SAMPLER_DESC1 {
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
        ShaderRegister,
        RegisterSpace,
        ShaderVisibility,
        Flags,
    }
}

fn descriptor_type(kind: RangeType) -> D3D12_ROOT_PARAMETER_TYPE {
    match kind {
        RangeType::Srv => D3D12_ROOT_PARAMETER_TYPE_SRV,
        RangeType::Uav => D3D12_ROOT_PARAMETER_TYPE_UAV,
        _ => D3D12_ROOT_PARAMETER_TYPE_CBV,
    }
}

fn static_sampler(
    &StaticSampler { sampler, border_color, register, space, visibility }: &StaticSampler,
) -> D3D12_STATIC_SAMPLER_DESC {
    let [AddressU, AddressV, AddressW] = sampler.address.map(|mode| mode as _);
    D3D12_STATIC_SAMPLER_DESC {
        Filter: sampler.filter.to_raw() as _,
        AddressU,
        AddressV,
        AddressW,
        MipLODBias: sampler.mip_lod_bias,
        MaxAnisotropy: sampler.max_anisotropy,
        ComparisonFunc: sampler.comparison as _,
        BorderColor: border_color as _,
        MinLOD: sampler.min_lod,
        MaxLOD: sampler.max_lod,
        ShaderRegister: register,
        RegisterSpace: space,
        ShaderVisibility: visibility as _,
    }
}

impl Deserializer {
    pub fn new(blob: &[u8], is_versioned: bool) -> ComResult<Deserializer> {
        let (desc, version) = RootSignatureDesc::deserialize(blob).map_err(|why| invalid(why.to_string()))?;
        let mut arrays = Arrays::default();
        let versions = [D3D_ROOT_SIGNATURE_VERSION_1_0, D3D_ROOT_SIGNATURE_VERSION_1_1, D3D_ROOT_SIGNATURE_VERSION_1_2];
        let mut descs = versions.map(|Version| D3D12_VERSIONED_ROOT_SIGNATURE_DESC { Version, ..Default::default() });
        descs[0].Anonymous.Desc_1_0 = version_1_0(&desc, &mut arrays);
        descs[1].Anonymous.Desc_1_1 = version_1_1(&desc, &mut arrays);
        descs[2].Anonymous.Desc_1_2 = version_1_2(&desc, &mut arrays);
        Ok(Deserializer { descs, version, is_versioned, _arrays: arrays })
    }
}

chains!(Deserializer: ID3D12RootSignatureDeserializer_Vtbl, ID3D12VersionedRootSignatureDeserializer_Vtbl);

impl ComClass for Deserializer {
    /// Windows' deserialisers do not answer to `IUnknown` either.
    fn shows(&self, chain: usize, iid: u128) -> bool {
        chain == usize::from(self.is_versioned) && iid != IID_IUNKNOWN.value()
    }
}

impl ID3D12RootSignatureDeserializer for Com<Deserializer> {
    unsafe fn GetRootSignatureDesc(&self) -> ComResult<*const D3D12_ROOT_SIGNATURE_DESC> {
        Ok(&raw const self.descs[0].Anonymous.Desc_1_0)
    }
}

impl ID3D12VersionedRootSignatureDeserializer for Com<Deserializer> {
    unsafe fn GetRootSignatureDescAtVersion(
        &self,
        version: D3D_ROOT_SIGNATURE_VERSION,
        out: *mut *mut D3D12_VERSIONED_ROOT_SIGNATURE_DESC,
    ) -> ComResult {
        let desc = self.descs.iter().find(|desc| desc.Version == version);
        *output(out, "the description")? = desc.map_or(std::ptr::null(), std::ptr::from_ref).cast_mut();
        desc.map(drop).ok_or_else(|| invalid(format!("{version} is no version that the device takes")))
    }

    unsafe fn GetUnconvertedRootSignatureDesc(&self) -> ComResult<*const D3D12_VERSIONED_ROOT_SIGNATURE_DESC> {
        Ok(&self.descs[self.version as usize - 1])
    }
}
