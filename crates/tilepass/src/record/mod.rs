//! Command lists. Each call is checked against what can be known while recording, and leaves a plain value.

mod barriers;
mod bundles;
mod clears;
mod copies;
mod draws;
mod fixed_function;
mod list;
mod pass_desc;
mod passes;
mod queries;
mod recorder;
mod root_arguments;
mod rules;
mod static_bindings;

pub use self::barriers::{EnhancedBarrier, ResourceBarrier, SubresourceRange, TextureBarrier};
pub use self::copies::CopyLocation;
pub use self::list::CommandList;
pub use self::pass_desc::{EndingAccess, PassDepthStencil, PassTarget, Resolve};
