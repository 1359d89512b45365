//! Passes over a [`Function`]. None of them changes a result by a single bit.

mod cluster;
mod dead;
mod flatten;
mod fold;
mod fuse;
mod hoist;
mod lookups;
mod merge_constants;
mod merge_loads;
mod octets;
mod simplify;
mod sizes;
mod thread_patterns;
mod uniformity;
mod unroll;

pub use cluster::cluster;
pub use dead::remove_dead_code;
pub use flatten::flatten;
pub use fold::{Folded, fold};
pub use fuse::fuse;
pub use lookups::optional_lookups;
pub use merge_constants::merge_constants;
pub use merge_loads::merge_loads;
pub use octets::use_octets;
pub use sizes::lift_sizes;
pub use uniformity::{Uniformity, find_uniform_loops, uniformity};

use crate::ir::Function;

/// Is shown the function after each pass, with the name of that pass.
pub type PassObserver<'a> = &'a mut dyn FnMut(&'static str, &Function);

/// Folds, shares and drops what it can. The thread must be in the shader's float mode.
pub fn optimise(function: &mut Function, after: PassObserver) {
    clean_up(function, after);
    hoist::hoist(function);
    after("hoisting", function);
    if unroll::unroll(function) {
        after("unrolling", function);
        clean_up(function, after);
    }
}

/// The part of [`optimise`] that moves nothing.
pub fn clean_up(function: &mut Function, after: PassObserver) {
    simplify::simplify(function);
    after("simplifying", function);
    remove_dead_code(function);
    after("removing dead code", function);
}
