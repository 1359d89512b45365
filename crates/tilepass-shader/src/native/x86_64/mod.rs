//! The back end for x86-64 with AVX2 or AVX-512.

mod emit;
mod function;
mod loops;
mod pointers;
mod registers;
mod schedule;

use tilepass_lanes::{Group, LaneMask, Level, Row, Token};

use self::emit::{Assembler, InstructionSet};
use self::function::emit_function;
use super::code::MachineCode;
use crate::octet_memory::PositionRow;
use crate::program::AluRun;

/// One run's function. The convention is System V's on Windows too, because it leaves every vector register free.
pub type EntryPoint = unsafe extern "sysv64" fn(
    *mut Row,
    *const u32,
    *mut u32,
    *const LaneMask,
    *mut Group,
    u32,
    *mut u32,
    *const PositionRow,
);

/// A function for each run, unless the level is the portable one.
pub fn assemble(runs: &[AluRun], level: Level) -> Option<MachineCode> {
    let set = match level.token() {
        Token::Portable(_) => return None,
        Token::Avx2(_) => InstructionSet::Avx2,
        Token::Avx512(_) => InstructionSet::Avx512,
    };
    let mut assembler = Assembler::new(set);
    let mut entries = Vec::new();
    let mut spill_bytes = 0;
    for run in runs {
        // An octet is one register of AVX2.
        assembler.set = if run.octets().next().is_some() { InstructionSet::Avx2 } else { set };
        entries.push(assembler.begin_function());
        spill_bytes = spill_bytes.max(emit_function(run, &mut assembler) * assembler.set.vector_bytes());
    }
    Some(MachineCode { bytes: assembler.finish(), entries, spill_bytes })
}
