//! The rasteriser's output: the parts of primitives that fall in single blocks.

use std::ops::Range;

use super::coverage::Coverage;

#[derive(Clone, Copy, Default)]
pub struct Fragment {
    pub primitive: u32,
    pub block: u32,
    /// Of the first four samples.
    pub coverage: u64,
}

/// What is waiting to be shaded, in order. Lists only grow, so that writing one needs no branch.
#[derive(Default)]
pub struct Fragments {
    pub count: usize,
    pub list: Vec<Fragment>,
    /// The rest of each one's coverage, if there are more than four samples.
    pub wide: Vec<[u64; 3]>,
    pub is_wide: bool,
}

impl Fragments {
    pub fn start(&mut self, samples: usize) {
        self.count = 0;
        self.is_wide = samples > 4;
    }

    pub fn make_room(&mut self, more: usize) {
        self.list.resize(self.list.len().max(self.count + more), Fragment::default());
        if self.is_wide {
            self.wide.resize(self.list.len(), [0; 3]);
        }
    }

    #[inline(always)]
    pub fn coverage(&self, index: usize) -> Coverage {
        let [a, b, c] = if self.is_wide { self.wide[index] } else { [0; 3] };
        Coverage([self.list[index].coverage, a, b, c])
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, fragment: Fragment, Coverage([coverage, a, b, c]): Coverage) {
        self.list[index] = Fragment { coverage, ..fragment };
        if self.is_wide {
            self.wide[index] = [a, b, c];
        }
    }

    /// Narrows the coverage of each fragment from `first` on, and drops those that are left with none.
    pub fn narrow(&mut self, first: usize, mut narrowed: impl FnMut(Fragment, Coverage) -> Coverage) {
        for index in first..std::mem::replace(&mut self.count, first) {
            let coverage = narrowed(self.list[index], self.coverage(index));
            self.set(self.count, self.list[index], coverage);
            self.count += usize::from(coverage.any() != 0);
        }
    }

    /// The end of the first fragments of `range` that share no pixel, or with `by_block` no block.
    pub fn end_of_disjoint(&self, range: Range<usize>, by_block: bool) -> usize {
        /// No batch takes more.
        const MOST: usize = 64;
        let end = range.end.min(range.start + MOST);
        let meet = |a: usize, b: usize| {
            self.list[a].block == self.list[b].block
                && (by_block || self.coverage(a).any() & self.coverage(b).any() != 0)
        };
        (range.start..end).find(|&later| (range.start..later).any(|earlier| meet(earlier, later))).unwrap_or(end)
    }

    pub fn samples_in(&self, range: Range<usize>) -> usize {
        range.map(|index| self.coverage(index).count() as usize).sum()
    }
}
