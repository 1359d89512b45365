//! `tilepass run`: starts a program on our libraries, and gathers the reports that its devices save.

mod folder;
mod progress;
#[cfg(unix)]
mod signals;
mod wine;

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use tilepass::DeviceDesc;

use self::folder::{Gathered, ReportFolder};
use crate::arguments::{GpuArguments, RunArguments};
use crate::outputs::{Outputs, Stream, try_writing};

const SEARCH_PATH: &str = "LD_LIBRARY_PATH";
/// As `timeout` has it.
const TIMED_OUT: u8 = 124;
const NO_DEVICE: &str = "the program never made a Direct3D 12 device on tilepass, so nothing was checked. It may have \
                         stopped before that, or chosen another graphics API; or it loads libd3d12.so by a full path \
                         or an RPATH, or starts the real program with a cleared environment";

pub fn run(arguments: &RunArguments, libraries: &Path) -> Result<u8> {
    let outputs = Outputs::prepare(&arguments.outputs)?;
    let reports = ReportFolder::create()?;
    let (program, program_arguments) = arguments.command.split_first().context("no program was named")?;
    let name = program.to_string_lossy();

    let is_for_windows = wine::is_windows_program(program);
    let as_seen = |path: &Path| {
        std::path::absolute(path).map(|path| if is_for_windows { wine::windows_path(&path) } else { path })
    };
    let mut command = if is_for_windows { wine::command(program)? } else { native_command(program)? };
    if cfg!(unix) && !is_for_windows {
        command.env(SEARCH_PATH, search_path(libraries)?);
    }
    command
        .args(program_arguments)
        .env(tilepass_report::folder::VARIABLE, as_seen(reports.path())?)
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
    let hidden_kinds = DeviceDesc::SKIPPABLE_KINDS.iter().filter(|&&kind| outputs.hide_all_of(kind));
    let hidden_kinds: Vec<_> = hidden_kinds.map(|kind| kind.word()).collect();
    if !hidden_kinds.is_empty() {
        command.env("TILEPASS_SKIP_KINDS", hidden_kinds.join(","));
    }
    ask_for_capture(&mut command, arguments)?;
    ask_for_gpu(&mut command, &arguments.gpu);
    let ending = progress::shown_during(&reports, || wait_for(&mut command, libraries, arguments.timeout));
    let ending = ending.with_context(|| format!("cannot run {name}"))?;

    let have_all_ended = reports.wait_for_devices();
    let Gathered { mut report, activities, has_unchecked_work, losses } = reports.gather();
    report.program = Some(name.into_owned());
    if report.devices == 0 && losses.is_empty() {
        report.notes.push(NO_DEVICE.to_owned());
    }
    let counts_presents = arguments.frame_end.is_none() && arguments.skip_frames.is_none();
    if arguments.screenshot.is_some() && counts_presents && report.frames == 0 {
        report.notes.push("the program presented no frame, so there is no screenshot".to_owned());
    }
    if let Some(cause) = ending.cause() {
        report.notes.push(format!("the program was ended {cause}; this is what was found until then"));
    }
    if !have_all_ended {
        report.notes.push("a process with a device outlives the program; what it finds from now on is lost".to_owned());
    }
    if ending.exit_code() != 0 || has_unchecked_work {
        report.notes.extend(activities.iter().map(|activity| format!("when last seen, {activity}")));
    }
    if has_unchecked_work && ending.exit_code() == 0 {
        report.findings.insert(0, folder::unchecked_work());
    }
    report.notes.extend(losses.iter().cloned());
    let delivered = outputs.deliver(report, Stream::Error);
    match (ending.exit_code(), losses.into_iter().next().map_or(delivered, |loss| Err(anyhow!(loss)))) {
        (0, fails) => fails.map(u8::from),
        (code, delivered) => {
            delivered.err().inspect(crate::print_error);
            Ok(code)
        }
    }
}

/// On Windows a bare name means the program in the current folder, as in its shell.
fn native_command(program: &OsStr) -> Result<Command> {
    let is_here = cfg!(windows) && Path::new(program).with_extension("exe").is_file();
    Ok(if is_here { Command::new(std::path::absolute(program)?) } else { Command::new(program) })
}

fn ask_for_capture(command: &mut Command, arguments: &RunArguments) -> Result<()> {
    let RunArguments { thumbnails, hashes, capture_frame, .. } = *arguments;
    ensure!(
        arguments.check.eq_ignore_ascii_case("all") || !(thumbnails || hashes || capture_frame.is_some()),
        "--thumbnails, --hashes and --capture-frame need --check all"
    );
    let wanted = [("steps", arguments.outputs.html.is_some()), ("thumbnails", thumbnails), ("hashes", hashes)];
    let words: Vec<_> = wanted.into_iter().filter_map(|(word, is_wanted)| is_wanted.then_some(word)).collect();
    command.envs((!words.is_empty()).then(|| ("TILEPASS_CAPTURE", words.join(","))));
    command.envs(capture_frame.map(|frame| ("TILEPASS_CAPTURE_FRAME", frame.to_string())));
    Ok(())
}

fn ask_for_gpu(command: &mut Command, gpu: &GpuArguments) {
    let variables = [
        ("TILEPASS_LIKE", &gpu.like),
        ("TILEPASS_WAVE_SIZE", &gpu.wave_size),
        ("TILEPASS_MIN_PRECISION", &gpu.min_precision),
        ("TILEPASS_FEATURE_LEVEL", &gpu.feature_level.map(|level| level.to_string())),
        ("TILEPASS_BINDING_TIER", &gpu.binding_tier),
        ("TILEPASS_HEAP_TIER", &gpu.heap_tier),
    ];
    command.envs(variables.into_iter().filter_map(|(name, value)| Some((name, value.as_ref()?))));
}

/// The loader's search path, with our folder first.
fn search_path(ours: &Path) -> Result<OsString> {
    let theirs = env::var_os(SEARCH_PATH).filter(|path| !path.is_empty());
    let folders = std::iter::once(ours.to_owned()).chain(theirs.iter().flat_map(env::split_paths));
    env::join_paths(folders).with_context(|| format!("{} cannot stand in {SEARCH_PATH}", ours.display()))
}

/// How the program ended.
#[derive(Clone, Copy)]
enum Ending {
    Exited(ExitStatus),
    TimedOut(Duration),
}

impl Ending {
    fn exit_code(self) -> u8 {
        let Ending::Exited(status) = self else { return TIMED_OUT };
        #[cfg(unix)]
        if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
            return 128u8.saturating_add(signal as u8);
        }
        status.code().and_then(|code| code.try_into().ok()).unwrap_or(u8::MAX)
    }

    /// `None` if it ended by itself.
    fn cause(self) -> Option<String> {
        match self {
            Ending::Exited(status) => status.code().is_none().then(|| format!("by {status}")),
            Ending::TimedOut(limit) => Some(format!("by --timeout after {} s", limit.as_secs_f64())),
        }
    }
}

fn wait_for(command: &mut Command, libraries: &Path, timeout: Option<Duration>) -> std::io::Result<Ending> {
    #[cfg(unix)]
    let status = {
        _ = libraries;
        signals::run_passing_on(command, timeout)?
    };
    #[cfg(windows)]
    let status = tilepass_launch::run(command, libraries, timeout)?;
    Ok(status.map_or(Ending::TimedOut(timeout.unwrap_or_default()), Ending::Exited))
}
