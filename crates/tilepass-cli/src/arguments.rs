//! The command line.

use std::ffi::OsString;
use std::num::NonZeroU64;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use tilepass::{FeatureLevel, FrameEnd, GpuProfile};

const EXIT_CODES: &str = "Exits with the program's own code if that is not 0 (128 + N after signal N); else with 1 if \
                          an unsuppressed finding is an error, or as grave as --deny; else with 0. 2 is a usage error \
                          or a lost report.";

/// Runs Direct3D 12 programs on the CPU as a tile-based GPU would, and says what their render passes get wrong.
#[derive(Parser)]
#[command(name = "tilepass", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: TilepassCommand,
}

#[derive(Subcommand)]
pub enum TilepassCommand {
    /// Run a program on tilepass and report what was found
    #[command(after_help = EXIT_CODES)]
    Run(Box<RunArguments>),
    /// Render a built-in frame with planted mistakes, and save its pictures and report
    Demo {
        /// Where to save them
        #[arg(default_value = "tilepass-demo", value_hint = ValueHint::DirPath)]
        folder: PathBuf,
        /// Plant a race instead: the CPU moves vertices while a frame that reads them is in flight
        #[arg(long)]
        race: bool,
    },
    /// Merge saved JSON reports, or write them in another form
    #[command(after_help = "Exits with 1 if an unsuppressed finding is an error, or as grave as --deny.")]
    Report {
        /// Reports saved with --json
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        outputs: OutputArguments,
    },
    /// Compare two saved reports: findings, traffic, and the first pass whose output differs
    #[command(
        after_help = "Exits with 1 on a new error or an output that differs, 2 if a file cannot be read, else 0."
    )]
    Diff(DiffArguments),
    /// Print a compiled shader's intermediate form, before and after optimising
    Shader {
        /// A DXBC or DXIL shader
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
    },
    /// Print the folder that holds libd3d12.so and libdxcore.so
    LibDir,
    /// Print the JSON Schema of a report
    Schema,
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder
    #[command(hide = true)]
    ManPages { folder: PathBuf },
}

#[derive(Args)]
pub struct RunArguments {
    /// What to check: nothing, the rules of D3D12, or those and undefined reads and traffic
    #[arg(long, env = "TILEPASS_CHECK", default_value = "all", value_parser = ["off", "rules", "all"], ignore_case = true)]
    pub check: String,
    /// What undefined contents look like [default: poison, when all is checked]
    #[arg(long, env = "TILEPASS_UNDEFINED", value_parser = ["poison", "keep", "zero"], ignore_case = true)]
    pub undefined: Option<String>,
    /// End the program after it has presented this many frames
    #[arg(long, value_name = "N")]
    pub frames: Option<NonZeroU64>,
    /// Kill the program after this many seconds, say what its queues were doing, and exit with 124
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Save the last presented frame as a PNG; with %d in the name, every frame
    #[arg(long, value_name = "FILE")]
    pub screenshot: Option<PathBuf>,
    /// What ends a frame: present, or a submission with marker=NAME, write=NAME or readback=NAME
    #[arg(long, env = "TILEPASS_FRAME_END", value_name = "EVENT")]
    pub frame_end: Option<FrameEnd>,
    /// Leave the first N frames out of the traffic, the budget and the advice
    #[arg(long, env = "TILEPASS_SKIP_FRAMES", value_name = "N")]
    pub skip_frames: Option<u64>,
    /// Run as if the advice in this JSON report, of an earlier run, had been followed
    #[arg(long, env = "TILEPASS_FOLLOW_ADVICE", value_name = "FILE")]
    pub follow_advice: Option<PathBuf>,
    /// Keep a picture of each target after each pass of one frame
    #[arg(long)]
    pub thumbnails: bool,
    /// Keep a hash of what each pass wrote, for `tilepass diff`
    #[arg(long)]
    pub hashes: bool,
    /// The frame that the report shows step by step, from 1 [default: the last]
    #[arg(long, env = "TILEPASS_CAPTURE_FRAME", value_name = "N")]
    pub capture_frame: Option<NonZeroU64>,
    #[command(flatten)]
    pub outputs: OutputArguments,
    /// The program and its arguments; on Linux a Windows program runs under Wine
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM", value_hint = ValueHint::CommandWithArguments)]
    pub command: Vec<OsString>,
    #[command(flatten)]
    pub gpu: GpuArguments,
}

#[derive(Args)]
#[command(next_help_heading = "Acting like another GPU")]
pub struct GpuArguments {
    /// Take on the habits and limits of this GPU; the options below override single values
    #[arg(long, env = "TILEPASS_LIKE", value_name = "NAME", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(GpuProfile::names()))]
    pub like: Option<String>,
    /// The lanes of every wave [default: 16, or what a shader asks for]
    #[arg(long, env = "TILEPASS_WAVE_SIZE", value_name = "LANES", value_parser = ["4", "8", "16", "32", "64", "128"])]
    pub wave_size: Option<String>,
    /// The bits of min16float and the like [default: 32]
    #[arg(long, env = "TILEPASS_MIN_PRECISION", value_name = "BITS", value_parser = ["16", "32"])]
    pub min_precision: Option<String>,
    /// The highest feature level to offer, from 11_0 to 12_2 [default: 12_2]
    #[arg(long, env = "TILEPASS_FEATURE_LEVEL", value_name = "LEVEL", value_parser = feature_level)]
    pub feature_level: Option<FeatureLevel>,
    /// The highest resource binding tier to offer [default: 3]
    #[arg(long, env = "TILEPASS_BINDING_TIER", value_name = "TIER", value_parser = ["1", "2", "3"])]
    pub binding_tier: Option<String>,
    /// The resource heap tier [default: 2]
    #[arg(long, env = "TILEPASS_HEAP_TIER", value_name = "TIER", value_parser = ["1", "2"])]
    pub heap_tier: Option<String>,
}

#[derive(Args)]
pub struct DiffArguments {
    /// The earlier run's report, saved with --json
    pub old: PathBuf,
    /// The later run's
    pub new: PathBuf,
    /// Save the comparison as Markdown, for a pull request ("-" is standard output)
    #[arg(long, value_name = "FILE")]
    pub markdown: Option<PathBuf>,
    /// Save both pictures of the pass that differs in this folder, if the runs had --thumbnails
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub pictures: Option<PathBuf>,
}

#[derive(Args, Default)]
pub struct OutputArguments {
    /// Save the report as JSON ("-" is standard output)
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Save the report as SARIF, with paths relative to the current folder
    #[arg(long, value_name = "FILE")]
    pub sarif: Option<PathBuf>,
    /// Save the report as one HTML page, which shows a frame step by step
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Save the report as JUnit XML, with a test case for each finding
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Read known findings and a traffic budget from a TOML file
    #[arg(long, value_name = "FILE")]
    pub suppressions: Option<PathBuf>,
    /// Accept all findings by adding them to a TOML file, with the traffic as a budget if it has none
    #[arg(long, value_name = "FILE", conflicts_with = "suppressions")]
    pub write_suppressions: Option<PathBuf>,
    /// Fail on findings of this severity too
    #[arg(long, value_name = "SEVERITY", ignore_case = true)]
    pub deny: Option<Deny>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Deny {
    Warning,
    Advice,
}

fn feature_level(text: &str) -> Result<FeatureLevel, &'static str> {
    text.parse().map_err(|_| "expected one of 11_0, 11_1, 12_0, 12_1 and 12_2")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0, such as 90 or 0.5")
}
