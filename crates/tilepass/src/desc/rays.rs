//! The descriptions of acceleration structures and of dispatches of rays.

use bitflags::bitflags;
use tilepass_raster::IndexFormat;
use tilepass_texture::Format;

use super::resource::GpuAddress;

/// What an acceleration structure's address is a multiple of.
pub(crate) const STRUCTURE_ALIGNMENT: u64 = 256;

/// `D3D12_SHADER_IDENTIFIER_SIZE_IN_BYTES`
pub const SHADER_IDENTIFIER_BYTES: usize = 32;

bitflags! {
    /// `D3D12_RAYTRACING_ACCELERATION_STRUCTURE_BUILD_FLAGS`
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct BuildFlags: u32 {
        /// It may be the source of an update.
        const ALLOW_UPDATE = 0x1;
        /// It may be compacted.
        const ALLOW_COMPACTION = 0x2;
        /// A hint, which changes nothing here.
        const PREFER_FAST_TRACE = 0x4;
        /// A hint, which changes nothing here.
        const PREFER_FAST_BUILD = 0x8;
        /// A hint, which changes nothing here.
        const MINIMIZE_MEMORY = 0x10;
        /// The build moves the primitives of its source.
        const PERFORM_UPDATE = 0x20;
    }
}

/// `D3D12_RAYTRACING_GEOMETRY_TRIANGLES_DESC`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TrianglesDesc {
    /// Of the first position.
    pub vertices: GpuAddress,
    /// The bytes from one position to the next.
    pub stride: u64,
    /// How many positions there are.
    pub vertex_count: u32,
    /// Of a position.
    pub format: Format,
    /// The address of the first index, the width of each, and their count.
    pub indices: Option<(GpuAddress, IndexFormat, u32)>,
    /// Of three rows of four floats; 0 for none.
    pub transform: GpuAddress,
}

/// The union in `D3D12_RAYTRACING_GEOMETRY_DESC`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GeometryShape {
    /// Triangles.
    Triangles(TrianglesDesc),
    /// Procedural primitives, each a `D3D12_RAYTRACING_AABB`.
    Boxes {
        /// Of the first.
        address: GpuAddress,
        /// The bytes from one to the next.
        stride: u64,
        /// How many.
        count: u64,
    },
}

/// `D3D12_RAYTRACING_GEOMETRY_DESC`. No any-hit shader runs twice for one primitive, whatever the flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GeometryDesc {
    /// Its primitives.
    pub shape: GeometryShape,
    /// `D3D12_RAYTRACING_GEOMETRY_FLAG_OPAQUE`
    pub is_opaque: bool,
}

impl GeometryShape {
    pub(crate) fn primitives(&self) -> u64 {
        match *self {
            Self::Triangles(TrianglesDesc { indices: Some((.., count)), .. })
            | Self::Triangles(TrianglesDesc { vertex_count: count, .. }) => u64::from(count / 3),
            Self::Boxes { count, .. } => count,
        }
    }
}

/// What a structure is built from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StructureInputs {
    /// Those of a bottom-level structure.
    Geometries(Vec<GeometryDesc>),
    /// Those of a top-level one.
    Instances {
        /// Of an array of `D3D12_RAYTRACING_INSTANCE_DESC`, or of their addresses.
        address: GpuAddress,
        /// How many.
        count: u32,
        /// `D3D12_ELEMENTS_LAYOUT_ARRAY_OF_POINTERS`
        holds_addresses: bool,
    },
}

/// `D3D12_BUILD_RAYTRACING_ACCELERATION_STRUCTURE_DESC`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BuildDesc {
    /// What it is built from.
    pub inputs: StructureInputs,
    /// How it is built, and what may be done with it.
    pub flags: BuildFlags,
    /// Where it goes.
    pub destination: GpuAddress,
    /// The structure that is updated, if one is.
    pub source: GpuAddress,
    /// Memory that the build overwrites.
    pub scratch: GpuAddress,
}

/// `D3D12_RAYTRACING_ACCELERATION_STRUCTURE_PREBUILD_INFO`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PrebuildInfo {
    /// The most bytes that the structure takes.
    pub result: u64,
    /// The bytes of scratch memory for a build or an update.
    pub scratch: u64,
}

/// `D3D12_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PostbuildInfo {
    /// One 64-bit size.
    CompactedSize,
    /// A 64-bit size, and the count of the addresses that follow the serialised header.
    Serialization,
    /// One 64-bit size.
    CurrentSize,
}

impl PostbuildInfo {
    pub(crate) fn bytes(self) -> u64 {
        if self == Self::Serialization { 16 } else { 8 }
    }
}

/// `D3D12_RAYTRACING_ACCELERATION_STRUCTURE_COPY_MODE`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StructureCopy {
    /// To a place of the current size.
    Clone,
    /// To a place of the compacted size.
    Compact,
    /// To bytes that a program may store.
    Serialize,
    /// From such bytes.
    Deserialize,
}

/// `D3D12_GPU_VIRTUAL_ADDRESS_RANGE_AND_STRIDE`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ShaderTableDesc {
    /// Of the first record.
    pub address: GpuAddress,
    /// In bytes.
    pub size: u64,
    /// The bytes from one record to the next.
    pub stride: u64,
}

/// `D3D12_DISPATCH_RAYS_DESC`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DispatchRaysDesc {
    /// One record, whose stride does not count.
    pub generation: ShaderTableDesc,
    /// Those of miss shaders.
    pub miss: ShaderTableDesc,
    /// Those of hit groups.
    pub hit_groups: ShaderTableDesc,
    /// Those of callable shaders.
    pub callable: ShaderTableDesc,
    /// In threads.
    pub size: [u32; 3],
}

impl DispatchRaysDesc {
    pub(crate) fn tables(&self) -> [ShaderTableDesc; 4] {
        [ShaderTableDesc { stride: 0, ..self.generation }, self.miss, self.hit_groups, self.callable]
    }
}
