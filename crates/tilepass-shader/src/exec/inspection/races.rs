//! Judges, in a replay, whether two threads' uses of a group-shared word depend on which comes first.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tilepass_lanes::{BATCH, GROUP, LaneMask, lanes_of};

use crate::exec::group_memory::combine;
use crate::exec::machine::Machine;
use crate::ir::GroupTouch;
use crate::lane_sets::{NO_LANES, lanes};
use crate::program::RuntimeCall;
use crate::{FaultKind, OtherThread, WordUse};

/// Enough alike uses of a word are kept to hold one by another thread, and one by another wave, if there were such.
const KEPT_OF_A_WAVE: usize = 3;
const KEPT: usize = 8;

#[derive(Default)]
pub struct RaceJudge {
    words: FxHashMap<usize, WordHistory>,
    /// By word and thread, the epoch in which it last wrote it.
    writers: FxHashMap<(usize, usize), u32>,
}

impl RaceJudge {
    pub fn clear(&mut self) {
        self.words.clear();
        self.writers.clear();
    }
}

/// What has happened to a word since the last barrier.
#[derive(Default)]
struct WordHistory {
    epoch: u32,
    /// What it held at that barrier, if it had been written.
    initial: Option<u32>,
    uses: SmallVec<[ThreadUse; 2]>,
}

#[derive(Clone, Copy)]
struct ThreadUse {
    wave: usize,
    /// Its number in its group, in the order of the lanes.
    thread: usize,
    /// It would change the initial value.
    changes: bool,
    /// What a write stores.
    value: u32,
    by: OtherThread,
}

impl ThreadUse {
    fn races_with(&self, other: &Self) -> bool {
        self.thread != other.thread
            && match (self.by.usage, other.by.usage) {
                (WordUse::Atomic, WordUse::Atomic) => false,
                (WordUse::Write, WordUse::Write) => self.value != other.value,
                _ => self.changes || other.changes,
            }
    }

    fn shares_wave_with(&self, other: &Self) -> bool {
        self.wave == other.wave
    }
}

impl WordHistory {
    /// Adds a use. Returns one that it races with, from another wave if there is one.
    fn add(&mut self, new: ThreadUse) -> Option<ThreadUse> {
        let rivals = self.uses.iter().filter(|known| known.races_with(&new));
        let rival = rivals.min_by_key(|known| known.shares_wave_with(&new)).copied();
        let alike = self.uses.iter().filter(|known| (known.by.usage, known.changes) == (new.by.usage, new.changes));
        let is_repeat = alike.clone().any(|known| (known.thread, known.value) == (new.thread, new.value));
        let of_wave = alike.clone().filter(|known| known.shares_wave_with(&new)).count();
        if !is_repeat && of_wave < KEPT_OF_A_WAVE && alike.count() < KEPT {
            self.uses.push(new);
        }
        rival
    }
}

impl Machine<'_> {
    /// `first_word` is where the array starts. Returns the lanes that read an unwritten word.
    pub(super) fn judge_touches(
        &mut self,
        first_word: usize,
        touch: GroupTouch,
        call: &RuntimeCall,
        mask: LaneMask,
    ) -> LaneMask {
        let usage = match touch {
            GroupTouch::GuardedRead | GroupTouch::Read => WordUse::Read,
            GroupTouch::Write => WordUse::Write,
            GroupTouch::Atomic { .. } | GroupTouch::WideAtomic => WordUse::Atomic,
        };
        let mut unwritten = NO_LANES;
        for lane in lanes(mask) {
            let [index, operand, compare] = [0, 1, 2].map(|arg| self.input(call.args[arg]).lane(lane));
            let by = OtherThread { thread: self.thread(lane), instruction: call.source, usage };
            let word = (lanes_of(&self.group_memory.starts.lanes)[lane] + index) as usize + first_word;
            let watch = &mut self.inspector.groups;
            let thread = (self.inspector.frame * BATCH + lane) % watch.stride;
            let epoch = watch.stamps.epoch(lane);
            let is_written = watch.stamps.written[word] != 0;
            unwritten[lane / GROUP] |= u16::from(!is_written && usage != WordUse::Write) << (lane % GROUP);
            watch.stamps.written[word] |= u32::from(usage != WordUse::Read);

            let RaceJudge { words, writers } = &mut watch.judge;
            let history = words.entry(word).or_default();
            if history.epoch != epoch {
                let initial = is_written.then(|| self.group_memory.words[word]);
                *history = WordHistory { epoch, initial, uses: SmallVec::new() };
            }
            let changes = match (touch, history.initial) {
                // What a thread reads after its own write depends on no other, unless the writes themselves race.
                _ if usage == WordUse::Read && writers.get(&(word, thread)) == Some(&epoch) => continue,
                _ if usage == WordUse::Read => false,
                (GroupTouch::Write, Some(initial)) => operand != initial,
                (GroupTouch::Atomic { op, .. }, Some(initial)) => {
                    combine(op, initial.into(), operand.into(), compare.into(), 32) as u32 != initial
                }
                _ => true,
            };
            if usage == WordUse::Write {
                writers.insert((word, thread), epoch);
            }
            let wave = thread / self.bound.shader().reflection().wave_size as usize;
            let own = ThreadUse { thread, wave, changes, value: if usage == WordUse::Write { operand } else { 0 }, by };
            if let Some(rival) = history.add(own) {
                let is_within_wave =
                    self.bound.shader().reflection().flags.knows_of_waves && own.shares_wave_with(&rival);
                self.report(
                    FaultKind::GroupMemoryRace { word: index, own: usage, other: rival.by, is_within_wave },
                    call,
                    lane,
                    None,
                );
            }
        }
        unwritten
    }
}
