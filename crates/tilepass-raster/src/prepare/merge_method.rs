//! Chooses how the output merger writes a target.

use tilepass_texture::{Format, Numeric};

use crate::{Blend, BlendComponent, BlendOp, TargetBlend};

/// How a target is written. Where it has four 8-bit UNORMs, `is_swapped` says whether red is the third.
#[derive(Clone, Copy)]
pub enum MergeMethod {
    Replace,
    ReplaceBytes {
        is_swapped: bool,
    },
    Combine,
    BlendBytes {
        is_swapped: bool,
        weights: BlendWeights,
    },
    /// `format` is a position in [`BLENDED_FORMATS`].
    BlendByAlpha {
        format: usize,
    },
}

/// The float and sRGB targets for which blending is compiled.
pub const BLENDED_FORMATS: [Format; 4] =
    [Format::R16G16B16A16Float, Format::R11G11B10Float, Format::R8G8B8A8UnormSrgb, Format::B8G8R8A8UnormSrgb];

impl MergeMethod {
    pub fn of(format: Format, state: &TargetBlend) -> Self {
        match (state.replaces(format), is_swapped(format), BlendWeights::of(format, state)) {
            (true, None, _) => Self::Replace,
            (true, Some(is_swapped), _) => Self::ReplaceBytes { is_swapped },
            (false, Some(is_swapped), Some(weights)) => Self::BlendBytes { is_swapped, weights },
            (false, None, Some(_)) if adds(state) => BLENDED_FORMATS
                .iter()
                .position(|&blended| blended == format)
                .map_or(Self::Combine, |format| Self::BlendByAlpha { format }),
            (false, ..) => Self::Combine,
        }
    }
}

/// Whether both equations are sums, and the colour's has both its terms.
fn adds(state: &TargetBlend) -> bool {
    state.logic_op.is_none()
        && state.blend.is_some_and(|[colour, alpha]| {
            [colour.op, alpha.op] == [BlendOp::Add; 2] && ![colour.source, colour.destination].contains(&Blend::Zero)
        })
}

/// Whether red is the third byte, for a format of four 8-bit UNORMs.
fn is_swapped(format: Format) -> Option<bool> {
    let fields = &format.info().layout.fields;
    (format.numeric() == Numeric::Unorm && fields.iter().all(|field| field.bits == 8)).then_some(fields[0].shift != 0)
}

/// A weight that is a constant plus a multiple of the source's alpha.
#[derive(Clone, Copy)]
pub struct BlendWeight(pub [f32; 2]);

/// Blending as the weights of source and destination, for colour and for alpha.
#[derive(Clone, Copy)]
pub struct BlendWeights(pub [[BlendWeight; 2]; 2]);

impl BlendWeights {
    /// Unless the state needs more than that.
    fn of(format: Format, state: &TargetBlend) -> Option<Self> {
        let weight = |factor, sign: f32| match factor {
            Blend::Zero => Some(BlendWeight([0.0, 0.0])),
            Blend::One => Some(BlendWeight([sign, 0.0])),
            Blend::SrcAlpha => Some(BlendWeight([0.0, sign])),
            Blend::InvSrcAlpha => Some(BlendWeight([sign, -sign])),
            _ => None,
        };
        let both = |equation: BlendComponent| {
            let signs = match equation.op {
                BlendOp::Add => [1.0, 1.0],
                BlendOp::Subtract => [1.0, -1.0],
                BlendOp::RevSubtract => [-1.0, 1.0],
                BlendOp::Min | BlendOp::Max => return None,
            };
            Some([weight(equation.source, signs[0])?, weight(equation.destination, signs[1])?])
        };
        let [colour, alpha] = state.blend.filter(|_| state.write_mask == format.channel_mask())?;
        Some(Self([both(colour)?, both(alpha)?]))
    }
}
