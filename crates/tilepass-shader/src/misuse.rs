//! What a mesh or ray-tracing shader can do that Direct3D forbids, and that every run notices.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, strum::Display)]
pub enum RayTable {
    #[strum(serialize = "miss")]
    Miss,
    #[strum(serialize = "hit group")]
    HitGroup,
    #[strum(serialize = "callable")]
    Callable,
}

/// Of two with the same variant, the lesser is kept, so a run reports the same on any number of threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Misuse {
    /// `SetMeshOutputCounts` was given more than the shader declares.
    MeshCounts {
        vertices: u32,
        primitives: u32,
    },
    /// A vertex or a primitive was written at or past its count.
    MeshWrite {
        index: u32,
        count: u32,
    },
    /// A primitive names a vertex at or past the count.
    MeshIndex {
        primitive: u32,
        index: u32,
        vertices: u32,
    },
    /// An amplification shader launched more groups than a dispatch may have.
    MeshLaunch {
        groups: [u32; 3],
    },
    RecordOutOfRange {
        table: RayTable,
        index: u32,
        records: u32,
    },
    /// The record's identifier is none of the state object's.
    StaleRecord {
        table: RayTable,
        index: u32,
    },
    /// The record names another sort of shader than its table holds.
    MisplacedRecord {
        table: RayTable,
        index: u32,
    },
    /// The hit group is for triangles and the geometry procedural, or the reverse.
    HitGroupType {
        index: u32,
    },
    Recursion {
        declared: u32,
    },
    CallDepth,
}
