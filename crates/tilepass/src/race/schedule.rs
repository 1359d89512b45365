//! Runs a device's queues one piece of work at a time, in the order of the program's calls, so that every run is alike.

use std::cell::Cell;
use std::collections::VecDeque;
use std::process;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parking_lot::{Condvar, Mutex, MutexGuard};
use rustc_hash::FxHashMap;

use crate::objects::{FenceCall, FenceData};

/// How long a waiter sleeps before it looks again. A fence that is rewound or released wakes nobody here.
const PATIENCE: Duration = Duration::from_millis(500);

static ARE_THREADS_GONE: AtomicBool = AtomicBool::new(false);

thread_local! {
    static SERVES_A_QUEUE: Cell<bool> = const { Cell::new(false) };
}

/// The process is ending, and has lost the queues' threads.
pub(crate) fn stop_waiting_for_queues() {
    ARE_THREADS_GONE.store(true, Ordering::Relaxed);
}

struct Turn {
    ticket: u64,
    /// If the work is a `Wait`.
    wait: Option<(Arc<FenceData>, FenceCall)>,
}

#[derive(Default)]
struct Turns {
    /// Of each queue that has work.
    queues: FxHashMap<u64, VecDeque<Turn>>,
    last_ticket: u64,
    /// A forked child has none of its parent's threads.
    process: u32,
}

impl Turns {
    fn has_unblocked_before(&self, ticket: u64) -> bool {
        let mut firsts = self.queues.values().filter_map(VecDeque::front);
        firsts
            .any(|turn| turn.ticket < ticket && turn.wait.as_ref().is_none_or(|(fence, wait)| !fence.holds_back(*wait)))
    }
}

#[derive(Default)]
pub(crate) struct Schedule {
    turns: Mutex<Turns>,
    changed: Condvar,
}

impl Schedule {
    fn turns(&self) -> MutexGuard<'_, Turns> {
        let mut turns = self.turns.lock();
        if !turns.queues.is_empty() && turns.process != process::id() {
            turns.queues.clear();
        }
        turns
    }

    pub fn enqueue(&self, queue: u64, wait: Option<(Arc<FenceData>, FenceCall)>) {
        let mut turns = self.turns();
        turns.process = process::id();
        turns.last_ticket += 1;
        let ticket = turns.last_ticket;
        turns.queues.entry(queue).or_default().push_back(Turn { ticket, wait });
    }

    /// Blocks the queue's thread until no other queue can go on with work that was asked for before its next.
    pub fn await_turn(&self, queue: u64) {
        SERVES_A_QUEUE.set(true);
        let mut turns = self.turns();
        let Some(ticket) = turns.queues.get(&queue).and_then(VecDeque::front).map(|turn| turn.ticket) else { return };
        while turns.has_unblocked_before(ticket) {
            self.changed.wait_for(&mut turns, PATIENCE);
        }
    }

    pub fn finish_turn(&self, queue: u64) {
        let mut turns = self.turns();
        let done = turns.queues.get_mut(&queue).and_then(VecDeque::pop_front);
        if turns.queues.get(&queue).is_some_and(VecDeque::is_empty) {
            turns.queues.remove(&queue);
        }
        drop(turns);
        drop(done);
        self.changed.notify_all();
    }

    /// Blocks until the queues have done all that they can of the work so far, or `is_hopeless` says so after a while.
    pub fn let_queues_finish(&self, is_hopeless: impl Fn() -> bool) {
        if SERVES_A_QUEUE.get() || ARE_THREADS_GONE.load(Ordering::Relaxed) {
            return;
        }
        let mut turns = self.turns();
        let next_ticket = turns.last_ticket + 1;
        let mut doubts = 0;
        while doubts < 2 && turns.has_unblocked_before(next_ticket) {
            let has_timed_out = self.changed.wait_for(&mut turns, PATIENCE).timed_out();
            doubts = if has_timed_out && is_hopeless() { doubts + 1 } else { 0 };
        }
    }
}
