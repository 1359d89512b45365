//! COM in general: objects, identity, reference counts, vtables, and the way from a C call to a Rust one.

mod arguments;
mod interface;
mod object;
mod result;
mod system;

pub use arguments::*;
pub use interface::*;
pub use object::*;
pub use result::*;
pub use system::*;
