//! The facts about every DXGI format, one row each: name, value, DXGI's spelling, typeless family, layout,
//! numeric kind, and what it can be besides a sampled texture.

use super::BlockKind::{Bc1, Bc2, Bc3, Bc4, Bc5, Bc6h, Bc7, Grgb, Rgbg};
use super::layout::*;
use super::support::FormatUses;
use super::{FormatInfo, Numeric};

macro_rules! formats {
    ($($format:ident = $raw:literal $name:literal $family:ident $layout:expr, $numeric:ident $uses:ident;)*) => {
        /// A `DXGI_FORMAT`.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[repr(u32)]
        pub enum Format {
            #[default]
            $(#[doc = concat!("`DXGI_FORMAT_", $name, "`")] $format = $raw,)*
        }

        impl Format {
            /// Every format, by rising value.
            pub const ALL: &[Format] = &[$(Format::$format),*];

            /// The format that has this `DXGI_FORMAT` value.
            pub const fn from_raw(raw: u32) -> Option<Format> {
                match raw {
                    $($raw => Some(Format::$format),)*
                    _ => None,
                }
            }

            /// This format's row of the table.
            #[inline(always)]
            pub const fn info(self) -> &'static FormatInfo {
                const BY_VALUE: &[&FormatInfo; Format::VALUES] = &{
                    let mut rows = [Format::Unknown.row(); Format::VALUES];
                    $(rows[$raw] = Format::$format.row();)*
                    rows
                };
                BY_VALUE[self as usize]
            }

            /// One more than the greatest value.
            pub(crate) const VALUES: usize = Format::ALL[Format::ALL.len() - 1] as usize + 1;

            const fn row(self) -> &'static FormatInfo {
                match self {
                    $(Format::$format => &const {
                        FormatInfo {
                            name: $name,
                            family: Format::$family,
                            layout: $layout,
                            numeric: Numeric::$numeric,
                            uses: FormatUses::$uses,
                        }
                    },)*
                }
            }
        }
    };
}

formats! {
    Unknown = 0 "UNKNOWN" Unknown ABSENT, Typeless NONE;
    R32G32B32A32Typeless = 1 "R32G32B32A32_TYPELESS" R32G32B32A32Typeless RGBA32, Typeless NONE;
    R32G32B32A32Float = 2 "R32G32B32A32_FLOAT" R32G32B32A32Typeless RGBA32, Float ALL;
    R32G32B32A32Uint = 3 "R32G32B32A32_UINT" R32G32B32A32Typeless RGBA32, Uint ALL;
    R32G32B32A32Sint = 4 "R32G32B32A32_SINT" R32G32B32A32Typeless RGBA32, Sint ALL;
    R32G32B32Typeless = 5 "R32G32B32_TYPELESS" R32G32B32Typeless RGB32, Typeless NONE;
    R32G32B32Float = 6 "R32G32B32_FLOAT" R32G32B32Typeless RGB32, Float BUFFER;
    R32G32B32Uint = 7 "R32G32B32_UINT" R32G32B32Typeless RGB32, Uint BUFFER;
    R32G32B32Sint = 8 "R32G32B32_SINT" R32G32B32Typeless RGB32, Sint BUFFER;
    R16G16B16A16Typeless = 9 "R16G16B16A16_TYPELESS" R16G16B16A16Typeless RGBA16, Typeless NONE;
    R16G16B16A16Float = 10 "R16G16B16A16_FLOAT" R16G16B16A16Typeless RGBA16, Float ALL;
    R16G16B16A16Unorm = 11 "R16G16B16A16_UNORM" R16G16B16A16Typeless RGBA16, Unorm ALL;
    R16G16B16A16Uint = 12 "R16G16B16A16_UINT" R16G16B16A16Typeless RGBA16, Uint ALL;
    R16G16B16A16Snorm = 13 "R16G16B16A16_SNORM" R16G16B16A16Typeless RGBA16, Snorm ALL;
    R16G16B16A16Sint = 14 "R16G16B16A16_SINT" R16G16B16A16Typeless RGBA16, Sint ALL;
    R32G32Typeless = 15 "R32G32_TYPELESS" R32G32Typeless RG32, Typeless NONE;
    R32G32Float = 16 "R32G32_FLOAT" R32G32Typeless RG32, Float ALL;
    R32G32Uint = 17 "R32G32_UINT" R32G32Typeless RG32, Uint ALL;
    R32G32Sint = 18 "R32G32_SINT" R32G32Typeless RG32, Sint ALL;
    R32G8X24Typeless = 19 "R32G8X24_TYPELESS" R32G8X24Typeless D32S8, Typeless NONE;
    D32FloatS8X24Uint = 20 "D32_FLOAT_S8X24_UINT" R32G8X24Typeless D32S8, Float DEPTH;
    R32FloatX8X24Typeless = 21 "R32_FLOAT_X8X24_TYPELESS" R32G8X24Typeless D32S8, Float NONE;
    X32TypelessG8X24Uint = 22 "X32_TYPELESS_G8X24_UINT" R32G8X24Typeless D32S8, Uint NONE;
    R10G10B10A2Typeless = 23 "R10G10B10A2_TYPELESS" R10G10B10A2Typeless RGB10A2, Typeless NONE;
    R10G10B10A2Unorm = 24 "R10G10B10A2_UNORM" R10G10B10A2Typeless RGB10A2, Unorm ALL;
    R10G10B10A2Uint = 25 "R10G10B10A2_UINT" R10G10B10A2Typeless RGB10A2, Uint ALL;
    R11G11B10Float = 26 "R11G11B10_FLOAT" R11G11B10Float RG11B10, Float ALL;
    R8G8B8A8Typeless = 27 "R8G8B8A8_TYPELESS" R8G8B8A8Typeless RGBA8, Typeless NONE;
    R8G8B8A8Unorm = 28 "R8G8B8A8_UNORM" R8G8B8A8Typeless RGBA8, Unorm ALL;
    R8G8B8A8UnormSrgb = 29 "R8G8B8A8_UNORM_SRGB" R8G8B8A8Typeless RGBA8, Srgb TARGET;
    R8G8B8A8Uint = 30 "R8G8B8A8_UINT" R8G8B8A8Typeless RGBA8, Uint ALL;
    R8G8B8A8Snorm = 31 "R8G8B8A8_SNORM" R8G8B8A8Typeless RGBA8, Snorm ALL;
    R8G8B8A8Sint = 32 "R8G8B8A8_SINT" R8G8B8A8Typeless RGBA8, Sint ALL;
    R16G16Typeless = 33 "R16G16_TYPELESS" R16G16Typeless RG16, Typeless NONE;
    R16G16Float = 34 "R16G16_FLOAT" R16G16Typeless RG16, Float ALL;
    R16G16Unorm = 35 "R16G16_UNORM" R16G16Typeless RG16, Unorm ALL;
    R16G16Uint = 36 "R16G16_UINT" R16G16Typeless RG16, Uint ALL;
    R16G16Snorm = 37 "R16G16_SNORM" R16G16Typeless RG16, Snorm ALL;
    R16G16Sint = 38 "R16G16_SINT" R16G16Typeless RG16, Sint ALL;
    R32Typeless = 39 "R32_TYPELESS" R32Typeless R32, Typeless NONE;
    D32Float = 40 "D32_FLOAT" R32Typeless R32, Float DEPTH;
    R32Float = 41 "R32_FLOAT" R32Typeless R32, Float ALL;
    R32Uint = 42 "R32_UINT" R32Typeless R32, Uint ALL;
    R32Sint = 43 "R32_SINT" R32Typeless R32, Sint ALL;
    R24G8Typeless = 44 "R24G8_TYPELESS" R24G8Typeless D24S8, Typeless NONE;
    D24UnormS8Uint = 45 "D24_UNORM_S8_UINT" R24G8Typeless D24S8, Unorm DEPTH;
    R24UnormX8Typeless = 46 "R24_UNORM_X8_TYPELESS" R24G8Typeless D24S8, Unorm NONE;
    X24TypelessG8Uint = 47 "X24_TYPELESS_G8_UINT" R24G8Typeless D24S8, Uint NONE;
    R8G8Typeless = 48 "R8G8_TYPELESS" R8G8Typeless RG8, Typeless NONE;
    R8G8Unorm = 49 "R8G8_UNORM" R8G8Typeless RG8, Unorm ALL;
    R8G8Uint = 50 "R8G8_UINT" R8G8Typeless RG8, Uint ALL;
    R8G8Snorm = 51 "R8G8_SNORM" R8G8Typeless RG8, Snorm ALL;
    R8G8Sint = 52 "R8G8_SINT" R8G8Typeless RG8, Sint ALL;
    R16Typeless = 53 "R16_TYPELESS" R16Typeless R16, Typeless NONE;
    R16Float = 54 "R16_FLOAT" R16Typeless R16, Float ALL;
    D16Unorm = 55 "D16_UNORM" R16Typeless R16, Unorm DEPTH;
    R16Unorm = 56 "R16_UNORM" R16Typeless R16, Unorm ALL;
    R16Uint = 57 "R16_UINT" R16Typeless R16, Uint ALL;
    R16Snorm = 58 "R16_SNORM" R16Typeless R16, Snorm ALL;
    R16Sint = 59 "R16_SINT" R16Typeless R16, Sint ALL;
    R8Typeless = 60 "R8_TYPELESS" R8Typeless R8, Typeless NONE;
    R8Unorm = 61 "R8_UNORM" R8Typeless R8, Unorm ALL;
    R8Uint = 62 "R8_UINT" R8Typeless R8, Uint ALL;
    R8Snorm = 63 "R8_SNORM" R8Typeless R8, Snorm ALL;
    R8Sint = 64 "R8_SINT" R8Typeless R8, Sint ALL;
    A8Unorm = 65 "A8_UNORM" A8Unorm A8, Unorm TARGET_UAV;
    R1Unorm = 66 "R1_UNORM" R1Unorm ABSENT, Unorm NONE;
    R9G9B9E5SharedExp = 67 "R9G9B9E5_SHAREDEXP" R9G9B9E5SharedExp RGB9E5, SharedExponent TARGET_UAV;
    R8G8B8G8Unorm = 68 "R8G8_B8G8_UNORM" R8G8B8G8Unorm block(Rgbg), Unorm NONE;
    G8R8G8B8Unorm = 69 "G8R8_G8B8_UNORM" G8R8G8B8Unorm block(Grgb), Unorm NONE;
    Bc1Typeless = 70 "BC1_TYPELESS" Bc1Typeless block(Bc1), Typeless NONE;
    Bc1Unorm = 71 "BC1_UNORM" Bc1Typeless block(Bc1), Unorm NONE;
    Bc1UnormSrgb = 72 "BC1_UNORM_SRGB" Bc1Typeless block(Bc1), Srgb NONE;
    Bc2Typeless = 73 "BC2_TYPELESS" Bc2Typeless block(Bc2), Typeless NONE;
    Bc2Unorm = 74 "BC2_UNORM" Bc2Typeless block(Bc2), Unorm NONE;
    Bc2UnormSrgb = 75 "BC2_UNORM_SRGB" Bc2Typeless block(Bc2), Srgb NONE;
    Bc3Typeless = 76 "BC3_TYPELESS" Bc3Typeless block(Bc3), Typeless NONE;
    Bc3Unorm = 77 "BC3_UNORM" Bc3Typeless block(Bc3), Unorm NONE;
    Bc3UnormSrgb = 78 "BC3_UNORM_SRGB" Bc3Typeless block(Bc3), Srgb NONE;
    Bc4Typeless = 79 "BC4_TYPELESS" Bc4Typeless block(Bc4), Typeless NONE;
    Bc4Unorm = 80 "BC4_UNORM" Bc4Typeless block(Bc4), Unorm NONE;
    Bc4Snorm = 81 "BC4_SNORM" Bc4Typeless block(Bc4), Snorm NONE;
    Bc5Typeless = 82 "BC5_TYPELESS" Bc5Typeless block(Bc5), Typeless NONE;
    Bc5Unorm = 83 "BC5_UNORM" Bc5Typeless block(Bc5), Unorm NONE;
    Bc5Snorm = 84 "BC5_SNORM" Bc5Typeless block(Bc5), Snorm NONE;
    B5G6R5Unorm = 85 "B5G6R5_UNORM" B5G6R5Unorm B5G6R5, Unorm ALL;
    B5G5R5A1Unorm = 86 "B5G5R5A1_UNORM" B5G5R5A1Unorm BGR5A1, Unorm ALL;
    B8G8R8A8Unorm = 87 "B8G8R8A8_UNORM" B8G8R8A8Typeless BGRA8, Unorm ALL;
    B8G8R8X8Unorm = 88 "B8G8R8X8_UNORM" B8G8R8X8Typeless BGRX8, Unorm ALL;
    R10G10B10XrBiasA2Unorm = 89 "R10G10B10_XR_BIAS_A2_UNORM" R10G10B10A2Typeless ABSENT, Unorm NONE;
    B8G8R8A8Typeless = 90 "B8G8R8A8_TYPELESS" B8G8R8A8Typeless BGRA8, Typeless NONE;
    B8G8R8A8UnormSrgb = 91 "B8G8R8A8_UNORM_SRGB" B8G8R8A8Typeless BGRA8, Srgb TARGET;
    B8G8R8X8Typeless = 92 "B8G8R8X8_TYPELESS" B8G8R8X8Typeless BGRX8, Typeless NONE;
    B8G8R8X8UnormSrgb = 93 "B8G8R8X8_UNORM_SRGB" B8G8R8X8Typeless BGRX8, Srgb TARGET;
    Bc6hTypeless = 94 "BC6H_TYPELESS" Bc6hTypeless block(Bc6h), Typeless NONE;
    Bc6hUf16 = 95 "BC6H_UF16" Bc6hTypeless block(Bc6h), Float NONE;
    Bc6hSf16 = 96 "BC6H_SF16" Bc6hTypeless block(Bc6h), Float NONE;
    Bc7Typeless = 97 "BC7_TYPELESS" Bc7Typeless block(Bc7), Typeless NONE;
    Bc7Unorm = 98 "BC7_UNORM" Bc7Typeless block(Bc7), Unorm NONE;
    Bc7UnormSrgb = 99 "BC7_UNORM_SRGB" Bc7Typeless block(Bc7), Srgb NONE;
    Ayuv = 100 "AYUV" Ayuv ABSENT, Typeless NONE;
    Y410 = 101 "Y410" Y410 ABSENT, Typeless NONE;
    Y416 = 102 "Y416" Y416 ABSENT, Typeless NONE;
    Nv12 = 103 "NV12" Nv12 R8, Typeless NONE;
    P010 = 104 "P010" P010 R16, Typeless NONE;
    P016 = 105 "P016" P016 R16, Typeless NONE;
    Opaque420 = 106 "420_OPAQUE" Opaque420 R8, Typeless NONE;
    Yuy2 = 107 "YUY2" Yuy2 block(Rgbg), Typeless NONE;
    Y210 = 108 "Y210" Y210 ABSENT, Typeless NONE;
    Y216 = 109 "Y216" Y216 ABSENT, Typeless NONE;
    Nv11 = 110 "NV11" Nv11 ABSENT, Typeless NONE;
    Ai44 = 111 "AI44" Ai44 ABSENT, Typeless NONE;
    Ia44 = 112 "IA44" Ia44 ABSENT, Typeless NONE;
    P8 = 113 "P8" P8 ABSENT, Typeless NONE;
    A8P8 = 114 "A8P8" A8P8 ABSENT, Typeless NONE;
    B4G4R4A4Unorm = 115 "B4G4R4A4_UNORM" B4G4R4A4Unorm BGRA4, Unorm ALL;
    P208 = 130 "P208" P208 ABSENT, Typeless NONE;
    V208 = 131 "V208" V208 ABSENT, Typeless NONE;
    V408 = 132 "V408" V408 ABSENT, Typeless NONE;
    SamplerFeedbackMinMipOpaque = 189 "SAMPLER_FEEDBACK_MIN_MIP_OPAQUE" SamplerFeedbackMinMipOpaque R32, Uint NONE;
    SamplerFeedbackMipRegionUsedOpaque = 190 "SAMPLER_FEEDBACK_MIP_REGION_USED_OPAQUE" SamplerFeedbackMipRegionUsedOpaque R32, Uint NONE;
    A4B4G4R4Unorm = 191 "A4B4G4R4_UNORM" A4B4G4R4Unorm ABGR4, Unorm TARGET;
}
