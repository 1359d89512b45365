//! Words on cache lines of their own. A line that one worker keeps writing must hold nothing that the others read.

use std::ops::{Deref, DerefMut};

use tilepass_lanes::{GROUP, Group, lanes_mut, lanes_of};

#[derive(Default)]
pub struct OwnWords {
    lines: Vec<Group>,
    len: usize,
}

impl OwnWords {
    /// Words that it gains have any values.
    #[inline]
    pub fn resize(&mut self, len: usize) {
        if self.lines.len() * GROUP < len {
            self.lines.resize(len.div_ceil(GROUP), Group::ZERO);
        }
        self.len = len;
    }
}

impl Deref for OwnWords {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        &lanes_of(&self.lines)[..self.len]
    }
}

impl DerefMut for OwnWords {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut lanes_mut(&mut self.lines)[..self.len]
    }
}
