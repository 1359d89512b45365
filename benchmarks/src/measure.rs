//! One scene on one side, in a process of its own, so that start-up and peak memory are that side's alone.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use rustix::time::{ClockId, clock_gettime};

use crate::direct3d::Direct3d;
use crate::scenes::{Renderer, SceneName};
use crate::vulkan::Vulkan;
use crate::{Options, WORK, name_of};

/// The first frames compile shaders and touch memory.
const WARM_UP_FRAMES: usize = 2;
const LEAST_FRAMES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Side {
    /// tilepass, with checking off and the CPU's best SIMD level
    Tilepass,
    /// tilepass, held to AVX2
    Avx2,
    /// tilepass, with all checks on
    Checked,
    /// The same, with DISCARD in place of every CLEAR, so that undefined contents are read
    Faulty,
    /// tilepass, with all checks on and every texture discarded, so that each texel that a shader reads is undefined
    Unloaded,
    /// The same, with only the left half of each mip level discarded
    HalfLoaded,
    Lavapipe,
    Swiftshader,
}

#[derive(Clone, Copy)]
pub struct Measurement {
    pub milliseconds: f64,
    pub peak_megabytes: f64,
}

/// One side's medians over the rounds.
pub struct Summary {
    pub side: Side,
    pub measurement: Measurement,
    /// Its time over that of the first side in the same round, which a host that changes speed disturbs less.
    pub beside_first: f64,
}

impl Side {
    pub fn is_peer(self) -> bool {
        matches!(self, Side::Lavapipe | Side::Swiftshader)
    }

    /// SwiftShader has neither mesh shaders nor ray queries.
    pub fn can_draw(self, scene: SceneName) -> bool {
        self != Side::Swiftshader || !scene.needs_extensions()
    }

    pub fn reads_undefined(self) -> bool {
        matches!(self, Side::Faulty | Side::Unloaded | Side::HalfLoaded)
    }

    pub fn picture_file(self, scene: SceneName) -> String {
        format!("{WORK}/{}-{}.png", name_of(scene), name_of(self))
    }

    /// Starts a process that calls [`run_child`].
    pub fn measure(self, scene: SceneName, options: &Options) -> Result<Measurement> {
        let mut child = Command::new(env::current_exe()?);
        child.args(["--child", "--sides", &name_of(self), "--seconds", &options.seconds.to_string(), &name_of(scene)]);
        child.args(options.first_frame.then_some("--first-frame"));
        child.args(options.cpu_time.then_some("--cpu-time")).current_dir(WORK).stderr(Stdio::inherit());
        for variable in ["TILEPASS_THREADS", "LP_NUM_THREADS"] {
            child.env(variable, options.threads.to_string());
        }
        fs::write(format!("{WORK}/SwiftShader.ini"), format!("[Processor]\nThreadCount={}\n", options.threads))?;
        child.env("MESA_SHADER_CACHE_DISABLE", "true");
        child.env("TILEPASS_CHECK", if self == Side::Checked || self.reads_undefined() { "all" } else { "off" });
        match self {
            Side::Avx2 => child.env("TILEPASS_SIMD", "avx2"),
            Side::Lavapipe => child.env("VK_ICD_FILENAMES", &options.lavapipe),
            Side::Swiftshader => child.env("VK_ICD_FILENAMES", &options.swiftshader),
            _ => &mut child,
        };
        let (started, output) = (Instant::now(), child.output()?);
        let lifetime = started.elapsed().as_secs_f64() * 1e3;
        ensure!(output.status.success(), "{} failed on {}: {}", name_of(self), name_of(scene), output.status);
        let figures: Vec<f64> =
            str::from_utf8(&output.stdout)?.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
        let [frame, peak_megabytes] = figures[..] else { bail!("the child printed {figures:?}") };
        Ok(Measurement { milliseconds: if scene == SceneName::Suite { lifetime } else { frame }, peak_megabytes })
    }
}

/// Prints the median milliseconds of a frame and the peak megabytes, and saves the picture.
pub fn run_child(name: SceneName, side: Side, options: &Options) -> Result<()> {
    ensure!(side.can_draw(name), "{} cannot draw {}", name_of(side), name_of(name));
    let scene = name.scene();
    let mut renderer: Box<dyn Renderer> =
        if side.is_peer() { Box::new(Vulkan::new(&scene)?) } else { Box::new(Direct3d::new(&scene, side)?) };
    let mut times = Vec::new();
    if name == SceneName::Suite {
        renderer.frame()?;
    } else {
        let (warm_up, least, seconds) =
            if options.first_frame { (0, 1, 0.0) } else { (WARM_UP_FRAMES, LEAST_FRAMES, options.seconds) };
        (0..warm_up).try_for_each(|_| renderer.frame())?;
        let (clock, started) =
            (if options.cpu_time { ClockId::ProcessCPUTime } else { ClockId::Monotonic }, Instant::now());
        while times.len() < least || started.elapsed().as_secs_f64() < seconds {
            let before = clock_gettime(clock);
            renderer.frame()?;
            times.push(Duration::try_from(clock_gettime(clock) - before)?.as_secs_f64() * 1e3);
        }
    }
    println!("{} {}", median(times), peak_megabytes()?);
    crate::pictures::save(&side.picture_file(name), scene.size, &scene.target.to_rgba8(renderer.picture()?))
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

fn peak_megabytes() -> Result<f64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .context("the kernel does not tell the peak memory")?;
    Ok(peak.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0 / 1e6)
}
