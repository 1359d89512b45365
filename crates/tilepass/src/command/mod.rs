//! What a closed list holds: plain values, already checked, that keep alive all that they name.
//!
//! State setting leaves no command. Each draw carries the state that it was recorded under, and a bundle's draws
//! are its caller's. Every range, rectangle and subresource here lies inside its resource.

mod barrier;
mod draw;
mod indirect;
mod pass;
mod place;
mod transfer;

pub(crate) use barrier::*;
pub(crate) use draw::*;
pub use indirect::{CommandSignature, IndirectArgument};
pub(crate) use indirect::{CommandSignatureData, Indirect};
pub(crate) use pass::*;
pub(crate) use place::*;
pub use transfer::UavClearValue;
pub(crate) use transfer::{
    Area, ClearDepthStencil, ClearTarget, ClearUav, CopySide, CopyTexture, Discard, ResolveRegion,
};

use crate::list::{Allocation, CommandListType};
use crate::object::Object;
use crate::pipeline::PipelineData;
use crate::query::{Query, ResolveQueries};
use crate::resource::BufferRange;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) enum Command {
    BeginPass(Arc<Pass>),
    EndPass(Arc<Pass>),
    /// Outside a pass, it draws on the targets in its state.
    Draw(Draw),
    Dispatch(Dispatch),
    Indirect(Box<Indirect>),
    ClearTarget(ClearTarget),
    ClearDepthStencil(ClearDepthStencil),
    ClearUav(ClearUav),
    Discard(Discard),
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
            Command::Draw(Draw { pipeline, .. }) | Command::Dispatch(Dispatch { pipeline, .. }) => Some(pipeline),
            Command::Indirect(indirect) => indirect.template.pipeline(),
            _ => None,
        }
    }

    /// Whether a predicate can skip it.
    pub fn is_predicated(&self) -> bool {
        use Command::*;
        matches!(self, Draw(_) | Dispatch(_) | Indirect(_) | CopyBuffer { .. } | CopyTexture(_) | Resolve(_))
            || matches!(self, ClearTarget(_) | ClearDepthStencil(_) | ClearUav(_))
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

pub(crate) struct Recorded {
    pub command: Command,
    pub place: Place,
}

/// A list that was closed without error. Its passes are balanced.
pub(crate) struct RecordedList {
    pub object: Object,
    /// In flight while this recording runs. The list itself may be reset or released meanwhile.
    pub execution: Object,
    pub kind: CommandListType,
    pub commands: Vec<Recorded>,
    /// Each object that the program must keep until the list has run.
    pub needs: Vec<Object>,
    /// Its own, and those of its bundles.
    pub allocations: Vec<Allocation>,
}

impl RecordedList {
    pub fn empty(object: Object, kind: CommandListType) -> RecordedList {
        let execution = Object::new("recording");
        RecordedList { object, execution, kind, commands: Vec::new(), needs: Vec::new(), allocations: Vec::new() }
    }
}
