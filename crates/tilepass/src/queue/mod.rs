//! Command queues and swap chains. Each queue has a thread that takes its work in order.

mod command_queue;
mod exit;
mod progress;
mod status;
mod swap_chain;
mod thread;
mod tile_mappings;
mod watchdog;

pub use self::command_queue::{CommandQueue, TIMESTAMP_FREQUENCY};
pub use self::exit::{finish_process, save_reports};
pub use self::swap_chain::{Frame, SwapChain};
