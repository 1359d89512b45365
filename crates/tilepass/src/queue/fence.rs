use crate::device::Device;
use crate::error::Result;
use crate::object::{Object, handle};
use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, mpsc};

type Waiter = Box<dyn FnOnce() + Send>;

pub(crate) struct FenceData {
    pub object: Object,
    value: AtomicU64,
    /// The device is gone, so the value stays at its greatest.
    abandoned: AtomicBool,
    /// The value changes only under this lock.
    waiters: Mutex<Vec<(u64, Waiter)>>,
}

impl FenceData {
    pub fn value(&self) -> u64 {
        self.value.load(Ordering::Acquire)
    }

    pub fn wait(&self, value: u64) {
        let (reached, wait) = mpsc::channel::<()>();
        self.on_completion(value, Box::new(move || drop(reached)));
        _ = wait.recv();
    }

    pub fn signal(&self, value: u64) {
        let mut waiters = self.waiters.lock();
        let value = if self.abandoned.load(Ordering::Acquire) { u64::MAX } else { value };
        self.value.store(value, Ordering::Release);
        let due: Vec<_> = waiters.extract_if(.., |(wanted, _)| *wanted <= value).collect();
        drop(waiters);
        due.into_iter().for_each(|(_, waiter)| waiter());
    }

    /// Releases every wait, now and later, as the removal of a device does.
    pub fn abandon(&self) {
        self.abandoned.store(true, Ordering::Release);
        self.signal(u64::MAX);
    }

    pub fn on_completion(&self, value: u64, waiter: Waiter) {
        let mut waiters = self.waiters.lock();
        if self.value() < value {
            waiters.push((value, waiter));
        } else {
            drop(waiters);
            waiter();
        }
    }
}

handle! {
    /// `ID3D12Fence`
    Fence(FenceData)
}

impl Device {
    pub fn create_fence(&self, initial_value: u64) -> Result<Fence> {
        self.core.alive()?;
        let (value, abandoned) = (initial_value.into(), false.into());
        let data = Arc::new(FenceData { object: Object::new("fence"), value, abandoned, waiters: Mutex::default() });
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

    /// Calls `waiter` once the fence reaches `value`: at once, or on the thread that signals it.
    pub fn on_completion(&self, value: u64, waiter: impl FnOnce() + Send + 'static) {
        self.data().on_completion(value, Box::new(waiter));
    }

    /// Blocks until the fence reaches `value`.
    pub fn wait(&self, value: u64) {
        self.data().wait(value);
    }
}
