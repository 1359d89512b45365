//! Making fences, and the CPU's side of them.

use std::sync::{Arc, mpsc};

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
        if self.device().races.is_none() {
            if self.device().renderer.is_locked() {
                self.data().pause_if_spinning();
            }
            return self.data().value();
        }
        self.device().let_queues_finish();
        let (value, clock) = self.data().value_and_clock();
        self.device().observe(&clock);
        value
    }

    /// Sets the value from the CPU.
    pub fn signal(&self, value: u64) {
        self.data().signal(value);
        self.device().let_queues_finish();
    }

    /// Calls `waiter` once the fence reaches `value`: at once, or on the thread that signals it. Dropping the
    /// fence calls it too.
    pub fn on_completion(&self, value: u64, waiter: impl FnOnce() + Send + 'static) {
        self.device().note_cpu_wait();
        self.device().let_queues_finish();
        let device = Arc::downgrade(self.device());
        let observer = move |clock| {
            device.upgrade().inspect(|device| device.observe(&clock));
            waiter();
        };
        self.data().on_completion(value, Box::new(observer));
    }

    /// Blocks until the fence reaches `value`.
    pub fn wait(&self, value: u64) {
        let (reached, wait) = mpsc::channel::<()>();
        self.on_completion(value, move || drop(reached));
        _ = wait.recv();
    }
}
