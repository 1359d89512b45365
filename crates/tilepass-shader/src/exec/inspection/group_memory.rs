//! Watches the barriers of thread groups, and the words of their memory.
//!
//! An *epoch* lasts from one barrier of a group to the next. Each word is stamped with the epoch and the thread of its
//! last write and its last read. Two threads on one word in one epoch are only a sign: `races` judges them in the replay.

use std::ops::Range;

use tilepass_lanes::{BATCH, GROUP, LaneMask, Row, Simd, first_lanes, kernel, lanes_of, set_lanes};
use tilepass_texture::Input;

use super::descriptors::lanes_below;
use super::races::RaceJudge;
use super::{Inspector, thread_name};
use crate::exec::Invocation;
use crate::exec::frame::BatchFrame;
use crate::exec::machine::Machine;
use crate::ir::{ArrayId, GroupTouch};
use crate::lane_sets::{NO_LANES, and, busy_groups, lanes, without};
use crate::program::{RuntimeCall, Storage};
use crate::{BoundShader, FaultKind, ShaderFault, SourceInstruction};

/// A stamp is an epoch times this, plus a thread's lane from 1 or one of the next two. Zero is no stamp.
const EPOCH: u32 = 1 << 11;
const SEVERAL_THREADS: u32 = EPOCH - 1;
const ATOMICS: u32 = EPOCH - 2;

#[derive(Default)]
pub struct GroupWatch {
    threads: usize,
    /// Lanes from the start of one group to the next.
    pub stride: usize,
    groups: usize,
    /// For each lane of a batch, its epoch times [`EPOCH`]. The batches of a large group share them.
    pub epochs: Vec<u32>,
    /// Both lie as the group memory does.
    pub written: Vec<u32>,
    read: Vec<u32>,
    /// By array, over all groups.
    words_written: Vec<usize>,
    /// The barriers that batches have reached in this turn.
    arrivals: Vec<Arrival>,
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
    pub fn start(&mut self, [threads, stride]: [usize; 2], batches: &[Invocation], words: usize) {
        self.threads = threads;
        self.stride = stride;
        self.groups = batches.iter().map(|batch| count(batch.live)).sum::<usize>() / threads;
        self.epochs.clear();
        self.epochs.resize(BATCH, EPOCH);
        for stamps in [&mut self.written, &mut self.read] {
            stamps.clear();
            stamps.resize(words, 0);
        }
        self.words_written.clear();
        self.arrivals.clear();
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

    /// Stamps the words that `mask` touches. Returns whether one is unwritten, or touched by another thread.
    fn stamp(
        &mut self,
        array: usize,
        touch: GroupTouch,
        first_thread: usize,
        mask: &LaneMask,
        word: impl Fn(usize) -> usize,
    ) -> bool {
        let mut is_sign = false;
        let mut newly_written = 0;
        for group in set_lanes(busy_groups(mask)) {
            for lane in set_lanes(mask[group]).map(|lane| group * GROUP + lane) {
                let epoch = self.epochs[lane];
                let is_atomic = matches!(touch, GroupTouch::Atomic(_) | GroupTouch::WideAtomic);
                let own = epoch + if is_atomic { ATOMICS } else { (first_thread + lane + 1) as u32 };
                let is_foreign = |stamp: u32| stamp != own && stamp ^ epoch < EPOCH;
                let (written, read) = (&mut self.written[word(lane)], &mut self.read[word(lane)]);
                is_sign |= is_foreign(*written) || (*written == 0 && touch != GroupTouch::Write);
                if touch == GroupTouch::Read {
                    *read = if is_foreign(*read) { epoch + SEVERAL_THREADS } else { own };
                } else {
                    is_sign |= is_foreign(*read);
                    newly_written += usize::from(*written == 0);
                    *written = own;
                }
            }
        }
        self.words_written.resize(self.words_written.len().max(array + 1), 0);
        self.words_written[array] += newly_written;
        is_sign
    }
}

impl Inspector {
    /// Each batch has run to a barrier, or to its end.
    #[inline]
    pub fn pass_barriers(&mut self, frames: &[BatchFrame], bound: &BoundShader, batches: &[Invocation]) {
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
                    let start = lane - lane % watch.stride;
                    for epoch in watch.epochs[start..].iter_mut().take(watch.stride) {
                        *epoch = epoch.wrapping_add(EPOCH).max(EPOCH);
                    }
                }
            }
        }
        watch.arrivals.clear();
    }
}

impl Machine<'_> {
    pub(super) fn touch_group_memory(&mut self, array: ArrayId, touch: GroupTouch, call: &RuntimeCall, mask: LaneMask) {
        self.clear_results(call);
        let Storage::Shared(words) = &self.program.arrays[array as usize] else { return };
        let array = array as usize;
        let watch = &self.inspector.groups;
        // Where races are not looked for, one matters only if it explains an unwritten word, which the replay finds out.
        let cannot_race = touch == GroupTouch::GuardedRead || self.bound.shader().skips_faults();
        if cannot_race && watch.words_written.get(array) == Some(&(words.len() * watch.groups)) {
            return;
        }
        let index = self.frame.input(self.uniforms, call.args[0]);
        let inside = lanes_below(self.level, index, words.len() as u32, &mask);
        let starts = &*self.group_memory.starts;
        if cannot_race && matches!(touch, GroupTouch::GuardedRead | GroupTouch::Read) {
            let unwritten = lanes_unwritten(self.level, &watch.written, starts, words, index, &inside);
            return self.blame_unwritten(call, unwritten);
        }
        if self.inspector.is_replaying {
            let unwritten = self.judge_touches(words.start, touch, call, inside);
            return self.blame_unwritten(call, unwritten);
        }
        let word = |lane| (lanes_of(starts)[lane] + index.lane(lane)) as usize + words.start;
        let first_thread = self.inspector.frame * BATCH;
        self.inspector.wants_replay |= self.inspector.groups.stamp(array, touch, first_thread, &inside, word);
    }

    fn blame_unwritten(&mut self, call: &RuntimeCall, readers: LaneMask) {
        let kind = FaultKind::UnwrittenGroupMemory { word: 0 };
        self.blame_reads(call, 0, readers, kind, None, |machine, lane| machine.input(call.args[0]).lane(lane));
    }
}

#[kernel]
fn lanes_unwritten<S: Simd>(
    s: S,
    written: &[u32],
    starts: &Row,
    words: &Range<usize>,
    index: Input,
    mask: &LaneMask,
) -> LaneMask {
    let mut unwritten = NO_LANES;
    for group in set_lanes(busy_groups(mask)) {
        let address = s.load(&starts[group]) + words.start as u32 + index.group(s, group);
        unwritten[group] = address.look_up(written).eq(0).bits() & mask[group];
    }
    unwritten
}
