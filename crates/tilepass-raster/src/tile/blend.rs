//! The blend equations and logic operations (D3D11.3 functional spec, 17.1 to 17.7).

use tilepass_lanes::{F32, Simd, U32};

use crate::{Blend, BlendComponent, BlendOp, LogicOp};

pub const ALPHA: usize = 3;

/// What the equations of sixteen pixels work on.
pub struct BlendInputs<S: Simd> {
    pub source: [F32<S>; 4],
    pub second_source: [F32<S>; 4],
    pub destination: [F32<S>; 4],
    pub constant: [f32; 4],
}

impl<S: Simd> BlendInputs<S> {
    #[inline(always)]
    pub fn factor(&self, factor: Blend, channel: usize) -> F32<S> {
        use Blend::*;
        let s = self.source[0].simd();
        let value = match factor {
            Zero => return s.f32(0.0),
            One => return s.f32(1.0),
            SrcAlphaSat if channel == ALPHA => return s.f32(1.0),
            SrcAlphaSat => return self.source[ALPHA].min(s.f32(1.0) - self.destination[ALPHA]),
            SrcColor | InvSrcColor => self.source[channel],
            SrcAlpha | InvSrcAlpha => self.source[ALPHA],
            DestColor | InvDestColor => self.destination[channel],
            DestAlpha | InvDestAlpha => self.destination[ALPHA],
            Src1Color | InvSrc1Color => self.second_source[channel],
            Src1Alpha | InvSrc1Alpha => self.second_source[ALPHA],
            BlendFactor | InvBlendFactor => s.f32(self.constant[channel]),
            AlphaFactor | InvAlphaFactor => s.f32(self.constant[ALPHA]),
        };
        let is_inverse = matches!(
            factor,
            InvSrcColor
                | InvSrcAlpha
                | InvDestColor
                | InvDestAlpha
                | InvSrc1Color
                | InvSrc1Alpha
                | InvBlendFactor
                | InvAlphaFactor
        );
        if is_inverse { s.f32(1.0) - value } else { value }
    }

    /// A factor of ZERO drops its term, even one that is NaN.
    #[inline(always)]
    fn term(&self, value: F32<S>, factor: Blend, channel: usize) -> F32<S> {
        if factor == Blend::Zero { value.simd().f32(0.0) } else { value * self.factor(factor, channel) }
    }

    #[inline(always)]
    pub fn blend(&self, equation: BlendComponent, channel: usize) -> F32<S> {
        let source = self.source[channel];
        let destination = self.destination[channel];
        let terms =
            [self.term(source, equation.source, channel), self.term(destination, equation.destination, channel)];
        match equation.op {
            BlendOp::Add => terms[0] + terms[1],
            BlendOp::Subtract => terms[0] - terms[1],
            BlendOp::RevSubtract => terms[1] - terms[0],
            BlendOp::Min => source.min(destination),
            BlendOp::Max => source.max(destination),
        }
    }
}

impl LogicOp {
    /// Bit `2 × source + destination` is the result for those two bits.
    fn truth_table(self) -> u32 {
        use LogicOp::*;
        match self {
            Clear => 0b0000,
            Nor => 0b0001,
            AndInverted => 0b0010,
            CopyInverted => 0b0011,
            AndReverse => 0b0100,
            Invert => 0b0101,
            Xor => 0b0110,
            Nand => 0b0111,
            And => 0b1000,
            Equiv => 0b1001,
            Noop => 0b1010,
            OrInverted => 0b1011,
            Copy => 0b1100,
            OrReverse => 0b1101,
            Or => 0b1110,
            Set => 0b1111,
        }
    }

    pub(crate) fn reads_destination(self) -> bool {
        (self.truth_table() ^ self.truth_table() >> 1) & 0b0101 != 0
    }

    pub(crate) fn reads_source(self) -> bool {
        (self.truth_table() ^ self.truth_table() >> 2) & 0b0011 != 0
    }

    #[inline(always)]
    pub(crate) fn apply<S: Simd>(self, source: U32<S>, destination: U32<S>) -> U32<S> {
        let when = |row: u32| 0u32.wrapping_sub(self.truth_table() >> row & 1);
        !source & (!destination & when(0) | destination & when(1))
            | source & (!destination & when(2) | destination & when(3))
    }
}
