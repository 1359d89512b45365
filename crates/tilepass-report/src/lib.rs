//! The report of a run: what was found, and what each pass moved. It can be saved, merged and shown.

#![deny(missing_docs)]

#[doc(hidden)]
pub mod folder;
mod html;
mod json;
mod merge;
mod model;
mod reading;
mod sarif;
mod suppressions;
mod terminal;
#[doc(hidden)]
pub mod text;

pub use model::{
    Budget, Capture, CapturedResource, CapturedStep, CapturedWrite, Finding, Frame, HashedStep, How, Instance, Kind,
    Origin, OriginKind, OutputHash, Picture, Place, Report, Severity, ShaderPlace, Step, StepKind, SurfaceUse,
    TexelEncoding, Traffic,
};
pub use reading::ReadError;
pub use suppressions::Suppressions;
