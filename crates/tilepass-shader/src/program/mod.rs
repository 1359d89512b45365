//! The form that the executor runs: every value has a row, a scalar or a uniform, and phis have become moves on the
//! edges.
//!
//! An operation writes all lanes of the groups that it runs on, idle ones too. Of those that write rows only a
//! [`RowOp::Blend`] respects the lane mask, and values that idle lanes still need are written by nothing else.

mod allocate;
mod borrows;
mod hold;
mod lower;

use std::ops::Range;
use std::sync::Arc;

pub use borrows::{RowBorrow, RowBorrows};
pub use lower::lower;
use smallvec::SmallVec;

use crate::SourceInstruction;
use crate::ir::{BlockId, Kind, OctetAddress, Op};

/// An index into a frame's rows.
pub type RowId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Row(RowId),
    /// One of a bound shader's values, the same for a whole draw.
    Uniform(u32),
    /// One of a frame's scalars, the same for the lanes that are running.
    Scalar(u32),
}

impl Operand {
    pub const ZERO: Self = Self::Uniform(0);
}

/// An operation on rows that needs no call.
#[derive(Clone, Copy, Debug)]
pub enum RowOp {
    /// `escapes` says that something after this run of operations reads the result.
    Alu { op: Op, result: RowId, args: [Operand; 3], escapes: bool },
    /// Copies the running lanes only.
    Blend { result: RowId, source: Operand },
    /// From group memory.
    Load { address: OctetAddress, result: RowId, index: Operand, escapes: bool },
    /// Only the running lanes write. The tiers go through a run's lanes in different orders, so nothing else in the run
    /// touches the same array.
    Store { address: OctetAddress, index: Operand, value: Operand, exists: Option<Operand> },
}

/// A pure instruction on scalars.
#[derive(Clone, Copy, Debug)]
pub struct ScalarOp<K = Kind> {
    pub kind: K,
    pub result: u32,
    pub args: [Operand; 3],
}

/// A word of a range's first constant buffer.
#[derive(Clone, Copy, Debug)]
pub struct ConstantLoad {
    pub range: u32,
    pub offset: u32,
    pub result: u32,
}

/// Consecutive arithmetic, which needs nothing but rows, scalars and group memory.
#[derive(Clone, Debug, Default)]
pub struct AluRun {
    pub before: Vec<ScalarOp<Op>>,
    pub operations: Vec<RowOp>,
    pub after: Vec<ScalarOp<Op>>,
}

impl AluRun {
    pub fn size(&self) -> usize {
        self.before.len() + self.operations.len() + self.after.len()
    }

    /// What it touches of group memory.
    pub fn octets(&self) -> impl Iterator<Item = OctetAddress> {
        self.operations.iter().filter_map(|operation| match *operation {
            RowOp::Load { address, .. } | RowOp::Store { address, .. } => Some(address),
            RowOp::Alu { .. } | RowOp::Blend { .. } => None,
        })
    }
}

/// Any other instruction. Its results share no row with its arguments.
#[derive(Clone, Debug)]
pub struct RuntimeCall {
    pub kind: Kind,
    /// What it was made from, for [`Shader::locate`](crate::Shader::locate).
    pub source: SourceInstruction,
    pub args: SmallVec<[Operand; 8]>,
    pub results: [Option<RowId>; 8],
    /// For an access, the rows of `args` and `results` in the order in which they are borrowed.
    pub borrows: RowBorrows,
}

impl RuntimeCall {
    /// Its results, without their marks.
    #[inline]
    pub fn values(&self) -> [Option<RowId>; 4] {
        [self.results[0], self.results[1], self.results[2], self.results[3]]
    }
}

#[derive(Clone, Debug)]
pub enum Task {
    /// From a constant buffer or a table.
    ScalarLoad(ScalarOp),
    /// An index into [`Program::runs`].
    Run(usize),
    Call(Box<RuntimeCall>),
}

#[derive(Clone, Debug)]
pub struct BranchEdge {
    pub target: BlockId,
    /// Give the target's phis their values.
    pub moves: Vec<Task>,
}

#[derive(Clone, Debug)]
pub enum LoweredExit {
    End,
    Jump(BlockId),
    Barrier(BlockId),
    /// The lanes whose condition is not zero take the first edge.
    Branch(Operand, [BranchEdge; 2]),
}

#[derive(Clone, Debug)]
pub struct LoweredBlock {
    pub tasks: Vec<Task>,
    pub exit: LoweredExit,
    /// What running it counts against the instruction limit.
    pub cost: u64,
    /// The binding ranges that its instructions name, constant buffers that are read ahead of the draw included.
    pub ranges: Box<[u32]>,
}

/// Those of [`Function::octet_tables`](crate::ir::Function::octet_tables).
pub type OctetTables = Arc<[Vec<u32>]>;

/// Where an array lies.
#[derive(Clone, Debug)]
pub enum Storage {
    /// One row for each word.
    Private(Range<usize>),
    /// Words of a thread group's memory.
    Shared(Range<usize>),
    Table(Arc<[u32]>),
    Payload,
}

#[derive(Debug, Default)]
pub struct Program {
    pub blocks: Vec<LoweredBlock>,
    pub runs: Vec<AluRun>,
    /// The constants among a draw's uniform values, and zero for the others.
    pub uniforms: Vec<u32>,
    /// The uniforms that are words at fixed offsets of constant buffers, sorted by their range.
    pub constant_loads: Vec<ConstantLoad>,
    /// Computes the other uniforms, once a draw.
    pub preamble: Vec<ScalarOp>,
    pub arrays: Vec<Storage>,
    pub octet_tables: OctetTables,
    /// The output slots, then if marks are tracked their marks. Empty if the end cannot be reached.
    pub outputs: Vec<Operand>,
    /// The inputs come first, then any marks of theirs, then values, then private arrays.
    pub rows: usize,
    pub private_rows: Range<usize>,
    pub scalars: usize,
    pub shared_words: usize,
    /// Whether some lane's marks can go to another.
    pub exports_marks: bool,
    /// The operations in all runs together.
    pub operations: u64,
}
