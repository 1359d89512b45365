//! COM in general: objects, identity, reference counts, vtables, and the way from a C call to a Rust one.

mod arguments;
mod event;
mod interface;
mod object;
mod outcome;

pub use arguments::*;
pub use event::*;
pub use interface::*;
pub use object::*;
pub use outcome::*;
