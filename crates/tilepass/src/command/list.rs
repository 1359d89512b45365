//! The commands, and the closed list that holds them.

use std::sync::Arc;

use super::barrier::Barrier;
use super::draw::{DispatchCommand, DrawCommand};
use super::indirect::IndirectCommand;
use super::pass::RenderPass;
use super::position::ListPosition;
use super::rays::{RaysCommand, StructureCommand};
use super::transfer::{
    ClearDepthStencil, ClearTarget, ClearUav, CopyTexture, DiscardCommand, ResolveRegion, Transcode,
};
use crate::identity::Object;
use crate::objects::{AllocatorUse, BufferRange, DescriptorSlot, HeapEntry, PipelineData, Query, ResolveQueries};

#[derive(Clone)]
pub(crate) enum Command {
    BeginPass(Arc<RenderPass>),
    EndPass(Arc<RenderPass>),
    /// Outside a pass, it draws on the targets in its state.
    Draw(DrawCommand),
    Dispatch(DispatchCommand),
    DispatchRays(Box<RaysCommand>),
    Indirect(Box<IndirectCommand>),
    Structure(StructureCommand),
    Transcode(Box<Transcode>),
    ClearTarget(ClearTarget),
    ClearDepthStencil(ClearDepthStencil),
    ClearUav(ClearUav),
    Discard(DiscardCommand),
    /// Both ranges have one length.
    CopyBuffer {
        destination: BufferRange,
        source: BufferRange,
    },
    CopyTexture(Box<CopyTexture>),
    Resolve(ResolveRegion),
    WriteImmediate {
        destination: BufferRange,
        value: u32,
    },
    Barrier(Barrier),
    BeginQuery(Query),
    /// A timestamp has no beginning.
    EndQuery(Query),
    ResolveQueries(ResolveQueries),
    /// Holds until the next one or the end of the list.
    SetPredication(Option<Predicate>),
}

impl Command {
    /// The pipeline of a draw or dispatch, direct or indirect.
    pub fn pipeline(&self) -> Option<&PipelineData> {
        match self {
            Command::Draw(DrawCommand { pipeline, .. }) | Command::Dispatch(DispatchCommand { pipeline, .. }) => {
                Some(pipeline)
            }
            Command::Indirect(indirect) => indirect.template.pipeline(),
            _ => None,
        }
    }

    /// Whether a predicate can skip it.
    pub fn is_predicated(&self) -> bool {
        matches!(self, Self::Draw(_) | Self::Dispatch(_) | Self::DispatchRays(_) | Self::Indirect(_))
            || matches!(self, Self::CopyBuffer { .. } | Self::CopyTexture(_) | Self::Resolve(_) | Self::Transcode(_))
            || matches!(self, Self::ClearTarget(_) | Self::ClearDepthStencil(_) | Self::ClearUav(_))
    }
}

#[derive(Clone)]
pub(crate) struct Predicate {
    pub value: BufferRange,
    pub skips_if_zero: bool,
}

impl Predicate {
    /// Reads the buffer. D3D12 does so once, when the predicate is set.
    pub fn skips(&self) -> bool {
        (self.value.region().span().try_load::<u64>(0).unwrap_or(0) == 0) == self.skips_if_zero
    }
}

pub(crate) struct RecordedCommand {
    pub command: Command,
    pub position: ListPosition,
}

/// A list that was closed without error. Its passes are balanced.
pub(crate) struct RecordedList {
    pub object: Object,
    /// In flight while this recording runs. The list itself may be reset or released meanwhile.
    pub execution: Object,
    pub commands: Vec<RecordedCommand>,
    /// Each object that the program must keep until the list has run.
    pub needs: Vec<Object>,
    /// The descriptors that its shaders use and that must not change, each with what it held when its table was set.
    pub static_descriptors: Vec<(DescriptorSlot, HeapEntry)>,
    /// Its own, and those of its bundles.
    pub allocations: Vec<AllocatorUse>,
    /// It holds the marker that the user says ends a frame.
    pub has_frame_marker: bool,
}

impl RecordedList {
    pub fn empty(object: Object) -> RecordedList {
        let execution = Object::new("recording");
        RecordedList {
            object,
            execution,
            commands: Vec::new(),
            needs: Vec::new(),
            static_descriptors: Vec::new(),
            allocations: Vec::new(),
            has_frame_marker: false,
        }
    }
}
