//! Keeps what a batch read from memory that it may also write, so that its replay reads the same.

use tilepass_lanes::{Group, set_lanes};

use crate::exec::machine::Machine;
use crate::program::{Operand, RuntimeCall};

/// 32 MiB. A batch that reads more is not replayed.
const MAX_GROUPS: usize = 1 << 19;

#[derive(Default)]
pub struct ReadJournal {
    groups: Vec<Group>,
    recalled: usize,
}

impl ReadJournal {
    pub fn clear(&mut self) {
        self.groups.clear();
        self.recalled = 0;
    }

    pub fn is_whole(&self) -> bool {
        self.groups.len() < MAX_GROUPS
    }
}

impl Machine<'_> {
    pub(super) fn remember(&mut self, range: usize, components: u8, call: &RuntimeCall) {
        if !self.bound.may_change(range) || !self.inspector.journal.is_whole() {
            return;
        }
        for component in set_lanes(components.into()) {
            if let Operand::Row(row) = call.args[component] {
                self.inspector
                    .journal
                    .groups
                    .extend_from_slice(&self.frame.rows[row as usize][..self.invocation.groups]);
            }
        }
    }

    pub(super) fn recall(&mut self, range: usize, components: u8, call: &RuntimeCall) {
        let groups = self.invocation.groups;
        let is_kept = self.bound.may_change(range);
        let ReadJournal { groups: kept, recalled } = &mut self.inspector.journal;
        for component in set_lanes(components.into()) {
            let start = *recalled;
            *recalled += if is_kept { groups } else { 0 };
            let Some(result) = call.results[component].map(|row| row as usize) else { continue };
            match (kept.get(start..start + groups).filter(|_| is_kept), call.args[component]) {
                (Some(read), _) => self.frame.rows[result][..groups].copy_from_slice(read),
                (None, Operand::Row(row)) => self.frame.rows[result] = self.frame.rows[row as usize],
                (None, _) => self.frame.rows[result].fill(Group::ZERO),
            }
        }
    }
}
