//! Watches the barriers of thread groups, and the words of their memory.

use std::ops::Range;

use tilepass_lanes::{BATCH, LaneMask, first_lanes};

use super::descriptors::lanes_below;
use super::races::RaceJudge;
use super::stamps::{ArrayTouch, WordStamps, lanes_unwritten, stamp};
use super::{Inspector, thread_name};
use crate::exec::Invocation;
use crate::exec::frame::BatchFrame;
use crate::exec::machine::Machine;
use crate::ir::{ArrayId, GroupTouch};
use crate::lane_sets::{and, lanes, without};
use crate::packing::Packing;
use crate::program::{RuntimeCall, Storage};
use crate::{BoundShader, FaultKind, ShaderFault, SourceInstruction};

#[derive(Default)]
pub struct GroupWatch {
    threads: usize,
    /// Lanes from the start of one group to the next.
    pub stride: usize,
    groups: usize,
    pub stamps: WordStamps,
    /// The barriers that batches have reached in this turn.
    arrivals: Vec<Arrival>,
    /// Whether this is the replay of batches in which threads met on a word.
    pub is_judging: bool,
    pub judge: RaceJudge,
}

#[derive(Clone, Copy)]
struct Arrival {
    frame: usize,
    source: SourceInstruction,
    lanes: LaneMask,
}

fn count(lanes: LaneMask) -> usize {
    lanes.iter().map(|lanes| lanes.count_ones() as usize).sum()
}

impl GroupWatch {
    pub fn start(&mut self, bound: &BoundShader, batches: &[Invocation], words: usize) {
        Packing { threads: self.threads, stride: self.stride, .. } = Packing::of(bound.shader().reflection());
        self.groups = batches.iter().map(|batch| count(batch.live)).sum::<usize>() / self.threads;
        self.stamps.start(words, bound.variant(false).program.arrays.len());
        self.arrivals.clear();
        self.is_judging = false;
        self.judge.clear();
    }

    pub fn spans_batches(&self) -> bool {
        self.threads > BATCH
    }

    /// The lanes of a batch that belong to the same thread group as `lane`.
    pub fn lanes_around(&self, lane: usize) -> LaneMask {
        let start = lane - lane % self.stride;
        without(first_lanes((start + self.stride).min(BATCH)), first_lanes(start))
    }

    pub fn arrive(&mut self, frame: usize, source: SourceInstruction, lanes: LaneMask) {
        self.arrivals.push(Arrival { frame, source, lanes });
    }

    /// Whether every lane of every batch has come to the same barrier.
    fn have_all_arrived(&self, batches: &[Invocation]) -> bool {
        let is_whole = |arrival: &Arrival| {
            arrival.source == self.arrivals[0].source && arrival.lanes == batches[arrival.frame].live
        };
        self.arrivals.len() == batches.len() && self.arrivals.iter().all(is_whole)
    }
}

impl Inspector {
    /// Each batch has run to a barrier, or to its end.
    #[inline]
    pub fn pass_barriers(&mut self, frames: &[BatchFrame], bound: &BoundShader, batches: &[Invocation]) {
        if self.groups.have_all_arrived(batches) {
            self.groups.stamps.end_all_epochs();
        } else if !self.groups.arrivals.is_empty() {
            self.pass_barriers_by_group(frames, bound, batches);
        }
        self.groups.arrivals.clear();
    }

    fn pass_barriers_by_group(&mut self, frames: &[BatchFrame], bound: &BoundShader, batches: &[Invocation]) {
        let watch = &mut self.groups;
        for &Arrival { frame, source, lanes: arrived } in &watch.arrivals {
            let together = watch.arrivals.iter().filter(|other| other.source == source);
            let mut left = arrived;
            while let Some(lane) = lanes(left).next() {
                let members = watch.lanes_around(lane);
                let arrived: usize = together.clone().map(|arrival| count(and(arrival.lanes, members))).sum();
                if arrived != watch.threads {
                    let kind = FaultKind::DivergentBarrier { arrived: arrived as u32, threads: watch.threads as u32 };
                    let thread = thread_name(bound.shader().reflection(), &frames[frame], None, lane);
                    let work = batches[frame].environment.work;
                    self.found.add(ShaderFault { kind, work, instruction: source, thread, resource: None });
                }
                left = without(left, members);
                if frame == watch.arrivals[0].frame {
                    watch.stamps.end_epoch(lane - lane % watch.stride, watch.stride);
                }
            }
        }
    }
}

impl Machine<'_> {
    #[inline]
    pub(super) fn touch_group_memory(&mut self, array: ArrayId, kind: GroupTouch, call: &RuntimeCall, mask: LaneMask) {
        let Storage::Shared(words) = &self.program.arrays[array as usize] else { return };
        let watch = &self.inspector.groups;
        // Where races are not looked for, one matters only if it explains an unwritten word.
        let cannot_race = kind == GroupTouch::GuardedRead || self.bound.shader().skips_faults();
        let is_all_written = watch.stamps.words_written[array as usize] == words.len() * watch.groups;
        if !(cannot_race && is_all_written) || self.inspector.is_replaying {
            self.touch_words(array as usize, words.clone(), kind, call, mask);
        }
    }

    fn touch_words(&mut self, array: usize, words: Range<usize>, kind: GroupTouch, call: &RuntimeCall, mask: LaneMask) {
        self.clear_results(call);
        let [index, value] = [0, 1].map(|arg| self.frame.input(self.uniforms, call.args[arg]));
        let first_thread = (self.inspector.frame * BATCH) as u32;
        let touch = ArrayTouch { kind, array, first_word: words.start as u32, index, value, first_thread };
        let inside = lanes_below(self.level, index, words.len() as u32, &mask);
        let watch = &mut self.inspector.groups;
        let unwritten = if kind == GroupTouch::GuardedRead {
            lanes_unwritten(self.level, &watch.stamps.written, &self.group_memory.starts.lanes, &touch, &inside)
        } else if watch.is_judging {
            self.judge_touches(words.start, kind, call, inside)
        } else {
            stamp(self.level, &mut watch.stamps, self.group_memory, &touch, &inside)
        };
        if !matches!(kind, GroupTouch::Write | GroupTouch::Atomic { uses_old_value: false, .. }) {
            let kind = FaultKind::UnwrittenGroupMemory { word: 0 };
            self.blame_reads(call, 0, unwritten, kind, None, |machine, lane| machine.input(call.args[0]).lane(lane));
        }
    }
}
