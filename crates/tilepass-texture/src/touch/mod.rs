//! Exactly which bytes some work read, wrote and changed, for finding races.
//!
//! Bytes are named by their offsets in their [`Memory`](crate::Memory), so that resources which share it compare.

mod bitmap;
mod byte_set;
mod groups;
mod log;
mod snapshot;

pub use byte_set::ByteSet;
pub use groups::{GroupOwners, GroupRace};
pub use log::{ElementUse, LaneGroups, TouchLog, TouchRecorder, TouchedBytes, ViewKey};
pub use snapshot::Snapshot;
