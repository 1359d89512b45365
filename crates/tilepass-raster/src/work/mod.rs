//! The renderer's input: chains of passes, and the draws and dispatches in them.

mod chain;
mod counters;
mod dispatch;
mod draw;

pub use chain::{Attachment, Chain, ChainOutcome, Load, Pass, Work};
pub use counters::{Counters, Statistic};
pub use dispatch::{Dispatch, RayDispatch};
pub use draw::{
    Draw, DrawRange, DynamicState, IndexBuffer, MOST_MESH_GROUPS, Shaders, StreamTarget, VertexBuffer, mesh_groups_fit,
};
