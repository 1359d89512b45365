//! One line on a terminal that says how far a long run has come.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};
use std::{env, thread};

use tilepass_report::text::{counted, grouped};
use tilepass_report::{Report, Severity, StepKind};

use super::folder::ReportFolder;
use crate::outputs::Stream;

/// A shorter run shows nothing.
const DELAY: Duration = Duration::from_secs(2);
const INTERVAL: Duration = Duration::from_millis(500);
/// Reading the reports takes at most this share of the time.
const TIME_SHARE: u32 = 50;

pub fn shown_during<T>(reports: &ReportFolder, run: impl FnOnce() -> T) -> T {
    if !stderr().is_terminal() || env::var_os("TERM").is_some_and(|term| term == "dumb") {
        return run();
    }
    let (running, ended) = channel();
    thread::scope(|scope| {
        scope.spawn(move || show(reports, &ended));
        let _running = running;
        run()
    })
}

fn show(reports: &ReportFolder, ended: &Receiver<()>) {
    let mut pause = DELAY;
    let mut width = 0;
    while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
        let started = Instant::now();
        let gathered = reports.gather();
        pause = INTERVAL.max(started.elapsed() * TIME_SHARE);
        if gathered.report.devices > 0 && gathered.losses.is_empty() {
            let line = summary(&gathered.report);
            width = line.len().max(width);
            // The cursor goes back, so that the program's own next line takes this one's place.
            _ = Stream::Error.print(&format!("{line:width$}\r"));
        }
    }
    if width > 0 {
        _ = Stream::Error.print(&format!("{:width$}\r", ""));
    }
}

fn summary(report: &Report) -> String {
    let passes: u64 = report.timeline.iter().filter(|step| step.kind != StepKind::Call).map(|step| step.runs).sum();
    let passes = format!("{} {}", grouped(passes), if passes == 1 { "pass" } else { "passes" });
    let [errors, warnings] =
        [Severity::Error, Severity::Warning].map(|severity| counted(report.count(severity) as u64, severity.word()));
    format!("tilepass: {}, {passes}, {errors}, {warnings} so far", counted(report.frames, "frame"))
}
