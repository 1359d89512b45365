//! One bit for each sample of sixteen pixels.

use std::ops::{BitAnd, BitOr, Not};

/// Sixteen bits of lanes for each sample, four samples to a word, so that one shift moves a quad with its samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Coverage(pub [u64; 4]);

/// Multiplying lanes by this repeats them for each sample of a word.
const EACH_SAMPLE: u64 = 0x0001_0001_0001_0001;
pub const FIRST_QUAD: u64 = 0xf * EACH_SAMPLE;

/// The lanes that any sample of one word has.
#[inline(always)]
pub fn any_sample(word: u64) -> u16 {
    let halves = word | word >> 32;
    (halves | halves >> 16) as u16
}

impl Coverage {
    pub const NONE: Self = Self([0; 4]);

    /// The first `samples` samples of some lanes.
    #[inline(always)]
    pub fn of_lanes(lanes: u16, samples: usize) -> Self {
        let word = |first: usize| {
            let unused = 64 - 16 * samples.saturating_sub(first).min(4) as u32;
            (u64::from(lanes) * EACH_SAMPLE).unbounded_shr(unused)
        };
        Self([word(0), word(4), word(8), word(12)])
    }

    #[inline(always)]
    pub fn of_sample(sample: usize, lanes: u16) -> Self {
        let mut coverage = Self::NONE;
        coverage.add(sample, lanes);
        coverage
    }

    #[inline(always)]
    pub fn sample(&self, sample: usize) -> u16 {
        (self.0[sample / 4 % 4] >> (sample % 4 * 16)) as u16
    }

    #[inline(always)]
    pub fn add(&mut self, sample: usize, lanes: u16) {
        self.0[sample / 4 % 4] |= u64::from(lanes) << (sample % 4 * 16);
    }

    #[inline(always)]
    pub fn remove(&mut self, sample: usize, lanes: u16) {
        self.0[sample / 4 % 4] &= !(u64::from(lanes) << (sample % 4 * 16));
    }

    /// The lanes with at least one sample.
    #[inline(always)]
    pub fn any(&self) -> u16 {
        any_sample(self.0[0] | self.0[1] | self.0[2] | self.0[3])
    }

    /// The lanes with all of the first `samples` samples.
    #[inline(always)]
    pub fn all(&self, samples: usize) -> u16 {
        (0..samples).fold(u16::MAX, |lanes, sample| lanes & self.sample(sample))
    }

    #[inline(always)]
    pub fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// One quad alone, in the place of another.
    #[inline(always)]
    pub fn moved_quad(&self, from: u32, to: u32) -> Self {
        let word = |word: u64| (word >> (from % 4 * 4) & FIRST_QUAD) << (to % 4 * 4);
        Self([word(self.0[0]), word(self.0[1]), word(self.0[2]), word(self.0[3])])
    }
}

impl BitAnd for Coverage {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, Self(other): Self) -> Self {
        Self([self.0[0] & other[0], self.0[1] & other[1], self.0[2] & other[2], self.0[3] & other[3]])
    }
}

impl BitOr for Coverage {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

impl Not for Coverage {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self([!self.0[0], !self.0[1], !self.0[2], !self.0[3]])
    }
}
