//! The commands of a submission as they ran, for whoever must wait to learn what shaders used.

use std::sync::Arc;

use super::shaders::BindingRecord;
use crate::command::{Command, RecordedCommand};

pub(crate) enum TraceEntry<'a> {
    Command(ExecutedCommand<'a>),
    EndOfList,
}

pub(crate) struct ExecutedCommand<'a> {
    /// It says where the accesses were recorded.
    pub recorded: &'a RecordedCommand,
    /// One of the draws or dispatches of an `ExecuteIndirect`, if this entry is for that.
    pub expansion: Option<Command>,
    /// Of a draw or dispatch, unless the draw before it had the same.
    pub bindings: Option<Arc<BindingRecord>>,
}

impl ExecutedCommand<'_> {
    pub fn command(&self) -> &Command {
        self.expansion.as_ref().unwrap_or(&self.recorded.command)
    }
}
