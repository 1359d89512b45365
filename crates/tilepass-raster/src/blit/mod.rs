//! Clears and resolves of surfaces in memory. Tiles use the same values and arithmetic.

mod fill;
mod resolve;
mod texel;

pub use fill::Fill;
pub(crate) use resolve::ResolveArithmetic;
pub use resolve::ResolveOperation;
pub(crate) use texel::{Texel, interleave_words, separate_words, with_texel};
