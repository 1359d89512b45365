//! Keeping a device's report in a file, for `tilepass run` to collect.
//!
//! The file is replaced whenever a finding comes or goes, so a crash loses none. Counts and traffic are saved as often
//! as a small share of the time allows, and again at the end.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant, SystemTime};
use std::{env, fs, io, process};

use parking_lot::Mutex;
use tilepass_report::Report;

use super::state::CheckerState;

const FOLDER_VARIABLE: &str = "TILEPASS_REPORT_DIR";
/// Saving mere counts takes at most this share of the time, after a first allowance that covers short programs.
const TIME_SHARE: u32 = 50;
const ALLOWANCE: Duration = Duration::from_millis(20);

static OPEN: Mutex<Vec<Weak<Mutex<CheckerState>>>> = Mutex::new(Vec::new());

pub(super) struct ReportFile {
    path: PathBuf,
    process: u32,
    revision: u64,
    opened: Instant,
    spent: Duration,
    has_failed: bool,
}

/// A new file in the folder of reports, if there is such a folder.
fn new_report_path() -> Option<PathBuf> {
    static FILES: AtomicU32 = AtomicU32::new(0);
    let folder = env::var_os(FOLDER_VARIABLE).filter(|folder| !folder.is_empty())?;
    // The names sort by time, and differ even if a process's number is used again.
    let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
    Some(PathBuf::from(folder).join(format!("{time:020}-{}-{}.json", process::id(), FILES.fetch_add(1, Relaxed))))
}

/// The file appears whole or not at all.
fn write_report(path: &Path, report: &Report) -> io::Result<()> {
    let draft = path.with_extension("draft");
    fs::write(&draft, report.to_json())?;
    fs::rename(&draft, path)
}

/// Has the report say that the program asked for `what`, which we do not have. There need be no device.
pub fn note_refusal(what: &str) {
    static NOTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if NOTED.lock().insert(what.to_owned())
        && let Some(path) = new_report_path()
    {
        let mut report = Report::default();
        report.refusals.push(what.to_owned());
        if let Err(error) = write_report(&path, &report) {
            eprintln!("tilepass: there is no support for {what}; cannot save that to {}: {error}", path.display());
        }
    }
}

pub(super) fn start(state: &Arc<Mutex<CheckerState>>) {
    let Some(path) = new_report_path() else { return };
    let mut open = OPEN.lock();
    open.retain(|state| state.strong_count() > 0);
    open.push(Arc::downgrade(state));
    let mut state = state.lock();
    state.file = Some(ReportFile {
        path,
        process: process::id(),
        revision: 0,
        opened: Instant::now(),
        spent: Duration::ZERO,
        has_failed: false,
    });
    state.save();
}

/// Saves the reports of the devices that are still alive. The library calls it when the process exits.
pub fn save_reports() {
    // A thread that holds a lock may have been stopped already.
    const PATIENCE: Duration = Duration::from_secs(1);
    let Some(open) = OPEN.try_lock_for(PATIENCE) else { return };
    for state in open.iter().filter_map(Weak::upgrade) {
        if let Some(mut state) = state.try_lock_for(PATIENCE) {
            state.save();
        }
    }
}

impl CheckerState {
    pub(super) fn save_if_due(&mut self) {
        let Some(file) = &self.file else { return };
        if file.revision != self.journal.revision() || file.spent < ALLOWANCE + file.opened.elapsed() / TIME_SHARE {
            self.save();
        }
    }

    pub(super) fn save(&mut self) {
        // A forked child has its parent's devices, but must leave their files alone.
        let Some(mut file) = self.file.take_if(|file| file.process == process::id()) else { return };
        let started = Instant::now();
        if let Err(error) = write_report(&file.path, &self.report())
            && !std::mem::replace(&mut file.has_failed, true)
        {
            eprintln!("tilepass: cannot save the report to {}: {error}", file.path.display());
        }
        file.revision = self.journal.revision();
        file.spent += started.elapsed();
        self.file = Some(file);
    }
}
