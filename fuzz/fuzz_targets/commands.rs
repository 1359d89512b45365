//! Each input spells a sequence of API calls, as in the crate's own test of random calls.

#![no_main]

#[path = "../../crates/tilepass/tests/calls/choices.rs"]
mod choices;
#[path = "../../crates/tilepass/tests/calls/objects.rs"]
mod objects;
#[path = "../../crates/tilepass/tests/rules/shaders/mod.rs"]
mod shaders;
#[path = "../../crates/tilepass/tests/calls/wild.rs"]
mod wild;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| wild::run(&objects::Objects::new(tilepass::Check::All), bytes));
