//! The device, the program's handles on its objects, and the calls that make them.

mod allocator;
mod command_signature;
mod core;
mod descriptor_heap;
mod fence;
mod footprints;
mod handle;
mod heap;
mod inspection;
mod interface;
mod mapping;
mod pipeline;
mod query_heap;
mod residency;
mod resource;
mod root_signature;
mod rules;
mod shader_views;
mod target_views;

pub use self::allocator::CommandAllocator;
pub use self::command_signature::CommandSignature;
pub(crate) use self::core::DeviceCore;
pub use self::descriptor_heap::DescriptorHeap;
pub use self::fence::Fence;
pub use self::handle::Named;
pub(crate) use self::handle::{ObjectData, ProgramReference, named};
pub use self::heap::Heap;
pub use self::interface::Device;
pub use self::pipeline::{GraphicsPipelineDesc, PipelineState};
pub use self::query_heap::QueryHeap;
pub use self::resource::Resource;
pub use self::root_signature::RootSignature;
pub(crate) use self::rules::views::buffer_view;
