//! The undefined reads of a batch, and the bits of a mark that stand for them.

use tilepass_lanes::{GROUPS, Group, LaneMask, Level, Row, Simd, U32, ZERO_ROW, kernel, set_lanes};
use tilepass_texture::{AtomicOp, Input, Location, Tap, TapLog};

use super::Output;
use super::frame::{Frame, Sources};
use super::machine::Machine;
use crate::BoundShader;
use crate::ir::{Access, AccessOp, Kind};
use crate::lane_sets::{and, busy_groups};
use crate::marks::{self, FOREIGN, POOLS};
use crate::program::{Call, RowId};

/// Taps that one batch remembers. A lane's marks tell only a few dozen apart, so more add little.
const MAX_TAPS: usize = 1 << 16;

/// Takes each tap that mattered, with the lanes in which it did if it has places.
pub type Report<'a> = &'a mut dyn FnMut(&Tap, u16);

pub struct ReadLog {
    /// The kernels append to it.
    pub taps: TapLog,
    /// The bits that stand for each tap in each lane. The taps of the current access have none yet.
    bits: Vec<Group>,
    /// One tap of each kind that has no places, with the bits that stand for all of them.
    unplaced: Vec<(Tap, Row)>,
    /// The bit that each lane takes next from each of the [`POOLS`].
    next_bits: Box<[Row; 2]>,
    reached: Box<Row>,
    exported: Box<Row>,
    is_clear: bool,
}

const FIRST_BITS: [Row; 2] = [[Group::splat(POOLS[0].first()); GROUPS], [Group::splat(POOLS[1].first()); GROUPS]];

impl Default for ReadLog {
    fn default() -> Self {
        Self {
            taps: Vec::new(),
            bits: Vec::new(),
            unplaced: Vec::new(),
            next_bits: Box::new(FIRST_BITS),
            reached: Box::new(ZERO_ROW),
            exported: Box::new(ZERO_ROW),
            is_clear: true,
        }
    }
}

impl ReadLog {
    pub fn reset(&mut self) {
        self.taps.clear();
        if !std::mem::replace(&mut self.is_clear, true) {
            self.bits.clear();
            self.unplaced.clear();
            (*self.next_bits, *self.reached, *self.exported) = (FIRST_BITS, ZERO_ROW, ZERO_ROW);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.bits.is_empty()
    }

    pub fn has_new_taps(&self) -> bool {
        self.taps.len() > self.bits.len()
    }

    pub fn reached(&self) -> &Row {
        &self.reached
    }

    /// Reports the reads behind `mattered`, and if `foreign` also those that went to other lanes.
    pub fn behind(&self, level: Level, mattered: &Row, foreign: bool, report: Report) {
        report_behind(level, self, mattered, if foreign { &self.exported } else { &ZERO_ROW }, report);
    }
}

/// The marks of a run that met undefined data. A mark is a set of bits, each standing for reads by that lane.
pub struct Marks<'a> {
    pub(super) level: Level,
    pub(super) frame: &'a Frame,
    pub(super) bound: &'a BoundShader,
}

impl<'a> Marks<'a> {
    /// The bits that the caller may use in [`Executor::input_marks`](crate::Executor::input_marks).
    pub const INPUT_BITS: u32 = marks::INPUT_BITS;

    /// The marks on an output slot.
    pub fn output(&self, slot: usize) -> Output<'a> {
        self.frame.output(self.bound, self.bound.shader().reflection().output_slots.len() + slot)
    }

    /// The marks that reached a branch, a discard, an emitted vertex or a UAV write. They count in
    /// discarded lanes too.
    pub fn reached(&self) -> &'a Row {
        self.frame.reads.reached()
    }

    /// Reports the reads behind the bits of `mattered`: [`Marks::reached`], joined with the marks of the outputs that
    /// the caller went on to use.
    pub fn reads(&self, mattered: &Row, report: Report) {
        self.frame.reads.behind(self.level, mattered, any_foreign(self.level, mattered), report);
    }
}

impl Machine<'_> {
    /// Gives each spoiled channel of each lane a bit, and logs the taps under those bits.
    pub fn mark_results(&mut self, access: Access, call: &Call) {
        let Frame { rows, reads: log, .. } = self.frame;
        let mark_rows = [4, 5, 6, 7].map(|result| call.results[result]);
        // What an atomic reads goes back into memory, whether or not the shader looks at it.
        let always_matters = access.op.writes() && access.op != AccessOp::Atomic(AtomicOp::Exchange);
        let remembered = log.bits.len();
        log.is_clear &= !log.has_new_taps();
        mark_taps(self.level, log, rows, mark_rows, self.invocation.groups, always_matters);
        if remembered >= MAX_TAPS {
            log.taps.truncate(remembered);
            log.bits.truncate(remembered);
        }
    }

    pub fn note_marks(&mut self, call: &Call, mask: LaneMask) {
        let Frame { rows, scalars, reads: log, live, .. } = self.frame;
        let marks = Sources::split(rows, scalars, self.uniforms, [None; 4]).0.get(call.args[0]);
        log.is_clear = false;
        match call.kind {
            Kind::Reach => accumulate(self.level, marks, &and(mask, *live), &mut log.reached),
            _ => accumulate(self.level, marks, &mask, &mut log.exported),
        }
    }
}

/// Returns each lane's bit for a tap without places. With no other tap to tell it from, one serves all its channels.
#[inline(always)]
fn take_unplaced<S: Simd>(s: S, tap: &Tap, kinds: &mut Vec<(Tap, Row)>, next_bits: &mut [Row; 2]) -> Row {
    let kind = kinds.iter().position(|(known, _)| known.kind() == tap.kind()).unwrap_or_else(|| {
        kinds.push((*tap, ZERO_ROW));
        kinds.len() - 1
    });
    let (pool, all, mut taken) = (usize::from(tap.can_be_nan), &mut kinds[kind].1, ZERO_ROW);
    for group in 0..GROUPS {
        let mut next = s.load(&next_bits[pool][group]);
        let bits = POOLS[pool].take(&mut next, s.mask(tap.at[group] as u16));
        next.store(&mut next_bits[pool][group]);
        bits.store(&mut taken[group]);
        (s.load(&all[group]) | bits).store(&mut all[group]);
    }
    taken
}

kernel! {
    /// Whether some lane's mark stands for another lane's reads.
    pub fn any_foreign(s, marks: &Row) -> bool {
        let mut all = s.u32(0);
        for group in marks {
            all |= s.load(group);
        }
        (all & FOREIGN).ne(0).any()
    }

    fn mark_taps(s, log: &mut ReadLog, rows: &mut [Row], mark_rows: [Option<RowId>; 4], groups: usize, always_matters: bool) {
        let new = &log.taps[log.bits.len()..];
        if let [tap @ Tap { location: Location::Unplaced, .. }] = new {
            let taken = take_unplaced(s, tap, &mut log.unplaced, &mut log.next_bits);
            for (channel, row) in mark_rows.into_iter().enumerate() {
                let (Some(row), marks) = (row, if tap.spoils >> channel & 1 != 0 { &taken } else { &ZERO_ROW }) else { continue };
                rows[row as usize][..groups].copy_from_slice(&marks[..groups]);
            }
            return log.bits.push(Group::ZERO);
        }
        for row in mark_rows.into_iter().flatten() {
            rows[row as usize][..groups].fill(Group::ZERO);
        }
        let (mut bits, mut last) = (s.u32(0), None::<&Tap>);
        for tap in new {
            if tap.location == Location::Unplaced {
                let taken = take_unplaced(s, tap, &mut log.unplaced, &mut log.next_bits);
                for row in set_lanes((tap.spoils & 0xf).into()).filter_map(|channel| mark_rows[channel % 4]) {
                    accumulate(s.level(), Input::Lanes(&taken), &[u16::MAX; GROUPS], &mut rows[row as usize]);
                }
                log.bits.push(Group::ZERO);
                continue;
            }
            // The corners of a filter's footprint mostly spoil what the first one did.
            let is_known = last.is_some_and(|last| (last.group, last.spoils, last.lanes | tap.lanes) == (tap.group, tap.spoils, last.lanes));
            if always_matters || !is_known {
                let (group, pool, lanes) = (usize::from(tap.group) % GROUPS, usize::from(tap.can_be_nan), s.mask(tap.lanes));
                let mut next = s.load(&log.next_bits[pool][group]);
                bits = s.u32(0);
                if always_matters {
                    bits = POOLS[pool].take(&mut next, lanes);
                    (s.load(&log.reached[group]) | bits).store(&mut log.reached[group]);
                }
                for channel in set_lanes((tap.spoils & 0xf).into()) {
                    let Some(row) = mark_rows[channel % 4] else { continue };
                    let stored = &mut rows[row as usize][group];
                    let mark: U32<S> = s.load(stored) | POOLS[pool].take(&mut next, lanes & s.load(stored).eq(0));
                    mark.store(stored);
                    bits |= mark;
                }
                next.store(&mut log.next_bits[pool][group]);
                last = Some(tap);
            }
            log.bits.push(Group(bits.to_array()));
        }
    }

    fn report_behind(s, log: &ReadLog, mattered: &Row, exported: &Row, report: Report) {
        for (tap, bits) in log.taps.iter().zip(&log.bits) {
            let group = usize::from(tap.group) % GROUPS;
            let lanes = tap.lanes & !(s.load(bits) & (s.load(&mattered[group]) | s.load(&exported[group]))).eq(0).bits();
            if lanes != 0 {
                report(tap, lanes);
            }
        }
        for (tap, bits) in &log.unplaced {
            let mut found = s.u32(0);
            for group in 0..GROUPS {
                found |= s.load(&bits[group]) & (s.load(&mattered[group]) | s.load(&exported[group]));
            }
            if found.ne(0).any() {
                report(tap, 0);
            }
        }
    }

    fn accumulate(s, marks: Input, mask: &LaneMask, total: &mut Row) {
        for group in set_lanes(busy_groups(mask)) {
            (s.load(&total[group]) | s.mask(mask[group]).keep(marks.group(s, group))).store(&mut total[group]);
        }
    }
}
