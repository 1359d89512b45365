//! The description of a state object.

use super::root_signature::RootSignature;
use super::state_object::StateObject;

/// `D3D12_STATE_OBJECT_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StateObjectKind {
    /// Shaders and hit groups for pipelines to include.
    Collection,
    /// What `DispatchRays` runs.
    RayTracingPipeline,
}

/// `D3D12_EXPORT_DESC`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExportDesc {
    /// Its name in the state object.
    pub name: String,
    /// Its name in the library or collection, if that is another.
    pub renames: Option<String>,
}

/// `D3D12_HIT_GROUP_DESC`. A name is empty where the group has no such shader.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct HitGroupDesc {
    /// Of the group itself.
    pub name: String,
    /// It is for boxes, and not for triangles.
    pub is_procedural: bool,
    /// `ClosestHitShaderImport`
    pub closest_hit: String,
    /// `AnyHitShaderImport`
    pub any_hit: String,
    /// `IntersectionShaderImport`
    pub intersection: String,
}

/// `D3D12_STATE_SUBOBJECT`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum StateSubobject<'a> {
    /// `D3D12_STATE_OBJECT_CONFIG`. Dependencies between state objects are always allowed.
    Config {
        /// `D3D12_STATE_OBJECT_FLAG_ALLOW_STATE_OBJECT_ADDITIONS`
        allows_additions: bool,
    },
    /// One that changes nothing here, such as a node mask.
    Nothing,
    /// The one that lists set for compute work.
    GlobalRootSignature(&'a RootSignature),
    /// One whose arguments follow the identifier in a shader record.
    LocalRootSignature(&'a RootSignature),
    /// A DXIL container, and what is taken from it. No exports take all.
    Library(&'a [u8], Vec<ExportDesc>),
    /// The same, of a collection.
    Collection(&'a StateObject, Vec<ExportDesc>),
    /// Gives exports the subobject at an index of the description. With none it is a default.
    Association(usize, Vec<String>),
    /// The same, of a subobject that a library declares.
    NamedAssociation(String, Vec<String>),
    /// `D3D12_RAYTRACING_SHADER_CONFIG`
    ShaderConfig {
        /// `MaxPayloadSizeInBytes`
        payload_bytes: u32,
        /// `MaxAttributeSizeInBytes`
        attribute_bytes: u32,
    },
    /// `D3D12_RAYTRACING_PIPELINE_CONFIG1`
    PipelineConfig {
        /// `MaxTraceRecursionDepth`
        most_recursion: u32,
        /// `D3D12_RAYTRACING_PIPELINE_FLAGS`
        flags: u32,
    },
    /// The shaders that run when a ray meets a geometry.
    HitGroup(HitGroupDesc),
}
