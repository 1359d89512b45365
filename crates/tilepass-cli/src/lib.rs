//! The `tilepass` command. It is a library so that call stacks tell the demo's frames from the device's.

mod arguments;
#[doc(hidden)]
pub mod demo;
mod diff;
mod junit;
mod libraries;
mod outputs;
mod run;
mod shader;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow};
use clap::{CommandFactory, Parser};
use tilepass_report::Report;

use crate::arguments::{Arguments, OutputArguments, TilepassCommand};
use crate::libraries::Carried;
use crate::outputs::{Outputs, Stream};

/// For a mistake on the command line, or in a file that it names.
const USAGE_ERROR: u8 = 2;

#[doc(hidden)]
pub fn main(carried: Carried) -> ExitCode {
    ExitCode::from(execute(Arguments::parse().command, carried).unwrap_or_else(|error| {
        print_error(&error);
        USAGE_ERROR
    }))
}

fn print_error(error: &anyhow::Error) {
    _ = Stream::Error.print(&format!("tilepass: {}\n", tilepass_report::text::printable(&format!("{error:#}"))));
}

fn execute(command: TilepassCommand, carried: Carried) -> Result<u8> {
    match command {
        TilepassCommand::Run(arguments) => return run::run(&arguments, &libraries::folder(carried)?),
        TilepassCommand::Report { files, outputs } => return report(&files, &outputs),
        TilepassCommand::Diff(arguments) => return diff::run(&arguments),
        TilepassCommand::Demo { folder, race } => run_demo(&folder, race)?,
        TilepassCommand::Shader { file } => shader::print_ir(&file)?,
        TilepassCommand::LibDir => Stream::Output.print(&format!("{}\n", libraries::folder(carried)?.display()))?,
        TilepassCommand::Schema => Stream::Output.print(Report::SCHEMA)?,
        TilepassCommand::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "tilepass", &mut script);
            io::stdout().write_all(&script)?;
        }
        TilepassCommand::ManPages { folder } => clap_mangen::generate_to(Arguments::command(), folder)?,
    }
    Ok(0)
}

fn report(files: &[PathBuf], arguments: &OutputArguments) -> Result<u8> {
    let reports = files.iter().map(|file| read_report(file)).collect::<Result<Vec<_>>>()?;
    let outputs = Outputs::prepare(arguments)?;
    let stream = if outputs.uses_standard_output() { Stream::Error } else { Stream::Output };
    outputs.deliver(Report::merge(reports), stream).map(u8::from)
}

fn read_report(file: &Path) -> Result<Report> {
    let bytes = fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
    Report::from_json(&bytes).map_err(|error| anyhow!("{}: {error}", file.display()))
}

fn run_demo(folder: &Path, has_race: bool) -> Result<()> {
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    let json = Some(folder.join("report.json"));
    let html = folder.join("report.html");
    let arguments = OutputArguments { json, html: Some(html.clone()), ..OutputArguments::default() };
    let outputs = Outputs::prepare(&arguments)?;
    let mut report = if has_race { demo::render_race(folder)? } else { demo::render(folder)? };
    report.program = Some("demo".to_owned());
    Stream::Output.print(&demo::traffic_table(&report))?;
    outputs.deliver(report, Stream::Output)?;
    let planted = if has_race {
        "This race is planted; raced.png is what a GPU draws when the CPU wins it"
    } else {
        "These mistakes are planted"
    };
    Stream::Output.print(&format!("\n{planted}. The pictures are beside {}\n", html.display()))
}
