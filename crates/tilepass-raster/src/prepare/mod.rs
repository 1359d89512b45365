//! What is worked out once for a chain, before its geometry jobs and its tiles run.

mod chain;
mod depth_test;
mod derived_state;
mod dispatch;
mod grid;
mod launches;
mod merge_method;
mod screen;

pub use chain::{PreparedChain, PreparedDraw, PreparedWork};
pub use depth_test::{DepthEncoding, DepthRange, RangeComparison, SimpleDepthTest};
pub use derived_state::{ShadingOrder, TestOrder, WrittenTarget};
pub use dispatch::{DispatchContext, PreparedDispatch};
pub use grid::Grid;
pub use launches::MeshLaunch;
pub use merge_method::{BLENDED_FORMATS, BlendWeight, BlendWeights, MergeMethod};
pub use screen::{LARGEST_AREA, LEAST_W, ProjectedVertex, ScreenMapping, outside};
