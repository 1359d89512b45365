//! How a device uses the CPU.

use std::env;

use tilepass_lanes::Level;
use tilepass_raster::Config;

use crate::debug::Result;

const MOST_THREADS: usize = 256;

/// The instruction set that a device renders with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SimdLevel(Level);

impl SimdLevel {
    /// The levels of this CPU, slowest first.
    pub fn available() -> impl Iterator<Item = SimdLevel> {
        Level::available().map(SimdLevel)
    }

    /// `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        self.0.name()
    }
}

/// Only `instruction_limit` can change what a program sees.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RenderSettings {
    /// `TILEPASS_THREADS`; one for each core unless set.
    pub threads: usize,
    /// `TILEPASS_SIMD`; the CPU's best unless set.
    pub simd: SimdLevel,
    /// What a tile's surfaces may take up. It chooses the tile's size, from 16×16 to 128×64. A small pass gets
    /// smaller tiles than would fit, so that threads can share it, unless this is `usize::MAX`.
    pub tile_bytes: usize,
    /// When binned primitives take up this much, they are drawn and the tiles are spilled to memory.
    pub bin_bytes: usize,
    /// Operations that a batch of a shader may run before the device counts as hung.
    pub instruction_limit: u64,
}

impl Default for RenderSettings {
    fn default() -> RenderSettings {
        let Config { threads, level, tile_bytes, bin_bytes, instruction_limit } = Config::default();
        RenderSettings {
            threads: threads.min(MOST_THREADS),
            simd: SimdLevel(level),
            tile_bytes,
            bin_bytes,
            instruction_limit,
        }
    }
}

impl RenderSettings {
    pub(crate) fn for_raster(&self) -> Result<Config, String> {
        let RenderSettings { threads, simd: SimdLevel(level), tile_bytes, bin_bytes, instruction_limit } = *self;
        if !(1..=MOST_THREADS).contains(&threads) {
            return Err(format!("a device renders on 1 to {MOST_THREADS} threads, not on {threads}"));
        }
        Ok(Config { threads, level, tile_bytes, bin_bytes, instruction_limit })
    }

    pub(crate) fn read_environment(&mut self) -> Result<(), String> {
        let read = |name| {
            env::var_os(name).map(|text| text.to_string_lossy().trim().to_owned()).filter(|text| !text.is_empty())
        };
        if let Some(text) = read("TILEPASS_THREADS") {
            let threads = text.parse().ok().filter(|threads| (1..=MOST_THREADS).contains(threads));
            self.threads = threads
                .ok_or_else(|| format!("TILEPASS_THREADS is {text:?}, not a number from 1 to {MOST_THREADS}"))?;
        }
        if let Some(text) = read("TILEPASS_SIMD") {
            self.simd = Level::named(&text).map(SimdLevel).ok_or_else(|| {
                let names: Vec<_> = Level::available().map(Level::name).collect();
                format!("TILEPASS_SIMD is {text:?}, but this CPU has only {}", names.join(", "))
            })?;
        }
        Ok(())
    }
}
