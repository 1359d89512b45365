//! The undefined reads of a batch, and the bits of a mark that stand for them.

use tilepass_lanes::{GROUPS, Group, LaneMask, Level, Row, Simd, ZERO_ROW, active_groups, kernel, set_lanes};
use tilepass_texture::{AtomicOp, Input, SuspectLog, SuspectRead};

use super::Output;
use super::frame::BatchFrame;
use super::machine::Machine;
use super::rows::ReadableRows;
use crate::BoundShader;
use crate::ir::{AccessOp, DescriptorAccess, Kind};
use crate::lane_sets::{NO_LANES, and};
use crate::marks::{self, FOREIGN, POOLS};
use crate::program::{RowId, RuntimeCall};

/// The locations that one batch remembers. A suspect read that has some counts as one for each group at least.
const MAX_LOCATIONS: usize = 1 << 16;

/// Takes each suspect read that mattered, with the lanes in which it did if it has locations.
pub type SuspectCallback<'a> = &'a mut dyn FnMut(&SuspectRead, &LaneMask);

pub struct BatchReads {
    /// The texture kernels append to this. It holds the suspect reads of the current access.
    pub current: SuspectLog,
    /// The suspect reads of earlier ones, with the bit that stands for each in each lane.
    located: Vec<(SuspectRead, Row)>,
    locations: usize,
    /// One suspect read of each kind that has no locations, with the bits that stand for all of them.
    unlocated: Vec<(SuspectRead, Row)>,
    /// The bit that each lane takes next from each of the [`POOLS`].
    next_bits: Box<[Row; 2]>,
    reached: Box<Row>,
    exported: Box<Row>,
    is_clear: bool,
}

const FIRST_BITS: [Row; 2] = [[Group::splat(POOLS[0].first()); GROUPS], [Group::splat(POOLS[1].first()); GROUPS]];

impl Default for BatchReads {
    fn default() -> Self {
        Self {
            current: SuspectLog::default(),
            located: Vec::new(),
            locations: 0,
            unlocated: Vec::new(),
            next_bits: Box::new(FIRST_BITS),
            reached: Box::new(ZERO_ROW),
            exported: Box::new(ZERO_ROW),
            is_clear: true,
        }
    }
}

impl BatchReads {
    pub fn reset(&mut self) {
        self.current.suspects.clear();
        if !std::mem::replace(&mut self.is_clear, true) {
            self.located.drain(..).for_each(|(suspect, _)| self.current.recycle(suspect));
            self.locations = 0;
            self.unlocated.clear();
            *self.next_bits = FIRST_BITS;
            *self.reached = ZERO_ROW;
            *self.exported = ZERO_ROW;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.located.is_empty() && self.unlocated.is_empty()
    }

    pub fn has_new_suspects(&self) -> bool {
        !self.current.suspects.is_empty()
    }

    pub fn reached(&self) -> &Row {
        &self.reached
    }

    /// Reports the reads behind `mattered`, and if `foreign` also those that went to other lanes.
    pub fn behind(&self, level: Level, mattered: &Row, foreign: bool, report: SuspectCallback) {
        report_behind(level, self, mattered, if foreign { &self.exported } else { &ZERO_ROW }, report);
    }

    /// Keeps a suspect read, and returns the row to which its bits are to be added.
    #[inline]
    fn remember(&mut self, suspect: SuspectRead) -> &mut Row {
        if let Some(locations) = suspect.locations.as_ref().filter(|_| self.locations < MAX_LOCATIONS) {
            self.locations += locations.len().max(GROUPS);
            return &mut self.located.push_mut((suspect, ZERO_ROW)).1;
        }
        match self.unlocated.iter().position(|(known, _)| known.kind() == suspect.kind()) {
            Some(kind) => &mut self.unlocated[kind].1,
            None => &mut self.unlocated.push_mut((SuspectRead { locations: None, ..suspect }, ZERO_ROW)).1,
        }
    }
}

/// The marks of a run that met undefined data. A mark is a set of bits, each standing for reads by that lane.
pub struct BatchMarks<'a> {
    pub(super) level: Level,
    pub(super) frame: &'a BatchFrame,
    pub(super) bound: &'a BoundShader,
}

impl<'a> BatchMarks<'a> {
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

    /// Reports the reads behind the bits of `mattered`: [`BatchMarks::reached`], joined with the marks of the outputs
    /// that the caller went on to use.
    pub fn reads(&self, mattered: &Row, report: SuspectCallback) {
        self.frame.reads.behind(self.level, mattered, any_foreign(self.level, mattered), report);
    }
}

impl Machine<'_> {
    /// Gives each suspect read a bit in each of its lanes, and puts that on the channels that it spoils.
    pub fn mark_results(&mut self, access: DescriptorAccess, call: &RuntimeCall) {
        let BatchFrame { rows, reads: log, .. } = self.frame;
        let mark_rows = [4, 5, 6, 7].map(|result| call.results[result]);
        // What an atomic reads goes back into memory, whether or not the shader looks at it.
        let always_matters = access.op.writes() && access.op != AccessOp::Atomic(AtomicOp::Exchange);
        log.is_clear &= !log.has_new_suspects();
        mark_suspects(self.level, log, rows, mark_rows, self.invocation.groups, always_matters);
    }

    pub fn note_marks(&mut self, call: &RuntimeCall, mask: LaneMask) {
        let BatchFrame { rows, scalars, reads: log, live, .. } = self.frame;
        let marks = ReadableRows::split(rows, scalars, self.uniforms, [None; 4]).0.get(call.args[0]);
        log.is_clear = false;
        match call.kind {
            Kind::Reach => accumulate(self.level, marks, &and(mask, *live), &mut log.reached),
            _ => accumulate(self.level, marks, &mask, &mut log.exported),
        }
    }
}

#[inline(always)]
fn join<S: Simd>(s: S, total: &mut Row, bits: &[Group]) {
    for (total, bits) in total.iter_mut().zip(bits) {
        (s.load(total) | s.load(bits)).store(total);
    }
}

/// Whether some lane's mark stands for another lane's reads.
#[kernel]
pub fn any_foreign<S: Simd>(s: S, marks: &Row) -> bool {
    let mut all = s.u32(0);
    for group in marks {
        all |= s.load(group);
    }
    (all & FOREIGN).ne(0).any()
}

#[kernel]
fn mark_suspects<S: Simd>(
    s: S,
    log: &mut BatchReads,
    rows: &mut [Row],
    mark_rows: [Option<RowId>; 4],
    groups: usize,
    always_matters: bool,
) {
    let groups = groups.min(GROUPS);
    let mut suspects = std::mem::take(&mut log.current.suspects);
    let mut is_marked = [false; 4];
    for suspect in suspects.drain(..) {
        let pool = usize::from(suspect.can_be_nan);
        let spoils = suspect.spoils;
        let mut taken = ZERO_ROW;
        for group in 0..groups {
            let mut next = s.load(&log.next_bits[pool][group]);
            POOLS[pool].take(&mut next, s.mask(suspect.lanes[group])).store(&mut taken[group]);
            next.store(&mut log.next_bits[pool][group]);
        }
        let taken = &taken[..groups];
        join(s, log.remember(suspect), taken);
        if always_matters {
            join(s, &mut log.reached, taken);
        }
        for channel in set_lanes((spoils & 0xf).into()) {
            match (mark_rows[channel % 4], std::mem::replace(&mut is_marked[channel % 4], true)) {
                (Some(row), true) => join(s, &mut rows[row as usize], taken),
                (Some(row), false) => rows[row as usize][..groups].copy_from_slice(taken),
                (None, _) => {}
            }
        }
    }
    log.current.suspects = suspects;
    for (row, _) in mark_rows.into_iter().zip(is_marked).filter(|&(_, is_marked)| !is_marked) {
        row.into_iter().for_each(|row| rows[row as usize][..groups].fill(Group::ZERO));
    }
}

#[kernel]
fn report_behind<S: Simd>(s: S, log: &BatchReads, mattered: &Row, exported: &Row, report: SuspectCallback) {
    for (suspect, bits) in log.located.iter().chain(&log.unlocated) {
        let mut lanes = NO_LANES;
        for group in 0..GROUPS {
            lanes[group] = !(s.load(&bits[group]) & (s.load(&mattered[group]) | s.load(&exported[group]))).eq(0).bits();
            // Without locations, it is enough to know that some lane did.
            if lanes[group] != 0 && suspect.locations.is_none() {
                break;
            }
        }
        if lanes != NO_LANES {
            report(suspect, &lanes);
        }
    }
}

#[kernel]
fn accumulate<S: Simd>(s: S, marks: Input, mask: &LaneMask, total: &mut Row) {
    for group in set_lanes(active_groups(mask)) {
        (s.load(&total[group]) | s.mask(mask[group]).keep(marks.group(s, group))).store(&mut total[group]);
    }
}
