//! Clears and resolves of surfaces in memory. Tiles use the same values and arithmetic.

mod fill;
mod resolve;
mod texel;

pub use fill::Fill;
pub use resolve::Resolve;
pub(crate) use resolve::ResolveArithmetic;
pub(crate) use texel::{Texel, with_texel};
