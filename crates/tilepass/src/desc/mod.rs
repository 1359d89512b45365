//! D3D12's descriptions, flags and enums: plain values that name no object.

mod barrier_access;
mod capture;
mod checking;
mod descriptor_heap;
mod device;
mod footprint;
mod format_name;
mod gpu;
mod heap;
mod indirect;
mod list;
mod pass;
mod pipeline;
mod query;
mod rays;
mod render_settings;
mod resource;
mod root_signature;
mod states;
mod subresources;
mod tiles;
mod view;

pub use self::capture::CaptureDesc;
pub use self::checking::{Check, FrameEnd, Undefined};
pub use self::descriptor_heap::{
    CpuDescriptorHandle, DESCRIPTOR_INCREMENT, DescriptorHeapDesc, DescriptorHeapType, GpuDescriptorHandle,
};
pub use self::device::DeviceDesc;
pub use self::footprint::{CopyableFootprint, CopyableFootprints, Footprint};
pub(crate) use self::footprint::{PITCH_ALIGNMENT, PLACEMENT_ALIGNMENT};
pub use self::heap::{CpuPageProperty, HeapDesc, HeapFlags, HeapType};
pub use self::indirect::IndirectArgument;
pub use self::list::{
    BindPoint, CommandListType, DiscardRegion, IndexBufferView, PredicationOp, StreamOutputBufferView, UavClearValue,
    VertexBufferView,
};
pub use self::pass::{BeginningAccess, ClearValue, LocalUsage, RenderPassFlags, ResolveSubresource};
pub use self::pipeline::TopologyType;
pub use self::query::{QueryHeapType, QueryType};
pub use self::render_settings::{RenderSettings, SimdLevel};
pub use self::resource::{AllocationInfo, GpuAddress, ResourceDesc, ResourceDimension, ResourceFlags, TextureLayout};
pub(crate) use self::resource::{DEFAULT_ALIGNMENT, MULTISAMPLE_ALIGNMENT, SMALL_ALIGNMENT};
pub use self::root_signature::{
    DescriptorRange, RangeType, RootParameter, RootParameterKind, RootSignatureDesc, RootSignatureFlags,
    RootSignatureVersion, ShaderVisibility, StaticBorderColor, StaticSampler, Volatility,
};
pub use self::states::{
    BarrierAccess, BarrierLayout, BarrierScope, BarrierSplit, BarrierSync, InitialState, ResourceStates,
};
pub use self::subresources::Subresources;
pub use self::view::{ReadOnly, TargetViewDesc, TextureDimension, TextureRange, ViewDesc};

pub use self::gpu::{FeatureLevel, GpuProfile};
pub(crate) use self::rays::STRUCTURE_ALIGNMENT;
pub use self::rays::{
    BuildDesc, BuildFlags, DispatchRaysDesc, GeometryDesc, GeometryShape, PostbuildInfo, PrebuildInfo,
    SHADER_IDENTIFIER_BYTES, ShaderTableDesc, StructureCopy, StructureInputs, TrianglesDesc,
};
pub use self::tiles::{ResourceTiling, TileCoordinate, TileCopy, TileExtent, TileMapping};
