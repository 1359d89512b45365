//! One dispatch, with its resources already looked up.

use std::sync::Arc;

use tilepass_shader::{BoundShader, RayPipeline};

use crate::{Counters, Statistic};

#[derive(Clone)]
pub struct Dispatch {
    pub shader: Arc<BoundShader>,
    pub groups: [u32; 3],
    pub counters: Option<Arc<Counters>>,
}

impl Dispatch {
    pub(crate) fn group_count(&self) -> u64 {
        self.groups.into_iter().map(u64::from).fold(1, u64::saturating_mul)
    }

    pub(crate) fn group_size(&self) -> [u32; 3] {
        self.shader.shader().reflection().thread_group
    }

    pub(crate) fn thread_count(&self) -> u64 {
        self.group_size().into_iter().map(u64::from).fold(self.group_count(), u64::saturating_mul)
    }

    pub(crate) fn count_threads(&self) {
        if let Some(counters) = &self.counters {
            counters.add(Statistic::ComputeInvocations, self.thread_count());
        }
    }
}

pub struct RayDispatch {
    pub pipeline: RayPipeline,
    /// In threads.
    pub size: [u32; 3],
}
