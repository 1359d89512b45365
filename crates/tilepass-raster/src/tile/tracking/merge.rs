//! What the output merger does to marks: which channels of the shader's output and of the target each result uses.

use tilepass_lanes::{Group, Row, Simd, U32, kernel};
use tilepass_texture::Input;

use super::{Access, Accessor, Tracking};
use crate::tile::blend::{ALPHA, Operands};
use crate::tile::merge::Merge;
use crate::{Blend, BlendComponent, BlendOp};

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

/// How blending with defined sources reads the target, if that depends on nothing but the source's alpha.
#[derive(Clone, Copy)]
struct AlphaReads {
    channels: u8,
    /// For colour and for alpha, the source alpha at which the target has no weight; NaN if there is none.
    hidden_at: [f32; 2],
}

impl AlphaReads {
    fn of(merge: &Merge) -> Option<Self> {
        let zero_hides = |alpha: f32| if merge.format.is_float() { f32::NAN } else { alpha };
        let part = |equation: BlendComponent, channels: u8| {
            let mut needs = Uses::default();
            needs.add_factor(equation.source, 0, u16::MAX);
            match equation.destination {
                _ if matches!(equation.op, BlendOp::Min | BlendOp::Max) => Some((channels, f32::NAN)),
                _ if needs.destination != [0; 2] => None,
                Blend::Zero => Some((0, f32::NAN)),
                Blend::One => Some((channels, f32::NAN)),
                Blend::SrcAlpha => Some((channels, zero_hides(0.0))),
                Blend::InvSrcAlpha => Some((channels, zero_hides(1.0))),
                _ => None,
            }
        };
        let [colour, alpha] = merge.state.blend?;
        let (colour, alpha) = (part(colour, 0b0111)?, part(alpha, 0b1000)?);
        Some(Self { channels: (colour.0 | alpha.0) & merge.state.write_mask, hidden_at: [colour.1, alpha.1] })
    }

    #[inline(always)]
    fn read<S: Simd>(self, s: S, merge: &Merge, group: usize) -> U32<S> {
        let alpha = merge.clamped(s.load_f32(&merge.source[ALPHA][group]));
        let (colour, own) = (alpha.ne(self.hidden_at[0]), alpha.ne(self.hidden_at[1]));
        colour.keep(s.u32((self.channels & 0b0111).into())) | own.keep(s.u32((self.channels & 0b1000).into()))
    }
}

impl SourceMarks<'_> {
    /// Notes that a source channel reaches the target in some lanes.
    #[inline(always)]
    fn reach<S: Simd>(&mut self, s: S, group: usize, index: usize, lanes: u16) {
        let mattered: &mut Group = &mut self.mattered[group];
        (s.load(mattered) | s.mask(lanes).keep(self.channels[index].group(s, group))).store(mattered);
    }

    /// The channels that a plain write of a group taints.
    #[inline(always)]
    fn write<S: Simd>(&mut self, s: S, group: usize, lanes: u16, written: u8) -> U32<S> {
        let (mut all, mut tainted) = (s.u32(0), self.whole_lane.group(s, group).ne(0).keep(s.u32(written.into())));
        for channel in 0..4 {
            if written >> channel & 1 != 0 {
                let marks = self.channels[channel].group(s, group);
                (all, tainted) = (all | marks, tainted | marks.min(1) << channel as u32);
            }
        }
        (s.load(&self.mattered[group]) | s.mask(lanes).keep(all)).store(&mut self.mattered[group]);
        tainted
    }

    /// The lanes in which each channel is undefined.
    #[inline(always)]
    fn marked<S: Simd>(&self, s: S, group: usize, lanes: u16) -> [u16; 8] {
        let mut marked = [0; 8];
        for (marked, channel) in marked.iter_mut().zip(self.channels) {
            *marked = channel.group(s, group).ne(0).bits() & lanes;
        }
        marked
    }
}

/// The access of one group, for any blend or logic operation.
#[inline(always)]
fn combining<S: Simd>(
    s: S,
    merge: &Merge,
    group: usize,
    marked: &[u16; 8],
    marks: &mut Option<SourceMarks>,
) -> Access<S> {
    let (operands, written, lanes) = (merge.operands(s, group), merge.state.write_mask, merge.coverage[group].any());
    let spreads_from = merge.format.channel_mask() & 1 << ALPHA;
    let mut access = Access { spreads_from, ..Access::new(s.u32(0), written, s.u32(0)) };
    for channel in (0..4).filter(|channel| written >> channel & 1 != 0) {
        let (uses, bit) = (uses_of(merge, &operands, marked, channel), s.u32(1 << channel));
        access.read |= s.mask(uses.destination[0]).keep(bit);
        access.spreads_to |= s.mask(uses.destination[1]).keep(bit);
        access.tainted |= s.mask(uses.marked(marked, channel)).keep(bit);
        let Some(marks) = marks else { continue };
        let used = [uses.source[0], uses.source[1], uses.second_source[0], uses.second_source[1]];
        for (used, index) in used.into_iter().zip([channel, ALPHA, 4 + channel, 4 + ALPHA]) {
            if used & marked[index] != 0 {
                marks.reach(s, group, index, used & lanes);
            }
        }
    }
    access
}

kernel! {
    /// Brings a target's marks up to date with a merge, and logs what that reads of undefined texels.
    pub fn track_merge(s, merge: &Merge, marks: Option<SourceMarks>, tracking: &mut Tracking, by: &mut Accessor) {
        let (mut marks, written, alpha_reads) = (marks, merge.state.write_mask, AlphaReads::of(merge));
        let groups = merge.coverage[..merge.batch.groups()].iter().copied().enumerate();
        let replaces = merge.state.replaces(merge.format);
        if marks.is_none() && replaces {
            for (group, coverage) in groups {
                tracking.overwrite(s, merge.batch.quads(group), coverage);
            }
            return;
        }
        for (group, coverage) in groups {
            if let Some(marks) = marks.as_mut().filter(|_| replaces && tracking.is_only_detailed()) {
                let tainted = marks.write(s, group, coverage.any(), written);
                tracking.replace_details(by, merge.batch.quads(group), coverage, tainted);
                continue;
            }
            let (lanes, mut access) = (coverage.any(), Access::new(s.u32(0), written, s.u32(0)));
            if merge.state.blend.is_some() || merge.state.logic_op.is_some() {
                let marked = match &marks { Some(marks) => marks.marked(s, group, lanes), None => [0; 8] };
                match alpha_reads {
                    Some(reads) if marked == [0; 8] => access.read = reads.read(s, merge, group),
                    _ => access = combining(s, merge, group, &marked, &mut marks),
                }
                if let Some(marks) = &marks {
                    access.tainted |= marks.whole_lane.group(s, group).ne(0).keep(s.u32(written.into()));
                }
            } else if let Some(marks) = &mut marks {
                access.tainted = marks.write(s, group, lanes, written);
            }
            tracking.access(by, merge.batch.quads(group), coverage, access);
        }
    }
}
