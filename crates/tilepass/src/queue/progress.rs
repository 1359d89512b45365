//! What each queue of the process has yet to do, as other threads see it.

use std::collections::VecDeque;
use std::process;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};

use parking_lot::{Mutex, MutexGuard};

use crate::device::DeviceCore;
use crate::identity::Object;
use crate::objects::{FenceCall, FenceData, FenceList};

static QUEUES: Mutex<Vec<Weak<QueueProgress>>> = Mutex::new(Vec::new());

#[derive(Clone)]
pub(super) enum PendingWork {
    /// With the lists.
    Run(Vec<Object>),
    Signal(Arc<FenceData>, FenceCall),
    Wait(Arc<FenceData>, FenceCall),
    Other,
}

pub(super) struct QueueProgress {
    pub object: Object,
    /// Those of its device.
    pub fences: Arc<FenceList>,
    device: Weak<DeviceCore>,
    /// The thread is at the first.
    pending: Mutex<VecDeque<PendingWork>>,
    finished: AtomicU64,
    process: u32,
}

impl QueueProgress {
    pub fn new(object: Object, device: &Arc<DeviceCore>) -> Arc<QueueProgress> {
        let progress = Arc::new(QueueProgress {
            object,
            fences: device.fences.clone(),
            device: Arc::downgrade(device),
            pending: Mutex::default(),
            finished: AtomicU64::new(0),
            process: process::id(),
        });
        let mut queues = QUEUES.lock();
        queues.retain(|queue| queue.strong_count() > 0);
        queues.push(Arc::downgrade(&progress));
        progress
    }

    /// The queues whose threads are in this process, oldest first.
    pub fn all() -> Vec<Arc<QueueProgress>> {
        QUEUES.lock().iter().filter_map(Weak::upgrade).filter(|queue| !queue.is_inherited()).collect()
    }

    /// A forked child has its parent's queues, but not their threads.
    pub fn is_inherited(&self) -> bool {
        self.process != process::id()
    }

    /// Looks at what the CPU has done to the work whose end it will now never observe.
    pub fn observe_at_exit(&self) {
        let Some(device) = self.device.upgrade() else { return };
        device.races.iter().for_each(|races| device.observe(&races.clock_of(self.object.id())));
    }

    pub fn pending(&self) -> MutexGuard<'_, VecDeque<PendingWork>> {
        self.pending.lock()
    }

    /// How many pieces of work it has got past.
    pub fn finished(&self) -> u64 {
        self.finished.load(Ordering::Acquire)
    }

    /// How many it has been given.
    pub fn given(&self) -> u64 {
        let pending = self.pending();
        self.finished() + pending.len() as u64
    }

    pub fn finish_one(&self) {
        let mut pending = self.pending();
        let done = pending.pop_front();
        self.finished.fetch_add(1, Ordering::Release);
        drop(pending);
        drop(done);
    }

    /// The wait at which it stands still, if it does.
    pub fn blocking_wait(&self) -> Option<(Arc<FenceData>, u64)> {
        let PendingWork::Wait(fence, wait) = self.pending().front()?.clone() else { return None };
        fence.holds_back(wait).then_some((fence, wait.value))
    }

    /// Whether it has yet to reach a signal that ends a wait for this value.
    pub fn will_signal(&self, fence: &Arc<FenceData>, value: u64) -> bool {
        self.pending().iter().any(
            |work| matches!(work, PendingWork::Signal(own, signal) if Arc::ptr_eq(own, fence) && signal.value >= value),
        )
    }

    /// Whether it has yet to reach a wait at which it might stop.
    pub fn may_block(&self) -> bool {
        self.pending().iter().any(|work| matches!(work, PendingWork::Wait(fence, wait) if fence.may_hold_back(*wait)))
    }
}
