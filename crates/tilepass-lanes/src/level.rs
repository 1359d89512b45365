//! Choosing a SIMD level at run time.

#[cfg(target_arch = "x86_64")]
use crate::backend::{Avx2, Avx512};
use crate::backend::{Portable, Token};

/// An instruction set that this CPU is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level(pub(crate) Token);

impl Level {
    pub const PORTABLE: Self = Self(Token::Portable(Portable));
    /// Every level's name, whether or not this CPU has it.
    pub const NAMES: [&str; 3] = ["portable", "avx2", "avx512"];

    /// The levels of this CPU, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [
            Some(Token::Portable(Portable)),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Token::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Token::Avx512),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::PORTABLE)
    }

    /// The level of this name, if the CPU has it.
    pub fn named(name: &str) -> Option<Self> {
        Self::available().find(|level| level.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Token::Portable(_) => Self::NAMES[0],
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(_) => Self::NAMES[1],
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(_) => Self::NAMES[2],
        }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn token(self) -> Token {
        self.0
    }
}
