//! Keeping a device's report in files, for `tilepass run` to collect.
//!
//! An error or a warning is on the disk before the call that found it returns, so a crash loses none. A small report
//! is replaced for that, and for any change of advice. A large one gets a supplement, which is a report of the news
//! alone. Beyond that, a report is replaced as often as a small share of the time allows, and at the end.

use std::path::PathBuf;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};
use std::{fs, process};

use parking_lot::Mutex;
use tilepass_report::{Finding, Report};

use super::folder;
use super::state::CheckerState;

/// Saving mere counts takes at most this share of the time, after a first allowance that covers short programs.
const TIME_SHARE: u32 = 50;
const ALLOWANCE: Duration = Duration::from_millis(20);
/// The findings and steps of a small report.
const SMALL: u64 = 200;

static OPEN: Mutex<Vec<Weak<Mutex<CheckerState>>>> = Mutex::new(Vec::new());

pub(super) struct ReportFile {
    path: PathBuf,
    process: u32,
    /// The journal's revision, and the count of findings and steps, when the file was last replaced.
    revision: u64,
    entries: u64,
    supplements: Vec<PathBuf>,
    /// Set at the end. What the program still releases then must not take the capture out again.
    has_capture: bool,
    opened: Instant,
    spent: Duration,
}

impl ReportFile {
    fn is_due(&self, revision: u64) -> bool {
        (revision != self.revision && self.entries <= SMALL)
            || self.spent < ALLOWANCE + self.opened.elapsed() / TIME_SHARE
    }

    fn supplement(&mut self, findings: Vec<Finding>) {
        let Some(path) = folder::new_path("json") else { return };
        let mut report = Report::default();
        report.findings = findings;
        match folder::write(&path, &report) {
            Ok(()) => self.supplements.push(path),
            Err(error) => folder::note_loss(&path, &error),
        }
    }
}

pub(super) fn start(state: &Arc<Mutex<CheckerState>>) {
    let Some(path) = folder::new_path("json") else { return };
    folder::hold_open();
    let mut open = OPEN.lock();
    open.retain(|state| state.strong_count() > 0);
    open.push(Arc::downgrade(state));
    let mut state = state.lock();
    state.file = Some(ReportFile {
        path,
        process: process::id(),
        revision: 0,
        entries: 0,
        supplements: Vec::new(),
        has_capture: false,
        opened: Instant::now(),
        spent: Duration::ZERO,
    });
    state.replace_or_note_loss();
}

/// Saves the reports of the devices that are still alive, each with this remark if there is one.
pub(crate) fn save_open_reports(note: Option<&str>) {
    // A thread that holds a lock may have been stopped already.
    const PATIENCE: Duration = Duration::from_secs(1);
    let Some(open) = OPEN.try_lock_for(PATIENCE) else { return };
    for state in open.iter().filter_map(Weak::upgrade) {
        if let Some(mut state) = state.try_lock_for(PATIENCE) {
            note.inspect(|&note| state.journal.note(note.to_owned()));
            state.save();
        }
    }
}

impl CheckerState {
    pub(super) fn save_if_due(&mut self) {
        let verdicts = self.journal.take_verdicts();
        let Some(file) = &self.file else { return };
        let is_saved = file.is_due(self.journal.revision()) && self.replace_file().is_some_and(|saved| saved.is_ok());
        if let Some(file) = self.file.as_mut().filter(|_| !is_saved && !verdicts.is_empty()) {
            file.supplement(verdicts);
        }
    }

    /// There may be no later chance.
    pub(super) fn save(&mut self) {
        self.file.iter_mut().for_each(|file| file.has_capture = true);
        self.replace_or_note_loss();
    }

    fn replace_or_note_loss(&mut self) {
        if let Some(Err(error)) = self.replace_file()
            && let Some(file) = &self.file
        {
            folder::note_loss(&file.path, &error);
        }
    }

    /// `None` if the file is not this process's: a forked child has its parent's devices, and writes only supplements.
    fn replace_file(&mut self) -> Option<std::io::Result<()>> {
        let mut file = self.file.take_if(|file| file.process == process::id())?;
        let started = Instant::now();
        let report = if file.has_capture { self.whole_report() } else { self.report() };
        let written = folder::write(&file.path, &report);
        if written.is_ok() {
            file.supplements.drain(..).for_each(|supplement| _ = fs::remove_file(supplement));
        }
        file.revision = self.journal.revision();
        file.entries = (report.findings.len() + report.timeline.len()) as u64;
        file.spent += started.elapsed();
        self.file = Some(file);
        Some(written)
    }
}
