//! The short cut for what the commonest blends do to marks: those whose factors depend on the source's alpha alone.

use tilepass_lanes::{F32, Mask, Simd};

use super::SampleAccess;
use super::merge::SourceMarks;
use crate::tile::blend::ALPHA;
use crate::tile::merge::Merge;
use crate::{Blend, BlendComponent, BlendOp};

/// What multiplies the source or the destination.
#[derive(Clone, Copy)]
struct FactorUse {
    /// The written channels that it does not always drop.
    channels: u8,
    uses_alpha: bool,
    /// The source alpha at which it hides what it multiplies; NaN if there is none.
    hides_at: f32,
}

impl FactorUse {
    /// The lanes in which it lets undefined values through.
    #[inline(always)]
    fn weighs<S: Simd>(self, alpha: F32<S>, alpha_is_marked: Mask<S>) -> Mask<S> {
        alpha.ne(self.hides_at) | alpha_is_marked
    }
}

#[derive(Clone, Copy)]
pub(super) struct AlphaBlend {
    /// For colour and for alpha.
    source: [FactorUse; 2],
    destination: [FactorUse; 2],
    /// A defined zero hides what it multiplies, unless that can be NaN.
    zero_hides: bool,
}

impl AlphaBlend {
    pub fn of(merge: &Merge) -> Option<Self> {
        let [colour, alpha] = merge.state.blend?;
        let zero_hides = !merge.format.is_float();
        let factor = |equation: BlendComponent, factor: Blend, channels: u8| {
            let one = FactorUse { channels: channels & merge.state.write_mask, uses_alpha: false, hides_at: f32::NAN };
            let zero_at =
                |alpha: f32| FactorUse { uses_alpha: true, hides_at: if zero_hides { alpha } else { f32::NAN }, ..one };
            match factor {
                _ if matches!(equation.op, BlendOp::Min | BlendOp::Max) => Some(one),
                Blend::Zero => Some(FactorUse { channels: 0, ..one }),
                Blend::One => Some(one),
                Blend::SrcAlpha => Some(zero_at(0.0)),
                Blend::InvSrcAlpha => Some(zero_at(1.0)),
                _ => None,
            }
        };
        Some(Self {
            source: [factor(colour, colour.source, 0b0111)?, factor(alpha, alpha.source, 0b1000)?],
            destination: [factor(colour, colour.destination, 0b0111)?, factor(alpha, alpha.destination, 0b1000)?],
            zero_hides,
        })
    }

    /// The access of one group.
    #[inline(always)]
    pub fn access<S: Simd>(
        &self,
        s: S,
        merge: &Merge,
        group: usize,
        marks: Option<&mut SourceMarks>,
    ) -> SampleAccess<S> {
        let alpha = merge.clamped(s.load_f32(&merge.source[ALPHA][group]));
        let alpha_marks = match &marks {
            Some(marks) => marks.channels[ALPHA].group(s, group),
            None => s.u32(0),
        };
        let is_marked = alpha_marks.ne(0);
        let [colour, own] = self.destination;
        let read = colour.weighs(alpha, is_marked).keep(s.u32(colour.channels.into()))
            | own.weighs(alpha, is_marked).keep(s.u32(own.channels.into()));
        let mut access = SampleAccess::new(read, merge.state.write_mask, s.u32(0));
        let Some(marks) = marks else { return access };
        let mut all = s.u32(0);
        for channel in 0..4 {
            let source = self.source[channel / ALPHA];
            let destination = self.destination[channel / ALPHA];
            let bit = 1 << channel;
            let own_marks = marks.channels[channel].group(s, group);
            let mut used = s.u32(0);
            if source.channels & bit != 0 {
                used = source.weighs(alpha, is_marked).keep(own_marks);
            }
            if destination.channels & bit != 0 && destination.uses_alpha {
                used |= alpha_marks;
            } else if source.channels & bit != 0 && source.uses_alpha {
                let value = merge.clamped(s.load_f32(&merge.source[channel][group]));
                used |= (value.ne(if self.zero_hides { 0.0 } else { f32::NAN }) | own_marks.ne(0)).keep(alpha_marks);
            }
            all |= used;
            access.tainted |= used.min(1) << channel as u32;
        }
        marks.reach(s, group, all, merge.coverage[group].any());
        access
    }
}
