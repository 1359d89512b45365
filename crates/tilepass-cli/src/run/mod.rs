//! `tilepass run`: starts a program on our libraries, and gathers the reports that its devices save.

#[cfg(unix)]
mod signals;
mod wine;

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use tilepass_report::Report;

use crate::arguments::RunArguments;
use crate::outputs::{Outputs, Stream, try_writing};

const SEARCH_PATH: &str = if cfg!(windows) { "PATH" } else { "LD_LIBRARY_PATH" };
const NO_DEVICE: &str = "the program never made a Direct3D 12 device on tilepass, so nothing was checked. It may have \
                         stopped before that, or chosen another graphics API; or it loads libd3d12.so by a full path \
                         or an RPATH, or starts the real program with a cleared environment";

pub fn run(arguments: &RunArguments, libraries: &Path) -> Result<u8> {
    let outputs = Outputs::prepare(&arguments.outputs)?;
    let reports = tempfile::Builder::new().prefix("tilepass-").tempdir().context("cannot make a temporary folder")?;
    let (program, program_arguments) = arguments.command.split_first().context("no program was named")?;
    let name = program.to_string_lossy();

    let is_for_windows = wine::is_windows_program(program);
    let as_seen = |path: &Path| {
        std::path::absolute(path).map(|path| if is_for_windows { wine::windows_path(&path) } else { path })
    };
    let mut command = if is_for_windows { wine::command(program)? } else { Command::new(program) };
    if !is_for_windows {
        command.env(SEARCH_PATH, search_path(libraries)?);
    }
    command
        .args(program_arguments)
        .env("TILEPASS_REPORT_DIR", as_seen(reports.path())?)
        .env("TILEPASS_CHECK", &arguments.check);
    command.envs(arguments.frames.map(|frames| ("TILEPASS_FRAMES", frames.to_string())));
    if let Some(file) = &arguments.screenshot {
        try_writing(file).with_context(|| format!("cannot write {}", file.display()))?;
        command.env("TILEPASS_SCREENSHOT", as_seen(file)?);
    }
    command.envs(arguments.frame_end.as_ref().map(|end| ("TILEPASS_FRAME_END", end.to_string())));
    command.envs(arguments.skip_frames.map(|frames| ("TILEPASS_SKIP_FRAMES", frames.to_string())));
    if let Some(file) = &arguments.follow_advice {
        ensure!(arguments.check.eq_ignore_ascii_case("all"), "--follow-advice needs --check all");
        crate::read_report(file)?;
        command.env("TILEPASS_FOLLOW_ADVICE", as_seen(file)?);
    }
    command.envs(arguments.undefined.as_ref().map(|undefined| ("TILEPASS_UNDEFINED", undefined)));
    let status = wait_for(&mut command).with_context(|| format!("cannot run {name}"))?;

    let mut report = gather(reports.path())?;
    report.program = Some(name.into_owned());
    if report.devices == 0 {
        report.notes.push(NO_DEVICE.to_owned());
    }
    let counts_presents = arguments.frame_end.is_none() && arguments.skip_frames.is_none();
    if arguments.screenshot.is_some() && counts_presents && report.frames == 0 {
        report.notes.push("the program presented no frame, so there is no screenshot".to_owned());
    }
    if status.code().is_none() {
        report.notes.push(format!("the program was ended by {status}; this is what was found until then"));
    }
    match (exit_code(status), outputs.deliver(report, Stream::Error)) {
        (0, fails) => fails.map(u8::from),
        (code, delivered) => {
            delivered.err().inspect(crate::print_error);
            Ok(code)
        }
    }
}

/// The loader's search path, with our folder first.
fn search_path(ours: &Path) -> Result<OsString> {
    let theirs = env::var_os(SEARCH_PATH).filter(|path| !path.is_empty());
    let folders = std::iter::once(ours.to_owned()).chain(theirs.iter().flat_map(env::split_paths));
    env::join_paths(folders).with_context(|| format!("{} cannot stand in {SEARCH_PATH}", ours.display()))
}

fn wait_for(command: &mut Command) -> std::io::Result<ExitStatus> {
    #[cfg(unix)]
    return signals::run_passing_on(command);
    #[cfg(not(unix))]
    command.status()
}

fn exit_code(status: ExitStatus) -> u8 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128u8.saturating_add(signal as u8);
    }
    status.code().and_then(|code| code.try_into().ok()).unwrap_or(u8::MAX)
}

/// Merges the report of each device, oldest first.
fn gather(folder: &Path) -> Result<Report> {
    let entries = fs::read_dir(folder).with_context(|| format!("cannot read the reports in {}", folder.display()))?;
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "json"));
    files.sort();
    Ok(Report::merge(files.iter().map(|file| {
        crate::read_report(file).unwrap_or_else(|error| {
            let mut lost = Report::default();
            lost.notes.push(format!("the report of one device is lost: {error:#}"));
            lost
        })
    })))
}
