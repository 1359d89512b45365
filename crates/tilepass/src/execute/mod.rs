//! Runs closed lists on a queue's thread: turns their commands into tile chains, dispatches, clears and copies.

mod accesses;
mod bind;
mod buffer_reads;
mod chain;
mod clears;
mod queries;
mod settings;
mod submission;
mod transfers;

use std::sync::Arc;

pub(crate) use settings::Renderer;
pub use settings::{RenderSettings, SimdLevel};
use submission::Submission;
use tilepass_lanes::FloatMode;

use crate::command::RecordedList;
use crate::device::DeviceCore;

pub(crate) struct Engine {
    device: Arc<DeviceCore>,
}

impl Engine {
    pub fn new(device: Arc<DeviceCore>) -> Engine {
        Engine { device }
    }

    /// Runs the lists of one `ExecuteCommandLists` to their end, or until a shader hangs.
    pub fn run(&mut self, lists: &[Arc<RecordedList>]) -> chain::Ran {
        let _mode = FloatMode::flush_denormals();
        self.device.checker.submission();
        Submission::new(&self.device).run(lists)
    }
}
