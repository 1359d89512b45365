//! Blend state.

use strum::FromRepr;
use tilepass_texture::Format;

pub const MAX_TARGETS: usize = 8;

/// A blend factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum Blend {
    Zero = 1,
    One,
    SrcColor,
    InvSrcColor,
    SrcAlpha,
    InvSrcAlpha,
    DestAlpha,
    InvDestAlpha,
    DestColor,
    InvDestColor,
    SrcAlphaSat,
    BlendFactor = 14,
    InvBlendFactor,
    Src1Color,
    InvSrc1Color,
    Src1Alpha,
    InvSrc1Alpha,
    AlphaFactor,
    InvAlphaFactor,
}

impl Blend {
    /// Whether the factor comes from the pixel shader's second output.
    pub fn is_dual_source(self) -> bool {
        matches!(self, Self::Src1Color | Self::InvSrc1Color | Self::Src1Alpha | Self::InvSrc1Alpha)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum BlendOp {
    Add = 1,
    Subtract,
    RevSubtract,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum LogicOp {
    Clear,
    Set,
    Copy,
    CopyInverted,
    Noop,
    Invert,
    And,
    Nand,
    Or,
    Nor,
    Xor,
    Equiv,
    AndReverse,
    AndInverted,
    OrReverse,
    OrInverted,
}

/// The blend equation of the colour channels, or of alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlendComponent {
    pub source: Blend,
    pub destination: Blend,
    pub op: BlendOp,
}

impl BlendComponent {
    pub const REPLACE: Self = Self::add(Blend::One, Blend::Zero);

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
    pub const OPAQUE: Self = Self { blend: None, logic_op: None, write_mask: 0xf };

    /// Adds source and destination with the same factors for colour and alpha.
    pub const fn add(source: Blend, destination: Blend) -> Self {
        Self { blend: Some([BlendComponent::add(source, destination); 2]), ..Self::OPAQUE }
    }

    /// Whether nothing of a texel outlasts a write to it.
    pub fn replaces(&self, format: Format) -> bool {
        self.blend.is_none() && self.logic_op.is_none() && format.channel_mask() & !self.write_mask == 0
    }

    pub fn is_dual_source(&self) -> bool {
        self.blend.iter().flatten().any(|part| part.source.is_dual_source() || part.destination.is_dual_source())
    }
}

impl Default for TargetBlend {
    fn default() -> Self {
        Self::OPAQUE
    }
}

/// Without `IndependentBlendEnable`, every target repeats the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BlendState {
    pub alpha_to_coverage: bool,
    pub targets: [TargetBlend; MAX_TARGETS],
}

impl From<TargetBlend> for BlendState {
    fn from(every_target: TargetBlend) -> Self {
        Self { alpha_to_coverage: false, targets: [every_target; MAX_TARGETS] }
    }
}
