//! Passes over a [`Function`]. None of them changes a result by a single bit.

mod dead;
mod fold;
mod fuse;
mod hoist;
mod simplify;
mod uniformity;
mod unroll;

pub use dead::remove_dead_code;
pub use fold::{Folded, fold};
pub use fuse::fuse;
pub use uniformity::{Uniformity, find_uniform_loops, uniformity};

use crate::ir::Function;

/// Folds, shares and drops what it can. The thread must be flushing denormals.
pub fn optimise(function: &mut Function) {
    simplify::simplify(function);
    remove_dead_code(function);
    hoist::hoist(function);
    if unroll::unroll(function) {
        simplify::simplify(function);
        remove_dead_code(function);
    }
}
