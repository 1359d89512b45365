//! What the output merger does to marks: which channels of the shader's output and of the target each result uses.

use tilepass_lanes::{Group, Row, Simd, kernel};
use tilepass_texture::Input;

use super::blend::{ALPHA, Operands};
use super::coverage::Coverage;
use super::merge::Merge;
use super::tracking::{Access, Accessor, Tracking};
use crate::{Blend, BlendOp};

/// The marks of a batch that met undefined data.
pub struct SourceMarks<'a> {
    /// Of each channel of the source, then of the second source.
    pub channels: [Input<'a>; 8],
    /// The marks of each lane that spoil all that it writes.
    pub whole_lane: Input<'a>,
    /// Gains the marks that reach the target.
    pub mattered: &'a mut Row,
}

/// The lanes in which one channel of the result depends on each operand.
#[derive(Clone, Copy, Default)]
struct Uses {
    /// The same channel, and alpha, of the source, of the second source and of the destination.
    source: [u16; 2],
    second_source: [u16; 2],
    destination: [u16; 2],
}

impl Uses {
    fn add_factor(&mut self, factor: Blend, channel: usize, lanes: u16) {
        use Blend::*;
        match factor {
            SrcColor | InvSrcColor => self.source[0] |= lanes,
            SrcAlpha | InvSrcAlpha => self.source[1] |= lanes,
            Src1Color | InvSrc1Color => self.second_source[0] |= lanes,
            Src1Alpha | InvSrc1Alpha => self.second_source[1] |= lanes,
            DestColor | InvDestColor => self.destination[0] |= lanes,
            DestAlpha | InvDestAlpha => self.destination[1] |= lanes,
            SrcAlphaSat if channel != ALPHA => {
                self.source[1] |= lanes;
                self.destination[1] |= lanes;
            }
            _ => {}
        }
    }

    /// The lanes in which it depends on a source channel that is marked.
    fn marked(&self, marked: &[u16; 8], channel: usize) -> u16 {
        let [own, alpha, second, second_alpha] = [channel, ALPHA, 4 + channel, 4 + ALPHA].map(|index| marked[index]);
        self.source[0] & own
            | self.source[1] & alpha
            | self.second_source[0] & second
            | self.second_source[1] & second_alpha
    }
}

/// `marked` holds the lanes in which each source channel is undefined.
#[inline(always)]
fn uses_of<S: Simd>(merge: &Merge, operands: &Operands<S>, marked: &[u16; 8], channel: usize) -> Uses {
    let (mut uses, all_if) = (Uses::default(), |condition: bool| if condition { u16::MAX } else { 0 });
    let Some(equation) = merge.state.blend.map(|equations| equations[usize::from(channel == ALPHA)]) else {
        uses.source[0] = all_if(merge.state.logic_op.is_none_or(|op| op.reads_source()));
        uses.destination[0] = all_if(merge.state.logic_op.is_some_and(|op| op.reads_destination()));
        return uses;
    };
    if matches!(equation.op, BlendOp::Min | BlendOp::Max) {
        (uses.source[0], uses.destination[0]) = (u16::MAX, u16::MAX);
        return uses;
    }
    // A defined zero hides what it multiplies, unless that can be NaN.
    let (zero_hides, mut weighs) = (all_if(!merge.format.is_float()), [0; 2]);
    for (weighs, factor) in weighs.iter_mut().zip([equation.source, equation.destination]) {
        let mut needs = Uses::default();
        needs.add_factor(factor, channel, u16::MAX);
        let is_known = all_if(needs.destination == [0; 2]) & !needs.marked(marked, channel);
        *weighs =
            all_if(factor != Blend::Zero) & !(zero_hides & is_known & operands.factor(factor, channel).eq(0.0).bits());
    }
    let source_is_zero = zero_hides & !marked[channel] & operands.source[channel].eq(0.0).bits();
    (uses.source[0], uses.destination[0]) = (weighs[0], weighs[1]);
    uses.add_factor(equation.source, channel, !source_is_zero);
    uses.add_factor(equation.destination, channel, u16::MAX);
    uses
}

kernel! {
    /// Brings a target's marks up to date with a merge, and logs what that reads of undefined texels.
    pub fn track_merge(s, merge: &Merge, marks: Option<SourceMarks>, tracking: &mut Tracking, by: &mut Accessor) {
        let (mut marks, written, replaces) = (marks, merge.state.write_mask, merge.state.replaces(merge.format));
        for (group, coverage) in merge.coverage[..merge.batch.groups()].iter().enumerate() {
            let (quads, mut marked, mut spoilt) = (merge.batch.quads(group), [0; 8], 0);
            if let Some(marks) = &marks {
                for (lanes, channel) in marked.iter_mut().zip(marks.channels) {
                    *lanes = channel.group(s, group).ne(0).bits() & coverage.any();
                }
                spoilt = marks.whole_lane.group(s, group).ne(0).bits();
            }
            if marked == [0; 8] && spoilt == 0 {
                if replaces {
                    tracking.overwrite(quads, coverage);
                }
                if replaces || !tracking.concerns(quads, coverage) {
                    continue;
                }
            }
            let (operands, mut all_uses) = (merge.operands(s, group), [Uses::default(); 4]);
            for channel in (0..4).filter(|channel| written >> channel & 1 != 0) {
                let uses = uses_of(merge, &operands, &marked, channel);
                all_uses[channel] = uses;
                let Some(marks) = &mut marks else { continue };
                let used = [uses.source[0], uses.source[1], uses.second_source[0], uses.second_source[1]];
                for (lanes, index) in used.into_iter().zip([channel, ALPHA, 4 + channel, 4 + ALPHA]) {
                    let mattered: &mut Group = &mut marks.mattered[group];
                    let reached = s.mask(lanes & coverage.any()).keep(marks.channels[index].group(s, group));
                    (s.load(mattered) | reached).store(mattered);
                }
            }
            let by_channel = |lanes: &dyn Fn(usize) -> u16| [0, 1, 2, 3].map(lanes);
            let masks = [
                by_channel(&|channel| all_uses[channel].destination[0]),
                by_channel(&|channel| all_uses[channel].destination[1]),
                by_channel(&|channel| all_uses[channel].marked(&marked, channel) | spoilt),
            ];
            for_each_class(coverage.any(), &masks, &mut |lanes, [read, spreads_to, tainted]| {
                let spreads_from = if spreads_to == 0 { 0 } else { merge.format.channel_mask() & 1 << ALPHA };
                let access = Access { read, spreads_from, spreads_to, written, tainted: tainted & written };
                tracking.access(by, quads, *coverage & Coverage::of_lanes(lanes, 16), access);
            });
        }
    }
}

/// Visits each set of lanes that agree in every mask, with the channels whose masks they are in.
fn for_each_class(mut lanes: u16, masks: &[[u16; 4]; 3], visit: &mut dyn FnMut(u16, [u8; 3])) {
    while lanes != 0 {
        let first = lanes.trailing_zeros();
        let class = masks
            .as_flattened()
            .iter()
            .fold(lanes, |class, &mask| class & if mask >> first & 1 != 0 { mask } else { !mask });
        let channels =
            |masks: &[u16; 4]| (0..4).fold(0, |bits, channel| bits | ((masks[channel] >> first & 1) as u8) << channel);
        visit(class, masks.each_ref().map(channels));
        lanes &= !class;
    }
}
