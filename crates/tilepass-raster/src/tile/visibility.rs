//! Hidden-surface removal. The fragments of opaque draws wait, and each is shaded only where no later one covers it.

use std::ops::Range;

use super::area::TileArea;
use super::coverage::Coverage;
use super::fragments::Fragments;

/// The fragments of one draw from one chunk.
pub struct DeferredRun {
    pub chunk: usize,
    pub work: usize,
    pub fragments: Range<usize>,
}

#[derive(Default)]
pub struct Visibility {
    /// What every waiting draw writes: the targets, as bits, and their sample count.
    pub targets: (u8, usize),
    pub runs: Vec<DeferredRun>,
    pub fragments: Fragments,
    /// For each block, the samples that later fragments cover.
    claimed: Vec<u64>,
    claimed_wide: Vec<Coverage>,
}

impl Visibility {
    /// The most fragments that wait. A lower limit changes no pixel, but shades more hidden ones.
    pub const ENOUGH: usize = 1 << 14;

    /// Cuts each run down to what is visible of it, going from the last fragment to the first.
    pub fn remove_hidden(&mut self, area: &TileArea) {
        let fragments = &mut self.fragments;
        self.claimed.clear();
        self.claimed.resize(area.blocks(), 0);
        self.claimed_wide.clear();
        self.claimed_wide.resize(if fragments.is_wide { area.blocks() } else { 0 }, Coverage::NONE);
        for DeferredRun { fragments: range, .. } in self.runs.iter_mut().rev() {
            let mut first_kept = range.end;
            if fragments.is_wide {
                for index in range.clone().rev() {
                    let fragment = fragments.list[index];
                    let coverage = fragments.coverage(index);
                    let claimed = &mut self.claimed_wide[fragment.block as usize];
                    fragments.set(first_kept - 1, fragment, coverage & !*claimed);
                    first_kept -= usize::from((coverage & !*claimed).any() != 0);
                    *claimed = *claimed | coverage;
                }
            } else {
                let list = &mut fragments.list[..range.end];
                let claimed = &mut self.claimed[..];
                for index in range.clone().rev() {
                    let mut fragment = list[index];
                    fragment.coverage &= !claimed[fragment.block as usize];
                    claimed[fragment.block as usize] |= fragment.coverage;
                    list[first_kept - 1] = fragment;
                    first_kept -= usize::from(fragment.coverage != 0);
                }
            }
            range.start = first_kept;
        }
    }

    pub fn clear(&mut self) {
        self.fragments.start(self.targets.1);
        self.runs.clear();
    }
}
