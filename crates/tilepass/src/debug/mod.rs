//! Messages, and the queue that filters, stores and passes them on.

mod info_queue;
mod message;

pub use info_queue::{BreakOn, CallbackId, FilterStack, InfoQueue, MessageCounts};
pub use message::{Category, Message, MessageFilter, MessageSet, Severity};
