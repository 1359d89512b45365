//! The intermediate form: scalar SSA over a control-flow graph.
//!
//! Every value is 32 untyped bits in each lane. Truth is all ones or zero, a 64-bit number is two values, and a
//! half is a float that has been rounded. Nothing traps, so an operation with no effect may run anywhere.

mod access;
mod dominators;
mod monitor;
mod octets;
mod op;
mod print;
mod ray;
mod verify;
mod wide;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

pub use access::{AccessOp, DescriptorAccess, LodMode, ReadSort, Role};
pub use monitor::{Addressed, GroupTouch, Monitor};
pub use octets::{MARGIN, OCTET, OctetAccess, OctetAddress, OctetPattern};
pub use op::{Op, Visitor};
pub use ray::{HitField, Mailbox, RayOp, RaySubject};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tilepass_texture::AtomicOp;
pub use verify::{IrFault, verify};
pub use wide::WideOp;

use crate::{InputSlot, Interpolation, ResourceKind, SourceInstruction};

/// An instruction, and the value that it defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(pub u32);

impl Value {
    /// The constant zero, which every function has.
    pub const ZERO: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub type Args = SmallVec<[Value; 4]>;
/// An index into [`Function::blocks`].
pub type BlockId = usize;
/// An index into [`Function::arrays`].
pub type ArrayId = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    pub kind: Kind,
    pub args: Args,
}

/// What an instruction does. Brackets list its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Constant(u32),
    /// What a local holds before it is set. Only a translation for inspection has it, and that turns it into zero.
    Unset,
    Input(InputSlot),
    /// The marks that the caller put on an input.
    InputMark(InputSlot),
    /// One argument for each predecessor of its block.
    Phi,
    Alu(Op),
    /// \[value\]: a copy that each lane keeps when it leaves the loop, while other lanes go on.
    Hold,
    /// [low, high, low, high…]; the two results are the low and the high word.
    Wide(WideOp),
    /// \[instruction\]: one of the results of the instruction before it, whatever its kind has.
    Result(u8),
    /// [descriptor, byte offset]: a word of the constant buffer in this range.
    ConstantLoad(u32),
    /// \[mip level\]: one result of [`AccessOp::Dimensions`] for a range that is not indexed. Only lowering makes it.
    Size {
        range: u16,
        component: u8,
    },
    /// Arguments by [`Role`]. Four results, and when it is tracked their four marks.
    Access(DescriptorAccess),
    /// \[index\]; zero if out of bounds.
    Load(ArrayId),
    /// [index, offsets…]: up to eight results, each the word at the index plus a constant. Only lowering makes it.
    LoadSeveral(ArrayId),
    /// [index, value]
    Store(ArrayId),
    /// \[index\]. Only lowering makes it.
    LoadOctets(OctetAccess),
    /// [index, value], then whether the word exists, if it may not. The words are consecutive. Only lowering makes it.
    StoreOctets(OctetAccess),
    /// [index, value, compare], then for 64 bits their high words. The results are the old low and high word.
    Atomic(ArrayId, AtomicOp),
    Wave(WaveOp),
    /// [x, y] offsets in pixels, or nothing for the centroid.
    Evaluate {
        register: u8,
        component: u8,
        interpolation: Interpolation,
    },
    /// The rasteriser's sample count.
    SampleCount,
    /// [sample, sample count]: an offset from the centre in the standard pattern; with no count, in the rasteriser's.
    SamplePosition {
        axis: u8,
    },
    IsHelperLane,
    DrawValue(DrawValue),
    Ray(RayOp),
    /// [condition, index, count]: notes a mesh shader's write at or past its count.
    CheckMeshWrite,
    /// \[condition\]
    Discard,
    /// One argument for each output slot.
    Emit {
        stream: u8,
    },
    Cut {
        stream: u8,
    },
    /// \[mark\]: notes that these reads mattered.
    Reach,
    /// \[mark\]: notes that these reads went to another lane.
    Export,
    /// Looks for a fault. It has four results, which most sorts leave out.
    Monitor(Monitor),
    /// One argument for each output slot, then when tracked their marks. Ends the last block.
    Outputs,
}

/// A system value that is the same for a whole draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DrawValue {
    ViewId,
    StartVertex,
    StartInstance,
}

/// Operations across the lanes of a wave. Helper lanes count as inactive, but can be read. A set of lanes is four words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WaveOp {
    LaneIndex,
    /// \[condition\]
    Ballot {
        word: u8,
    },
    /// [value, lane]
    ReadLane,
    /// \[value\]: the lanes that hold the same bits.
    Match {
        word: u8,
    },
    /// [low, high, initial low, initial high, four words of lanes]: combines the active ones among those. Two results.
    Reduce(Combine),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Combine {
    Narrow(Op),
    Wide(WideOp),
}

impl Kind {
    /// Whether it is a constant or an input, which belongs to no block.
    pub fn is_leaf(self) -> bool {
        matches!(self, Self::Constant(_) | Self::Unset | Self::Input(_) | Self::InputMark(_))
    }

    /// Whether it must run even if nothing uses its value.
    pub fn has_effect(self) -> bool {
        match self {
            Self::Access(access) => access.op.writes(),
            Self::Store(_) | Self::StoreOctets(_) | Self::Atomic(..) => true,
            Self::Discard | Self::Emit { .. } | Self::Cut { .. } => true,
            Self::Reach | Self::Export | Self::Monitor(_) | Self::CheckMeshWrite | Self::Outputs => true,
            Self::Ray(op) => op.has_effect(),
            _ => false,
        }
    }

    /// Whether other instructions can compute with it.
    pub fn has_value(self) -> bool {
        !self.has_effect() && !self.has_results()
    }

    /// Whether its values are picked out by [`Kind::Result`].
    pub fn has_results(self) -> bool {
        matches!(
            self,
            Self::Wide(_)
                | Self::Access(_)
                | Self::LoadSeveral(_)
                | Self::Atomic(..)
                | Self::Wave(WaveOp::Reduce(_))
                | Self::Monitor(_)
                | Self::Ray(_)
        )
    }
}

#[derive(Clone, Debug)]
pub enum Array {
    /// Each lane has its own.
    Private {
        words: u32,
    },
    /// Each thread group has its own.
    Shared {
        words: u32,
    },
    Table(Arc<[u32]>),
    /// Each thread group has its own, which the next stage reads.
    Staged {
        words: u32,
    },
    /// What an amplification shader left for this mesh shader.
    Payload,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub predecessors: SmallVec<[BlockId; 2]>,
    pub phis: Vec<Value>,
    pub body: Vec<Value>,
    pub exit: Exit,
    pub exit_source: SourceInstruction,
    /// The innermost loop around it, an index into [`Function::loops`].
    pub in_loop: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
pub enum Exit {
    #[default]
    End,
    Jump(BlockId),
    /// Waits for the thread group, then jumps.
    Barrier(BlockId),
    /// Lanes whose condition is not zero go to the first target. The two differ.
    Branch(Value, [BlockId; 2]),
}

impl Exit {
    pub fn targets(&self) -> &[BlockId] {
        match self {
            Self::End => &[],
            Self::Jump(target) | Self::Barrier(target) => std::slice::from_ref(target),
            Self::Branch(_, targets) => targets,
        }
    }

    pub fn targets_mut(&mut self) -> &mut [BlockId] {
        match self {
            Self::End => &mut [],
            Self::Jump(target) | Self::Barrier(target) => std::slice::from_mut(target),
            Self::Branch(_, targets) => targets,
        }
    }

    pub fn condition(&self) -> Option<Value> {
        if let Self::Branch(condition, _) = self { Some(*condition) } else { None }
    }
}

/// Consecutive blocks that may run again. Only the last jumps back, unless the graph is irreducible.
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub first: BlockId,
    pub last: BlockId,
    pub parent: Option<usize>,
    /// It is known that all lanes leave it in the same iteration, and so too the loops around it.
    pub is_uniform: bool,
}

impl Loop {
    pub fn contains(&self, block: BlockId) -> bool {
        (self.first..=self.last).contains(&block)
    }
}

/// What an instruction of the container says of a resource or sampler that it names.
#[derive(Clone, Copy, Debug)]
pub struct HandleFacts {
    pub dimension: ResourceKind,
    /// Its index is marked `NonUniformResourceIndex`.
    pub is_non_uniform: bool,
    pub is_uav: bool,
}

/// A whole shader. Its blocks are in running order; constants and inputs belong to none of them.
#[derive(Clone, Debug)]
pub struct Function {
    pub instructions: Vec<Instruction>,
    pub blocks: Vec<Block>,
    pub loops: Vec<Loop>,
    /// Some loop has more than one way in.
    pub irreducible: bool,
    pub arrays: Vec<Array>,
    /// Each has an entry for each octet of a thread group.
    pub octet_tables: Vec<Vec<u32>>,
    /// What the next instructions are made from.
    pub current_source: SourceInstruction,
    /// By instruction and binding range. Only a translation for inspection has them.
    pub handles: FxHashMap<(SourceInstruction, usize), HandleFacts>,
    /// One for each instruction.
    sources: Vec<SourceInstruction>,
    leaves: FxHashMap<Kind, Value>,
}

impl Default for Function {
    fn default() -> Self {
        let mut function = Self {
            instructions: Vec::with_capacity(256),
            blocks: vec![Block::default()],
            loops: Vec::new(),
            irreducible: false,
            arrays: Vec::new(),
            octet_tables: Vec::new(),
            current_source: SourceInstruction::default(),
            handles: FxHashMap::default(),
            sources: Vec::with_capacity(256),
            leaves: FxHashMap::default(),
        };
        function.constant(0);
        function
    }
}

impl Function {
    /// Makes an instruction, which the caller must place in a block.
    pub fn create(&mut self, kind: Kind, args: &[Value]) -> Value {
        self.instructions.push(Instruction { kind, args: Args::from_slice(args) });
        self.sources.push(self.current_source);
        Value(self.instructions.len() as u32 - 1)
    }

    /// The instruction of the container that a value was made from.
    pub fn source(&self, value: Value) -> SourceInstruction {
        self.sources[value.index()]
    }

    /// The one value of a constant or an input.
    pub fn leaf(&mut self, kind: Kind) -> Value {
        if let Some(&value) = self.leaves.get(&kind) {
            return value;
        }
        let value = self.create(kind, &[]);
        self.leaves.insert(kind, value);
        value
    }

    pub fn constant(&mut self, bits: u32) -> Value {
        self.leaf(Kind::Constant(bits))
    }

    pub fn as_constant(&self, value: Value) -> Option<u32> {
        if let Kind::Constant(bits) = self[value].kind { Some(bits) } else { None }
    }

    /// Whether an instruction's value depends on its arguments alone, and is the same for lanes that agree on them.
    pub fn is_pure(&self, kind: Kind) -> bool {
        match kind {
            Kind::Alu(_) | Kind::ConstantLoad(_) | Kind::Size { .. } => true,
            Kind::Load(array) => matches!(self.arrays[array as usize], Array::Table(_)),
            _ => false,
        }
    }

    /// Whether `user` lies outside the loop around `definer`, so that its lanes may hold values of different
    /// iterations.
    pub fn leaves_loop(&self, definer: BlockId, user: BlockId) -> bool {
        self.blocks[definer]
            .in_loop
            .map(|around| self.loops[around])
            .is_some_and(|around| !around.contains(user) && !around.is_uniform)
    }

    /// The instructions of every block, in order, without the phis.
    pub fn body(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.body).map(|&value| &self[value])
    }

    /// The phis and the instructions of every block, in order.
    pub fn placed_values(&self) -> impl Iterator<Item = Value> {
        self.blocks.iter().flat_map(|block| block.phis.iter().chain(&block.body)).copied()
    }

    /// Every argument and branch condition, as often as it occurs.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        self.blocks.iter().flat_map(|block| {
            let args = block.phis.iter().chain(&block.body).flat_map(|&value| self[value].args.iter().copied());
            args.chain(block.exit.condition())
        })
    }

    /// The block of each value; constants and inputs count as the first's.
    pub fn defining_blocks(&self) -> Vec<BlockId> {
        let mut blocks = vec![0; self.instructions.len()];
        for (id, block) in self.blocks.iter().enumerate() {
            block.phis.iter().chain(&block.body).for_each(|value| blocks[value.index()] = id);
        }
        blocks
    }

    /// The phis of `to`, each with the value that it takes on the edge from `from`.
    pub fn edge_moves(&self, from: BlockId, to: BlockId) -> impl Iterator<Item = (Value, Value)> {
        let block = &self.blocks[to];
        let edge = if block.phis.is_empty() { None } else { block.predecessors.iter().position(|&id| id == from) };
        edge.into_iter().flat_map(move |edge| block.phis.iter().map(move |&phi| (phi, self[phi].args[edge])))
    }
}

impl Index<Value> for Function {
    type Output = Instruction;

    fn index(&self, value: Value) -> &Instruction {
        &self.instructions[value.index()]
    }
}

impl IndexMut<Value> for Function {
    fn index_mut(&mut self, value: Value) -> &mut Instruction {
        &mut self.instructions[value.index()]
    }
}
