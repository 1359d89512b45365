//! A thread that looks at the process's queues now and then, so that a hang is explained however the program ends.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use parking_lot::Mutex;
use tilepass_report::Report;

use super::progress::QueueProgress;
use super::status;
use crate::checker::StatusFile;

const INTERVAL: Duration = Duration::from_millis(200);
/// The CPU can still signal a fence that queues are deadlocked on, so it gets this many intervals to do so.
const DEADLOCK_INTERVALS: u32 = 5;

static CURRENT: Mutex<Weak<Watchdog>> = Mutex::new(Weak::new());

/// It runs for as long as a queue holds it.
pub(super) struct Watchdog {
    running: Option<(Sender<()>, JoinHandle<()>)>,
    file: Arc<Mutex<StatusFile>>,
    process: u32,
}

impl Watchdog {
    pub fn current() -> Option<Arc<Watchdog>> {
        CURRENT.lock().upgrade().filter(|watchdog| watchdog.process == process::id())
    }

    pub fn share() -> io::Result<Arc<Watchdog>> {
        let mut current = CURRENT.lock();
        if let Some(running) = current.upgrade().filter(|watchdog| watchdog.process == process::id()) {
            return Ok(running);
        }
        let file = Arc::new(Mutex::new(StatusFile::new()));
        let (stop, stopped) = channel();
        let thread = thread::Builder::new().name("tilepass watchdog".into()).spawn({
            let file = file.clone();
            move || {
                let mut watch = Watch::default();
                while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    let mut file = file.lock();
                    file.set(watch.look());
                }
            }
        })?;
        let watchdog = Arc::new(Watchdog { running: Some((stop, thread)), file, process: process::id() });
        *current = Arc::downgrade(&watchdog);
        Ok(watchdog)
    }

    /// No call of the program's will end a deadlock any more. If we cut the program short, one might have.
    pub fn take_last_look(&self, is_cut_short: bool) {
        let Some(mut file) = self.file.try_lock_for(INTERVAL) else { return };
        let queues = QueueProgress::all();
        let mut report = Report::default();
        report.findings.extend(status::deadlock(&queues).filter(|_| !is_cut_short));
        report.notes = status::activities(&queues);
        file.set(report);
        file.close();
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        let Some((stop, thread)) = self.running.take() else { return };
        if self.process != process::id() {
            return std::mem::forget((stop, thread));
        }
        drop(stop);
        if has_joined(thread) {
            self.take_last_look(false);
        }
    }
}

/// Waits for a thread to end. `false` if Windows has killed it as the process exits, which makes `join` panic.
pub(super) fn has_joined(thread: JoinHandle<()>) -> bool {
    catch_unwind(AssertUnwindSafe(|| thread.join())).is_ok()
}

#[derive(Default)]
struct Watch {
    /// The deadlock that was seen last, and for how many intervals.
    deadlock: Option<(String, u32)>,
}

impl Watch {
    fn look(&mut self) -> Report {
        let queues = QueueProgress::all();
        let mut report = Report::default();
        report.notes = status::activities(&queues);
        let before = self.deadlock.take();
        if let Some(finding) = status::deadlock(&queues) {
            let intervals = before.filter(|(message, _)| *message == finding.message).map_or(1, |(_, count)| count + 1);
            self.deadlock = Some((finding.message.clone(), intervals));
            if intervals == DEADLOCK_INTERVALS {
                _ = writeln!(io::stderr(), "tilepass: {}", finding.message);
            }
            report.findings.extend((intervals >= DEADLOCK_INTERVALS).then_some(finding));
        }
        report
    }
}
