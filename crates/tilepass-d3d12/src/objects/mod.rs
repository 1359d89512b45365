//! The classes behind every interface but the device's.

mod blob;
mod child;
mod debug;
mod deserializer;
mod fence;
mod library;
mod list;
mod newer_list;
mod pipeline;
mod plain;
mod private_data;
mod queue;
mod resource;
mod shader_cache;

pub use blob::Blob;
pub use child::{Child, Payload, object, optional};
pub use debug::{DebugController, SdkConfiguration, debug_layer_is_enabled};
pub use deserializer::Deserializer;
pub use fence::{FenceObject, set_event_when};
pub use library::Library;
pub use list::{List, initial_pipeline};
pub use pipeline::Pipeline;
pub use private_data::{HasPrivateData, PrivateData};
pub use queue::Queue;
pub use resource::{optional_resource, resource};
pub use shader_cache::{CacheSession, cache_desc};
