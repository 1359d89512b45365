//! A Direct3D 12 device that runs on the CPU as a tile-based GPU, behind a safe API with D3D12's names.
//!
//! Start with [`Device::new`]. A call that breaks one of D3D12's [`Rule`]s is reported to the device's
//! [`InfoQueue`], with the debug layer's ID.
//!
//! No sequence of calls makes the device touch memory that is not its own. As on a GPU, the program must order the
//! accesses to one resource with fences and barriers, those of [`Resource::read`] and [`Resource::write`] included.
//! Accesses that it leaves unordered are data races, and give stale or torn bytes.

#![deny(missing_docs)]

// Each module uses only those before it, which is also the way that a frame takes.
pub mod limits;

mod identity;

mod debug;

mod desc;

mod objects;

mod command;

mod access;

mod checker;

mod validate;

mod race;

mod device;

mod record;

mod execute;

mod queue;

#[doc(hidden)]
pub use checker::{has_untold_loss, note_error, note_refusal};
pub use debug::{
    Breach, BreakOn, CallbackId, Category, Consequence, Error, ErrorKind, FilterStack, InfoQueue, Message,
    MessageCounts, MessageFilter, MessageSet, Result, Rule, RuleFacts, Severity,
};
pub use desc::{
    AllocationInfo, BarrierAccess, BarrierLayout, BarrierScope, BarrierSplit, BarrierSync, BeginningAccess, BindPoint,
    BuildDesc, BuildFlags, CaptureDesc, Check, ClearValue, CommandListType, CopyableFootprint, CopyableFootprints,
    CpuDescriptorHandle, CpuPageProperty, DESCRIPTOR_INCREMENT, DescriptorHeapDesc, DescriptorHeapType,
    DescriptorRange, DeviceDesc, DiscardRegion, DispatchRaysDesc, FeatureLevel, Footprint, FrameEnd, GeometryDesc,
    GeometryShape, GpuAddress, GpuDescriptorHandle, GpuProfile, HeapDesc, HeapFlags, HeapType, IndexBufferView,
    IndirectArgument, InitialState, LocalUsage, PostbuildInfo, PrebuildInfo, PredicationOp, QueryHeapType, QueryType,
    RangeType, ReadOnly, RenderPassFlags, RenderSettings, ResolveSubresource, ResourceDesc, ResourceDimension,
    ResourceFlags, ResourceStates, ResourceTiling, RootParameter, RootParameterKind, RootSignatureDesc,
    RootSignatureFlags, RootSignatureVersion, SHADER_IDENTIFIER_BYTES, ShaderTableDesc, ShaderVisibility, SimdLevel,
    StaticBorderColor, StaticSampler, StreamOutputBufferView, StructureCopy, StructureInputs, Subresources,
    TargetViewDesc, TextureDimension, TextureLayout, TextureRange, TileCoordinate, TileCopy, TileExtent, TileMapping,
    TopologyType, TrianglesDesc, UavClearValue, Undefined, VertexBufferView, ViewDesc, Volatility,
};
pub use device::{
    CommandAllocator, CommandSignature, DescriptorHeap, Device, ExportDesc, FeedbackMemory, Fence,
    GraphicsPipelineDesc, Heap, HitGroupDesc, Named, PipelineExtras, PipelineState, QueryHeap, Resource, RootSignature,
    StateObject, StateObjectKind, StateSubobject,
};
pub use queue::{CommandQueue, Frame, SwapChain, TIMESTAMP_FREQUENCY};
#[doc(hidden)]
pub use queue::{finish_process, save_reports};
pub use record::{
    CommandList, CopyLocation, EndingAccess, EnhancedBarrier, PassDepthStencil, PassTarget, Resolve, ResourceBarrier,
    SubresourceRange, TextureBarrier,
};
pub use tilepass_raster::{
    Blend, BlendComponent, BlendOp, BlendState, CullMode, DepthBias, DepthStencilState, FillMode, IndexFormat,
    InputElement, InputRate, LineMode, LogicOp, RasterizerState, ResolveMode, ShadingRate, ShadingRateCombiner,
    StencilFace, StencilOp, StreamOutputEntry, StreamOutputState, TargetBlend, Topology, ViewInstanceLocation,
    Viewport,
};
pub use tilepass_report as report;
pub use tilepass_texture::{
    AddressMode, BufferLayout, ComparisonFunc, Component, ComponentMapping, Filter, FilterType, Format, FormatSupport1,
    FormatSupport2, Rect, Reduction, Sampler, Volume,
};
