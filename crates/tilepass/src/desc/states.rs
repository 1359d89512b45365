//! Resource states, and the layouts, accesses and sync scopes of enhanced barriers.

use std::fmt;

use bitflags::bitflags;
use strum::FromRepr;

use super::resource::ResourceFlags;

bitflags! {
    /// `D3D12_RESOURCE_STATES`
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct ResourceStates: u32 {
        /// `D3D12_RESOURCE_STATE_VERTEX_AND_CONSTANT_BUFFER`
        const VERTEX_AND_CONSTANT_BUFFER = 0x1;
        /// `D3D12_RESOURCE_STATE_INDEX_BUFFER`
        const INDEX_BUFFER = 0x2;
        /// `D3D12_RESOURCE_STATE_RENDER_TARGET`
        const RENDER_TARGET = 0x4;
        /// `D3D12_RESOURCE_STATE_UNORDERED_ACCESS`
        const UNORDERED_ACCESS = 0x8;
        /// `D3D12_RESOURCE_STATE_DEPTH_WRITE`
        const DEPTH_WRITE = 0x10;
        /// `D3D12_RESOURCE_STATE_DEPTH_READ`
        const DEPTH_READ = 0x20;
        /// `D3D12_RESOURCE_STATE_NON_PIXEL_SHADER_RESOURCE`
        const NON_PIXEL_SHADER_RESOURCE = 0x40;
        /// `D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE`
        const PIXEL_SHADER_RESOURCE = 0x80;
        /// `D3D12_RESOURCE_STATE_STREAM_OUT`
        const STREAM_OUT = 0x100;
        /// The state of a predicate, too.
        const INDIRECT_ARGUMENT = 0x200;
        /// `D3D12_RESOURCE_STATE_COPY_DEST`
        const COPY_DEST = 0x400;
        /// `D3D12_RESOURCE_STATE_COPY_SOURCE`
        const COPY_SOURCE = 0x800;
        /// `D3D12_RESOURCE_STATE_RESOLVE_DEST`
        const RESOLVE_DEST = 0x1000;
        /// `D3D12_RESOURCE_STATE_RESOLVE_SOURCE`
        const RESOLVE_SOURCE = 0x2000;
        /// `D3D12_RESOURCE_STATE_RAYTRACING_ACCELERATION_STRUCTURE`
        const RAYTRACING_ACCELERATION_STRUCTURE = 0x40_0000;
        /// `D3D12_RESOURCE_STATE_SHADING_RATE_SOURCE`
        const SHADING_RATE_SOURCE = 0x100_0000;
    }
}

impl ResourceStates {
    /// The state to present in, too.
    pub const COMMON: Self = Self::empty();
    /// Readable by shaders of every stage.
    pub const ALL_SHADER_RESOURCE: Self = Self::PIXEL_SHADER_RESOURCE.union(Self::NON_PIXEL_SHADER_RESOURCE);
    /// The states of a resource on an UPLOAD heap.
    pub const GENERIC_READ: Self = Self::from_bits_retain(0xac3);
    pub(crate) const WRITES: Self = Self::RENDER_TARGET
        .union(Self::UNORDERED_ACCESS)
        .union(Self::DEPTH_WRITE)
        .union(Self::STREAM_OUT)
        .union(Self::COPY_DEST)
        .union(Self::RESOLVE_DEST);

    /// A state that writes stands alone.
    pub(crate) fn is_valid_combination(self) -> bool {
        !self.intersects(Self::WRITES | Self::RAYTRACING_ACCELERATION_STRUCTURE) || self.bits().is_power_of_two()
    }

    /// The flags without which a resource cannot be in this state.
    pub(crate) fn flags_needed(self) -> ResourceFlags {
        let mut flags = ResourceFlags::empty();
        flags.set(ResourceFlags::ALLOW_RENDER_TARGET, self.contains(Self::RENDER_TARGET));
        flags.set(ResourceFlags::ALLOW_UNORDERED_ACCESS, self.contains(Self::UNORDERED_ACCESS));
        flags.set(ResourceFlags::ALLOW_DEPTH_STENCIL, self.contains(Self::DEPTH_WRITE));
        flags
    }
}

impl fmt::Display for ResourceStates {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::COMMON => f.write_str("COMMON"),
            Self::GENERIC_READ => f.write_str("GENERIC_READ"),
            _ => bitflags::parser::to_writer(self, f),
        }
    }
}

/// Which half of a split barrier this is, if any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, FromRepr)]
#[repr(u32)]
pub enum BarrierSplit {
    /// It is not split.
    #[default]
    Whole,
    /// The first half.
    BeginOnly,
    /// The second half.
    EndOnly,
}

/// `D3D12_BARRIER_LAYOUT`, without the video layouts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr, strum::Display)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE", prefix = "LAYOUT_")]
#[repr(u32)]
#[non_exhaustive]
pub enum BarrierLayout {
    /// `D3D12_BARRIER_LAYOUT_COMMON`
    Common,
    /// `D3D12_BARRIER_LAYOUT_GENERIC_READ`
    GenericRead,
    /// `D3D12_BARRIER_LAYOUT_RENDER_TARGET`
    RenderTarget,
    /// `D3D12_BARRIER_LAYOUT_UNORDERED_ACCESS`
    UnorderedAccess,
    /// `D3D12_BARRIER_LAYOUT_DEPTH_STENCIL_WRITE`
    DepthStencilWrite,
    /// `D3D12_BARRIER_LAYOUT_DEPTH_STENCIL_READ`
    DepthStencilRead,
    /// `D3D12_BARRIER_LAYOUT_SHADER_RESOURCE`
    ShaderResource,
    /// `D3D12_BARRIER_LAYOUT_COPY_SOURCE`
    CopySource,
    /// `D3D12_BARRIER_LAYOUT_COPY_DEST`
    CopyDest,
    /// `D3D12_BARRIER_LAYOUT_RESOLVE_SOURCE`
    ResolveSource,
    /// `D3D12_BARRIER_LAYOUT_RESOLVE_DEST`
    ResolveDest,
    /// `D3D12_BARRIER_LAYOUT_SHADING_RATE_SOURCE`
    ShadingRateSource,
    /// `D3D12_BARRIER_LAYOUT_DIRECT_QUEUE_COMMON`
    DirectQueueCommon = 18,
    /// `D3D12_BARRIER_LAYOUT_DIRECT_QUEUE_GENERIC_READ`
    DirectQueueGenericRead,
    /// `D3D12_BARRIER_LAYOUT_DIRECT_QUEUE_UNORDERED_ACCESS`
    DirectQueueUnorderedAccess,
    /// `D3D12_BARRIER_LAYOUT_DIRECT_QUEUE_SHADER_RESOURCE`
    DirectQueueShaderResource,
    /// `D3D12_BARRIER_LAYOUT_DIRECT_QUEUE_COPY_SOURCE`
    DirectQueueCopySource,
    /// `D3D12_BARRIER_LAYOUT_DIRECT_QUEUE_COPY_DEST`
    DirectQueueCopyDest,
    /// `D3D12_BARRIER_LAYOUT_COMPUTE_QUEUE_COMMON`
    ComputeQueueCommon,
    /// `D3D12_BARRIER_LAYOUT_COMPUTE_QUEUE_GENERIC_READ`
    ComputeQueueGenericRead,
    /// `D3D12_BARRIER_LAYOUT_COMPUTE_QUEUE_UNORDERED_ACCESS`
    ComputeQueueUnorderedAccess,
    /// `D3D12_BARRIER_LAYOUT_COMPUTE_QUEUE_SHADER_RESOURCE`
    ComputeQueueShaderResource,
    /// `D3D12_BARRIER_LAYOUT_COMPUTE_QUEUE_COPY_SOURCE`
    ComputeQueueCopySource,
    /// `D3D12_BARRIER_LAYOUT_COMPUTE_QUEUE_COPY_DEST`
    ComputeQueueCopyDest,
    /// `D3D12_BARRIER_LAYOUT_DIRECT_QUEUE_GENERIC_READ_COMPUTE_QUEUE_ACCESSIBLE`
    DirectQueueGenericReadComputeQueueAccessible = 31,
    /// `D3D12_BARRIER_LAYOUT_UNDEFINED`
    Undefined = u32::MAX,
}

impl BarrierLayout {
    /// The flags without which a texture cannot be in this layout.
    pub(crate) fn flags_needed(self) -> ResourceFlags {
        let is_common = matches!(self, BarrierLayout::DirectQueueCommon | BarrierLayout::ComputeQueueCommon);
        if is_common { ResourceFlags::empty() } else { self.allows().flags_needed() }
    }

    /// The uses that a texture in this layout allows, as legacy states.
    pub(crate) fn allows(self) -> ResourceStates {
        use BarrierLayout::*;
        use ResourceStates as S;
        let reads = S::ALL_SHADER_RESOURCE | S::COPY_SOURCE;
        match self {
            Common => reads | S::COPY_DEST,
            DirectQueueCommon | ComputeQueueCommon => reads | S::COPY_DEST | S::UNORDERED_ACCESS,
            GenericRead | ComputeQueueGenericRead => reads,
            DirectQueueGenericRead | DirectQueueGenericReadComputeQueueAccessible => {
                reads | S::DEPTH_READ | S::RESOLVE_SOURCE | S::SHADING_RATE_SOURCE
            }
            RenderTarget => S::RENDER_TARGET,
            UnorderedAccess | DirectQueueUnorderedAccess | ComputeQueueUnorderedAccess => S::UNORDERED_ACCESS,
            DepthStencilWrite => S::DEPTH_WRITE | S::DEPTH_READ,
            DepthStencilRead => S::DEPTH_READ | reads | S::RESOLVE_SOURCE,
            ShaderResource | DirectQueueShaderResource | ComputeQueueShaderResource => S::ALL_SHADER_RESOURCE,
            CopySource | DirectQueueCopySource | ComputeQueueCopySource => S::COPY_SOURCE,
            CopyDest | DirectQueueCopyDest | ComputeQueueCopyDest => S::COPY_DEST,
            ResolveSource => S::RESOLVE_SOURCE,
            ResolveDest => S::RESOLVE_DEST,
            ShadingRateSource => S::SHADING_RATE_SOURCE,
            Undefined => S::empty(),
        }
    }
}

/// A resource is made for legacy barriers, with a state, or for enhanced ones, with a layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InitialState {
    /// For legacy barriers.
    State(ResourceStates),
    /// For enhanced barriers.
    Layout(BarrierLayout),
}

impl From<ResourceStates> for InitialState {
    fn from(state: ResourceStates) -> InitialState {
        InitialState::State(state)
    }
}

impl From<BarrierLayout> for InitialState {
    fn from(layout: BarrierLayout) -> InitialState {
        InitialState::Layout(layout)
    }
}

bitflags! {
    /// `D3D12_BARRIER_ACCESS`. No bits mean any access that the layout allows.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct BarrierAccess: u32 {
        /// `D3D12_BARRIER_ACCESS_VERTEX_BUFFER`
        const VERTEX_BUFFER = 0x1;
        /// `D3D12_BARRIER_ACCESS_CONSTANT_BUFFER`
        const CONSTANT_BUFFER = 0x2;
        /// `D3D12_BARRIER_ACCESS_INDEX_BUFFER`
        const INDEX_BUFFER = 0x4;
        /// `D3D12_BARRIER_ACCESS_RENDER_TARGET`
        const RENDER_TARGET = 0x8;
        /// `D3D12_BARRIER_ACCESS_UNORDERED_ACCESS`
        const UNORDERED_ACCESS = 0x10;
        /// `D3D12_BARRIER_ACCESS_DEPTH_STENCIL_WRITE`
        const DEPTH_STENCIL_WRITE = 0x20;
        /// `D3D12_BARRIER_ACCESS_DEPTH_STENCIL_READ`
        const DEPTH_STENCIL_READ = 0x40;
        /// `D3D12_BARRIER_ACCESS_SHADER_RESOURCE`
        const SHADER_RESOURCE = 0x80;
        /// `D3D12_BARRIER_ACCESS_STREAM_OUTPUT`
        const STREAM_OUTPUT = 0x100;
        /// `D3D12_BARRIER_ACCESS_INDIRECT_ARGUMENT`
        const INDIRECT_ARGUMENT = 0x200;
        /// `D3D12_BARRIER_ACCESS_COPY_DEST`
        const COPY_DEST = 0x400;
        /// `D3D12_BARRIER_ACCESS_COPY_SOURCE`
        const COPY_SOURCE = 0x800;
        /// `D3D12_BARRIER_ACCESS_RESOLVE_DEST`
        const RESOLVE_DEST = 0x1000;
        /// `D3D12_BARRIER_ACCESS_RESOLVE_SOURCE`
        const RESOLVE_SOURCE = 0x2000;
        /// `D3D12_BARRIER_ACCESS_RAYTRACING_ACCELERATION_STRUCTURE_READ`
        const RAYTRACING_ACCELERATION_STRUCTURE_READ = 0x4000;
        /// `D3D12_BARRIER_ACCESS_RAYTRACING_ACCELERATION_STRUCTURE_WRITE`
        const RAYTRACING_ACCELERATION_STRUCTURE_WRITE = 0x8000;
        /// `D3D12_BARRIER_ACCESS_SHADING_RATE_SOURCE`
        const SHADING_RATE_SOURCE = 0x1_0000;
        /// `D3D12_BARRIER_ACCESS_NO_ACCESS`
        const NO_ACCESS = 0x8000_0000;
    }

    /// `D3D12_BARRIER_SYNC`
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct BarrierSync: u32 {
        /// `D3D12_BARRIER_SYNC_ALL`
        const ALL = 0x1;
        /// `D3D12_BARRIER_SYNC_DRAW`
        const DRAW = 0x2;
        /// `D3D12_BARRIER_SYNC_INDEX_INPUT`
        const INDEX_INPUT = 0x4;
        /// `D3D12_BARRIER_SYNC_VERTEX_SHADING`
        const VERTEX_SHADING = 0x8;
        /// `D3D12_BARRIER_SYNC_PIXEL_SHADING`
        const PIXEL_SHADING = 0x10;
        /// `D3D12_BARRIER_SYNC_DEPTH_STENCIL`
        const DEPTH_STENCIL = 0x20;
        /// `D3D12_BARRIER_SYNC_RENDER_TARGET`
        const RENDER_TARGET = 0x40;
        /// `D3D12_BARRIER_SYNC_COMPUTE_SHADING`
        const COMPUTE_SHADING = 0x80;
        /// `D3D12_BARRIER_SYNC_RAYTRACING`
        const RAYTRACING = 0x100;
        /// `D3D12_BARRIER_SYNC_COPY`
        const COPY = 0x200;
        /// `D3D12_BARRIER_SYNC_RESOLVE`
        const RESOLVE = 0x400;
        /// `D3D12_BARRIER_SYNC_EXECUTE_INDIRECT`
        const EXECUTE_INDIRECT = 0x800;
        /// `D3D12_BARRIER_SYNC_ALL_SHADING`
        const ALL_SHADING = 0x1000;
        /// `D3D12_BARRIER_SYNC_NON_PIXEL_SHADING`
        const NON_PIXEL_SHADING = 0x2000;
        /// `D3D12_BARRIER_SYNC_EMIT_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO`
        const EMIT_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO = 0x4000;
        /// `D3D12_BARRIER_SYNC_CLEAR_UNORDERED_ACCESS_VIEW`
        const CLEAR_UNORDERED_ACCESS_VIEW = 0x8000;
        /// `D3D12_BARRIER_SYNC_BUILD_RAYTRACING_ACCELERATION_STRUCTURE`
        const BUILD_RAYTRACING_ACCELERATION_STRUCTURE = 0x80_0000;
        /// `D3D12_BARRIER_SYNC_COPY_RAYTRACING_ACCELERATION_STRUCTURE`
        const COPY_RAYTRACING_ACCELERATION_STRUCTURE = 0x100_0000;
        /// `D3D12_BARRIER_SYNC_SPLIT`
        const SPLIT = 0x8000_0000;
    }
}

/// The work and the accesses on one side of an enhanced barrier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BarrierScope {
    /// The stages.
    pub sync: BarrierSync,
    /// What they do to the resource.
    pub access: BarrierAccess,
}
