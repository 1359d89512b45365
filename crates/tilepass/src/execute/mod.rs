//! Runs closed lists on a queue's thread: turns their commands into tile chains, dispatches, clears and copies.

mod bind;
mod buffer_reads;
mod chain;
mod clears;
mod descriptor_arrays;
mod dynamic_state;
mod lone_work;
mod memory_use;
mod misuses;
mod queries;
mod races;
mod shader_tables;
mod structures;
mod submission;
mod tiles;
mod transfers;
mod validation;

pub(crate) use self::submission::{SubmittedLists, run};

pub(crate) use self::tiles::map_tile;
