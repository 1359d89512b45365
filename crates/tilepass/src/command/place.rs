//! Where in a program's lists something happened.

use crate::checking::{Markers, Site};
use crate::object::Object;
use std::fmt;

/// Shows as `DrawInstanced, draw 3 of pass 2 of list "main", in "Frame/Particles"`.
#[derive(Clone)]
pub(crate) struct Place {
    pub list: Object,
    /// D3D12's name for the call.
    pub call: &'static str,
    /// From 1 in each list. `OMSetRenderTargets` starts a pass, as `BeginRenderPass` does.
    pub pass: Option<u32>,
    /// From 1 in each pass.
    pub draw: Option<u32>,
    pub markers: Markers,
    /// The same for the checker's reports, with the call stack. Empty until the command is recorded.
    pub site: Site,
}

impl fmt::Display for Place {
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
