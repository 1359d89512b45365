//! Words on cache lines of their own. A line that one worker keeps writing must hold nothing that the others read.

use std::ops::{Deref, DerefMut};

use tilepass_lanes::{GROUP, Group, lanes_mut, lanes_of};

use crate::ir::MARGIN;

pub struct OwnWords {
    lines: Vec<Group>,
    len: usize,
}

impl Default for OwnWords {
    fn default() -> Self {
        Self { lines: vec![Group::ZERO; 2 * MARGIN / GROUP], len: 0 }
    }
}

impl OwnWords {
    /// Words that it gains have any values.
    #[inline]
    pub fn resize(&mut self, len: usize) {
        if self.lines.len() * GROUP < len + 2 * MARGIN {
            self.lines.resize((len + 2 * MARGIN).div_ceil(GROUP), Group::ZERO);
        }
        self.len = len;
    }

    /// The words with [`MARGIN`] others before them, and at least as many after.
    #[inline(always)]
    pub fn with_margins(&mut self) -> &mut [u32] {
        lanes_mut(&mut self.lines)
    }
}

impl Deref for OwnWords {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        &lanes_of(&self.lines)[MARGIN..MARGIN + self.len]
    }
}

impl DerefMut for OwnWords {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut lanes_mut(&mut self.lines)[MARGIN..MARGIN + self.len]
    }
}
