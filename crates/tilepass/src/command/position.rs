//! Where in a program's lists something happened.

use std::fmt;
use std::sync::Arc;

use tilepass_check::{CallSite, Markers};

use crate::identity::Object;

/// Shows as `DrawInstanced, draw 3 of pass 2 of list "main", in "Frame/Particles"`.
#[derive(Clone)]
pub(crate) struct ListPosition {
    pub list: Object,
    /// D3D12's name for the call.
    pub call: &'static str,
    /// From 1 in each list. `OMSetRenderTargets` starts a pass, as `BeginRenderPass` does.
    pub pass: Option<u32>,
    /// From 1 in each pass.
    pub draw: Option<u32>,
    pub markers: Markers,
    /// The same for the checker's reports, with the call stack. Empty until the command is recorded.
    pub site: RecordedSite,
}

impl fmt::Display for ListPosition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}, ", self.call)?;
        if let Some(draw) = self.draw {
            write!(f, "draw {draw} of ")?;
        }
        if let Some(pass) = self.pass {
            write!(f, "pass {pass} of ")?;
        }
        write!(f, "{}", self.list)?;
        self.markers.path().map_or(Ok(()), |path| write!(f, ", in {path:?}"))
    }
}

/// Where a command was recorded, as reports show it. It is empty if nothing is checked.
#[derive(Clone, Debug, Default)]
pub(crate) struct RecordedSite {
    pub site: Option<Arc<CallSite>>,
    /// The ID of a draw's or dispatch's pipeline.
    pub pipeline: Option<u64>,
}

impl RecordedSite {
    pub fn or_unknown(&self) -> Arc<CallSite> {
        self.site.clone().unwrap_or_default()
    }
}

impl From<CallSite> for RecordedSite {
    fn from(site: CallSite) -> RecordedSite {
        RecordedSite { site: Some(Arc::new(site)), pipeline: None }
    }
}
