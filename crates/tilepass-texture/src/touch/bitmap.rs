//! A set of bytes while it is gathered, in any order.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::ByteSet;

/// A page has a bit for each of 1,024 bytes.
const PAGE_WORDS: usize = 16;

#[derive(Default)]
pub(super) struct ByteBitmap {
    /// Bytes that are not in the pages yet. Most accesses continue or repeat the one before.
    run: Range<u64>,
    pages: FxHashMap<u64, [u64; PAGE_WORDS]>,
}

impl ByteBitmap {
    #[inline]
    pub fn add(&mut self, bytes: Range<u64>) {
        if bytes.start <= self.run.end && self.run.start <= bytes.end {
            self.run = self.run.start.min(bytes.start)..self.run.end.max(bytes.end);
        } else {
            let run = std::mem::replace(&mut self.run, bytes);
            for_each_word(run, |word, within| self.add_word(word, bits_of(within)));
        }
    }

    /// Adds some of the 64 bytes from `64 * word`.
    #[inline]
    pub fn add_word(&mut self, word: u64, bits: u64) {
        self.pages.entry(word / PAGE_WORDS as u64).or_default()[word as usize % PAGE_WORDS] |= bits;
    }

    pub fn merge(&mut self, mut other: ByteBitmap) {
        if self.pages.len() < other.pages.len() {
            std::mem::swap(self, &mut other);
        }
        self.add(other.run);
        for (page, words) in other.pages {
            self.pages.entry(page).or_default().iter_mut().zip(words).for_each(|(own, bits)| *own |= bits);
        }
    }

    pub fn into_set(mut self) -> ByteSet {
        if self.pages.is_empty() {
            return self.run.into();
        }
        for_each_word(self.run.clone(), |word, within| self.add_word(word, bits_of(within)));
        let mut pages: Vec<_> = self.pages.iter().collect();
        pages.sort_unstable_by_key(|(page, _)| **page);
        let mut set = ByteSet::default();
        for (page, words) in pages {
            (page * PAGE_WORDS as u64..).zip(words).for_each(|(word, &bits)| set.push_word(word, bits));
        }
        set
    }
}

/// Visits each aligned 64 bytes that the range meets, with its part of them.
#[inline]
pub(super) fn for_each_word(bytes: Range<u64>, mut visit: impl FnMut(u64, Range<usize>)) {
    let mut start = bytes.start;
    while start < bytes.end {
        let within = start % 64;
        let len = (64 - within).min(bytes.end - start);
        visit(start / 64, within as usize..(within + len) as usize);
        start += len;
    }
}

#[inline]
fn bits_of(within: Range<usize>) -> u64 {
    u64::MAX >> (64 - within.len()) << within.start
}
