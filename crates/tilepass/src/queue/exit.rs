//! The end of the process: its queues finish what they can, and its reports are saved.

use std::thread;
use std::time::{Duration, Instant};

use super::progress::QueueProgress;
use super::thread::is_queue_thread;
use super::watchdog::Watchdog;
use crate::checker::{UncheckedWork, save_open_reports};

/// A queue may be inside a callback that waits for the thread that exits.
const PATIENCE: Duration = Duration::from_secs(60);
const UNCHECKED: &str = "the program exited with work in flight, which was not checked: wait for its queues first";

/// Saves the reports of the devices that are still alive.
pub fn save_reports() {
    save_open_reports(None);
}

/// The library calls it when the process exits. Windows has ended all other threads by then. A program
/// `is_cut_short` if we end it, and then is not to blame for the work that it leaves.
pub fn finish_process(are_threads_alive: bool, is_cut_short: bool) {
    if !are_threads_alive {
        crate::race::stop_waiting_for_queues();
    }
    let Some(watchdog) = Watchdog::current() else { return save_reports() };
    let can_wait = are_threads_alive && !is_queue_thread();
    if can_wait && !wait_for_queues() {
        return save_reports();
    }
    if can_wait {
        QueueProgress::all().iter().for_each(|queue| queue.observe_at_exit());
        watchdog.take_last_look(is_cut_short);
    }
    let has_unchecked_work = UncheckedWork::excuse_the_rest() && !is_cut_short;
    save_open_reports(has_unchecked_work.then_some(UNCHECKED));
}

/// Returns whether each queue has done what it had been given, or stands at a wait that none of the others will end.
fn wait_for_queues() -> bool {
    let queues: Vec<_> = QueueProgress::all().into_iter().map(|queue| (queue.given(), queue)).collect();
    let progress = || queues.iter().map(|(given, queue)| queue.finished().min(*given)).sum::<u64>();
    let started = Instant::now();
    while started.elapsed() < PATIENCE {
        let before = progress();
        let are_still =
            queues.iter().all(|(given, queue)| queue.finished() >= *given || queue.blocking_wait().is_some());
        if are_still && progress() == before {
            return true;
        }
        thread::sleep(Duration::from_millis(1));
    }
    false
}
