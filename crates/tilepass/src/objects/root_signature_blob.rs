//! Serialised root signatures: the `RTS0` part of a container.
//!
//! The part is little-endian words. A header gives the count and byte offset of the parameters and of the static
//! samplers; a parameter gives the offset of its payload, and a table's payload that of its ranges.

use tilepass_shader::container;
use tilepass_shader::container::{Container, FourCc};
use tilepass_texture::{AddressMode, ComparisonFunc, Filter, Sampler};

use super::root_signature_rules;
use crate::debug::{Error, Result, RuleResult, breach, require};
use crate::desc::{
    DescriptorRange, RangeType, RootParameter, RootParameterKind, RootSignatureDesc, RootSignatureFlags,
    RootSignatureVersion, ShaderVisibility, StaticBorderColor, StaticSampler, Volatility,
};
use crate::limits;

const PART: FourCc = *b"RTS0";
const HEADER_WORDS: usize = 6;
const PARAMETER_WORDS: usize = 3;
const APPEND: u32 = u32::MAX;
const NON_NORMALIZED_COORDINATES: u32 = 2;
/// `D3D12_ROOT_PARAMETER_TYPE` from 2 on.
const ROOT_DESCRIPTOR_TYPES: [RangeType; 3] = [RangeType::Cbv, RangeType::Srv, RangeType::Uav];

impl RootSignatureDesc {
    /// `D3D12SerializeVersionedRootSignature`. Version 1.0 leaves the volatility flags out.
    pub fn serialize(&self, version: RootSignatureVersion) -> Result<Vec<u8>> {
        root_signature_rules::description(self).map_err(|breach| Error::from(&breach))?;
        Ok(container::write(&[(PART, &write_part(self, version))]))
    }

    /// Reads a serialised root signature, or the one embedded in a shader.
    pub fn deserialize(blob: &[u8]) -> Result<(RootSignatureDesc, RootSignatureVersion)> {
        part_of(blob).and_then(read_part).map_err(|breach| Error::from(&breach))
    }
}

pub(super) fn write_part(desc: &RootSignatureDesc, version: RootSignatureVersion) -> Vec<u8> {
    let flags = |flags: Volatility| (version != RootSignatureVersion::V1_0).then_some(flags.bits());
    let end = |words: &[u32]| 4 * words.len() as u32;
    let mut words = vec![0; HEADER_WORDS + PARAMETER_WORDS * desc.parameters.len()];
    for (index, parameter) in desc.parameters.iter().enumerate() {
        let payload = end(&words);
        let kind = match parameter.kind {
            RootParameterKind::Table(ref ranges) => {
                words.extend([ranges.len() as u32, payload + 8]);
                for range in ranges {
                    words.extend([range.kind as u32, range.count, range.first_register, range.space]);
                    words.extend(flags(range.flags));
                    words.push(range.offset.unwrap_or(APPEND));
                }
                0
            }
            RootParameterKind::Constants { register, space, count } => {
                words.extend([register, space, count]);
                1
            }
            RootParameterKind::Descriptor { kind, register, space, flags: volatility } => {
                words.extend([register, space].into_iter().chain(flags(volatility)));
                2 + ROOT_DESCRIPTOR_TYPES.iter().take_while(|&&other| other != kind).count() as u32
            }
        };
        let entry = [kind, parameter.visibility as u32, payload];
        words[HEADER_WORDS + PARAMETER_WORDS * index..][..PARAMETER_WORDS].copy_from_slice(&entry);
    }
    let parameters = desc.parameters.len() as u32;
    let samplers = desc.static_samplers.len() as u32;
    let header = [version as u32, parameters, 4 * HEADER_WORDS as u32, samplers, end(&words), desc.flags.bits()];
    words[..HEADER_WORDS].copy_from_slice(&header);
    for StaticSampler { sampler, border_color, register, space, visibility } in &desc.static_samplers {
        words.push(sampler.filter.to_raw());
        words.extend(sampler.address.map(|mode| mode as u32));
        words.extend([sampler.mip_lod_bias.to_bits(), sampler.max_anisotropy, sampler.comparison as u32]);
        words.extend([*border_color as u32, sampler.min_lod.to_bits(), sampler.max_lod.to_bits()]);
        words.extend([*register, *space, *visibility as u32]);
        words.extend((version == RootSignatureVersion::V1_2).then_some(u32::from(border_color.is_integer())));
    }
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

pub(super) fn part_of(blob: &[u8]) -> RuleResult<&[u8]> {
    let container = Container::parse(blob).and_then(|container| container.verify_checksum().map(|()| container));
    let container = container.map_err(|error| breach!(RootSignatureBlob, "{error}"))?;
    container.part(PART).ok_or_else(|| breach!(RootSignatureNotInBlob, "the container holds no root signature"))
}

struct BlobReader<'a> {
    part: &'a [u8],
    at: usize,
    version: RootSignatureVersion,
}

impl BlobReader<'_> {
    fn word(&mut self) -> RuleResult<u32> {
        let word = self.part.get(self.at..).and_then(<[u8]>::first_chunk);
        let word = word.ok_or_else(|| breach!(RootSignatureBlob, "offset {} is past the end", self.at))?;
        self.at += 4;
        Ok(u32::from_le_bytes(*word))
    }

    fn float(&mut self) -> RuleResult<f32> {
        self.word().map(f32::from_bits)
    }

    fn value<T>(&mut self, what: &str, decode: impl FnOnce(u32) -> Option<T>) -> RuleResult<T> {
        let raw = self.word()?;
        decode(raw).ok_or_else(|| breach!(RootSignatureBlob, "{raw:#x} is no {what}"))
    }

    /// Reads an offset, and gives a reader there.
    fn follow(&mut self) -> RuleResult<Self> {
        Ok(BlobReader { at: self.word()? as usize, ..*self })
    }

    /// Reads a count and an offset, and the elements there.
    fn array<T>(
        &mut self,
        what: &str,
        limit: usize,
        mut element: impl FnMut(&mut Self) -> RuleResult<T>,
    ) -> RuleResult<Vec<T>> {
        let count = self.word()? as usize;
        let mut elements = self.follow()?;
        require!(count <= limit, RootSignatureBlob, "{count} {what} are more than the {limit} that there is room for");
        (0..count).map(|_| element(&mut elements)).collect()
    }

    fn volatility(&mut self, in_version_1_0: Volatility) -> RuleResult<Volatility> {
        match self.version {
            RootSignatureVersion::V1_0 => Ok(in_version_1_0),
            _ => self.value("set of volatility flags", Volatility::from_bits),
        }
    }

    fn range(&mut self) -> RuleResult<DescriptorRange> {
        let kind = self.value("range type", RangeType::from_repr)?;
        let count = self.word()?;
        let first_register = self.word()?;
        let space = self.word()?;
        let flags = self.volatility(Volatility::of_version_1_0(kind))?;
        let offset = Some(self.word()?).filter(|&offset| offset != APPEND);
        Ok(DescriptorRange { kind, count, first_register, space, flags, offset })
    }

    fn parameter(&mut self, ranges_left: &mut usize) -> RuleResult<RootParameter> {
        let kind = self.value("parameter type", |raw| Some(raw as usize).filter(|&raw| raw < 5))?;
        let visibility = self.value("visibility", ShaderVisibility::from_repr)?;
        let mut payload = self.follow()?;
        let kind = match kind {
            0 => {
                let ranges = payload.array("ranges", *ranges_left, BlobReader::range)?;
                *ranges_left -= ranges.len();
                RootParameterKind::Table(ranges)
            }
            1 => RootParameterKind::Constants {
                register: payload.word()?,
                space: payload.word()?,
                count: payload.word()?,
            },
            _ => RootParameterKind::Descriptor {
                kind: ROOT_DESCRIPTOR_TYPES[kind - 2],
                register: payload.word()?,
                space: payload.word()?,
                flags: payload.volatility(Volatility::DATA_VOLATILE)?,
            },
        };
        Ok(RootParameter { kind, visibility })
    }

    fn static_sampler(&mut self) -> RuleResult<StaticSampler> {
        let filter = self.value("filter", Filter::from_raw)?;
        let mut address_mode = || self.value("address mode", AddressMode::from_raw);
        let address = [address_mode()?, address_mode()?, address_mode()?];
        let mip_lod_bias = self.float()?;
        let max_anisotropy = self.word()?;
        // Samplers that do not compare commonly leave the function 0.
        let comparison = self.value("comparison", |raw| ComparisonFunc::from_raw(raw.max(1)))?;
        let border_color = self.value("border colour", StaticBorderColor::from_repr)?;
        let min_lod = self.float()?;
        let max_lod = self.float()?;
        let sampler =
            Sampler { filter, address, mip_lod_bias, max_anisotropy, comparison, min_lod, max_lod, ..Sampler::DEFAULT };
        let register = self.word()?;
        let space = self.word()?;
        let visibility = self.value("visibility", ShaderVisibility::from_repr)?;
        if self.version == RootSignatureVersion::V1_2 {
            let flags = self.value("set of sampler flags", |flags| (flags < 4).then_some(flags))?;
            require!(flags & NON_NORMALIZED_COORDINATES == 0, NotImplemented, "a sampler has unnormalised coordinates");
        }
        Ok(StaticSampler { sampler, border_color, register, space, visibility })
    }
}

pub(super) fn read_part(part: &[u8]) -> RuleResult<(RootSignatureDesc, RootSignatureVersion)> {
    let mut header = BlobReader { part, at: 0, version: RootSignatureVersion::V1_0 };
    header.version = header.value("root signature version that the device takes", RootSignatureVersion::from_repr)?;
    let mut ranges_left = limits::DESCRIPTOR_RANGES;
    let most_parameters = part.len() / (4 * PARAMETER_WORDS);
    let parameters = header.array("parameters", most_parameters, |reader| reader.parameter(&mut ranges_left))?;
    let static_samplers = header.array("static samplers", limits::STATIC_SAMPLERS, BlobReader::static_sampler)?;
    let flags = header.value("set of root signature flags", RootSignatureFlags::from_bits)?;
    Ok((RootSignatureDesc { parameters, static_samplers, flags }, header.version))
}
