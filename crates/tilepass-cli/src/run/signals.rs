//! Signals are for the program. We outlive them, to report what it did.

use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use signal_hook::consts::{SIGALRM, SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
use signal_hook::iterator::SignalsInfo;
use signal_hook::iterator::exfiltrator::WithOrigin;

const WATCHED: [i32; 7] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM];

/// The signals that our parent had us ignore, as `nohup` does: bit 0 for signal 1.
fn ignored() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    u64::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16).ok()
}

/// `None` if the time ran out. With a timeout the program gets a process group of its own, so that all of it can be ended.
pub fn run_passing_on(command: &mut Command, timeout: Option<Duration>) -> io::Result<Option<ExitStatus>> {
    // The child inherits an ignored signal only if we have no handler for it yet.
    let ignored = ignored().unwrap_or(0);
    let (late, early): (Vec<i32>, Vec<i32>) = WATCHED.into_iter().partition(|signal| ignored >> (signal - 1) & 1 != 0);
    let mut signals = SignalsInfo::<WithOrigin>::new(early.into_iter().chain([SIGCHLD]))?;
    let started = Instant::now();
    if let Some(timeout) = timeout {
        command.process_group(0);
        thread::Builder::new().spawn(move || {
            thread::sleep(timeout);
            // It only wakes the loop below.
            signal_hook::low_level::raise(SIGCHLD)
        })?;
    }
    let send = if timeout.is_some() { kill_process_group } else { kill_process };
    let mut child = command.spawn()?;
    late.into_iter().try_for_each(|signal| signals.add_signal(signal))?;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        if timeout.is_some_and(|timeout| started.elapsed() >= timeout) {
            send(Pid::from_child(&child), Signal::KILL).or_else(|_| child.kill())?;
            return child.wait().map(|_| None);
        }
        // A terminal's keys signal the whole process group, so a child in ours has had those.
        let is_from_keys =
            |signal, has_sender: bool| timeout.is_none() && !has_sender && matches!(signal, SIGINT | SIGQUIT);
        for origin in signals.wait().filter(|origin| origin.signal != SIGCHLD) {
            if let Some(signal) = Signal::from_named_raw(origin.signal)
                && !is_from_keys(origin.signal, origin.process.is_some())
            {
                // It may have exited meanwhile, but its number is its own until it is waited for.
                _ = send(Pid::from_child(&child), signal);
            }
        }
    }
}
