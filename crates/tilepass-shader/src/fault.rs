//! What an inspected shader can be found to do wrong.

use std::collections::BTreeMap;
use std::fmt;
use std::mem::discriminant;

use tilepass_texture::ResourceId;

use crate::{ResourceKind, SourceInstruction, Wire};

/// One occasion of a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShaderFault {
    pub kind: FaultKind,
    /// The [`Environment::work`](crate::Environment::work) of its draw or dispatch.
    pub work: usize,
    pub instruction: SourceInstruction,
    pub thread: ThreadName,
    /// What the instruction accessed, or where a NaN was written.
    pub resource: Option<ResourceId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// `is_within_wave` only if the shader knows of waves.
    GroupMemoryRace {
        word: u32,
        own: WordUse,
        other: OtherThread,
        is_within_wave: bool,
    },
    DivergentBarrier {
        arrived: u32,
        threads: u32,
    },
    /// `indices` are those of the fault's thread and of the other.
    NonUniformIndex {
        range: usize,
        indices: [u32; 2],
        other: ThreadName,
    },
    /// `at` and `size` are in the unit of the boundary.
    OutOfBounds {
        boundary: Boundary,
        writes: bool,
        at: u32,
        size: u32,
    },
    WrongView {
        range: usize,
        declared: ViewSort,
        found: ViewSort,
    },
    DivergentDerivative,
    /// With neither, the stage made it and wrote it. Otherwise it is one leg of a way through several stages.
    Nan {
        from: Option<Wire>,
        to: Option<Wire>,
    },
    UnwrittenGroupMemory {
        word: u32,
    },
    /// The instruction is the one at which it mattered.
    UnsetLocal,
    UnsetInput(Wire),
}

/// The earlier side of a race in group memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OtherThread {
    pub thread: ThreadName,
    pub instruction: SourceInstruction,
    pub usage: WordUse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordUse {
    Read,
    Write,
    Atomic,
}

/// An end past which Direct3D defines no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Boundary {
    /// In bytes.
    RootDescriptor,
    /// In bytes.
    StaticView,
    /// In descriptors.
    Heap,
    /// In words.
    GroupArray,
    /// In words.
    LocalArray,
}

/// What a descriptor is, or is declared to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ViewSort {
    Constants,
    Srv(ResourceKind),
    Uav(ResourceKind),
}

/// A thread, as its program knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ThreadName {
    Vertex {
        instance: u32,
        vertex: u32,
    },
    /// Or a patch.
    Primitive(u32),
    Pixel {
        y: u32,
        x: u32,
    },
    Compute {
        group: [u32; 3],
        thread: [u32; 3],
    },
}

impl fmt::Display for ThreadName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vertex { instance, vertex } => write!(f, "vertex {vertex} of instance {instance}"),
            Self::Primitive(id) => write!(f, "primitive {id}"),
            Self::Pixel { x, y } => write!(f, "pixel ({x},{y})"),
            Self::Compute { group: [a, b, c], thread: [x, y, z] } => {
                write!(f, "thread ({x},{y},{z}) of group ({a},{b},{c})")
            }
        }
    }
}

/// Occasions with equal keys are one fault. Compilers unroll loops and split arrays and vectors, so neither the
/// instruction nor the array tells faults apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum FaultKey {
    GroupMemoryRace,
    DivergentBarrier,
    NonUniformIndex,
    OutOfBounds(Boundary, Option<ResourceId>),
    WrongView(Option<ResourceId>),
    DivergentDerivative,
    Nan(Option<Wire>, Option<Wire>),
    UnwrittenGroupMemory,
    UnsetLocal,
    UnsetInput,
}

impl ShaderFault {
    fn key(&self) -> FaultKey {
        match self.kind {
            FaultKind::GroupMemoryRace { .. } => FaultKey::GroupMemoryRace,
            FaultKind::DivergentBarrier { .. } => FaultKey::DivergentBarrier,
            FaultKind::NonUniformIndex { .. } => FaultKey::NonUniformIndex,
            FaultKind::OutOfBounds { boundary, .. } => FaultKey::OutOfBounds(boundary, self.resource),
            FaultKind::WrongView { .. } => FaultKey::WrongView(self.resource),
            FaultKind::DivergentDerivative => FaultKey::DivergentDerivative,
            FaultKind::Nan { from, to } => FaultKey::Nan(from, to),
            FaultKind::UnwrittenGroupMemory { .. } => FaultKey::UnwrittenGroupMemory,
            FaultKind::UnsetLocal => FaultKey::UnsetLocal,
            FaultKind::UnsetInput(_) => FaultKey::UnsetInput,
        }
    }

    /// The least occasion stands for its fault, whichever worker met one first.
    fn rank(&self) -> impl Ord + use<> {
        let is_milder = matches!(self.kind, FaultKind::GroupMemoryRace { is_within_wave: true, .. });
        (is_milder, self.work, self.thread, self.instruction)
    }

    /// Whether `other`, in the same shader, may be no more than a consequence of this.
    pub(crate) fn explains(&self, other: &Self) -> bool {
        use FaultKind::*;
        match (self.kind, other.kind) {
            (own, others) if discriminant(&own) == discriminant(&others) => false,
            (DivergentBarrier { .. }, GroupMemoryRace { .. }) => true,
            (DivergentBarrier { .. } | GroupMemoryRace { .. }, UnwrittenGroupMemory { .. } | Nan { .. }) => true,
            (WrongView { .. }, OutOfBounds { .. }) => self.resource == other.resource,
            (WrongView { .. }, Nan { .. }) => true,
            _ => false,
        }
    }
}

/// A descriptor index, and a thread that used it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct IndexUse {
    pub index: u32,
    pub thread: ThreadName,
    pub resource: Option<ResourceId>,
}

/// Two uses of an index that is not marked as non-uniform.
#[derive(Clone, Copy)]
pub(crate) struct IndexSpan {
    pub range: usize,
    pub source: SourceInstruction,
    pub lowest: IndexUse,
    pub highest: IndexUse,
}

impl IndexSpan {
    pub fn fault(self, work: usize) -> ShaderFault {
        let Self { range, source: instruction, lowest, highest } = self;
        let kind = FaultKind::NonUniformIndex { range, indices: [highest.index, lowest.index], other: lowest.thread };
        ShaderFault { kind, work, instruction, thread: highest.thread, resource: highest.resource }
    }
}

/// One occasion of each fault.
#[derive(Default)]
pub(crate) struct FaultSet(BTreeMap<FaultKey, ShaderFault>);

impl FaultSet {
    pub fn add(&mut self, fault: ShaderFault) {
        let known = self.0.entry(fault.key()).or_insert(fault);
        if fault.rank() < known.rank() {
            *known = fault;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = ShaderFault> {
        self.0.values().copied()
    }
}

/// What a value depends on that it should not. It travels beside the value as a word, which is zero for nothing. Where
/// two meet, the greater word stays: so a later variant wins, and then an earlier instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Blame {
    NanInput(Wire),
    NanMadeBy(SourceInstruction),
    OutOfBounds(SourceInstruction),
    UnwrittenGroupMemory(SourceInstruction),
    UnsetInput(Wire),
    UnsetLocal,
}

impl Blame {
    const PAYLOAD: u32 = SourceInstruction::END - 1;

    pub fn word(self) -> u32 {
        let of_wire =
            |wire: Wire| u32::from_be_bytes([0, wire.is_patch_constant.into(), wire.register, wire.component]);
        let (variant, payload) = match self {
            Self::NanInput(wire) => (1, of_wire(wire)),
            Self::NanMadeBy(source) => (2, source.0),
            Self::OutOfBounds(source) => (3, source.0),
            Self::UnwrittenGroupMemory(source) => (4, source.0),
            Self::UnsetInput(wire) => (5, of_wire(wire)),
            Self::UnsetLocal => (6, 0),
        };
        variant * SourceInstruction::END + (Self::PAYLOAD - payload)
    }

    pub fn from_word(word: u32) -> Option<Self> {
        let payload = !word & Self::PAYLOAD;
        let [_, patch, register, component] = payload.to_be_bytes();
        let wire = Wire { is_patch_constant: patch != 0, register, component };
        Some(match word / SourceInstruction::END {
            1 => Self::NanInput(wire),
            2 => Self::NanMadeBy(SourceInstruction(payload)),
            3 => Self::OutOfBounds(SourceInstruction(payload)),
            4 => Self::UnwrittenGroupMemory(SourceInstruction(payload)),
            5 => Self::UnsetInput(wire),
            6 => Self::UnsetLocal,
            _ => return None,
        })
    }
}
