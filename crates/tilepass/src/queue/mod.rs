//! Command queues and swap chains. Each queue has a thread that takes its work in order.

mod command_queue;
mod swap_chain;
mod thread;

pub use self::command_queue::{CommandQueue, TIMESTAMP_FREQUENCY};
pub use self::swap_chain::{Frame, SwapChain};
