//! What a closed list holds: plain values, already checked, that keep alive all that they name.
//!
//! State setting leaves no command. Each draw carries the state that it was recorded under, and a bundle's draws
//! are its caller's. Every range, rectangle and subresource here lies inside its resource.

mod barrier;
mod draw;
mod indirect;
mod list;
mod pass;
mod position;
mod rays;
mod transfer;

pub(crate) use self::barrier::Barrier;
pub(crate) use self::draw::{
    BoundIndexBuffer, BoundVertexBuffer, DispatchCommand, DrawCall, DrawCommand, DrawState, StreamOutputBuffer, Targets,
};
pub(crate) use self::indirect::{CommandSignatureData, IndirectCommand};
pub(crate) use self::list::{Command, Predicate, RecordedCommand, RecordedList};
pub(crate) use self::pass::{Aspect, PassAttachment, PassEnding, PassResolve, RenderPass};
pub(crate) use self::position::{ListPosition, RecordedSite};
pub(crate) use self::transfer::{
    ClearArea, ClearDepthStencil, ClearTarget, ClearUav, CopySide, CopyTexture, DiscardCommand, ResolveRegion,
    Transcode,
};

pub(crate) use self::rays::{
    BuildBuffers, GeometryBuffers, RaysCommand, StructureBuild, StructureCommand, StructureOperation, StructureUse,
};
