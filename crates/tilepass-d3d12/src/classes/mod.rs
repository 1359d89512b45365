//! The methods of Direct3D 12's objects.

mod blob;
pub mod configuration;
mod deserializer;
mod device;
mod list;
mod pipeline;
mod pipeline_library;
mod queue;
mod removal;
mod resource;
mod shader_cache;
mod small_objects;
mod state_object;

pub use blob::Blob;
pub use deserializer::Deserializer;
pub use device::features::supports_level;
pub use queue::QueueObject;
