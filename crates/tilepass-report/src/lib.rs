//! The report of a run: what was found, and what each pass moved. It can be saved, merged and shown.

mod html;
mod json;
mod merge;
mod model;
mod sarif;
mod suppressions;
mod terminal;
#[doc(hidden)]
pub mod text;

pub use json::ReadError;
pub use model::{
    Finding, Frame, How, Kind, Origin, OriginKind, Place, Report, Severity, Step, StepKind, SurfaceUse, Traffic,
};
pub use suppressions::Suppressions;
