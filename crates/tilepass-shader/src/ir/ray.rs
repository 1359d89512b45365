//! The instructions of ray queries, and of the shaders of a ray-tracing pipeline.

/// Brackets list the arguments. A *ray* is eight: its origin, least distance, direction and greatest distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RayOp {
    /// [query, low and high address, flags, mask, ray]
    StartQuery,
    /// \[query\]: whether there is a candidate.
    Proceed,
    /// \[query\]
    Abort,
    /// \[query\]
    CommitTriangle,
    /// [query, distance]
    CommitProcedural,
    /// \[query\]
    ReadQuery(RaySubject, HitField),
    /// Of the ray that this shader was called for.
    ReadIncoming(RaySubject, HitField),
    LaunchIndex {
        axis: u8,
    },
    LaunchSize {
        axis: u8,
    },
    /// [low and high address, flags, mask, contribution, multiplier, miss index, ray]
    Trace,
    /// \[index\]
    Call,
    /// [distance, kind]: whether it was accepted, and whether that ended the search. Its attributes are outgoing.
    ReportHit {
        words: u8,
    },
    IgnoreHit,
    EndSearch,
    /// \[value\]
    Put(Mailbox, u16),
    Get(Mailbox, u16),
}

/// Words that pass between two shaders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mailbox {
    /// To and from those that this one calls.
    Outgoing,
    /// From and to the one that called it.
    Incoming,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RaySubject {
    Candidate,
    Committed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum HitField {
    Flags,
    TMin,
    WorldOrigin(u8),
    WorldDirection(u8),
    /// 0 for nothing, 1 for a triangle and 2 for a procedural primitive.
    Sort,
    T,
    IsFrontFace,
    IsOpaque,
    HitKind,
    /// A triangle's attributes are its barycentrics.
    Attribute(u8),
    Primitive,
    Geometry,
    Instance,
    InstanceId,
    Contribution,
    ObjectOrigin(u8),
    ObjectDirection(u8),
    /// Four times the row, plus the column.
    ObjectToWorld(u8),
    WorldToObject(u8),
}

impl RayOp {
    /// A query's handle has its number, and above that the flags that it was declared with.
    pub const QUERY_FLAGS_SHIFT: u32 = 16;

    pub fn arity(self) -> usize {
        match self {
            Self::StartQuery => 13,
            Self::Trace => 15,
            Self::CommitProcedural | Self::ReportHit { .. } => 2,
            Self::Proceed | Self::Abort | Self::CommitTriangle | Self::ReadQuery(..) | Self::Call | Self::Put(..) => 1,
            Self::ReadIncoming(..) | Self::LaunchIndex { .. } | Self::LaunchSize { .. } | Self::Get(..) => 0,
            Self::IgnoreHit | Self::EndSearch => 0,
        }
    }

    pub fn has_effect(self) -> bool {
        use RayOp::*;
        !matches!(self, ReadQuery(..) | ReadIncoming(..) | LaunchIndex { .. } | LaunchSize { .. } | Get(..))
    }

    /// Whether it changes something beyond its own shader.
    pub fn leaves_shader(self) -> bool {
        use RayOp::*;
        matches!(self, Trace | Call | ReportHit { .. } | IgnoreHit | EndSearch | Put(Mailbox::Incoming, _))
    }
}
