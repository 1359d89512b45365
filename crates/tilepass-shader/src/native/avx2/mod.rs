//! Executable memory, and the one call into it.

mod emit;
mod function;
mod graph;
mod registers;
mod schedule;
#[cfg(test)]
mod tests;
mod trace;

use memmap2::{Mmap, MmapMut};
use tilepass_lanes::{Group, LaneMask, Level, Row};

use self::emit::{Assembler, VECTOR};
use self::function::emit_function;
use super::Registers;
use crate::lane_sets::Running;
use crate::program::Program;

type Entry = unsafe extern "sysv64" fn(*mut Row, *const u32, *mut u32, *const LaneMask, *mut Group, u32);

#[derive(Debug)]
pub struct Code {
    memory: Mmap,
    /// Where each run's function starts.
    entries: Vec<usize>,
    /// The lengths that the code counts on.
    rows: usize,
    uniforms: usize,
    scalars: usize,
    spill_groups: usize,
}

impl Code {
    /// Fails without AVX2, or where the system gives no executable memory.
    pub(super) fn compile(program: &Program) -> Option<Self> {
        Level::named("avx2")?;
        let mut assembler = Assembler::default();
        let mut entries = Vec::new();
        let mut slots = 0;
        for run in &program.runs {
            entries.push(assembler.begin_function());
            slots = emit_function(run, &mut assembler).max(slots);
        }
        let bytes = assembler.finish();
        let mut memory = MmapMut::map_anon(bytes.len()).ok()?;
        memory.copy_from_slice(&bytes);
        Some(Self {
            memory: memory.make_exec().ok()?,
            entries,
            rows: program.rows,
            uniforms: program.uniforms.len(),
            scalars: program.scalars,
            spill_groups: (slots * VECTOR).div_ceil(size_of::<Group>()),
        })
    }

    #[inline]
    #[allow(unsafe_code)]
    pub fn run(&self, run: usize, registers: Registers, running: &Running) {
        let Registers { rows, uniforms, scalars, spills } = registers;
        if spills.len() < self.spill_groups {
            spills.resize(self.spill_groups, Group::ZERO);
        }
        let rows = &mut rows[..self.rows];
        let uniforms = &uniforms[..self.uniforms];
        let scalars = &mut scalars[..self.scalars];
        let entry = self.memory[self.entries[run]..].as_ptr();
        let groups = running.groups;
        if groups != 0 {
            // SAFETY: the entry is a function of this type, for a CPU that `compile` has checked. It touches only the
            // busy groups of the program's own rows, its uniforms, scalars and spill slots, whose lengths were
            // checked above, and no address depends on a shader's data.
            unsafe {
                let entry = std::mem::transmute::<*const u8, Entry>(entry);
                entry(
                    rows.as_mut_ptr(),
                    uniforms.as_ptr(),
                    scalars.as_mut_ptr(),
                    &running.mask,
                    spills.as_mut_ptr(),
                    groups.into(),
                );
            }
        }
    }
}
