//! COM in general: objects, identity, reference counts, vtables, and the way from a C call to a Rust one.

mod arguments;
mod foreign;
mod graveyard;
mod interface;
mod object;
mod refusals;
mod result;
mod system;

pub use arguments::*;
pub use foreign::*;
pub use graveyard::Epitaph;
pub use interface::*;
pub use object::*;
pub use refusals::*;
pub use result::*;
pub use system::*;
