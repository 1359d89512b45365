//! A command list's life: making, resetting and closing it.

use std::sync::Arc;

use super::bundles::BundleCall;
use super::recorder::{ListCall, ListRecorder};
use crate::command::RecordedList;
use crate::debug::{Breach, Error, Result, RuleResult, breach, require};
use crate::desc::CommandListType;
use crate::device::{CommandAllocator, Device, DeviceCore, PipelineState, named};
use crate::identity::Object;
use crate::objects::AllocatorUse;

#[expect(clippy::large_enum_variant, reason = "a box would be made and freed at every reset")]
pub(super) enum ListPhase {
    Recording(ListRecorder),
    /// `Close` failed.
    Unusable,
    Closed(Arc<RecordedList>),
    /// A bundle's calls are recorded anew by each list that executes it.
    ClosedBundle(Vec<(ListCall, BundleCall)>, AllocatorUse),
}

/// `ID3D12GraphicsCommandList`. A call that breaks a rule is reported to the device's info queue; if the rule is one
/// that removes the list, [`close`](Self::close) fails.
pub struct CommandList {
    device: Arc<DeviceCore>,
    pub(super) object: Object,
    pub(super) kind: CommandListType,
    pub(super) phase: ListPhase,
}

named!(CommandList, |this| this.object);

impl Device {
    /// A list that is recording.
    pub fn create_command_list(
        &self,
        kind: CommandListType,
        allocator: &CommandAllocator,
        pipeline: Option<&PipelineState>,
    ) -> Result<CommandList> {
        let mut list = self.create_closed_command_list(kind)?;
        self.core.attempt("CreateCommandList", || list.start(allocator, pipeline))?;
        Ok(list)
    }

    /// `CreateCommandList1`
    pub fn create_closed_command_list(&self, kind: CommandListType) -> Result<CommandList> {
        self.core.alive()?;
        let object = Object::new(if kind == CommandListType::Bundle { "bundle" } else { "list" });
        self.core.adopt(&object);
        let empty = RecordedList::empty(object.clone());
        Ok(CommandList { device: self.core.clone(), object, kind, phase: ListPhase::Closed(Arc::new(empty)) })
    }
}

impl CommandList {
    /// The type that it was made with.
    pub fn kind(&self) -> CommandListType {
        self.kind
    }

    /// The list may still be running: what it recorded belongs to the allocator.
    pub fn reset(&mut self, allocator: &CommandAllocator, pipeline: Option<&PipelineState>) -> Result<()> {
        self.device.clone().attempt("Reset", || self.start(allocator, pipeline))
    }

    fn start(&mut self, allocator: &CommandAllocator, pipeline: Option<&PipelineState>) -> RuleResult {
        require!(!matches!(self.phase, ListPhase::Recording(_)), ListIsOpen, "{} is still recording", self.object);
        let recorder =
            ListRecorder::new(self.device.clone(), self.object.clone(), self.kind, allocator.data().lease(self.kind)?);
        self.phase = ListPhase::Recording(recorder);
        if let Some(pipeline) = pipeline {
            self.set_pipeline_state(pipeline);
        }
        Ok(())
    }

    /// Ends the recording. It fails with the first breach that removed the list.
    pub fn close(&mut self) -> Result<()> {
        match std::mem::replace(&mut self.phase, ListPhase::Unusable) {
            ListPhase::Recording(recorder) => recorder.finish().map(|phase| self.phase = phase),
            closed => {
                self.phase = closed;
                Err(self.refuse("Close"))
            }
        }
    }

    /// Opens an event, whose name shows in the marker path of messages.
    pub fn begin_event(&mut self, name: &str) {
        self.record_or_keep(ListCall::new("BeginEvent").anywhere(), BundleCall::BeginEvent(name.into()));
    }

    /// Closes the innermost open event.
    pub fn end_event(&mut self) {
        self.record_or_keep(ListCall::new("EndEvent").anywhere(), BundleCall::EndEvent);
    }

    /// `SetMarker`. It matters only if it is the [marker that ends a frame](crate::FrameEnd::Marker).
    pub fn set_marker(&mut self, name: &str) {
        if let ListPhase::Recording(recorder) = &mut self.phase {
            recorder.note_marker(name);
        }
    }

    /// Reports a rule that was broken in a layer above this one, with the consequence that it has for the list.
    pub fn report_breach(&mut self, call: &'static str, breach: Breach) {
        self.record(ListCall::new(call).anywhere(), |_| Err(breach));
    }

    /// `SetProtectedResourceSession`, with no session: there are none.
    pub fn clear_protected_resource_session(&mut self) {
        self.record(ListCall::new("SetProtectedResourceSession").outside_passes(), |_| Ok(()));
    }

    pub(super) fn record(&mut self, call: ListCall, body: impl FnOnce(&mut ListRecorder) -> RuleResult) {
        match &mut self.phase {
            ListPhase::Recording(recorder) => recorder.run(call, body),
            _ => _ = self.refuse(call.name),
        }
    }

    /// A list records the call; a bundle keeps it for the lists that execute it.
    pub(super) fn record_or_keep(&mut self, call: ListCall, arguments: BundleCall) {
        self.record(call.in_bundles(), |recorder| recorder.take(call, arguments));
    }

    fn refuse(&self, call: &str) -> Error {
        let breach = breach!(ListIsClosed, "{} is closed", self.object);
        self.device.report(&breach, &call);
        Error::from(&breach)
    }

    pub(crate) fn recorded(&self) -> RuleResult<&Arc<RecordedList>> {
        match &self.phase {
            ListPhase::Closed(recorded) => Ok(recorded),
            ListPhase::Recording(_) => Err(breach!(ExecuteOpenList, "{} is still recording", self.object)),
            ListPhase::Unusable => Err(breach!(ExecuteFailedList, "closing {} failed", self.object)),
            ListPhase::ClosedBundle(..) => Err(breach!(ExecuteBundleOnQueue, "{} is no list", self.object)),
        }
    }
}

impl Drop for CommandList {
    fn drop(&mut self) {
        self.device.release(&self.object);
    }
}
