//! Command lists. Each call is checked against what can be known while recording, and leaves a plain value.

mod barriers;
mod bundles;
mod clears;
mod copies;
mod draws;
mod feedback;
mod fixed_function;
mod list;
mod pass_desc;
mod passes;
mod queries;
mod raster_state;
mod rays;
mod recorder;
mod root_arguments;
mod rules;
mod static_bindings;
mod structures;
mod tiles;

pub use self::barriers::{EnhancedBarrier, ResourceBarrier, SubresourceRange, TextureBarrier};
pub use self::copies::CopyLocation;
pub use self::list::CommandList;
pub use self::pass_desc::{EndingAccess, PassDepthStencil, PassTarget, Resolve};

pub(crate) use self::rules::draws::global_ray_arguments;
pub(crate) use self::rules::rays::dispatch as rays_are_dispatchable;
