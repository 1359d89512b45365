//! The native tier: a hot program's runs of arithmetic as machine code, with values in registers instead of rows.
//!
//! Control flow and calls stay with the interpreter, whose cost is spread over a whole batch. `trace` records the very
//! functions that the interpreter runs as a `graph`, so the two give the same bits. An architecture's back end turns
//! graphs into bytes, and `code` maps and calls those.
//!
//! To add an architecture, copy `unsupported.rs` to a folder beside `x86_64`, and name it `architecture` below.
#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "no back end uses the tracer"))]

mod code;
mod graph;
#[cfg(test)]
mod tests;
mod trace;
#[cfg(not(target_arch = "x86_64"))]
mod unsupported;
#[cfg(target_arch = "x86_64")]
mod x86_64;

use std::ops::Deref;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

pub use code::NativeCode;
use tilepass_lanes::{Group, Level, Row};
#[cfg(not(target_arch = "x86_64"))]
use unsupported as architecture;
#[cfg(target_arch = "x86_64")]
use x86_64 as architecture;

use crate::octet_memory::BatchMemory;
use crate::program::Program;

/// Compiling an operation takes about as long as interpreting it for this many batches.
const BATCHES_BEFORE_COMPILING: u64 = 400;

/// What mapping executable memory costs, in operations.
const FIXED_COST: u64 = 30;

/// A larger program would pause a frame, and its code would not stay in cache.
const MAX_OPERATIONS: u64 = 1 << 15;

/// The memory that a run works on.
pub struct RunMemory<'a> {
    pub rows: &'a mut [Row],
    pub uniforms: &'a [u32],
    pub scalars: &'a mut [u32],
    /// Grown as needed.
    pub spills: &'a mut Vec<Group>,
    pub group_memory: BatchMemory<'a>,
}

/// A program, with its native code once it is hot. It dereferences to the [`Program`].
#[derive(Debug)]
pub struct Executable {
    program: Program,
    /// `None` if the program cannot be compiled here.
    code: OnceLock<Option<NativeCode>>,
    instructions_run: AtomicU64,
}

impl Deref for Executable {
    type Target = Program;

    #[inline(always)]
    fn deref(&self) -> &Program {
        &self.program
    }
}

impl Executable {
    pub fn new(program: Program) -> Self {
        Self { program, code: OnceLock::new(), instructions_run: AtomicU64::new(0) }
    }

    #[inline]
    pub fn native_code(&self, level: Level) -> Option<&NativeCode> {
        self.code.get().filter(|_| level != Level::PORTABLE)?.as_ref()
    }

    /// Counts what the interpreter ran, and compiles the program once that has cost as much as compiling will.
    #[inline]
    pub fn warm(&self, level: Level, instructions: u64) {
        if self.code.get().is_none() && level != Level::PORTABLE {
            let before = self.instructions_run.fetch_add(instructions, Ordering::Relaxed);
            let threshold = (self.operations + FIXED_COST) * BATCHES_BEFORE_COMPILING;
            // Only the thread that crosses the line compiles; the others go on interpreting meanwhile.
            if before < threshold && before + instructions >= threshold {
                self.compile(level);
            }
        }
    }

    /// The first level that is asked for serves all, as a device has only one.
    pub fn compile(&self, level: Level) {
        self.code.get_or_init(|| {
            (1..=MAX_OPERATIONS).contains(&self.operations).then(|| NativeCode::compile(self, level)).flatten()
        });
    }
}
