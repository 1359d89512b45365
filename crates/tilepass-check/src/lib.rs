//! Turns what a device does into findings: undefined reads traced to their origins, and advice on traffic.
//!
//! This crate knows no texel. The device keeps the marks, and tells a [`Journal`] which steps ran and which marks
//! they read. Everything is kept under a key that is the same from frame to frame, so memory does not grow with time.
//!
//! It is an inner crate of `tilepass`, not for direct use: any release may change it.

mod barriers;
mod findings;
mod journal;
mod label;
mod ledger;
mod place;
mod race;
mod shader_fault;
mod site;
mod stack;
mod step;
mod undefined;

pub use barriers::{BarrierRun, stage_names};
pub use findings::Notice;
pub use journal::{Journal, RuleBreach};
pub use label::{Label, LabelForm};
pub use ledger::{Begin, CountedAttachment, End, FollowedAdvice, Ledger, PassEffects, Surfaces};
pub use race::{Race, RaceExtent, RaceSide};
pub use shader_fault::FaultInShader;
pub use site::{CallSite, Markers};
pub use stack::Stack;
pub use step::{StepRun, StepStart, SubmissionInfo};
pub use undefined::{Evidence, MarkSource, ReadEffect, ReadExtent, ReadingCommand, UndefinedRead};
