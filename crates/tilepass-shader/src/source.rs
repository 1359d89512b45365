//! Where in a shader something is: in its compiled code, and in its HLSL.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{Stage, limits};

/// An instruction of a container's code. [`Shader::locate`](crate::Shader::locate) says where it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceInstruction(pub u32);

impl SourceInstruction {
    /// All are below this.
    pub(crate) const END: u32 = 1 << 28;
    const PER_FUNCTION: u32 = limits::OPERATIONS as u32;
    /// The DXIL functions that are told apart.
    pub(crate) const FUNCTIONS: usize = (Self::END / Self::PER_FUNCTION) as usize;

    pub(crate) fn in_function(function: usize, number: u32) -> Self {
        Self(function.min(Self::FUNCTIONS - 1) as u32 * Self::PER_FUNCTION + number % Self::PER_FUNCTION)
    }

    pub(crate) fn number(self) -> u32 {
        self.0 % Self::PER_FUNCTION
    }
}

/// A line of HLSL.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceLine {
    pub file: Arc<str>,
    pub line: u32,
}

/// An instruction, as a person can find it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InstructionPlace {
    pub stage: Stage,
    /// DXBC holds it only in its debug information.
    pub entry_point: Option<String>,
    /// The start of the container's checksum, in hexadecimal.
    pub hash: String,
    /// From 0, in its function. Declarations and calls of `llvm.dbg` do not count.
    pub instruction: u32,
    pub line: Option<SourceLine>,
}

/// What debug information says of a shader.
#[derive(Debug, Default)]
pub(crate) struct LineTable {
    pub entry_point: Option<String>,
    pub lines: FxHashMap<SourceInstruction, SourceLine>,
}
