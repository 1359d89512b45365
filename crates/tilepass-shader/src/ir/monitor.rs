//! The instructions that look for faults. `inspect` places them, and `exec/inspection` runs them.

use tilepass_texture::AtomicOp;

use super::{ArrayId, Op};
use crate::slot::Wire;
use crate::{OutputSlot, ViewSort};

/// Brackets list the arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Monitor {
    /// \[condition\]: asks for a replay of the batch.
    Suspect,
    /// \[descriptor\]: is it of the declared sort? The result blames a read through one that lies past the heap.
    View { range: u16, declared: ViewSort, writes: bool },
    /// [index, whether each loop around it is in its first round]: do all threads agree? `number` is its own.
    UniformIndex { range: u16, number: u32 },
    /// [descriptor, element, byte offset]: the results blame those of `components` that lie past a buffer's end.
    BufferBounds { range: u16, addressed: Addressed, components: u8, writes: bool },
    /// \[index\]: the result blames a read that lies past an array's end.
    ArrayBounds { array: ArrayId, writes: bool },
    /// [index, value, compare]: the result blames a read of a group-shared word that nothing has written.
    GroupMemory { array: ArrayId, touch: GroupTouch },
    /// Stands before a group barrier.
    Barrier,
    /// Stands before an operation that reads another lane of the quad.
    QuadRead(Op),
    /// [descriptor, sampler]: stands before an access that finds its level of detail from its quad.
    QuadLod { range: u16, sampler_range: u16, is_query: bool },
    /// \[condition\]: stands before a discard.
    Discard,
    /// \[blame\]: the value decides a branch, or where something is written.
    Decides,
    /// [descriptor, three words of an address, four blames]: the values are stored to a UAV.
    Stored { range: u16, addressed: Addressed },
    /// \[blame\]: the value goes to the next stage.
    Passed(Wire),
    /// \[blame\]: the value is a pixel shader's output.
    Output(OutputSlot),
    /// [four values]: keeps what was read from this range, if a write may change it before a replay.
    Remember { range: u16, components: u8 },
    /// [four values]: gives what `Remember` kept, or else the arguments.
    Recall { range: u16, components: u8 },
}

/// What the address of an access counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Addressed {
    /// Texels, or the elements of a typed buffer.
    Elements,
    /// An element of `stride` bytes, and an offset from which components of `size` bytes follow each other.
    Bytes { stride: u16, size: u8 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GroupTouch {
    /// A read with a barrier between it and every write to its array.
    GuardedRead,
    Read,
    Write,
    /// An exchange whose result is dropped does not use the old value. That is how WGSL stores.
    Atomic {
        op: AtomicOp,
        uses_old_value: bool,
    },
    /// One word of a 64-bit atomic, which is taken to change it.
    WideAtomic,
}

impl Monitor {
    pub fn arity(self) -> usize {
        match self {
            Self::Barrier | Self::QuadRead(_) => 0,
            Self::Suspect | Self::View { .. } | Self::ArrayBounds { .. } | Self::Discard => 1,
            Self::Decides | Self::Passed(_) | Self::Output(_) => 1,
            Self::UniformIndex { .. } | Self::QuadLod { .. } => 2,
            Self::BufferBounds { .. } | Self::GroupMemory { .. } => 3,
            Self::Remember { .. } | Self::Recall { .. } => 4,
            Self::Stored { .. } => 8,
        }
    }
}
