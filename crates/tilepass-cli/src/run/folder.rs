//! The folder in which a program's devices keep their reports. [`tilepass_report::folder`] says what else is there.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use tempfile::TempDir;
use tilepass_report::folder::{SEAL, STATUS, UNCHECKED};
use tilepass_report::text::add_line;
use tilepass_report::{Finding, Kind, Report, Severity};

/// How long a process with a device may outlive the program, and still have all that it finds in the report.
const PATIENCE: Duration = Duration::from_secs(10);
const SEAL_IS_GONE: &str =
    "findings may be lost: a device could not save its report, and has said why above, or its folder was emptied";

pub struct ReportFolder {
    folder: TempDir,
    seal: File,
}

/// All that the devices left behind.
pub struct Gathered {
    pub report: Report,
    /// What the queues were doing when last seen.
    pub activities: Vec<String>,
    pub has_unchecked_work: bool,
    /// Each reason why the report is not whole.
    pub losses: Vec<String>,
}

impl ReportFolder {
    pub fn create() -> Result<ReportFolder> {
        let folder =
            tempfile::Builder::new().prefix("tilepass-").tempdir().context("cannot make a temporary folder")?;
        let seal = File::create(folder.path().join(SEAL)).context("cannot write in a temporary folder")?;
        Ok(ReportFolder { folder, seal })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Returns whether all processes with devices have ended.
    pub fn wait_for_devices(&self) -> bool {
        let started = Instant::now();
        while matches!(self.seal.try_lock(), Err(TryLockError::WouldBlock)) {
            if started.elapsed() > PATIENCE {
                return false;
            }
            thread::sleep(Duration::from_millis(10));
        }
        true
    }

    /// Merges the reports, oldest first.
    pub fn gather(&self) -> Gathered {
        let mut losses = Vec::new();
        let listing = fs::read_dir(self.path()).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut files: Vec<PathBuf> = listing.unwrap_or_else(|error| {
            losses.push(format!("cannot read the reports in {}: {error}", self.path().display()));
            Vec::new()
        });
        files.sort();
        if losses.is_empty() && !files.iter().any(|file| file.ends_with(SEAL)) {
            losses.push(SEAL_IS_GONE.to_owned());
        }
        let with = |extension| files.iter().filter(move |file| file.extension().is_some_and(|own| own == extension));
        let mut read = |file: &PathBuf| {
            crate::read_report(file)
                .map_err(|error| losses.push(format!("the report of one device is lost: {error:#}")))
                .ok()
        };
        let mut reports: Vec<Report> = with("json").filter_map(&mut read).collect();
        let mut activities = Vec::new();
        for mut status in with(STATUS).filter_map(&mut read) {
            activities.append(&mut status.notes);
            reports.push(status);
        }
        let has_unchecked_work = with(UNCHECKED).next().is_some();
        Gathered { report: Report::merge(reports), activities, has_unchecked_work, losses }
    }
}

pub fn unchecked_work() -> Finding {
    let mut message = "a process ended abruptly, and work that it had submitted was never checked".to_owned();
    add_line(&mut message, "fix", "wait for its queues before it calls _exit or is killed, or have it call exit");
    let mut finding = Finding::new(Kind::Rule, Severity::Error, message);
    finding.id = Some(0);
    finding.fingerprint = "unchecked-work".to_owned();
    finding
}
