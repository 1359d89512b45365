//! Command lists. Each call is checked against what can be known while recording, and leaves a plain value.

mod access;
mod allocator;
mod barriers;
mod clears;
mod copies;
mod draws;
mod passes;
mod queries;
mod recorder;
mod root;
mod settings;
mod step;

pub use access::*;
pub(crate) use allocator::Allocation;
pub use allocator::CommandAllocator;
pub use barriers::{BarrierScope, EnhancedBarrier, ResourceBarrier, SubresourceRange, TextureBarrier};
pub use clears::DiscardRegion;
pub use copies::CopyLocation;
pub use queries::PredicationOp;
pub use root::BindPoint;
pub use settings::{IndexBufferView, StreamOutputBufferView, VertexBufferView};

use crate::command::RecordedList;
use crate::device::{Device, DeviceCore};
use crate::error::{Error, Result};
use crate::object::{Object, named};
use crate::pipeline::PipelineState;
use crate::rules::{Breach, Check, breach, require};
use recorder::{Call, Recorder};
use std::sync::Arc;
use step::Step;
use strum::FromRepr;

/// `D3D12_COMMAND_LIST_TYPE`
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr, strum::Display)]
#[strum(serialize_all = "UPPERCASE")]
#[repr(u32)]
#[non_exhaustive]
pub enum CommandListType {
    Direct,
    Bundle,
    Compute,
    Copy,
}

enum Phase {
    Recording(Box<Recorder>),
    /// `Close` failed.
    Unusable,
    Closed(Arc<RecordedList>),
    /// A bundle's steps are recorded anew by each list that executes it.
    ClosedBundle(Vec<(Call, Step)>, Allocation),
}

/// `ID3D12GraphicsCommandList`. A call that breaks a rule is reported to the device's info queue; if the rule is one
/// that removes the list, [`close`](Self::close) fails.
pub struct CommandList {
    device: Arc<DeviceCore>,
    object: Object,
    kind: CommandListType,
    phase: Phase,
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
        let empty = RecordedList::empty(object.clone(), kind);
        Ok(CommandList { device: self.core.clone(), object, kind, phase: Phase::Closed(Arc::new(empty)) })
    }
}

impl CommandList {
    pub fn kind(&self) -> CommandListType {
        self.kind
    }

    /// The list may still be running: what it recorded belongs to the allocator.
    pub fn reset(&mut self, allocator: &CommandAllocator, pipeline: Option<&PipelineState>) -> Result<()> {
        self.device.clone().attempt("Reset", || self.start(allocator, pipeline))
    }

    fn start(&mut self, allocator: &CommandAllocator, pipeline: Option<&PipelineState>) -> Check {
        require!(!matches!(self.phase, Phase::Recording(_)), ListIsOpen, "{} is still recording", self.object);
        let recorder = Recorder::new(self.device.clone(), self.object.clone(), self.kind, allocator.lease(self.kind)?);
        self.phase = Phase::Recording(Box::new(recorder));
        if let Some(pipeline) = pipeline {
            self.set_pipeline_state(pipeline);
        }
        Ok(())
    }

    pub fn close(&mut self) -> Result<()> {
        match std::mem::replace(&mut self.phase, Phase::Unusable) {
            Phase::Recording(recorder) => recorder.finish().map(|phase| self.phase = phase),
            closed => {
                self.phase = closed;
                Err(self.refuse("Close"))
            }
        }
    }

    /// Opens an event, whose name shows in the marker path of messages.
    pub fn begin_event(&mut self, name: &str) {
        self.step(Call::new("BeginEvent").anywhere(), Step::BeginEvent(name.into()));
    }

    pub fn end_event(&mut self) {
        self.step(Call::new("EndEvent").anywhere(), Step::EndEvent);
    }

    /// Reports a rule that was broken in a layer above this one, with the consequence that it has for the list.
    pub fn report_breach(&mut self, call: &'static str, breach: Breach) {
        self.record(Call::new(call).anywhere(), |_| Err(breach));
    }

    /// `SetProtectedResourceSession`, with no session: there are none.
    pub fn clear_protected_resource_session(&mut self) {
        self.record(Call::new("SetProtectedResourceSession").outside_passes(), |_| Ok(()));
    }

    fn record(&mut self, call: Call, body: impl FnOnce(&mut Recorder) -> Check) {
        match &mut self.phase {
            Phase::Recording(recorder) => recorder.run(call, body),
            _ => _ = self.refuse(call.name),
        }
    }

    fn step(&mut self, call: Call, step: Step) {
        self.record(call.in_bundles(), |recorder| recorder.take(call, step));
    }

    fn refuse(&self, call: &str) -> Error {
        let breach = breach!(ListIsClosed, "{} is closed", self.object);
        self.device.report(&breach, &call);
        Error::from(&breach)
    }

    pub(crate) fn recorded(&self) -> Check<&Arc<RecordedList>> {
        match &self.phase {
            Phase::Closed(recorded) => Ok(recorded),
            Phase::Recording(_) => Err(breach!(ExecuteOpenList, "{} is still recording", self.object)),
            Phase::Unusable => Err(breach!(ExecuteFailedList, "closing {} failed", self.object)),
            Phase::ClosedBundle(..) => Err(breach!(ExecuteWrongType, "{} is no list", self.object)),
        }
    }
}

impl Drop for CommandList {
    fn drop(&mut self) {
        self.device.release(&self.object);
    }
}
