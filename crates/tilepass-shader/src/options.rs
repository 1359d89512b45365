//! What a shader's results depend on, besides its code and its inputs.

use crate::limits;

/// The habits of the GPU that a shader is compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CompileOptions {
    /// The lanes of a wave, unless the shader asks for others. One of [`limits::WAVE_SIZES`].
    pub wave_size: u32,
    /// The GPU has no other size, so the one that a shader prefers does not count.
    pub has_one_wave_size: bool,
    /// `min16float` and the like have 16 bits, and not 32.
    pub has_short_precision: bool,
}

impl Default for CompileOptions {
    fn default() -> Self {
        Self { wave_size: limits::WAVE_SIZE, has_one_wave_size: false, has_short_precision: false }
    }
}
