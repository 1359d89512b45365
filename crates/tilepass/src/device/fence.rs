//! Making fences, and the CPU's side of them.

use std::sync::Arc;

use super::handle::handle;
use super::interface::Device;
use crate::debug::Result;
use crate::objects::FenceData;

handle! {
    /// `ID3D12Fence`
    Fence(FenceData), released: |fence: &FenceData, _| fence.release()
}

impl Device {
    /// A fence that queues and the CPU can signal and wait for.
    pub fn create_fence(&self, initial_value: u64) -> Result<Fence> {
        self.core.alive()?;
        let data = Arc::new(FenceData::new(initial_value));
        self.core.watch_fence(&data);
        Ok(Fence::adopt(&self.core, data))
    }
}

impl Fence {
    /// `u64::MAX` once the device is removed.
    pub fn completed_value(&self) -> u64 {
        self.data().value()
    }

    /// Sets the value from the CPU.
    pub fn signal(&self, value: u64) {
        self.data().signal(value);
    }

    /// Calls `waiter` once the fence reaches `value`: at once, or on the thread that signals it. Dropping the
    /// fence calls it too.
    pub fn on_completion(&self, value: u64, waiter: impl FnOnce() + Send + 'static) {
        self.device().note_cpu_wait();
        self.data().on_completion(value, Box::new(waiter));
    }

    /// Blocks until the fence reaches `value`.
    pub fn wait(&self, value: u64) {
        self.device().note_cpu_wait();
        self.data().wait(value);
    }
}
