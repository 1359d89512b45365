//! What the output merger does to marks: which channels of the shader's output and of the target each result uses.

use tilepass_lanes::{Group, Level, Row, Simd, U32, kernel};
use tilepass_texture::Input;

use super::alpha_blend::AlphaBlend;
use super::{PlaneAccessor, PlaneTracker, SampleAccess};
use crate::tile::blend::{ALPHA, BlendInputs};
use crate::tile::merge::Merge;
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
struct OperandUses {
    /// The same channel, and alpha, of the source, of the second source and of the destination.
    source: [u16; 2],
    second_source: [u16; 2],
    destination: [u16; 2],
}

impl OperandUses {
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
fn uses_of<S: Simd>(merge: &Merge, operands: &BlendInputs<S>, marked: &[u16; 8], channel: usize) -> OperandUses {
    let mut uses = OperandUses::default();
    let all_if = |condition: bool| if condition { u16::MAX } else { 0 };
    let Some(equation) = merge.state.blend.map(|equations| equations[usize::from(channel == ALPHA)]) else {
        uses.source[0] = all_if(merge.state.logic_op.is_none_or(|op| op.reads_source()));
        uses.destination[0] = all_if(merge.state.logic_op.is_some_and(|op| op.reads_destination()));
        return uses;
    };
    if matches!(equation.op, BlendOp::Min | BlendOp::Max) {
        uses.source[0] = u16::MAX;
        uses.destination[0] = u16::MAX;
        return uses;
    }
    // A defined zero hides what it multiplies, unless that can be NaN.
    let zero_hides = all_if(!merge.format.is_float());
    let mut weighs = [0; 2];
    for (weighs, factor) in weighs.iter_mut().zip([equation.source, equation.destination]) {
        let mut needs = OperandUses::default();
        needs.add_factor(factor, channel, u16::MAX);
        let is_known = all_if(needs.destination == [0; 2]) & !needs.marked(marked, channel);
        *weighs =
            all_if(factor != Blend::Zero) & !(zero_hides & is_known & operands.factor(factor, channel).eq(0.0).bits());
    }
    let source_is_zero = zero_hides & !marked[channel] & operands.source[channel].eq(0.0).bits();
    uses.source[0] = weighs[0];
    uses.destination[0] = weighs[1];
    uses.add_factor(equation.source, channel, !source_is_zero);
    uses.add_factor(equation.destination, channel, u16::MAX);
    uses
}

impl SourceMarks<'_> {
    /// Notes that some marks reach the target in some lanes.
    #[inline(always)]
    pub(super) fn reach<S: Simd>(&mut self, s: S, group: usize, marks: U32<S>, lanes: u16) {
        let mattered: &mut Group = &mut self.mattered[group];
        (s.load(mattered) | s.mask(lanes).keep(marks)).store(mattered);
    }

    /// The channels that a group taints whatever its colours are.
    #[inline(always)]
    fn misplaced<S: Simd>(&self, s: S, group: usize, written: u8) -> U32<S> {
        self.whole_lane.group(s, group).ne(0).keep(s.u32(written.into()))
    }

    /// The channels that a plain write of a group taints.
    #[inline(always)]
    fn write<S: Simd>(&mut self, s: S, group: usize, lanes: u16, written: u8) -> U32<S> {
        let mut all = s.u32(0);
        let mut tainted = self.misplaced(s, group, written);
        for channel in 0..4 {
            if written >> channel & 1 != 0 {
                let marks = self.channels[channel].group(s, group);
                all |= marks;
                tainted |= marks.min(1) << channel as u32;
            }
        }
        self.reach(s, group, all, lanes);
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
fn combining<S: Simd>(s: S, merge: &Merge, group: usize, mut marks: Option<&mut SourceMarks>) -> SampleAccess<S> {
    let operands = merge.operands(s, group);
    let written = merge.state.write_mask;
    let lanes = merge.coverage[group].any();
    let marked = &match &marks {
        Some(marks) => marks.marked(s, group, lanes),
        None => [0; 8],
    };
    let spreads_from = merge.format.channel_mask() & 1 << ALPHA;
    let mut access = SampleAccess { spreads_from, ..SampleAccess::new(s.u32(0), written, s.u32(0)) };
    for channel in (0..4).filter(|channel| written >> channel & 1 != 0) {
        let uses = uses_of(merge, &operands, marked, channel);
        let bit = s.u32(1 << channel);
        access.read |= s.mask(uses.destination[0]).keep(bit);
        access.spreads_to |= s.mask(uses.destination[1]).keep(bit);
        access.tainted |= s.mask(uses.marked(marked, channel)).keep(bit);
        let Some(marks) = &mut marks else { continue };
        let used = [uses.source[0], uses.source[1], uses.second_source[0], uses.second_source[1]];
        for (used, index) in used.into_iter().zip([channel, ALPHA, 4 + channel, 4 + ALPHA]) {
            if used & marked[index] != 0 {
                marks.reach(s, group, marks.channels[index].group(s, group), used & lanes);
            }
        }
    }
    access
}

/// Tracks a merge that uses the target, given the access of each group.
#[inline(always)]
fn track_groups<S: Simd>(
    s: S,
    merge: &Merge,
    mut marks: Option<SourceMarks>,
    tracker: &mut PlaneTracker,
    by: &mut PlaneAccessor,
    access_of: impl Fn(usize, Option<&mut SourceMarks>) -> SampleAccess<S>,
) {
    for (group, &coverage) in merge.coverage[..merge.batch.groups()].iter().enumerate() {
        let mut access = access_of(group, marks.as_mut());
        if let Some(marks) = &marks {
            access.tainted |= marks.misplaced(s, group, access.written);
        }
        tracker.access(by, merge.batch.quads(group), coverage, access);
    }
}

#[kernel]
fn track_overwrite<S: Simd>(s: S, merge: &Merge, tracker: &mut PlaneTracker) {
    for (group, &coverage) in merge.coverage[..merge.batch.groups()].iter().enumerate() {
        tracker.overwrite(s, merge.batch.quads(group), coverage);
    }
}

#[kernel]
fn track_write<S: Simd>(
    s: S,
    merge: &Merge,
    mut marks: Option<SourceMarks>,
    tracker: &mut PlaneTracker,
    by: &mut PlaneAccessor,
) {
    let written = merge.state.write_mask;
    let replaces = merge.state.replaces(merge.format);
    for (group, &coverage) in merge.coverage[..merge.batch.groups()].iter().enumerate() {
        let tainted = match &mut marks {
            Some(marks) => marks.write(s, group, coverage.any(), written),
            None => s.u32(0),
        };
        if replaces && tracker.is_only_detailed() {
            tracker.replace_details(by, merge.batch.quads(group), coverage, tainted);
        } else {
            tracker.access(by, merge.batch.quads(group), coverage, SampleAccess::new(s.u32(0), written, tainted));
        }
    }
}

#[kernel]
fn track_alpha_blend<S: Simd>(
    s: S,
    merge: &Merge,
    blend: AlphaBlend,
    marks: Option<SourceMarks>,
    tracker: &mut PlaneTracker,
    by: &mut PlaneAccessor,
) {
    track_groups(
        s,
        merge,
        marks,
        tracker,
        by,
        #[inline(always)]
        |group, marks| blend.access(s, merge, group, marks),
    );
}

#[kernel]
fn track_combining<S: Simd>(
    s: S,
    merge: &Merge,
    marks: Option<SourceMarks>,
    tracker: &mut PlaneTracker,
    by: &mut PlaneAccessor,
) {
    track_groups(
        s,
        merge,
        marks,
        tracker,
        by,
        #[inline(always)]
        |group, marks| combining(s, merge, group, marks),
    );
}

/// Brings a target's marks up to date with a merge, and logs what that reads of undefined texels.
pub fn track_merge(
    level: Level,
    merge: &Merge,
    marks: Option<SourceMarks>,
    tracker: &mut PlaneTracker,
    by: &mut PlaneAccessor,
) {
    if let Some(blend) = AlphaBlend::of(merge) {
        track_alpha_blend(level, merge, blend, marks, tracker, by);
    } else if merge.state.blend.is_some() || merge.state.logic_op.is_some() {
        track_combining(level, merge, marks, tracker, by);
    } else if marks.is_none() && merge.state.replaces(merge.format) {
        track_overwrite(level, merge, tracker);
    } else {
        track_write(level, merge, marks, tracker, by);
    }
}
