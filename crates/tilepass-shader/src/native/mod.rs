//! The native tier: a hot program's runs of arithmetic as AVX2 code, with values in registers instead of rows.
//!
//! Control flow and calls stay with the interpreter, whose cost is spread over a whole batch. The code is made by
//! tracing the very functions that the interpreter runs, so the two give the same bits.

#[cfg(target_arch = "x86_64")]
mod avx2;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

#[cfg(target_arch = "x86_64")]
pub use avx2::Code;
use tilepass_lanes::{Group, Level, Row};

use crate::program::Program;

/// Compiling a step takes about as long as interpreting it for this many batches.
const BATCHES_BEFORE_COMPILING: u64 = 400;
/// What mapping executable memory costs, in steps.
const FIXED_COST: u64 = 30;
/// A larger program would pause a frame, and its code would not stay in cache.
const MAX_STEPS: u64 = 1 << 15;

/// The memory that a run works on.
pub struct Registers<'a> {
    pub rows: &'a mut [Row],
    pub uniforms: &'a [u32],
    pub scalars: &'a mut [u32],
    /// Grown as needed.
    pub spills: &'a mut Vec<Group>,
}

#[derive(Debug, Default)]
pub struct Tier {
    /// `None` if the program cannot be compiled here.
    code: OnceLock<Option<Code>>,
    instructions_run: AtomicU64,
}

impl Program {
    #[inline]
    pub fn native_code(&self, level: Level) -> Option<&Code> {
        self.native.code.get().filter(|_| level != Level::PORTABLE)?.as_ref()
    }

    /// Counts what the interpreter ran, and compiles the program once that has cost as much as compiling will.
    #[inline]
    pub fn warm(&self, level: Level, instructions: u64) {
        if self.native.code.get().is_none() && level != Level::PORTABLE {
            let before = self.native.instructions_run.fetch_add(instructions, Ordering::Relaxed);
            let threshold = (self.steps + FIXED_COST) * BATCHES_BEFORE_COMPILING;
            // Only the thread that crosses the line compiles; the others go on interpreting meanwhile.
            if before < threshold && before + instructions >= threshold {
                self.compile();
            }
        }
    }

    pub fn compile(&self) {
        self.native.code.get_or_init(|| (1..=MAX_STEPS).contains(&self.steps).then(|| Code::compile(self)).flatten());
    }
}

#[cfg(not(target_arch = "x86_64"))]
#[derive(Debug)]
pub enum Code {}

#[cfg(not(target_arch = "x86_64"))]
impl Code {
    fn compile(_: &Program) -> Option<Self> {
        None
    }

    pub fn run(&self, _: usize, _: Registers, _: &crate::lane_sets::Running) {
        match *self {}
    }
}
