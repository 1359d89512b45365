//! The compiled forms of the HLSL files here, and a root signature that covers them all.

#![allow(dead_code, reason = "each test program uses some")]

use tilepass::*;

macro_rules! shaders {
    ($($name:ident $file:literal)*) => { $(pub const $name: &[u8] = include_bytes!($file);)* };
}

shaders! {
    VS_TRIANGLE "vs_triangle.dxbc" VS_INPUT "vs_input.dxbc" VS_CONSTANT "vs_constant.dxbc"
    PS_WHITE "ps_white.dxbc" PS_CONSTANT "ps_constant.dxbc" PS_VIEWED "ps_viewed.dxbc" PS_IMAGE "ps_image.dxbc"
    PS_BYTES "ps_bytes.dxbc" PS_WRITE "ps_write.dxbc" PS_VARYING "ps_varying.dxbc"
    HS_CONSTANT "hs_constant.dxbc" DS_VIEWED "ds_viewed.dxbc" GS_CONSTANT "gs_constant.dxbc"
    CS_WRITE "cs_write.dxbc" CS_TOGETHER "cs_together.dxbc" CS_COUNT "cs_count.dxbc" CS_HEAP "cs_heap.dxil"
    VS_VARYING "vs_varying.dxbc" VS_REORDERED "vs_reordered.dxbc" VS_NARROW "vs_narrow.dxbc"
    VS_INTEGER "vs_integer.dxbc" DS_FOUR "ds_four.dxbc" DS_ISOLINE "ds_isoline.dxbc" GS_LINES "gs_lines.dxbc"
    PS_INTEGER "ps_integer.dxbc" PS_TWO "ps_two.dxbc" VS_NO_POSITION "vs_no_position.dxbc"
    DS_COLOURED "ds_coloured.dxbc" VS_SIGNED "vs_signed.dxbc" PS_SIGNED "ps_signed.dxbc"
    PS_SIGNED_OTHERWISE "ps_signed_otherwise.dxbc" PS_SECOND_WORD "ps_second_word.dxbc"
    PS_UNBOUNDED "ps_unbounded.dxbc" CS_WAVE_32 "cs_wave_32.dxil" CS_QUERY "cs_query.dxil" RAYS "rays.dxil"
    MS_CHOSEN "ms_chosen.dxil" MS_PAID "ms_paid.dxil" AS_LAUNCH "as_launch.dxil" AS_WIDE "as_wide.dxil"
    PS_MESHED "ps_meshed.dxil"
}

pub const CONSTANTS: u32 = 0;
pub const TABLE: u32 = 1;
pub const CBV: u32 = 2;
pub const SRV: u32 = 3;
pub const UAV: u32 = 4;

pub fn root_signature() -> RootSignatureDesc {
    let parameters = vec![
        RootParameter::constants(0, 4),
        RootParameter::table(&[DescriptorRange::new(RangeType::Srv, 0, 1)]),
        RootParameter::descriptor(RangeType::Cbv, 1),
        RootParameter::descriptor(RangeType::Srv, 1),
        RootParameter::descriptor(RangeType::Uav, 0),
    ];
    let flags = RootSignatureFlags::ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT
        | RootSignatureFlags::ALLOW_STREAM_OUTPUT
        | RootSignatureFlags::CBV_SRV_UAV_HEAP_DIRECTLY_INDEXED;
    RootSignatureDesc { parameters, static_samplers: Vec::new(), flags }
}
