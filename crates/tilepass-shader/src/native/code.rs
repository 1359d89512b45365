//! Executable memory, and the one call into it.

use memmap2::{Mmap, MmapMut};
use tilepass_lanes::{Group, Level};

use super::RunMemory;
use super::architecture::{EntryPoint, assemble};
use crate::ir::{OCTET, OctetAddress};
use crate::lane_sets::RunningLanes;
use crate::program::{AluRun, OctetTables, Program};

/// What an architecture's back end makes of a program. It must run at any page-aligned address.
pub struct MachineCode {
    pub bytes: Vec<u8>,
    /// Where each run's function starts.
    pub entries: Vec<usize>,
    /// The most that one function spills.
    pub spill_bytes: usize,
}

#[derive(Debug)]
pub struct NativeCode {
    memory: Mmap,
    /// Where each run's function starts.
    entries: Vec<usize>,
    /// The lengths that the code counts on.
    rows: usize,
    uniforms: usize,
    scalars: usize,
    spill_groups: usize,
    /// From the margin before a thread group's memory.
    group_words: usize,
    octet_tables: OctetTables,
}

impl NativeCode {
    /// Fails at a level that has no back end, or where the system gives no executable memory.
    pub(super) fn compile(program: &Program, level: Level) -> Option<Self> {
        let MachineCode { bytes, entries, spill_bytes } = assemble(&program.runs, level)?;
        let mut memory = MmapMut::map_anon(bytes.len()).ok()?;
        memory.copy_from_slice(&bytes);
        let reach = |address: OctetAddress| {
            let entry = program.octet_tables[address.table as usize].iter().max().unwrap_or(&0);
            *entry as usize + address.beyond_table(u32::MAX) + OCTET
        };
        Some(Self {
            memory: memory.make_exec().ok()?,
            entries,
            rows: program.rows,
            uniforms: program.uniforms.len(),
            scalars: program.scalars,
            spill_groups: spill_bytes.div_ceil(size_of::<Group>()),
            group_words: program.runs.iter().flat_map(AluRun::octets).map(reach).max().unwrap_or(0),
            octet_tables: program.octet_tables.clone(),
        })
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn run(&self, run: usize, registers: RunMemory, running: &RunningLanes) {
        let RunMemory { rows, uniforms, scalars, spills, group_memory } = registers;
        if spills.len() < self.spill_groups {
            spills.resize(self.spill_groups, Group::ZERO);
        }
        let rows = &mut rows[..self.rows];
        let uniforms = &uniforms[..self.uniforms];
        let scalars = &mut scalars[..self.scalars];
        let memory = group_memory.by_octets(&self.octet_tables);
        let words = &mut memory.words[..memory.last_start + self.group_words];
        let entry = self.memory[self.entries[run]..].as_ptr();
        let groups = running.groups;
        if groups != 0 {
            // SAFETY: the entry is a function of this type, for a CPU that `assemble` has checked. It touches only the
            // busy groups of the program's own rows, its uniforms, scalars, spill slots and group memory, whose lengths
            // were checked above. Only an octet's address depends on a shader's data, and the code holds that to its
            // limit.
            unsafe {
                let entry = std::mem::transmute::<*const u8, EntryPoint>(entry);
                entry(
                    rows.as_mut_ptr(),
                    uniforms.as_ptr(),
                    scalars.as_mut_ptr(),
                    &running.mask,
                    spills.as_mut_ptr(),
                    groups.into(),
                    words.as_mut_ptr(),
                    memory.positions.as_ptr(),
                );
            }
        }
    }
}
