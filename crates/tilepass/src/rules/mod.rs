//! What D3D12 demands of a program.
//!
//! [`table`] lists every rule. The other files hold the functions that test them, each of which returns a
//! [`Breach`] and prints nothing. [`execution`] has those that only a queue can test.

pub(crate) mod barriers;
mod breach;
pub(crate) mod clears;
pub(crate) mod copies;
pub(crate) mod creation;
pub(crate) mod descriptors;
pub(crate) mod draws;
pub(crate) mod enhanced;
pub(crate) mod execution;
pub(crate) mod lifetimes;
pub(crate) mod passes;
pub(crate) mod pipelines;
pub(crate) mod resolves;
pub(crate) mod resources;
pub(crate) mod root_signatures;
mod sequence;
pub(crate) mod settings;
mod table;
mod tracking;
pub(crate) mod uses;
pub(crate) mod views;

pub use breach::{Breach, Consequence};
pub(crate) use breach::{Check, breach, require};
pub use table::{Rule, RuleFacts};
pub(crate) use tracking::Tracking;
