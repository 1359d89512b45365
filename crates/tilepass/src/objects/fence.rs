//! Fences, and the waits of threads and queues on them.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc;

use parking_lot::{Condvar, Mutex, MutexGuard};

use crate::identity::Object;

type Waiter = Box<dyn FnOnce() + Send>;

/// Numbers the queues' signals and waits on one fence, in the order of the program's calls.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ticket(u64);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Unmet,
    /// The fence had the value at the call. A rewind that was queued before the call undoes that.
    MetAtCall,
    /// The value has been reached since the call, which no rewind undoes.
    Met,
}

struct QueueWait {
    value: u64,
    progress: Progress,
}

#[derive(Default)]
struct FenceState {
    cpu_waits: Vec<(u64, Waiter)>,
    queue_waits: BTreeMap<Ticket, QueueWait>,
    /// The signals that queues have yet to reach, with their values.
    queued_signals: BTreeMap<Ticket, u64>,
    last_ticket: Ticket,
    /// The device is gone, so the value stays at its greatest.
    is_abandoned: bool,
    is_released: bool,
}

impl FenceState {
    fn next_ticket(&mut self) -> Ticket {
        self.last_ticket.0 += 1;
        self.last_ticket
    }

    fn holds_back(&self, ticket: Ticket) -> bool {
        let Some(wait) = self.queue_waits.get(&ticket) else { return false };
        // Nobody can signal a released fence any more, but a signal that is on its way still orders the two queues.
        let can_be_met = !self.is_released || self.queued_signals.values().any(|&value| value >= wait.value);
        wait.progress == Progress::Unmet && can_be_met
    }
}

pub(crate) struct FenceData {
    pub object: Object,
    /// It changes only under the lock of `state`.
    value: AtomicU64,
    state: Mutex<FenceState>,
    changed: Condvar,
}

impl FenceData {
    pub fn new(value: u64) -> FenceData {
        FenceData {
            object: Object::new("fence"),
            value: value.into(),
            state: Mutex::default(),
            changed: Condvar::new(),
        }
    }

    pub fn value(&self) -> u64 {
        self.value.load(Ordering::Acquire)
    }

    /// A signal from the CPU.
    pub fn signal(&self, value: u64) {
        let mut state = self.state.lock();
        let ticket = state.next_ticket();
        self.set(state, ticket, value);
    }

    /// The program has called a queue's `Signal`.
    pub fn enqueue_signal(&self, value: u64) -> Ticket {
        let mut state = self.state.lock();
        let ticket = state.next_ticket();
        state.queued_signals.insert(ticket, value);
        ticket
    }

    /// The queue has reached that signal.
    pub fn finish_signal(&self, ticket: Ticket) {
        let mut state = self.state.lock();
        if let Some(value) = state.queued_signals.remove(&ticket) {
            self.set(state, ticket, value);
        }
    }

    /// The program has called a queue's `Wait`. From now on reaching the value counts, wherever the queue is.
    pub fn enqueue_wait(&self, value: u64) -> Ticket {
        let mut state = self.state.lock();
        let ticket = state.next_ticket();
        let progress = if self.value() >= value { Progress::MetAtCall } else { Progress::Unmet };
        state.queue_waits.insert(ticket, QueueWait { value, progress });
        ticket
    }

    /// Whether the queue might stop at that wait.
    pub fn may_hold_back(&self, ticket: Ticket) -> bool {
        let state = self.state.lock();
        let may_be_undone = |wait: &QueueWait| {
            wait.progress == Progress::MetAtCall
                && state.queued_signals.range(..ticket).any(|(_, &value)| value < wait.value)
        };
        state.holds_back(ticket) || state.queue_waits.get(&ticket).is_some_and(may_be_undone)
    }

    /// The queue has reached that wait, and blocks until it is met.
    pub fn finish_wait(&self, ticket: Ticket) {
        let mut state = self.state.lock();
        self.changed.wait_while(&mut state, |state| state.holds_back(ticket));
        state.queue_waits.remove(&ticket);
    }

    fn set(&self, mut state: MutexGuard<FenceState>, ticket: Ticket, value: u64) {
        let value = if state.is_abandoned { u64::MAX } else { value };
        self.value.store(value, Ordering::Release);
        for (&called, wait) in &mut state.queue_waits {
            if value >= wait.value {
                wait.progress = Progress::Met;
            } else if wait.progress == Progress::MetAtCall && ticket < called {
                wait.progress = Progress::Unmet;
            }
        }
        self.wake(state, value);
    }

    /// Runs the CPU's waiters for values up to `value`, with no lock held.
    fn wake(&self, mut state: MutexGuard<FenceState>, value: u64) {
        let due: Vec<_> = state.cpu_waits.extract_if(.., |(wanted, _)| *wanted <= value).collect();
        drop(state);
        self.changed.notify_all();
        due.into_iter().for_each(|(_, waiter)| waiter());
    }

    /// Ends every wait, now and later, as the removal of a device does.
    pub fn abandon(&self) {
        self.state.lock().is_abandoned = true;
        self.signal(u64::MAX);
    }

    /// The program has released the fence, which frees its waiters.
    pub fn release(&self) {
        let mut state = self.state.lock();
        state.is_released = true;
        self.wake(state, u64::MAX);
    }

    pub fn on_completion(&self, value: u64, waiter: Waiter) {
        let mut state = self.state.lock();
        if self.value() < value {
            state.cpu_waits.push((value, waiter));
        } else {
            drop(state);
            waiter();
        }
    }

    pub fn wait(&self, value: u64) {
        let (reached, wait) = mpsc::channel::<()>();
        self.on_completion(value, Box::new(move || drop(reached)));
        _ = wait.recv();
    }
}
