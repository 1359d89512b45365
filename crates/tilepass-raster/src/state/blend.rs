//! Blend state.

use strum::FromRepr;
use tilepass_texture::Format;

pub const MAX_TARGETS: usize = 8;

/// `D3D12_BLEND`: what multiplies the source or the destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum Blend {
    /// `D3D12_BLEND_ZERO`
    Zero = 1,
    /// `D3D12_BLEND_ONE`
    One,
    /// `D3D12_BLEND_SRC_COLOR`
    SrcColor,
    /// `D3D12_BLEND_INV_SRC_COLOR`
    InvSrcColor,
    /// `D3D12_BLEND_SRC_ALPHA`
    SrcAlpha,
    /// `D3D12_BLEND_INV_SRC_ALPHA`
    InvSrcAlpha,
    /// `D3D12_BLEND_DEST_ALPHA`
    DestAlpha,
    /// `D3D12_BLEND_INV_DEST_ALPHA`
    InvDestAlpha,
    /// `D3D12_BLEND_DEST_COLOR`
    DestColor,
    /// `D3D12_BLEND_INV_DEST_COLOR`
    InvDestColor,
    /// `D3D12_BLEND_SRC_ALPHA_SAT`
    SrcAlphaSat,
    /// `D3D12_BLEND_BLEND_FACTOR`
    BlendFactor = 14,
    /// `D3D12_BLEND_INV_BLEND_FACTOR`
    InvBlendFactor,
    /// `D3D12_BLEND_SRC1_COLOR`
    Src1Color,
    /// `D3D12_BLEND_INV_SRC1_COLOR`
    InvSrc1Color,
    /// `D3D12_BLEND_SRC1_ALPHA`
    Src1Alpha,
    /// `D3D12_BLEND_INV_SRC1_ALPHA`
    InvSrc1Alpha,
    /// `D3D12_BLEND_ALPHA_FACTOR`
    AlphaFactor,
    /// `D3D12_BLEND_INV_ALPHA_FACTOR`
    InvAlphaFactor,
}

impl Blend {
    /// Whether the factor comes from the pixel shader's second output.
    pub fn is_dual_source(self) -> bool {
        matches!(self, Self::Src1Color | Self::InvSrc1Color | Self::Src1Alpha | Self::InvSrc1Alpha)
    }
}

/// `D3D12_BLEND_OP`: how the weighted source and destination are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum BlendOp {
    /// Source plus destination.
    Add = 1,
    /// Source minus destination.
    Subtract,
    /// Destination minus source.
    RevSubtract,
    /// The lesser of the two, without their factors.
    Min,
    /// The greater of the two, without their factors.
    Max,
}

/// `D3D12_LOGIC_OP`: a bitwise operation on source and destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum LogicOp {
    /// `D3D12_LOGIC_OP_CLEAR`
    Clear,
    /// `D3D12_LOGIC_OP_SET`
    Set,
    /// `D3D12_LOGIC_OP_COPY`
    Copy,
    /// `D3D12_LOGIC_OP_COPY_INVERTED`
    CopyInverted,
    /// `D3D12_LOGIC_OP_NOOP`
    Noop,
    /// `D3D12_LOGIC_OP_INVERT`
    Invert,
    /// `D3D12_LOGIC_OP_AND`
    And,
    /// `D3D12_LOGIC_OP_NAND`
    Nand,
    /// `D3D12_LOGIC_OP_OR`
    Or,
    /// `D3D12_LOGIC_OP_NOR`
    Nor,
    /// `D3D12_LOGIC_OP_XOR`
    Xor,
    /// `D3D12_LOGIC_OP_EQUIV`
    Equiv,
    /// `D3D12_LOGIC_OP_AND_REVERSE`
    AndReverse,
    /// `D3D12_LOGIC_OP_AND_INVERTED`
    AndInverted,
    /// `D3D12_LOGIC_OP_OR_REVERSE`
    OrReverse,
    /// `D3D12_LOGIC_OP_OR_INVERTED`
    OrInverted,
}

/// The blend equation of the colour channels, or of alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlendComponent {
    /// The factor of the shader's output.
    pub source: Blend,
    /// The factor of what the target holds.
    pub destination: Blend,
    /// How the two products are combined.
    pub op: BlendOp,
}

impl BlendComponent {
    /// Writes the source as it is.
    pub const REPLACE: Self = Self::add(Blend::One, Blend::Zero);

    /// The sum of source and destination with these factors.
    pub const fn add(source: Blend, destination: Blend) -> Self {
        Self { source, destination, op: BlendOp::Add }
    }
}

/// What one render target does with a fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TargetBlend {
    /// The equations for colour and for alpha, if blending is on.
    pub blend: Option<[BlendComponent; 2]>,
    /// Takes the place of blending, on UINT targets.
    pub logic_op: Option<LogicOp>,
    /// Red is bit 0.
    pub write_mask: u8,
}

impl TargetBlend {
    /// Writes all channels, with no blending.
    pub const OPAQUE: Self = Self { blend: None, logic_op: None, write_mask: 0xf };

    /// Adds source and destination with the same factors for colour and alpha.
    pub const fn add(source: Blend, destination: Blend) -> Self {
        Self { blend: Some([BlendComponent::add(source, destination); 2]), ..Self::OPAQUE }
    }

    /// Whether nothing of a texel outlasts a write to it.
    pub fn replaces(&self, format: Format) -> bool {
        self.blend.is_none() && self.logic_op.is_none() && format.channel_mask() & !self.write_mask == 0
    }

    /// Whether some factor comes from the pixel shader's second output.
    pub fn is_dual_source(&self) -> bool {
        self.blend.iter().flatten().any(|part| part.source.is_dual_source() || part.destination.is_dual_source())
    }
}

impl Default for TargetBlend {
    fn default() -> Self {
        Self::OPAQUE
    }
}

/// `D3D12_BLEND_DESC`. Without `IndependentBlendEnable`, every target repeats the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BlendState {
    /// Whether the alpha of the first target's output masks the coverage.
    pub alpha_to_coverage: bool,
    /// By render target slot.
    pub targets: [TargetBlend; MAX_TARGETS],
}

impl From<TargetBlend> for BlendState {
    fn from(every_target: TargetBlend) -> Self {
        Self { alpha_to_coverage: false, targets: [every_target; MAX_TARGETS] }
    }
}
