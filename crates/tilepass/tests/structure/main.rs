//! The shape of the workspace's source: its modules use each other one way, and a type's name means one thing.

mod cycles;
mod source;
mod type_names;
