//! The back end for x86-64 with AVX2.

mod emit;
mod function;
mod registers;
mod schedule;

use tilepass_lanes::{Group, LaneMask, Level, Row};

use self::emit::{Assembler, VECTOR};
use self::function::emit_function;
use super::code::MachineCode;
use crate::program::AluRun;

/// One run's function. The convention is System V's on Windows too, because it leaves every vector register free.
pub type EntryPoint = unsafe extern "sysv64" fn(*mut Row, *const u32, *mut u32, *const LaneMask, *mut Group, u32);

/// A function for each run, unless this CPU lacks AVX2.
pub fn assemble(runs: &[AluRun]) -> Option<MachineCode> {
    Level::named("avx2")?;
    let mut assembler = Assembler::default();
    let mut entries = Vec::new();
    let mut spill_slots = 0;
    for run in runs {
        entries.push(assembler.begin_function());
        spill_slots = emit_function(run, &mut assembler).max(spill_slots);
    }
    Some(MachineCode { bytes: assembler.finish(), entries, spill_bytes: spill_slots * VECTOR })
}
