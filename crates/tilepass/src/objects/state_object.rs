//! State objects: ray-tracing pipelines, and the collections that they are made from.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use tilepass_ray::RayFlags;
use tilepass_shader::{Library, LibraryExport, RayTable, Shader};

use super::pipeline::PipelineData;
use super::root_signature::RootSignatureData;
use crate::desc::SHADER_IDENTIFIER_BYTES;
use crate::identity::Object;

/// A subobject that shaders are associated with.
#[derive(Clone)]
pub(crate) enum RaySetting {
    Global(Arc<RootSignatureData>),
    Local(Arc<RootSignatureData>),
    Sizes { payload: u32, attributes: u32 },
    Tracing { most_recursion: u32, flags: u32 },
}

impl RaySetting {
    /// By [`RaySetting::kind`].
    pub const KINDS: [&str; 4] = ["global root signature", "local root signature", "shader config", "pipeline config"];

    pub fn kind(&self) -> usize {
        match self {
            Self::Global(_) => 0,
            Self::Local(_) => 1,
            Self::Sizes { .. } => 2,
            Self::Tracing { .. } => 3,
        }
    }

    pub fn signature(&self) -> Option<&Arc<RootSignatureData>> {
        if let Self::Global(signature) | Self::Local(signature) = self { Some(signature) } else { None }
    }
}

impl PartialEq for RaySetting {
    fn eq(&self, other: &Self) -> bool {
        let numbers = |setting: &Self| match *setting {
            Self::Sizes { payload: a, attributes: b } | Self::Tracing { most_recursion: a, flags: b } => [a, b],
            _ => [0; 2],
        };
        let signatures = self.signature().zip(other.signature());
        (self.kind(), numbers(self)) == (other.kind(), numbers(other)) && signatures.is_none_or(|(a, b)| a.is_same(b))
    }
}

#[derive(Clone)]
pub(crate) struct RayShader {
    /// What its identifier holds. A collection's exports keep theirs in each pipeline.
    pub id: u64,
    /// Mangled and not. A part of a hit group that its collection does not export has none.
    pub names: Vec<String>,
    pub library: Arc<Library>,
    pub index: usize,
    /// By [`RaySetting::kind`].
    pub settings: [Option<RaySetting>; 4],
    pub compiled: Arc<OnceLock<Arc<Shader>>>,
}

impl RayShader {
    pub fn export(&self) -> &LibraryExport {
        &self.library.exports()[self.index]
    }

    pub fn name(&self) -> &str {
        self.names.first().map_or(self.export().name(), String::as_str)
    }
}

#[derive(Clone, PartialEq)]
pub(crate) enum HitGroupPart {
    Absent,
    /// No shader has the name yet.
    Named(String),
    Shader(u64),
}

#[derive(Clone)]
pub(crate) struct HitGroup {
    pub id: u64,
    pub name: String,
    /// The closest-hit, any-hit and intersection shaders.
    pub parts: [HitGroupPart; 3],
}

/// All that a state object holds, for those that are made from it.
#[derive(Clone, Default)]
pub(crate) struct RayExports {
    pub shaders: Vec<RayShader>,
    pub groups: Vec<HitGroup>,
    pub libraries: Vec<Arc<Library>>,
    /// The subobjects that libraries declare, by name.
    pub settings: Vec<(String, RaySetting)>,
}

/// A shader that is ready to run.
pub(crate) struct LinkedRayShader {
    /// Its one stage. Its root signature has the parameters of the global one, and then those of the local one.
    pub pipeline: Arc<PipelineData>,
    pub global: Option<Arc<RootSignatureData>>,
}

impl LinkedRayShader {
    pub fn global_parameters(&self) -> usize {
        self.global.as_ref().map_or(0, |global| global.desc.parameters.len())
    }
}

/// What an identifier stands for.
#[derive(Clone)]
pub(crate) struct IdentifiedShaders {
    /// `None` for a ray generation shader.
    pub table: Option<RayTable>,
    /// As in a [`HitGroup`]. Any other shader is the first.
    pub shaders: [Option<Arc<LinkedRayShader>>; 3],
}

/// What `DispatchRays` needs.
#[derive(Clone, Default)]
pub(crate) struct LinkedRays {
    pub by_id: FxHashMap<u64, IdentifiedShaders>,
    pub most_recursion: u32,
    pub flags: RayFlags,
}

pub(crate) struct StateObjectData {
    pub object: Object,
    pub allows_additions: bool,
    pub exports: RayExports,
    /// By name, the exports that have an identifier.
    pub ids: FxHashMap<String, u64>,
    /// `None` for a collection.
    pub linked: Option<LinkedRays>,
}

/// The start of every identifier, so that no garbage passes for one.
const IDENTIFIER_MARK: &[u8; 24] = b"tilepass shader record\0\0";

pub(crate) fn identifier_of(id: u64) -> [u8; SHADER_IDENTIFIER_BYTES] {
    let mut identifier = [0; SHADER_IDENTIFIER_BYTES];
    let (mark, number) = identifier.split_at_mut(IDENTIFIER_MARK.len());
    mark.copy_from_slice(IDENTIFIER_MARK);
    number.copy_from_slice(&id.to_le_bytes());
    identifier
}

impl LinkedRays {
    pub fn find(&self, identifier: &[u8]) -> Option<&IdentifiedShaders> {
        self.by_id.get(&u64::from_le_bytes(identifier.strip_prefix(IDENTIFIER_MARK)?.try_into().ok()?))
    }
}
