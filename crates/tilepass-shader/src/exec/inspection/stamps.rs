//! Notices cheaply that two threads met on a group-shared word, or that one was read unwritten.
//!
//! An *epoch* lasts from one barrier of a group to the next. Each word is stamped with the epoch and the thread of its
//! last write and its last read. Two threads on one word in one epoch are only a sign, which `races` judges in the replay.

use tilepass_lanes::{
    GROUP, GROUPS, Group, LaneMask, Row, Simd, U32, active_groups, kernel, lanes_mut, lanes_of, set_lanes,
};
use tilepass_texture::Input;

use crate::exec::group_memory::GroupMemory;
use crate::ir::GroupTouch;
use crate::lane_sets::NO_LANES;

/// A stamp is an epoch times this, plus a thread's lane from 1 or one of the next two. Zero is no stamp.
const EPOCH: u32 = 1 << 11;
const SEVERAL_THREADS: u32 = EPOCH - 1;
const ATOMICS: u32 = EPOCH - 2;

#[derive(Default)]
pub struct WordStamps {
    /// A lane's epoch, times [`EPOCH`], is the sum of these two. The batches of a large group share them.
    common_epoch: u32,
    own_epochs: Vec<Group>,
    /// Both lie as the group memory does.
    pub written: Vec<u32>,
    read: Vec<u32>,
    /// By array, over all groups.
    pub words_written: Vec<usize>,
    pub have_threads_met: bool,
}

/// One instruction on a group-shared array.
pub struct ArrayTouch<'a> {
    pub kind: GroupTouch,
    pub array: usize,
    /// Where the array starts in a group's memory.
    pub first_word: u32,
    pub index: Input<'a>,
    pub value: Input<'a>,
    /// The number of the batch's first lane, among all that share barriers.
    pub first_thread: u32,
}

impl WordStamps {
    pub fn start(&mut self, words: usize, arrays: usize) {
        self.common_epoch = EPOCH;
        self.own_epochs.clear();
        self.own_epochs.resize(GROUPS, Group::ZERO);
        for stamps in [&mut self.written, &mut self.read] {
            stamps.clear();
            stamps.resize(words, 0);
        }
        self.words_written.clear();
        self.words_written.resize(arrays, 0);
        self.have_threads_met = false;
    }

    pub fn epoch(&self, lane: usize) -> u32 {
        self.common_epoch.wrapping_add(lanes_of(&self.own_epochs)[lane])
    }

    pub fn end_all_epochs(&mut self) {
        self.common_epoch = self.common_epoch.wrapping_add(EPOCH);
    }

    pub fn end_epoch(&mut self, first_lane: usize, lanes: usize) {
        for epoch in lanes_mut(&mut self.own_epochs)[first_lane..].iter_mut().take(lanes) {
            *epoch = epoch.wrapping_add(EPOCH);
        }
    }

    /// Stamps one word. `is_new` says that a write changes it. Returns whether it was unwritten.
    #[inline(always)]
    fn stamp_word(&mut self, kind: GroupTouch, word: usize, own: u32, is_new: bool) -> bool {
        let epoch = own & !(EPOCH - 1);
        let is_foreign = |stamp: u32| stamp != own && stamp ^ epoch < EPOCH;
        let joined = |stamp: u32| if is_foreign(stamp) { epoch + SEVERAL_THREADS } else { own };
        let (written, read) = (self.written[word], self.read[word]);
        if kind == GroupTouch::Read {
            self.have_threads_met |= is_foreign(written);
            self.read[word] = joined(read);
        } else {
            let agrees = kind == GroupTouch::Write && !is_new && written != epoch + ATOMICS;
            self.have_threads_met |= is_foreign(read) || (is_foreign(written) && !agrees);
            self.written[word] = joined(written);
        }
        written == 0
    }

    /// Does the same for lanes whose words follow each other from `first`, unless another thread has written one.
    #[inline(always)]
    fn stamp_stretch<S: Simd>(&mut self, kind: GroupTouch, first: usize, own: U32<S>, lanes: u16) -> Option<u16> {
        let s = own.simd();
        let written = self.written.get_mut(first..)?.first_chunk_mut()?;
        let read = self.read.get_mut(first..)?.first_chunk_mut()?;
        let epoch = own & !(EPOCH - 1);
        let [writes, reads] = [s.load_array(written), s.load_array(read)];
        if (writes.ne(own) & (writes ^ epoch).lt(EPOCH)).bits() & lanes != 0 {
            return None;
        }
        let is_read_by_others = reads.ne(own) & (reads ^ epoch).lt(EPOCH);
        if kind == GroupTouch::Read {
            *read = s.mask(lanes).select(is_read_by_others.select(epoch + SEVERAL_THREADS, own), reads).to_array();
        } else {
            self.have_threads_met |= is_read_by_others.bits() & lanes != 0;
            *written = s.mask(lanes).select(own, writes).to_array();
        }
        Some(writes.eq(0).bits() & lanes)
    }
}

/// Stamps the words that `mask` touches, and returns the lanes that found theirs unwritten.
///
/// It makes a write ahead of its instruction, so that each lane is compared with those before it.
#[kernel]
pub fn stamp<S: Simd>(
    s: S,
    stamps: &mut WordStamps,
    memory: &mut GroupMemory,
    touch: &ArrayTouch,
    mask: &LaneMask,
) -> LaneMask {
    let kind = touch.kind;
    let is_write = kind == GroupTouch::Write;
    let mut unwritten = NO_LANES;
    for group in set_lanes(active_groups(mask)) {
        let lanes = mask[group];
        let thread = match kind {
            GroupTouch::Atomic { .. } | GroupTouch::WideAtomic => s.u32(ATOMICS),
            _ => s.lane_index() + (touch.first_thread + (group * GROUP) as u32 + 1),
        };
        let own = s.load(&stamps.own_epochs[group]) + stamps.common_epoch + thread;
        let value = touch.value.group(s, group);
        let address = s.load(&memory.starts.lanes[group]) + touch.first_word + touch.index.group(s, group);
        let addresses = address.to_array();
        let first = addresses[lanes.trailing_zeros() as usize % GROUP].wrapping_sub(lanes.trailing_zeros());
        if address.eq(s.lane_index() + first).bits() & lanes == lanes
            && let Some(words) = memory.words.get_mut(first as usize..).and_then(<[u32]>::first_chunk_mut)
            && let Some(found) = stamps.stamp_stretch(kind, first as usize, own, lanes)
        {
            unwritten[group] = found;
            if is_write {
                *words = s.mask(lanes).select(value, s.load_array(words)).to_array();
            }
        } else {
            let (own, values) = (own.to_array(), value.to_array());
            for lane in set_lanes(lanes) {
                let word = addresses[lane] as usize;
                let is_new = is_write && std::mem::replace(&mut memory.words[word], values[lane]) != values[lane];
                unwritten[group] |= u16::from(stamps.stamp_word(kind, word, own[lane], is_new)) << lane;
            }
        }
        if kind != GroupTouch::Read {
            stamps.words_written[touch.array] += unwritten[group].count_ones() as usize;
        }
    }
    unwritten
}

/// The same for a read that can meet no other thread, and so leaves no stamp.
#[kernel]
pub fn lanes_unwritten<S: Simd>(s: S, written: &[u32], starts: &Row, touch: &ArrayTouch, mask: &LaneMask) -> LaneMask {
    let mut unwritten = NO_LANES;
    for group in set_lanes(active_groups(mask)) {
        let address = s.load(&starts[group]) + touch.first_word + touch.index.group(s, group);
        unwritten[group] = address.look_up(written).eq(0).bits() & mask[group];
    }
    unwritten
}
