//! Draws the same scenes on tilepass, lavapipe and SwiftShader, in alternating runs.

mod direct3d;
mod measure;
mod pictures;
mod scenes;
mod table;
mod vulkan;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum};

use crate::measure::{Measurement, Side, Summary, median};
use crate::scenes::SceneName;
use crate::table::Table;

/// Holds the peers' shaders, lavapipe and the pictures.
const WORK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/work");

/// Checks that all sides draw the same pictures, and prints their median times, beside the faster peer's or, with
/// no peer, beside the first side's. One mean is over the scenes from lit to blur, and one from fog on.
#[derive(Parser)]
#[command(bin_name = "benchmarks/run")]
struct Options {
    /// [default: all]
    scenes: Vec<SceneName>,
    #[arg(long, value_delimiter = ',', default_value = "tilepass,avx2,checked,lavapipe,swiftshader")]
    sides: Vec<Side>,
    /// How many times each side takes its turn
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// How long a turn draws for
    #[arg(long, default_value_t = 0.5)]
    seconds: f64,
    /// The threads of every side
    #[arg(long, default_value_t = std::thread::available_parallelism().map_or(1, usize::from))]
    threads: usize,
    /// Time frames by the CPU time of all threads, which a busy machine disturbs less
    #[arg(long)]
    cpu_time: bool,
    /// Time a process's first frame, which also compiles shaders, touches memory and makes each finding
    #[arg(long)]
    first_frame: bool,
    /// lavapipe's driver manifest
    #[arg(long, default_value = format!("{WORK}/lavapipe/share/vulkan/icd.d/lvp_icd.{}.json", std::env::consts::ARCH))]
    lavapipe: PathBuf,
    /// SwiftShader's driver manifest
    #[arg(long, default_value = "/usr/lib/chromium/vk_swiftshader_icd.json")]
    swiftshader: PathBuf,
    /// Run the first scene on the first side in this process, as a profiler needs
    #[arg(long, requires = "scenes")]
    child: bool,
}

fn name_of(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

fn main() -> Result<()> {
    let options = Options::parse();
    if options.child {
        return measure::run_child(options.scenes[0], options.sides[0], &options);
    }
    let (mut table, mut disagreements) = (Table::start(&options.sides), Vec::new());
    for &scene in if options.scenes.is_empty() { SceneName::value_variants() } else { &options.scenes } {
        let sides = Vec::from_iter(options.sides.iter().copied().filter(|side| side.can_draw(scene)));
        table.add(scene, &measure_all(scene, &sides, &options)?);
        let mut correct = sides.iter().filter(|side| !side.reads_undefined());
        let Some(first) = correct.next() else { continue };
        for side in correct {
            let exactly = !first.is_peer() && !side.is_peer();
            disagreements
                .extend(pictures::compare(&first.picture_file(scene), &side.picture_file(scene), exactly).err());
        }
    }
    table.finish();
    disagreements.iter().for_each(|error| eprintln!("{error}"));
    ensure!(disagreements.is_empty(), "the pictures do not agree");
    Ok(())
}

fn measure_all(scene: SceneName, sides: &[Side], options: &Options) -> Result<Vec<Summary>> {
    let round = |_| sides.iter().map(|side| side.measure(scene, options)).collect::<Result<Vec<_>>>();
    let rounds = (0..options.rounds).map(round).collect::<Result<Vec<_>>>()?;
    let of_side = |side: usize| Summary {
        side: sides[side],
        measurement: Measurement {
            milliseconds: median(rounds.iter().map(|round| round[side].milliseconds).collect()),
            peak_megabytes: median(rounds.iter().map(|round| round[side].peak_megabytes).collect()),
        },
        beside_first: median(rounds.iter().map(|round| round[side].milliseconds / round[0].milliseconds).collect()),
    };
    Ok((0..sides.len()).map(of_side).collect())
}
