//! Noting where each command is recorded.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use tilepass_check::{Markers, Stack};

use super::{Check, Checker};
use crate::object::Object;
use crate::pipeline::PipelineData;

/// Taking a stack costs more than a small draw does. So after this many draws it is taken only for a pipeline's first
/// draw, and for the pipelines whose finding waits for one. Until then such a finding shows the stack of its pass.
const DRAWS_WITH_STACKS: u64 = 1024;
/// A finding that never comes again stops waiting after this many draws with its pipeline.
const PATIENCE: u32 = 1 << 16;
/// A program may make pipelines without end.
const MAX_SUSPECTS: usize = 4096;

/// Where a command was recorded. It is empty if nothing is checked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Site {
    recorded: Option<Arc<tilepass_check::Site>>,
    pipeline: Option<u64>,
}

impl Site {
    pub(super) fn recorded(&self) -> Option<Arc<tilepass_check::Site>> {
        self.recorded.clone()
    }

    pub(super) fn or_unknown(&self) -> Arc<tilepass_check::Site> {
        self.recorded().unwrap_or_default()
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.recorded.as_ref().map_or(Ok(()), |site| site.fmt(f))
    }
}

impl Checker {
    pub fn site(&self, call: &'static str, list: &Object, markers: &Markers) -> Site {
        if self.check == Check::Off {
            return Site::default();
        }
        let (list, markers, stack) = (list.name(), markers.path(), Stack::capture());
        Site::from(tilepass_check::Site { call, list, markers, pipeline: None, stack })
    }

    /// The site of a draw or dispatch.
    pub fn draw_site(&self, call: &'static str, list: &Object, markers: &Markers, pipeline: &PipelineData) -> Site {
        if self.check == Check::Off {
            return Site::default();
        }
        let is_early = self.recorded_draws.fetch_add(1, Relaxed) < DRAWS_WITH_STACKS;
        let (is_first, pipeline) = (pipeline.history.is_first_draw(), &pipeline.object);
        let takes_stack = is_early || is_first || call == "Dispatch" || self.is_suspect(pipeline.id());
        let stack = if takes_stack { Stack::capture() } else { Stack::default() };
        let site =
            tilepass_check::Site { call, list: list.name(), markers: markers.path(), pipeline: pipeline.name(), stack };
        Site { pipeline: Some(pipeline.id()), ..Site::from(site) }
    }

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
    pub(super) fn want_stacks(&self, site: &Site, is_wanted: bool) {
        let (Some(pipeline), mut suspects) = (site.pipeline, self.suspects.lock()) else { return };
        if !is_wanted {
            suspects.remove(&pipeline);
        } else if suspects.len() < MAX_SUSPECTS {
            suspects.insert(pipeline, PATIENCE);
        }
    }
}

impl From<tilepass_check::Site> for Site {
    fn from(site: tilepass_check::Site) -> Site {
        Site { recorded: Some(Arc::new(site)), pipeline: None }
    }
}
