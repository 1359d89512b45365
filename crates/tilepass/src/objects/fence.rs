//! Fences, and the waits of threads and queues on them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeToInclusive;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::clock::{QueueClock, SignalHistory};
use crate::identity::Object;

/// A program that reads one value of a fence this often is taken to be waiting for the next.
const SPINNING_POLLS: u32 = 16;
/// Each further read waits so much longer than the one before. Waking a thread costs a core about a tenth of that.
const PAUSE_STEP: Duration = Duration::from_millis(1);
const LONGEST_PAUSE: Duration = Duration::from_millis(8);

/// It is told what has ended.
type Waiter = Box<dyn FnOnce(QueueClock) + Send>;

/// Numbers the signals and waits on one fence, in the order of the program's calls.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Ticket(u64);

/// A queue's call of `Signal` or `Wait`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FenceCall {
    pub value: u64,
    ticket: Ticket,
}

#[derive(Default)]
struct FenceState {
    cpu_waits: BTreeMap<FenceCall, Waiter>,
    /// The queues' waits whose value has yet to be reached.
    unmet: BTreeSet<FenceCall>,
    /// Those whose value the fence had at the call. A rewind that was queued before the call undoes that, until the
    /// value is reached again.
    met_at_call: BTreeSet<FenceCall>,
    /// The signals that queues have yet to reach.
    queued_signals: BTreeSet<FenceCall>,
    history: SignalHistory,
    /// For the queues' waits that have been met, what had ended by then.
    learnt: BTreeMap<FenceCall, QueueClock>,
    last_ticket: Ticket,
    /// The reads of the present value while the device was busy.
    polls: u32,
    /// The device is gone, so the value stays at its greatest.
    is_abandoned: bool,
    is_released: bool,
}

impl FenceState {
    fn next_call(&mut self, value: u64) -> FenceCall {
        self.last_ticket.0 += 1;
        FenceCall { value, ticket: self.last_ticket }
    }

    fn holds_back(&self, wait: FenceCall) -> bool {
        // Nobody can signal a released fence any more, but a signal that is on its way still orders the two queues.
        let can_be_met = !self.is_released || self.queued_signals.last().is_some_and(|last| last.value >= wait.value);
        self.unmet.contains(&wait) && can_be_met
    }
}

/// The calls with values up to this one.
fn up_to(value: u64) -> RangeToInclusive<FenceCall> {
    ..=FenceCall { value, ticket: Ticket(u64::MAX) }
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
        let mut state = FenceState::default();
        state.history.signal(value, QueueClock::default());
        FenceData { object: Object::new("fence"), value: value.into(), state: state.into(), changed: Condvar::new() }
    }

    pub fn value(&self) -> u64 {
        self.value.load(Ordering::Acquire)
    }

    /// Notes a read while the device is busy. A thread that spins on the fence would take a core from the work that it
    /// waits for, so it is made to pause for the queue's signal.
    pub fn pause_if_spinning(&self) {
        let mut state = self.state.lock();
        state.polls = state.polls.saturating_add(1);
        if state.polls > SPINNING_POLLS && !state.queued_signals.is_empty() {
            let pause = LONGEST_PAUSE.min(PAUSE_STEP * (state.polls - SPINNING_POLLS));
            self.changed.wait_for(&mut state, pause);
        }
    }

    /// The value, and what a reader of it knows to have ended.
    pub fn value_and_clock(&self) -> (u64, QueueClock) {
        let state = self.state.lock();
        (self.value(), state.history.clock_at(self.value()))
    }

    /// A signal from the CPU.
    pub fn signal(&self, value: u64) {
        let mut state = self.state.lock();
        let signal = state.next_call(value);
        self.set(state, signal, QueueClock::default());
    }

    /// The program has called a queue's `Signal`.
    pub fn enqueue_signal(&self, value: u64) -> FenceCall {
        let mut state = self.state.lock();
        let signal = state.next_call(value);
        state.queued_signals.insert(signal);
        signal
    }

    /// The queue has reached that signal, after all that its clock has.
    pub fn finish_signal(&self, signal: FenceCall, clock: QueueClock) {
        let mut state = self.state.lock();
        state.queued_signals.remove(&signal);
        self.set(state, signal, clock);
    }

    /// The program has called a queue's `Wait`. From now on reaching the value counts, wherever the queue is.
    pub fn enqueue_wait(&self, value: u64) -> FenceCall {
        let mut state = self.state.lock();
        let wait = state.next_call(value);
        let waits = if self.value() >= value { &mut state.met_at_call } else { &mut state.unmet };
        waits.insert(wait);
        let clock = state.history.clock_at(value);
        state.learnt.insert(wait, clock);
        wait
    }

    /// Whether a queue at that wait stands still.
    pub fn holds_back(&self, wait: FenceCall) -> bool {
        self.state.lock().holds_back(wait)
    }

    /// Whether the queue might stop at that wait.
    pub fn may_hold_back(&self, wait: FenceCall) -> bool {
        let state = self.state.lock();
        let mut lower = state.queued_signals.iter().take_while(|signal| signal.value < wait.value);
        state.holds_back(wait) || (state.met_at_call.contains(&wait) && lower.any(|signal| signal.ticket < wait.ticket))
    }

    /// The queue has reached that wait, and blocks until it is met. Returns what it has waited for.
    pub fn finish_wait(&self, wait: FenceCall) -> QueueClock {
        let mut state = self.state.lock();
        self.changed.wait_while(&mut state, |state| state.holds_back(wait));
        state.unmet.remove(&wait);
        state.met_at_call.remove(&wait);
        state.learnt.remove(&wait).unwrap_or_default()
    }

    /// The least value that the CPU waits for.
    pub fn awaited(&self) -> Option<u64> {
        self.state.lock().cpu_waits.first_key_value().map(|(wait, _)| wait.value)
    }

    fn set(&self, mut state: MutexGuard<FenceState>, signal: FenceCall, clock: QueueClock) {
        let value = if state.is_abandoned { u64::MAX } else { signal.value };
        self.value.store(value, Ordering::Release);
        state.polls = 0;
        let FenceState { unmet, met_at_call, history, learnt, .. } = &mut *state;
        history.signal(value, clock);
        let met = unmet.extract_if(up_to(value), |_| true).chain(met_at_call.extract_if(up_to(value), |_| true));
        learnt.extend(met.map(|wait| (wait, history.clock_at(wait.value))));
        unmet.extend(met_at_call.extract_if(.., |wait| signal.ticket < wait.ticket));
        self.wake(state, value);
    }

    /// Runs the CPU's waiters for values up to `value`, with no lock held.
    fn wake(&self, mut state: MutexGuard<FenceState>, value: u64) {
        let FenceState { cpu_waits, history, .. } = &mut *state;
        let due = cpu_waits.extract_if(up_to(value), |_, _| true);
        let due: Vec<_> = due.map(|(wait, waiter)| (waiter, history.clock_at(wait.value))).collect();
        drop(state);
        self.changed.notify_all();
        due.into_iter().for_each(|(waiter, clock)| waiter(clock));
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
            let wait = state.next_call(value);
            state.cpu_waits.insert(wait, waiter);
        } else {
            let clock = state.history.clock_at(value);
            drop(state);
            waiter(clock);
        }
    }
}

/// A device's fences, for as long as anything holds them.
#[derive(Default)]
pub(crate) struct FenceList(Mutex<Vec<Weak<FenceData>>>);

impl FenceList {
    pub fn add(&self, fence: &Arc<FenceData>) {
        let mut fences = self.0.lock();
        if fences.len() == fences.capacity() {
            fences.retain(|fence| fence.strong_count() > 0);
            // Room for as many again keeps the sweeps rare.
            let alive = fences.len();
            fences.reserve(alive);
        }
        fences.push(Arc::downgrade(fence));
    }

    pub fn all(&self) -> Vec<Arc<FenceData>> {
        self.0.lock().iter().filter_map(Weak::upgrade).collect()
    }
}
