//! Barriers of both generations.

use std::sync::Arc;

use crate::desc::{BarrierLayout, BarrierScope, BarrierSplit, ResourceStates, Subresources};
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
    Aliasing { after: Option<Arc<ResourceData>> },
    Uav {
        /// `None` is all.
        resource: Option<Arc<ResourceData>>,
    },
    /// An enhanced global barrier.
    Global {
        /// Before and after.
        scopes: [BarrierScope; 2],
    },
    /// An enhanced buffer barrier.
    Buffer {
        resource: Arc<ResourceData>,
        /// Before and after.
        scopes: [BarrierScope; 2],
    },
    /// An enhanced texture barrier.
    Texture {
        resource: Arc<ResourceData>,
        subresources: Subresources,
        before: BarrierLayout,
        after: BarrierLayout,
        split: BarrierSplit,
        discard: bool,
        /// Before and after.
        scopes: [BarrierScope; 2],
    },
}

impl Barrier {
    /// Whether it leaves its subresources undefined. With UNDEFINED on both sides it only flushes.
    pub fn discards(&self) -> bool {
        let Barrier::Texture { before, after, split, discard, .. } = *self else { return false };
        (discard || before == BarrierLayout::Undefined && after != before) && split != BarrierSplit::EndOnly
    }
}
