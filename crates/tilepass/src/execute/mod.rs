//! Runs the lists of one `ExecuteCommandLists`.

use crate::command::{Place, RecordedList};
use crate::device::DeviceCore;
use crate::rules::breach;
use std::sync::Arc;
use tilepass_shader::Hung;

/// How a device spreads its work.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RenderSettings {}

impl RenderSettings {
    pub(crate) fn read_environment(&mut self) -> Result<(), String> {
        Ok(())
    }
}

pub(crate) struct Renderer;

impl Renderer {
    pub fn new(_: &RenderSettings) -> Result<Renderer, String> {
        Ok(Renderer)
    }
}

pub(crate) struct Engine(Arc<DeviceCore>);

impl Engine {
    pub fn new(device: Arc<DeviceCore>) -> Engine {
        Engine(device)
    }

    pub fn run(&mut self, lists: &[Arc<RecordedList>]) -> Result<(), (Hung, Place)> {
        if let Some(first) = lists.iter().flat_map(|list| &list.commands).next() {
            self.0.report_at(&breach!(NotImplemented, "lists are not run yet"), &first.place);
        }
        Ok(())
    }
}
