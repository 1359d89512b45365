//! Turns what a device does into findings: undefined reads traced to their origins, and advice on traffic.
//!
//! This crate knows no texel. The device keeps the marks, and tells a [`Journal`] which steps ran and which marks
//! they read. Everything is kept under a key that is the same from frame to frame, so memory does not grow with time.

mod findings;
mod journal;
mod ledger;
mod site;
mod stack;
mod step;
mod undefined;

pub use findings::Notice;
pub use journal::{Journal, RuleBreach};
pub use ledger::{Attachment, Begin, End, Ledger, PassEffects, Surfaces};
pub use site::{Label, Markers, Site};
pub use stack::Stack;
pub use step::Step;
pub use undefined::{Evidence, Extent, Read, ReadEffect, Reader, Source};
