//! Barriers of both generations.

use crate::resource::{BarrierLayout, BarrierSplit, ResourceData, ResourceStates, Subresources};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) enum Barrier {
    Transition {
        resource: Arc<ResourceData>,
        subresources: Subresources,
        before: ResourceStates,
        after: ResourceStates,
        split: BarrierSplit,
    },
    /// Activates `after`, if there is one.
    Aliasing {
        after: Option<Arc<ResourceData>>,
    },
    Uav,
    /// An enhanced global barrier.
    Global,
    /// An enhanced buffer barrier.
    Buffer {
        resource: Arc<ResourceData>,
    },
    /// An enhanced texture barrier. The contents are lost if `discard` is set or `before` is `Undefined`.
    Texture {
        resource: Arc<ResourceData>,
        subresources: Subresources,
        before: BarrierLayout,
        after: BarrierLayout,
        split: BarrierSplit,
        discard: bool,
    },
}
