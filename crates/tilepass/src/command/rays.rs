//! Work on acceleration structures, and dispatches of rays.

use std::sync::Arc;

use crate::desc::{
    BarrierAccess, BarrierSync, BuildFlags, DispatchRaysDesc, GeometryDesc, PostbuildInfo, StructureCopy,
};
use crate::objects::{AddressSpace, BufferRange, RootArguments, StateObjectData};

/// How far it reads and writes depends on what the buffers hold, so its uses are known only once it has run.
#[derive(Clone)]
pub(crate) struct StructureCommand {
    pub operation: Arc<StructureOperation>,
    /// Sources come before destinations.
    pub uses: Vec<StructureUse>,
}

#[derive(Clone)]
pub(crate) struct StructureUse {
    pub bytes: BufferRange,
    pub usage: BarrierAccess,
    pub is_scratch: bool,
}

/// The range of a structure runs from its address to the end of its buffer.
pub(crate) enum StructureOperation {
    Build(StructureBuild),
    Describe { info: PostbuildInfo, destination: BufferRange, sources: Vec<BufferRange> },
    Copy { mode: StructureCopy, destination: BufferRange, source: BufferRange },
}

impl StructureOperation {
    pub fn stage(&self) -> BarrierSync {
        match self {
            Self::Build(_) => BarrierSync::BUILD_RAYTRACING_ACCELERATION_STRUCTURE,
            Self::Describe { .. } => BarrierSync::EMIT_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO,
            Self::Copy { .. } => BarrierSync::COPY_RAYTRACING_ACCELERATION_STRUCTURE,
        }
    }
}

pub(crate) struct StructureBuild {
    pub inputs: BuildBuffers,
    pub flags: BuildFlags,
    pub destination: BufferRange,
    /// What the prebuild information says that it may take.
    pub most_bytes: u64,
    /// Of an update.
    pub source: Option<BufferRange>,
    pub scratch: BufferRange,
    pub infos: Vec<(PostbuildInfo, BufferRange)>,
}

pub(crate) enum BuildBuffers {
    Geometries(Vec<GeometryBuffers>),
    Instances { array: Option<BufferRange>, holds_addresses: bool },
}

/// A geometry with no primitives has none.
pub(crate) struct GeometryBuffers {
    pub desc: GeometryDesc,
    /// Its vertices or boxes.
    pub points: Option<BufferRange>,
    pub indices: Option<BufferRange>,
    pub transform: Option<BufferRange>,
}

#[derive(Clone)]
pub(crate) struct RaysCommand {
    /// It is a pipeline, and no collection.
    pub pipeline: Arc<StateObjectData>,
    pub arguments: Arc<RootArguments>,
    pub desc: DispatchRaysDesc,
    /// As much of each of [`DispatchRaysDesc::tables`] as lies in a buffer.
    pub tables: [Option<BufferRange>; 4],
}

impl RaysCommand {
    pub fn describe(&mut self, desc: DispatchRaysDesc, addresses: &AddressSpace) {
        self.desc = desc;
        self.tables =
            desc.tables().map(|table| addresses.find(table.address, table.size).filter(|bytes| bytes.size > 0));
    }
}
