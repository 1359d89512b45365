//! This process's files in the folder of reports. [`tilepass_report::folder`] says what each means.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::time::{Duration, SystemTime};
use std::{env, fs, io, process};

use parking_lot::Mutex;
use tilepass_report::folder::{SEAL, STATUS, UNCHECKED, VARIABLE};
use tilepass_report::text::printable;
use tilepass_report::{Finding, Kind, Report, Severity};

use crate::debug::Breach;

/// A report is lost, and removing the seal did not work either.
static HAS_UNTOLD_LOSS: AtomicBool = AtomicBool::new(false);

fn folder() -> Option<PathBuf> {
    env::var_os(VARIABLE).filter(|folder| !folder.is_empty()).map(PathBuf::from)
}

pub(crate) fn has_report_folder() -> bool {
    folder().is_some()
}

/// A new file in the folder, if there is such a folder.
pub(super) fn new_path(extension: &str) -> Option<PathBuf> {
    static FILES: AtomicU32 = AtomicU32::new(0);
    // The names sort by time, and differ even if a process's number is used again.
    let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
    Some(folder()?.join(format!("{time:020}-{}-{}.{extension}", process::id(), FILES.fetch_add(1, Relaxed))))
}

/// The file appears whole or not at all.
pub(super) fn write(path: &Path, report: &Report) -> io::Result<()> {
    let draft = path.with_extension("draft");
    fs::write(&draft, report.to_json())?;
    fs::rename(&draft, path)
}

/// Has `tilepass run` wait for this process and the children that it forks, if they outlive the program.
pub(super) fn hold_open() {
    static LOCK: OnceLock<Option<fs::File>> = OnceLock::new();
    LOCK.get_or_init(|| fs::File::open(folder()?.join(SEAL)).ok().filter(|seal| seal.try_lock_shared().is_ok()));
}

/// Makes the run fail, since what belongs in `path` is not there.
pub(super) fn note_loss(path: &Path, error: &io::Error) {
    static HAS_LOSS: AtomicBool = AtomicBool::new(false);
    if !HAS_LOSS.swap(true, Relaxed) {
        HAS_UNTOLD_LOSS.store(fs::remove_file(path.with_file_name(SEAL)).is_err(), Relaxed);
        _ = writeln!(io::stderr(), "tilepass: cannot save the report to {}: {error}", path.display());
    }
}

/// Whether only the process's exit code is left to say that a report is lost.
pub fn has_untold_loss() -> bool {
    HAS_UNTOLD_LOSS.load(Relaxed)
}

/// Has the report say that the program asked for `what`, which we do not have. There need be no device.
pub fn note_refusal(what: &str) {
    static NOTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if NOTED.lock().insert(what.to_owned())
        && let Some(path) = new_path("json")
    {
        let mut report = Report::default();
        report.refusals.push(what.to_owned());
        _ = write(&path, &report).inspect_err(|error| note_loss(&path, error));
    }
}

/// Has the report hold an error that no device is left to take.
pub fn note_error(call: &str, breach: &Breach) {
    let Some(path) = new_path("json") else { return };
    let mut finding = Finding::new(Kind::Rule, Severity::Error, format!("{call}: {}", printable(breach.what())));
    finding.id = Some(breach.rule().facts().id);
    let mut report = Report::default();
    report.findings.push(finding);
    _ = write(&path, &report).inspect_err(|error| note_loss(&path, error));
}

/// The file that says what the queues are doing.
pub(crate) struct StatusFile {
    path: Option<PathBuf>,
    saved: Report,
}

impl StatusFile {
    pub fn new() -> StatusFile {
        StatusFile { path: new_path(STATUS), saved: Report::default() }
    }

    pub fn set(&mut self, status: Report) {
        let Some(path) = self.path.as_ref().filter(|_| status != self.saved) else { return };
        match write(path, &status) {
            Ok(()) => self.saved = status,
            Err(error) if status.findings != self.saved.findings => note_loss(path, &error),
            Err(_) => {}
        }
    }

    /// It stays as it is from now on.
    pub fn close(&mut self) {
        self.path = None;
    }
}

/// A process's count of [`UncheckedWork`], and the file that is renamed to show whether there is any.
struct Backlog {
    process: u32,
    /// `None` if there is no folder, or once the process has begun to exit.
    path: Option<PathBuf>,
    submissions: u64,
}

static BACKLOG: Mutex<Option<Backlog>> = Mutex::new(None);

impl Backlog {
    fn new() -> Backlog {
        let create = |path: &PathBuf| fs::write(path, []).inspect_err(|error| note_loss(path, error)).is_ok();
        Backlog { process: process::id(), path: new_path("checked").filter(create), submissions: 0 }
    }

    fn show(&self, has_work: bool) {
        let Some(checked) = &self.path else { return };
        let unchecked = checked.with_extension(UNCHECKED);
        let renamed = if has_work { fs::rename(checked, &unchecked) } else { fs::rename(&unchecked, checked) };
        _ = renamed.inspect_err(|error| note_loss(checked, error));
    }
}

/// A submission that has yet to be checked. If the process dies while there is one, the run fails.
pub(crate) struct UncheckedWork(());

impl UncheckedWork {
    pub fn begin() -> UncheckedWork {
        let mut backlog = BACKLOG.lock();
        backlog.take_if(|inherited| inherited.process != process::id());
        let backlog = backlog.get_or_insert_with(Backlog::new);
        backlog.submissions += 1;
        if backlog.submissions == 1 {
            backlog.show(true);
        }
        UncheckedWork(())
    }

    /// The process is exiting in good order, and has checked all the work that it can. Returns whether any is left.
    pub fn excuse_the_rest() -> bool {
        // A thread that holds the lock may have been ended already.
        let Some(mut backlog) = BACKLOG.try_lock_for(Duration::from_secs(1)) else { return true };
        let Some(backlog) = backlog.as_mut().filter(|backlog| backlog.process == process::id()) else { return false };
        if backlog.submissions > 0 {
            backlog.show(false);
        }
        backlog.path = None;
        backlog.submissions > 0
    }
}

impl Drop for UncheckedWork {
    fn drop(&mut self) {
        if let Some(backlog) = BACKLOG.lock().as_mut() {
            backlog.submissions = backlog.submissions.saturating_sub(1);
            if backlog.submissions == 0 {
                backlog.show(false);
            }
        }
    }
}
