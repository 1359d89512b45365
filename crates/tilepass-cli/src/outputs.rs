//! Judging a report, and writing it in every form that was asked for.

use std::env;
use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{self, Path, PathBuf};

use anstream::AutoStream;
use anyhow::{Context, Result, anyhow, ensure};
use tilepass_report::{Kind, Report, Severity, Suppressions};

use crate::arguments::{Deny, OutputArguments};
use crate::junit::to_junit;

#[derive(Clone, Copy)]
pub enum Stream {
    Output,
    Error,
}

impl Stream {
    /// A reader that has gone, as `head` does, is no error.
    pub fn print(self, text: &str) -> Result<()> {
        // An old console of Windows needs colours turned into calls.
        let written = match self {
            Stream::Output => AutoStream::always(io::stdout()).write_all(text.as_bytes()),
            Stream::Error => AutoStream::always(io::stderr()).write_all(text.as_bytes()),
        };
        written.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error.into()) })
    }

    fn has_color(self) -> bool {
        let is_terminal = match self {
            Stream::Output => io::stdout().is_terminal(),
            Stream::Error => io::stderr().is_terminal(),
        };
        is_terminal
            && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && env::var_os("TERM").is_none_or(|term| term != "dumb")
    }
}

pub struct Outputs<'a> {
    arguments: &'a OutputArguments,
    suppressions: Option<Suppressions>,
}

impl<'a> Outputs<'a> {
    /// Reads the suppressions and tries each file, so that a mistake shows before a long run and not after it.
    pub fn prepare(arguments: &'a OutputArguments) -> Result<Outputs<'a>> {
        let OutputArguments { json, sarif, html, junit, suppressions, write_suppressions, .. } = arguments;
        let files: Vec<&PathBuf> =
            [suppressions, write_suppressions, json, sarif, html, junit].into_iter().flatten().collect();
        for (index, file) in files.iter().enumerate() {
            let identity = |file: &Path| fs::canonicalize(file).or_else(|_| path::absolute(file)).ok();
            let is_repeated = files[..index].iter().any(|earlier| identity(earlier) == identity(file));
            ensure!(!is_repeated, "{} is named by two options", file.display());
        }
        let existing = suppressions.as_deref().or(write_suppressions.as_deref().filter(|file| file.is_file()));
        let outputs = Outputs { arguments, suppressions: existing.map(read_suppressions).transpose()? };
        for file in &files[usize::from(suppressions.is_some())..] {
            try_writing(file).with_context(|| format!("cannot write {}", file.display()))?;
        }
        Ok(outputs)
    }

    pub fn hide_all_of(&self, kind: Kind) -> bool {
        self.suppressions.as_ref().is_some_and(|suppressions| suppressions.hide_all_of(kind))
    }

    pub fn uses_standard_output(&self) -> bool {
        let OutputArguments { json, sarif, html, junit, write_suppressions, .. } = self.arguments;
        [json, sarif, html, junit, write_suppressions].into_iter().flatten().any(|file| is_standard_output(file))
    }

    /// Returns whether the report fails. A file that cannot be written does not keep the others from it.
    pub fn deliver(&self, mut report: Report, stream: Stream) -> Result<bool> {
        let OutputArguments { json, sarif, html, junit, write_suppressions, deny, .. } = self.arguments;
        let accepting = write_suppressions
            .as_ref()
            .map(|_| self.suppressions.clone().unwrap_or_default().to_toml_accepting(&report));
        let accepted = accepting.as_ref().map(|text| Suppressions::from_toml(text.as_bytes())).transpose();
        if let Some(suppressions) = accepted.as_ref().ok().and_then(Option::as_ref).or(self.suppressions.as_ref()) {
            suppressions.apply(&mut report);
        }
        let folder = env::current_dir().unwrap_or_default();
        let for_people = with_short_paths(report.clone(), &folder);
        let failing = match deny {
            None => Severity::Error,
            Some(Deny::Warning) => Severity::Warning,
            Some(Deny::Advice) => Severity::Advice,
        };
        let results = [
            stream.print(&for_people.to_terminal(stream.has_color())),
            save(json, || report.to_json()),
            save(sarif, || report.to_sarif(&folder)),
            save(html, || for_people.to_html()),
            save(junit, || to_junit(&for_people, failing)),
            accepted
                .map_err(|error| anyhow!("cannot add to the suppressions, which must be [[suppress]] tables: {error}"))
                .and_then(|_| save(write_suppressions, || accepting.unwrap_or_default())),
        ];
        results.into_iter().collect::<Result<()>>()?;
        Ok(report.fails(failing))
    }
}

/// Names the source files under `folder` as a compiler run there would.
fn with_short_paths(mut report: Report, folder: &Path) -> Report {
    for finding in &mut report.findings {
        let origin = finding.origin.iter_mut().flat_map(|origin| &mut origin.place);
        let places = finding.place.iter_mut().chain(&mut finding.partner).chain(origin);
        for file in places.flat_map(|place| &mut place.stack).flat_map(|frame| &mut frame.file) {
            if let Some(short) = Path::new(file).strip_prefix(folder).ok().filter(|_| folder.parent().is_some()) {
                *file = short.display().to_string();
            }
        }
    }
    report
}

fn read_suppressions(file: &Path) -> Result<Suppressions> {
    let bytes = fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
    Suppressions::from_toml(&bytes).map_err(|error| anyhow!("{}: {error}", file.display()))
}

pub fn is_standard_output(file: &Path) -> bool {
    file == Path::new("-")
}

/// Leaves a file that is there as it is, and makes none that is not.
pub fn try_writing(file: &Path) -> io::Result<()> {
    match fs::metadata(file) {
        _ if is_standard_output(file) => Ok(()),
        Ok(found) if found.is_file() || found.is_dir() => OpenOptions::new().append(true).open(file).map(drop),
        // Opening and closing a pipe would end its reader's input.
        Ok(_) => Ok(()),
        Err(_) if file.is_symlink() => Ok(()),
        Err(_) => fs::File::create_new(file).and_then(|_| fs::remove_file(file)),
    }
}

pub fn save(file: &Option<PathBuf>, text: impl FnOnce() -> String) -> Result<()> {
    match file {
        None => Ok(()),
        Some(file) if is_standard_output(file) => Stream::Output.print(&text()),
        Some(file) => fs::write(file, text()).with_context(|| format!("cannot write {}", file.display())),
    }
}
