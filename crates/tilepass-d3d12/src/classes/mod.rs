//! The methods of Direct3D 12's objects.

mod blob;
mod deserializer;
mod device;
mod list;
mod pipeline;
mod pipeline_library;
mod queue;
mod resource;
mod shader_cache;
mod small_objects;

pub use blob::Blob;
pub use deserializer::Deserializer;
pub use device::features::supports_level;
pub use queue::QueueObject;
