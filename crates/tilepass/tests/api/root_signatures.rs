use crate::kit::*;
use RootSignatureVersion::{V1_0, V1_1};

/// What the `RootSignature` attribute in embedded.hlsl says.
fn described() -> RootSignatureDesc {
    let unbounded = DescriptorRange {
        space: 2,
        offset: Some(7),
        flags: Volatility::DESCRIPTORS_VOLATILE,
        ..DescriptorRange::new(RangeType::Uav, 3, u32::MAX)
    };
    let table = RootParameter::table(&[DescriptorRange::new(RangeType::Srv, 1, 2), unbounded]);
    let sampler = tilepass::Sampler { max_anisotropy: 16, comparison: ComparisonFunc::LessEqual, ..Default::default() };
    RootSignatureDesc {
        parameters: vec![
            RootParameter::constants(0, 4),
            RootParameter { visibility: ShaderVisibility::Pixel, ..table },
            RootParameter::descriptor(RangeType::Cbv, 1),
        ],
        static_samplers: vec![StaticSampler {
            border_color: StaticBorderColor::OpaqueWhite,
            ..StaticSampler::new(5, sampler)
        }],
        flags: RootSignatureFlags::ALLOW_STREAM_OUTPUT,
    }
}

#[test]
fn we_read_and_write_what_microsofts_compilers_do() {
    let ours = described().serialize(V1_1).unwrap();
    let part = &ours[ours.windows(4).position(|name| name == b"RTS0").unwrap()..];
    for shader in [&include_bytes!("shaders/vs_embedded.dxbc")[..], include_bytes!("shaders/vs_embedded.dxil")] {
        assert_eq!(RootSignatureDesc::deserialize(shader).unwrap(), (described(), V1_1));
        assert!(shader.windows(part.len()).any(|bytes| bytes == part));
    }
}

#[test]
fn a_pipeline_takes_the_root_signature_in_its_shader() {
    let g = Gpu::new(Check::Rules);
    let with_pixel_shader = |pixel_shader| {
        g.try_pipeline_with(None, |desc| {
            (desc.vertex_shader, desc.pixel_shader) = (include_bytes!("shaders/vs_embedded.dxbc"), pixel_shader)
        })
    };
    assert!(with_pixel_shader(PS_VIEWED).is_ok());
    assert_eq!(with_pixel_shader(PS_IMAGE).unwrap_err().rule(), Some(Rule::PixelShaderNotCovered));
}

#[test]
fn version_1_0_is_wholly_volatile() {
    let (read, version) = RootSignatureDesc::deserialize(&described().serialize(V1_0).unwrap()).unwrap();
    let RootParameterKind::Table(ranges) = &read.parameters[1].kind else { panic!("{read:?}") };
    assert_eq!((version, ranges[0].flags), (V1_0, Volatility::DESCRIPTORS_VOLATILE | Volatility::DATA_VOLATILE));
}

#[test]
fn every_truncation_and_every_changed_byte_is_refused() {
    let blob = described().serialize(V1_1).unwrap();
    for index in 0..blob.len() {
        let mut changed = blob.clone();
        changed[index] ^= 0x40;
        for bad in [&blob[..index], &changed] {
            assert_eq!(
                RootSignatureDesc::deserialize(bad).unwrap_err().kind(),
                ErrorKind::InvalidArgument,
                "byte {index}"
            );
        }
    }
}

#[test]
fn version_1_2_adds_a_word_of_flags_to_each_static_sampler() {
    let mut desc = described();
    desc.static_samplers[0].border_color = StaticBorderColor::OpaqueWhiteUint;
    let blob = desc.serialize(RootSignatureVersion::V1_2).unwrap();
    assert_eq!(blob[desc.serialize(V1_1).unwrap().len()..], 1u32.to_le_bytes());
    assert_eq!(RootSignatureDesc::deserialize(&blob).unwrap(), (desc, RootSignatureVersion::V1_2));
}
