//! Command queues. Each has a thread that takes its work in order.

mod fence;
mod swap_chain;
mod worker;

pub use fence::Fence;
pub(crate) use fence::FenceData;
pub use swap_chain::{Frame, SwapChain};

use crate::device::{Device, DeviceCore};
use crate::error::Result;
use crate::list::{CommandList, CommandListType};
use crate::object::{Object, named};
use crate::rules::{self, breach, require};
use std::sync::Arc;
use worker::{Work, Worker};

/// Timestamps count nanoseconds.
pub const TIMESTAMP_FREQUENCY: u64 = 1_000_000_000;

/// `ID3D12CommandQueue`. Dropping it waits for the work that it can finish.
pub struct CommandQueue {
    device: Arc<DeviceCore>,
    object: Object,
    kind: CommandListType,
    worker: Worker,
}

named!(CommandQueue, |this| this.object);

impl Device {
    pub fn create_command_queue(&self, kind: CommandListType) -> Result<CommandQueue> {
        self.core.create("CreateCommandQueue", || {
            require!(kind != CommandListType::Bundle, QueueType, "there are no queues of bundles");
            let worker =
                Worker::start(self.core.clone()).map_err(|error| breach!(OutOfMemory, "no thread: {error}"))?;
            let object = Object::new("queue");
            self.core.adopt(&object);
            Ok(CommandQueue { device: self.core.clone(), object, kind, worker })
        })
    }
}

impl CommandQueue {
    pub fn kind(&self) -> CommandListType {
        self.kind
    }

    /// Returns at once; a fence says when the lists have run.
    pub fn execute_command_lists(&self, lists: &[&CommandList]) {
        const CALL: &str = "ExecuteCommandLists";
        let (mut accepted, mut in_flight) = (Vec::new(), Vec::new());
        for list in lists {
            let recorded = self.device.attempt(CALL, || {
                require!(
                    list.kind() == self.kind,
                    ExecuteWrongType,
                    "{list:?} is of type {}, and {} of {}",
                    list.kind(),
                    self.object,
                    self.kind
                );
                list.recorded()
            });
            let Ok(recorded) = recorded else { continue };
            if self.device.checks_rules() {
                rules::lifetimes::submission(recorded).for_each(|breach| self.device.report(&breach, &CALL));
                let allocators = recorded.allocations.iter().map(|allocation| &allocation.allocator.object);
                in_flight
                    .extend(recorded.needs.iter().chain(allocators).chain([&recorded.execution]).map(Object::take_off));
            }
            accepted.push(recorded.clone());
        }
        self.worker.send(Work::Run(accepted, in_flight));
    }

    /// Sets the fence once the work so far is done.
    pub fn signal(&self, fence: &Fence, value: u64) -> Result<()> {
        self.worker.send(Work::Signal(fence.data().clone(), fence.data().enqueue_signal(value)));
        self.device.alive()
    }

    /// Holds later work back until the fence has reached the value, even if it is rewound afterwards.
    pub fn wait(&self, fence: &Fence, value: u64) -> Result<()> {
        self.worker.send(Work::Wait(fence.data().clone(), fence.data().enqueue_wait(value)));
        self.device.alive()
    }

    /// Blocks until the work so far is done, and fails if the device has been removed.
    pub fn wait_until_idle(&self) -> Result<()> {
        let (done, wait) = std::sync::mpsc::channel::<()>();
        self.worker.send(Work::Call(Box::new(move |_| drop(done))));
        _ = wait.recv();
        self.device.alive()
    }

    /// What a timestamp query would give now.
    pub fn timestamp(&self) -> u64 {
        self.device.timestamp()
    }
}

impl Drop for CommandQueue {
    fn drop(&mut self) {
        self.device.release(&self.object);
    }
}
