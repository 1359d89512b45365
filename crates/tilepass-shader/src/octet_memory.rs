//! Where the octets of a batch lie in group memory, and the interpreter's loads and stores of them.

use std::sync::Arc;

use tilepass_lanes::{BATCH, GROUP, Group, set_lanes};

use crate::ir::{OCTET, OctetAddress, OctetPattern};
use crate::program::OctetTables;

/// One table's entry for each octet of a batch, plus the start of its thread group's memory.
pub type PositionRow = [u32; BATCH / OCTET];

/// A program's tables, for the thread groups that are running.
#[derive(Default)]
pub struct OctetPositions {
    /// The lanes from one thread group to the next, how many there are, and the words of each.
    arrangement: [usize; 3],
    tables: Option<OctetTables>,
    /// By batch and table.
    rows: Vec<PositionRow>,
}

impl OctetPositions {
    pub fn arrange(&mut self, stride: usize, count: usize, words: usize) {
        if std::mem::replace(&mut self.arrangement, [stride, count, words]) != self.arrangement {
            self.tables = None;
        }
    }

    #[cold]
    fn fill(&mut self, tables: &OctetTables) {
        let [stride, count, words] = self.arrangement;
        self.tables = Some(tables.clone());
        self.rows.clear();
        for first in (0..stride).step_by(BATCH) {
            self.rows.extend(tables.iter().map(|table| {
                std::array::from_fn(|octet| {
                    let lane = first + octet * OCTET;
                    table.get(lane % stride / OCTET).unwrap_or(&0) + ((lane / stride).min(count - 1) * words) as u32
                })
            }));
        }
    }
}

/// Group memory as one batch has it.
pub struct BatchMemory<'a> {
    /// From the margin on.
    pub words: &'a mut [u32],
    pub octets: &'a mut OctetPositions,
    /// The batch's number among those of a thread group.
    pub batch: usize,
}

impl<'a> BatchMemory<'a> {
    #[inline]
    pub fn by_octets(self, tables: &OctetTables) -> OctetMemory<'a> {
        let Self { words, octets, batch } = self;
        if tables.is_empty() {
            return OctetMemory::default();
        }
        if !octets.tables.as_ref().is_some_and(|filled| Arc::ptr_eq(filled, tables)) {
            octets.fill(tables);
        }
        let [_, count, words_in_each] = octets.arrangement;
        let positions = &octets.rows[batch * tables.len()..][..tables.len()];
        OctetMemory { words, positions, last_start: (count - 1) * words_in_each }
    }
}

/// The same as [`BatchMemory`], for one program's octets.
#[derive(Default)]
pub struct OctetMemory<'a> {
    /// From the margin on.
    pub words: &'a mut [u32],
    /// By table.
    pub positions: &'a [PositionRow],
    /// No position exceeds its table's entry by more.
    pub last_start: usize,
}

impl OctetMemory<'_> {
    /// The words from those of the octet that starts at a `lane` of a group.
    #[inline(always)]
    fn octet(&mut self, address: OctetAddress, group: usize, lane: usize, indices: &Group) -> &mut [u32] {
        let position = self.positions[address.table as usize][(group * GROUP + lane) / OCTET] as usize;
        &mut self.words[position + address.beyond_table(indices.0[lane])..][..OCTET]
    }

    #[inline(always)]
    pub fn load(&mut self, address: OctetAddress, group: usize, indices: &Group) -> Group {
        let mut loaded = Group::ZERO;
        for lane in [0, OCTET] {
            let (from, to) = (self.octet(address, group, lane, indices), &mut loaded.0[lane..lane + OCTET]);
            match address.pattern {
                OctetPattern::Same => to.fill(from[0]),
                OctetPattern::Consecutive => to.copy_from_slice(from),
            }
        }
        loaded
    }

    #[inline(always)]
    pub fn store(&mut self, address: OctetAddress, group: usize, lanes: u16, [indices, values]: [&Group; 2]) {
        for lane in [0, OCTET] {
            let (from, to) = (&values.0[lane..lane + OCTET], self.octet(address, group, lane, indices));
            match lanes >> lane & 0xff {
                0xff => to.copy_from_slice(from),
                some => set_lanes(some).for_each(|lane| to[lane] = from[lane]),
            }
        }
    }
}
