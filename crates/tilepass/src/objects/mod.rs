//! What stands behind the program's handles: resources, descriptors, pipelines, queries and fences.
//!
//! Lists and queues share these. None of them knows its device.

mod addresses;
mod allocator;
mod clock;
mod descriptor_heap;
mod fence;
mod heap;
mod occupants;
mod parts;
mod pipeline;
mod pipeline_stage;
mod query;
mod resource;
mod resource_state;
mod root_arguments;
mod root_signature;
mod root_signature_blob;
mod root_signature_rules;
mod routes;
mod state_object;
mod structures;
mod tiles;
mod view;
mod view_shape;

pub(crate) use self::addresses::AddressSpace;
pub(crate) use self::allocator::{AllocatorData, AllocatorLease, AllocatorUse};
pub(crate) use self::clock::QueueClock;
pub(crate) use self::descriptor_heap::{
    DescriptorHeapData, DescriptorHeaps, DescriptorSlot, HeapEntry, StoredDescriptor,
};
pub(crate) use self::fence::{FenceCall, FenceData, FenceList};
pub(crate) use self::heap::{HeapData, MemoryCharge};
pub(crate) use self::occupants::Occupants;
pub(crate) use self::parts::{BufferRange, SubresourceOf, holds_whole_blocks};
pub(crate) use self::pipeline::{GraphicsPipeline, PipelineData, PipelineHistory};
pub(crate) use self::pipeline_stage::{BindingSource, PipelineStage};
pub(crate) use self::query::{Query, QueryHeapData, ResolveQueries};
pub(crate) use self::resource::ResourceData;
pub(crate) use self::resource_state::{ResourceTracking, TrackedState};
pub(crate) use self::root_arguments::{RootArgument, RootArguments};
pub(crate) use self::root_signature::RootSignatureData;
pub(crate) use self::routes::Route;
pub(crate) use self::view::{ShaderView, TargetView};
pub(crate) use self::view_shape::{SharedViews, ViewShape};

pub(crate) use self::state_object::{
    HitGroup, HitGroupPart, IdentifiedShaders, LinkedRayShader, LinkedRays, RayExports, RaySetting, RayShader,
    StateObjectData, identifier_of,
};
pub(crate) use self::tiles::{HeapTile, TileMap};
