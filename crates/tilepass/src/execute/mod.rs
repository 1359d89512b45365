//! Runs closed lists on a queue's thread: turns their commands into tile chains, dispatches, clears and copies.

mod bind;
mod buffer_reads;
mod chain;
mod clears;
mod descriptor_arrays;
mod dynamic_state;
mod memory_use;
mod queries;
mod races;
mod submission;
mod transfers;
mod validation;

pub(crate) use self::submission::{SubmittedLists, run};
