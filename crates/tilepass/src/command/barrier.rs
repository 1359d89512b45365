//! Barriers of both generations.

use std::sync::Arc;

use crate::desc::{BarrierLayout, BarrierSplit, ResourceStates, Subresources};
use crate::objects::ResourceData;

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

impl Barrier {
    /// Whether it leaves its subresources undefined.
    pub fn discards(&self) -> bool {
        let Barrier::Texture { before, split, discard, .. } = *self else { return false };
        (discard || before == BarrierLayout::Undefined) && split != BarrierSplit::EndOnly
    }
}
