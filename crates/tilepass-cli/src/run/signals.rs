//! Signals are for the program. We outlive them, to report what it did.

use std::io;
use std::process::{Child, ExitStatus};

use rustix::process::{Pid, Signal, kill_process};
use signal_hook::consts::{SIGALRM, SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
use signal_hook::iterator::SignalsInfo;
use signal_hook::iterator::exfiltrator::WithOrigin;

/// The child has started already, so that it inherits the signals that our parent ignores.
pub fn wait_passing_on(mut child: Child) -> io::Result<ExitStatus> {
    let watched = [SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM];
    let mut signals = SignalsInfo::<WithOrigin>::new(watched)?;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        // A terminal's keys signal the whole process group, so the child has had those.
        let is_from_keys = |signal, has_sender: bool| !has_sender && matches!(signal, SIGINT | SIGQUIT);
        for origin in signals.wait().filter(|origin| origin.signal != SIGCHLD) {
            if let Some(signal) = Signal::from_named_raw(origin.signal)
                && !is_from_keys(origin.signal, origin.process.is_some())
            {
                // It may have exited meanwhile, but its number is its own until it is waited for.
                _ = kill_process(Pid::from_child(&child), signal);
            }
        }
    }
}
