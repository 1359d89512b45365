//! COM in general: objects, identity, reference counts, vtables, and the way from a C call to a Rust one.

mod arguments;
mod interface;
mod object;
mod outcome;
mod system;

pub use arguments::*;
pub use interface::*;
pub use object::*;
pub use outcome::*;
pub use system::*;
