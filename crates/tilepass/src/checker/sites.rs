//! Noting where each command is recorded.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tilepass_check::{CallSite, Markers, Stack};

use super::state::Checker;
use crate::command::RecordedSite;
use crate::desc::Check;
use crate::identity::Object;
use crate::objects::PipelineData;

/// Taking a stack costs more than a small draw does. So after this many draws it is taken only for a pipeline's first
/// draw, and for the pipelines whose finding waits for one. Until then such a finding shows the stack of its pass.
const DRAWS_WITH_STACKS: u64 = 1024;
/// A finding that never comes again stops waiting after this many draws with its pipeline.
const PATIENCE: u32 = 1 << 16;
/// A program may make pipelines without end.
const MAX_SUSPECTS: usize = 4096;

/// Chooses the draws whose stacks are taken.
#[derive(Default)]
pub(super) struct StackSampling {
    recorded_draws: AtomicU64,
    /// The pipelines whose findings wait for a stack, each with the draws that may still take one.
    suspects: Mutex<FxHashMap<u64, u32>>,
}

impl Checker {
    pub fn site(&self, call: &'static str, list: &Object, markers: &Markers) -> RecordedSite {
        if self.check == Check::Off {
            return RecordedSite::default();
        }
        CallSite { call, list: list.name(), markers: markers.path(), pipeline: None, stack: Stack::capture() }.into()
    }

    /// The site of a draw or dispatch.
    pub fn draw_site(
        &self,
        call: &'static str,
        list: &Object,
        markers: &Markers,
        pipeline: &PipelineData,
    ) -> RecordedSite {
        if self.check == Check::Off {
            return RecordedSite::default();
        }
        let sampling = &self.stack_sampling;
        let is_early = sampling.recorded_draws.fetch_add(1, Relaxed) < DRAWS_WITH_STACKS;
        let is_first = pipeline.history.is_first_draw();
        let takes_stack = is_early || is_first || call == "Dispatch" || sampling.is_suspect(pipeline.object.id());
        let stack = if takes_stack { Stack::capture() } else { Stack::default() };
        let site =
            CallSite { call, list: list.name(), markers: markers.path(), pipeline: pipeline.object.name(), stack };
        RecordedSite { pipeline: Some(pipeline.object.id()), ..site.into() }
    }

    /// The site of a swap chain's `Present`, to be taken on the program's thread.
    pub fn present_site(&self) -> RecordedSite {
        let stack = if self.tracks() { Stack::capture() } else { Stack::default() };
        CallSite { call: "Present", stack, ..CallSite::default() }.into()
    }
}

impl StackSampling {
    fn is_suspect(&self, pipeline: u64) -> bool {
        let mut suspects = self.suspects.lock();
        let Some(patience) = suspects.get_mut(&pipeline) else { return false };
        *patience -= 1;
        if *patience == 0 {
            suspects.remove(&pipeline);
        }
        true
    }

    /// Starts or stops taking the stacks of the draws with the site's pipeline.
    pub fn want_stacks(&self, site: &RecordedSite, is_wanted: bool) {
        let (Some(pipeline), mut suspects) = (site.pipeline, self.suspects.lock()) else { return };
        if !is_wanted {
            suspects.remove(&pipeline);
        } else if suspects.len() < MAX_SUSPECTS {
            suspects.insert(pipeline, PATIENCE);
        }
    }
}
