//! Clocks and scales.

use std::time::Instant;

use rustix::time::{ClockId, clock_gettime};

pub fn milliseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

/// Of all threads, so that neither other programs nor waking a thread count.
pub fn cpu_milliseconds(work: impl FnOnce()) -> f64 {
    let start = clock_gettime(ClockId::ProcessCPUTime);
    work();
    let spent = clock_gettime(ClockId::ProcessCPUTime) - start;
    spent.tv_sec as f64 * 1e3 + spent.tv_nsec as f64 / 1e6
}

/// The times of the round with the median ratio. Ten small runs around each large one take as long as it does, so a
/// busy machine disturbs both alike.
pub fn median_times(rounds: usize, mut small: impl FnMut() -> f64, mut large: impl FnMut() -> f64) -> (f64, f64) {
    let mut five_small = || (0..5).map(|_| small()).sum::<f64>();
    let round = |_| {
        let before = five_small();
        let large = large();
        ((before + five_small()) / 10.0, large)
    };
    let mut rounds: Vec<(f64, f64)> = (0..rounds).map(round).collect();
    rounds.sort_by(|a, b| (a.1 / a.0).total_cmp(&(b.1 / b.0)));
    rounds[rounds.len() / 2]
}

pub fn resident_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB")?.parse().ok());
    kilobytes.unwrap_or(f64::NAN) * 1024.0 / 1e6
}
