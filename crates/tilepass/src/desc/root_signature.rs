//! The description of a root signature. It is version 1.1's; version 1.0 is that with the most volatile flags.

use bitflags::bitflags;
use strum::FromRepr;
use tilepass_shader::{RangeKind, Stage};
use tilepass_texture::Sampler;

/// `D3D_ROOT_SIGNATURE_VERSION`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
#[non_exhaustive]
pub enum RootSignatureVersion {
    /// Every descriptor and all data are volatile.
    V1_0 = 1,
    /// Ranges and root descriptors have flags.
    V1_1,
    /// Static samplers have flags too. The one for an integer border is set where the border colour is an integer.
    V1_2,
}

/// `D3D12_SHADER_VISIBILITY`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum ShaderVisibility {
    /// `D3D12_SHADER_VISIBILITY_ALL`
    #[default]
    All,
    /// `D3D12_SHADER_VISIBILITY_VERTEX`
    Vertex,
    /// `D3D12_SHADER_VISIBILITY_HULL`
    Hull,
    /// `D3D12_SHADER_VISIBILITY_DOMAIN`
    Domain,
    /// `D3D12_SHADER_VISIBILITY_GEOMETRY`
    Geometry,
    /// `D3D12_SHADER_VISIBILITY_PIXEL`
    Pixel,
    /// `D3D12_SHADER_VISIBILITY_AMPLIFICATION`
    Amplification,
    /// `D3D12_SHADER_VISIBILITY_MESH`
    Mesh,
}

impl ShaderVisibility {
    /// Compute and ray-tracing shaders see every parameter.
    pub(crate) fn shows(self, stage: Stage) -> bool {
        let own = match stage {
            Stage::Vertex => Self::Vertex,
            Stage::Hull => Self::Hull,
            Stage::Domain => Self::Domain,
            Stage::Geometry => Self::Geometry,
            Stage::Pixel => Self::Pixel,
            Stage::Amplification => Self::Amplification,
            Stage::Mesh => Self::Mesh,
            _ => return true,
        };
        self == Self::All || self == own
    }
}

/// `D3D12_DESCRIPTOR_RANGE_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, FromRepr)]
#[repr(u32)]
pub enum RangeType {
    /// `D3D12_DESCRIPTOR_RANGE_TYPE_SRV`
    Srv,
    /// `D3D12_DESCRIPTOR_RANGE_TYPE_UAV`
    Uav,
    /// `D3D12_DESCRIPTOR_RANGE_TYPE_CBV`
    Cbv,
    /// `D3D12_DESCRIPTOR_RANGE_TYPE_SAMPLER`
    Sampler,
}

impl RangeType {
    pub(crate) fn of(kind: RangeKind) -> Option<RangeType> {
        match kind {
            RangeKind::Srv => Some(RangeType::Srv),
            RangeKind::Uav => Some(RangeType::Uav),
            RangeKind::Cbv => Some(RangeType::Cbv),
            RangeKind::Sampler => Some(RangeType::Sampler),
            RangeKind::ResourceHeap | RangeKind::SamplerHeap => None,
        }
    }

    /// A register as HLSL spells it.
    pub(crate) fn register(self, register: u32, space: u32) -> String {
        let letter = ['t', 'u', 'b', 's'][self as usize];
        if space == 0 { format!("{letter}{register}") } else { format!("{letter}{register} of space {space}") }
    }
}

bitflags! {
    /// `D3D12_DESCRIPTOR_RANGE_FLAGS`, whose data flags are also `D3D12_ROOT_DESCRIPTOR_FLAGS`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Volatility: u32 {
        /// `D3D12_DESCRIPTOR_RANGE_FLAG_DESCRIPTORS_VOLATILE`
        const DESCRIPTORS_VOLATILE = 0x1;
        /// `D3D12_DESCRIPTOR_RANGE_FLAG_DATA_VOLATILE`
        const DATA_VOLATILE = 0x2;
        /// `D3D12_DESCRIPTOR_RANGE_FLAG_DATA_STATIC_WHILE_SET_AT_EXECUTE`
        const DATA_STATIC_WHILE_SET_AT_EXECUTE = 0x4;
        /// `D3D12_DESCRIPTOR_RANGE_FLAG_DATA_STATIC`
        const DATA_STATIC = 0x8;
        /// `D3D12_DESCRIPTOR_RANGE_FLAG_DESCRIPTORS_STATIC_KEEPING_BUFFER_BOUNDS_CHECKS`
        const DESCRIPTORS_STATIC_KEEPING_BUFFER_BOUNDS_CHECKS = 0x1_0000;
    }

    /// `D3D12_ROOT_SIGNATURE_FLAGS`
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct RootSignatureFlags: u32 {
        /// `D3D12_ROOT_SIGNATURE_FLAG_ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT`
        const ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT = 0x1;
        /// `D3D12_ROOT_SIGNATURE_FLAG_DENY_VERTEX_SHADER_ROOT_ACCESS`
        const DENY_VERTEX_SHADER_ROOT_ACCESS = 0x2;
        /// `D3D12_ROOT_SIGNATURE_FLAG_DENY_HULL_SHADER_ROOT_ACCESS`
        const DENY_HULL_SHADER_ROOT_ACCESS = 0x4;
        /// `D3D12_ROOT_SIGNATURE_FLAG_DENY_DOMAIN_SHADER_ROOT_ACCESS`
        const DENY_DOMAIN_SHADER_ROOT_ACCESS = 0x8;
        /// `D3D12_ROOT_SIGNATURE_FLAG_DENY_GEOMETRY_SHADER_ROOT_ACCESS`
        const DENY_GEOMETRY_SHADER_ROOT_ACCESS = 0x10;
        /// `D3D12_ROOT_SIGNATURE_FLAG_DENY_PIXEL_SHADER_ROOT_ACCESS`
        const DENY_PIXEL_SHADER_ROOT_ACCESS = 0x20;
        /// `D3D12_ROOT_SIGNATURE_FLAG_ALLOW_STREAM_OUTPUT`
        const ALLOW_STREAM_OUTPUT = 0x40;
        /// `D3D12_ROOT_SIGNATURE_FLAG_LOCAL_ROOT_SIGNATURE`
        const LOCAL_ROOT_SIGNATURE = 0x80;
        /// `D3D12_ROOT_SIGNATURE_FLAG_DENY_AMPLIFICATION_SHADER_ROOT_ACCESS`
        const DENY_AMPLIFICATION_SHADER_ROOT_ACCESS = 0x100;
        /// `D3D12_ROOT_SIGNATURE_FLAG_DENY_MESH_SHADER_ROOT_ACCESS`
        const DENY_MESH_SHADER_ROOT_ACCESS = 0x200;
        /// `D3D12_ROOT_SIGNATURE_FLAG_CBV_SRV_UAV_HEAP_DIRECTLY_INDEXED`
        const CBV_SRV_UAV_HEAP_DIRECTLY_INDEXED = 0x400;
        /// `D3D12_ROOT_SIGNATURE_FLAG_SAMPLER_HEAP_DIRECTLY_INDEXED`
        const SAMPLER_HEAP_DIRECTLY_INDEXED = 0x800;
    }
}

impl Volatility {
    /// What a range of version 1.0 is.
    pub fn of_version_1_0(kind: RangeType) -> Volatility {
        Self::DESCRIPTORS_VOLATILE | if kind == RangeType::Sampler { Self::empty() } else { Self::DATA_VOLATILE }
    }
}

impl RootSignatureFlags {
    pub(crate) fn denies(self, stage: Stage) -> bool {
        self.intersects(match stage {
            Stage::Vertex => Self::DENY_VERTEX_SHADER_ROOT_ACCESS,
            Stage::Hull => Self::DENY_HULL_SHADER_ROOT_ACCESS,
            Stage::Domain => Self::DENY_DOMAIN_SHADER_ROOT_ACCESS,
            Stage::Geometry => Self::DENY_GEOMETRY_SHADER_ROOT_ACCESS,
            Stage::Pixel => Self::DENY_PIXEL_SHADER_ROOT_ACCESS,
            Stage::Amplification => Self::DENY_AMPLIFICATION_SHADER_ROOT_ACCESS,
            Stage::Mesh => Self::DENY_MESH_SHADER_ROOT_ACCESS,
            _ => Self::empty(),
        })
    }
}

/// `D3D12_DESCRIPTOR_RANGE1`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DescriptorRange {
    /// What sort of descriptor it holds.
    pub kind: RangeType,
    /// `u32::MAX` is unbounded.
    pub count: u32,
    /// The shader register of its first descriptor.
    pub first_register: u32,
    /// The register space.
    pub space: u32,
    /// What the program promises not to change.
    pub flags: Volatility,
    /// From the table's start; `None` follows the range before.
    pub offset: Option<u32>,
}

impl DescriptorRange {
    /// A range in space 0 that follows the one before, with no flags.
    pub const fn new(kind: RangeType, first_register: u32, count: u32) -> DescriptorRange {
        DescriptorRange { kind, count, first_register, space: 0, flags: Volatility::empty(), offset: None }
    }
}

/// The union in `D3D12_ROOT_PARAMETER1`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RootParameterKind {
    /// A descriptor table of these ranges.
    Table(Vec<DescriptorRange>),
    /// Words that shaders read as a constant buffer.
    Constants {
        /// The shader register.
        register: u32,
        /// The register space.
        space: u32,
        /// How many 32-bit words.
        count: u32,
    },
    /// A CBV, an SRV or a UAV.
    Descriptor {
        /// Which of the three.
        kind: RangeType,
        /// The shader register.
        register: u32,
        /// The register space.
        space: u32,
        /// What the program promises of the data.
        flags: Volatility,
    },
}

/// `D3D12_ROOT_PARAMETER1`. The constructors make parameters in space 0 that every stage sees.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RootParameter {
    /// What it binds.
    pub kind: RootParameterKind,
    /// The stages that see it.
    pub visibility: ShaderVisibility,
}

impl RootParameter {
    /// A descriptor table.
    pub fn table(ranges: &[DescriptorRange]) -> RootParameter {
        RootParameter { kind: RootParameterKind::Table(ranges.to_vec()), visibility: ShaderVisibility::All }
    }

    /// `count` words of root constants.
    pub fn constants(register: u32, count: u32) -> RootParameter {
        let kind = RootParameterKind::Constants { register, space: 0, count };
        RootParameter { kind, visibility: ShaderVisibility::All }
    }

    /// A root CBV, SRV or UAV, with no flags.
    pub fn descriptor(kind: RangeType, register: u32) -> RootParameter {
        let kind = RootParameterKind::Descriptor { kind, register, space: 0, flags: Volatility::empty() };
        RootParameter { kind, visibility: ShaderVisibility::All }
    }

    /// Its cost, in 32-bit words.
    pub(crate) fn words(&self) -> usize {
        match self.kind {
            RootParameterKind::Table(_) => 1,
            RootParameterKind::Constants { count, .. } => count as usize,
            RootParameterKind::Descriptor { .. } => 2,
        }
    }
}

/// `D3D12_STATIC_BORDER_COLOR`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum StaticBorderColor {
    /// `D3D12_STATIC_BORDER_COLOR_TRANSPARENT_BLACK`
    #[default]
    TransparentBlack,
    /// `D3D12_STATIC_BORDER_COLOR_OPAQUE_BLACK`
    OpaqueBlack,
    /// `D3D12_STATIC_BORDER_COLOR_OPAQUE_WHITE`
    OpaqueWhite,
    /// `D3D12_STATIC_BORDER_COLOR_OPAQUE_BLACK_UINT`
    OpaqueBlackUint,
    /// `D3D12_STATIC_BORDER_COLOR_OPAQUE_WHITE_UINT`
    OpaqueWhiteUint,
}

impl StaticBorderColor {
    /// Whether it is one of the two that go with `D3D12_SAMPLER_FLAG_UINT_BORDER_COLOR`.
    pub fn is_integer(self) -> bool {
        matches!(self, Self::OpaqueBlackUint | Self::OpaqueWhiteUint)
    }
}

/// `D3D12_STATIC_SAMPLER_DESC`
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StaticSampler {
    /// Its own border colour does not count.
    pub sampler: Sampler,
    /// What is read outside a texture with border addressing.
    pub border_color: StaticBorderColor,
    /// The shader register.
    pub register: u32,
    /// The register space.
    pub space: u32,
    /// The stages that see it.
    pub visibility: ShaderVisibility,
}

impl StaticSampler {
    /// In space 0, for every stage, with a transparent black border.
    pub fn new(register: u32, sampler: Sampler) -> StaticSampler {
        let (border_color, visibility) = Default::default();
        StaticSampler { sampler, border_color, register, space: 0, visibility }
    }

    pub(crate) fn with_border(&self) -> Sampler {
        let integer_one = f32::from_bits(1);
        let border_color = match self.border_color {
            StaticBorderColor::TransparentBlack => [0.0; 4],
            StaticBorderColor::OpaqueBlack => [0.0, 0.0, 0.0, 1.0],
            StaticBorderColor::OpaqueWhite => [1.0; 4],
            StaticBorderColor::OpaqueBlackUint => [0.0, 0.0, 0.0, integer_one],
            StaticBorderColor::OpaqueWhiteUint => [integer_one; 4],
        };
        Sampler { border_color, ..self.sampler }
    }
}

/// `D3D12_ROOT_SIGNATURE_DESC1`
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RootSignatureDesc {
    /// In the order of their indices.
    pub parameters: Vec<RootParameter>,
    /// The samplers that need no descriptor.
    pub static_samplers: Vec<StaticSampler>,
    /// What pipelines with it may and may not do.
    pub flags: RootSignatureFlags,
}

impl RootSignatureDesc {
    pub(crate) fn is_local(&self) -> bool {
        self.flags.contains(RootSignatureFlags::LOCAL_ROOT_SIGNATURE)
    }

    pub(crate) fn words(&self) -> usize {
        self.parameters.iter().map(RootParameter::words).sum()
    }
}
