//! The marks of one 2D image.
//!
//! The image is cut into square blocks. A block whose samples all have one mark is just that mark; only a mixed
//! block has a mark for each sample. Threads may read and write disjoint rectangles at once, even within a block.
//! In a compressed texture the unit is the compressed block, not the texel.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicUsize};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::Mark;
use crate::Rect;

/// No larger than the usual tile, so that storing a tile sets whole blocks.
const BLOCK: u32 = 32;
/// The state of a mixed block. No mark has a source but no bits.
const MIXED: u32 = 1 << 8;

/// The marks of a block that is, or once was, mixed.
#[derive(Debug)]
struct Detail {
    /// By sample, row and column. Samples beyond the image's edge stay defined.
    marks: Box<[AtomicU32]>,
    /// How many of them are undefined. Writers hold this lock.
    undefined: Mutex<usize>,
}

/// A mark for each sample of an image. Rectangles are clipped to the image.
#[derive(Debug)]
pub struct Shadow {
    bounds: Rect,
    samples: u32,
    bits: u8,
    blocks_across: u32,
    /// Each block's mark, or `MIXED`.
    states: Box<[AtomicU32]>,
    details: OnceLock<Box<[OnceLock<Detail>]>>,
    undefined_blocks: AtomicUsize,
}

impl Shadow {
    /// A wholly defined image. Of the marks that it is given it keeps only `bits`: the channels that exist.
    pub fn new(width: u32, height: u32, samples: u32, bits: u8) -> Shadow {
        let blocks_across = width.div_ceil(BLOCK);
        Shadow {
            bounds: Rect::sized(width, height),
            samples,
            bits,
            blocks_across,
            states: (0..blocks_across * height.div_ceil(BLOCK)).map(|_| AtomicU32::new(0)).collect(),
            details: OnceLock::new(),
            undefined_blocks: AtomicUsize::new(0),
        }
    }

    /// The bits that a wholly undefined sample has set.
    pub fn bits(&self) -> u8 {
        self.bits
    }

    /// The memory that the marks take up.
    pub fn heap_bytes(&self) -> usize {
        let detailed =
            |detail: &OnceLock<Detail>| size_of_val(detail) + detail.get().map_or(0, |d| size_of_val(&*d.marks));
        size_of_val(&*self.states) + self.details.get().map_or(0, |details| details.iter().map(detailed).sum())
    }

    #[inline]
    pub fn any_undefined(&self) -> bool {
        self.undefined_blocks.load(Relaxed) != 0
    }

    /// Whether a block that `rect` touches has an undefined sample.
    pub(crate) fn any_undefined_near(&self, rect: Rect) -> bool {
        self.parts(rect).any(|(block, _)| self.states[block].load(Acquire) != 0)
    }

    /// The mark of one sample; defined if there is no such sample.
    #[inline]
    pub fn mark(&self, x: u32, y: u32, sample: u32) -> Mark {
        if x >= self.bounds.right || y >= self.bounds.bottom || sample >= self.samples {
            return Mark::DEFINED;
        }
        let block = (y / BLOCK * self.blocks_across + x / BLOCK) as usize;
        match self.states[block].load(Acquire) {
            MIXED => Mark(self.detail(block).marks[index_in_block(x, y, sample)].load(Relaxed)),
            state => Mark(state),
        }
    }

    /// The mark that every sample of `rect` has, if they agree.
    pub fn uniform(&self, rect: Rect) -> Option<Mark> {
        if !self.any_undefined() {
            return Some(Mark::DEFINED);
        }
        let first = self.mark(rect.left, rect.top, 0);
        let agrees = |(block, part): (usize, Rect)| match self.states[block].load(Acquire) {
            MIXED => {
                let marks = &self.detail(block).marks;
                self.rows_of(part, 0..self.samples)
                    .all(|(_, row)| marks[row].iter().all(|mark| mark.load(Relaxed) == first.0))
            }
            state => state == first.0,
        };
        self.parts(rect).all(agrees).then_some(first)
    }

    /// Gives every sample of `rect` this mark.
    pub fn fill(&self, rect: Rect, mark: Mark) {
        let mark = mark.only(self.bits);
        if mark.is_defined() && !self.any_undefined() {
            return;
        }
        for (block, part) in self.parts(rect) {
            if part == self.block_rect(block) {
                self.set_state(block, mark.0);
            } else if self.states[block].load(Acquire) != mark.0 {
                self.update(block, part, 0..self.samples, |_, _| mark);
            }
        }
    }

    /// Copies out the marks of one sample, `rect.width()` to a row.
    pub fn read(&self, rect: Rect, sample: u32, marks: &mut [u32]) {
        for (block, part) in self.parts(rect) {
            let state = self.states[block].load(Acquire);
            for y in part.rows() {
                let row = &mut marks[index_in_rect(rect, part.left, y)..][..part.width() as usize];
                if state == MIXED {
                    let stored = &self.detail(block).marks[index_in_block(part.left, y, sample)..];
                    row.iter_mut().zip(stored).for_each(|(mark, stored)| *mark = stored.load(Relaxed));
                } else {
                    row.fill(state);
                }
            }
        }
    }

    /// Sets the marks of one sample, from `rect.width()` to a row.
    pub fn write(&self, rect: Rect, sample: u32, marks: &[u32]) {
        for (block, part) in self.parts(rect) {
            let given = |y| &marks[index_in_rect(rect, part.left, y)..][..part.width() as usize];
            let first = given(part.top)[0];
            let is_uniform = part.rows().all(|y| given(y).iter().fold(0, |differs, mark| differs | mark ^ first) == 0);
            let first = Mark(first).only(self.bits);
            if is_uniform && self.samples == 1 && part == self.block_rect(block) {
                self.set_state(block, first.0);
            } else if !is_uniform || self.states[block].load(Acquire) != first.0 {
                self.update(block, part, sample..sample + 1, |column, y| Mark(given(y)[column]).only(self.bits));
            }
        }
    }

    /// Visits disjoint rectangles that together hold the pixels of `rect` with an undefined sample. A pixel's mark
    /// is the [`Mark::or`] of its samples.
    pub fn for_each_undefined(&self, rect: Rect, mut visit: impl FnMut(Rect, Mark)) {
        if !self.any_undefined() {
            return;
        }
        for (block, part) in self.parts(rect) {
            match self.states[block].load(Acquire) {
                0 => {}
                MIXED => part.rows().for_each(|y| self.for_each_run(block, part, y, &mut visit)),
                state => visit(part, Mark(state)),
            }
        }
    }

    fn for_each_run(&self, block: usize, part: Rect, y: u32, visit: &mut impl FnMut(Rect, Mark)) {
        let (row, mut pixels) = (Rect { top: y, bottom: y + 1, ..part }, [Mark::DEFINED; BLOCK as usize]);
        for (_, stored) in self.rows_of(row, 0..self.samples) {
            let stored = &self.detail(block).marks[stored];
            pixels.iter_mut().zip(stored).for_each(|(pixel, mark)| *pixel = pixel.or(Mark(mark.load(Relaxed))));
        }
        let mut left = part.left;
        for run in pixels[..part.width() as usize].chunk_by(|a, b| a == b) {
            if !run[0].is_defined() {
                visit(Rect::at(left, y, run.len() as u32, 1), run[0]);
            }
            left += run.len() as u32;
        }
    }

    /// The blocks that `rect` touches, each with its part of the rectangle.
    fn parts(&self, rect: Rect) -> impl Iterator<Item = (usize, Rect)> {
        let rect = Some(rect.intersection(self.bounds)).filter(|rect| !rect.is_empty()).unwrap_or_default();
        (rect.top / BLOCK..rect.bottom.div_ceil(BLOCK)).flat_map(move |row| {
            (rect.left / BLOCK..rect.right.div_ceil(BLOCK)).map(move |column| {
                let whole = Rect::at(column * BLOCK, row * BLOCK, BLOCK, BLOCK);
                ((row * self.blocks_across + column) as usize, rect.intersection(whole))
            })
        })
    }

    fn block_rect(&self, block: usize) -> Rect {
        let (column, row) = (block as u32 % self.blocks_across, block as u32 / self.blocks_across);
        Rect::at(column * BLOCK, row * BLOCK, BLOCK, BLOCK).intersection(self.bounds)
    }

    /// The y of each row of each sample of a part of a block, and where the block's detail has it.
    fn rows_of(&self, part: Rect, samples: Range<u32>) -> impl Iterator<Item = (u32, Range<usize>)> + use<> {
        samples.flat_map(move |sample| {
            part.rows().map(move |y| {
                let start = index_in_block(part.left, y, sample);
                (y, start..start + part.width() as usize)
            })
        })
    }

    fn set_state(&self, block: usize, state: u32) {
        match (self.states[block].swap(state, Release), state) {
            (0, 1..) => self.undefined_blocks.fetch_add(1, Relaxed),
            (1.., 0) => self.undefined_blocks.fetch_sub(1, Relaxed),
            _ => return,
        };
    }

    fn detail(&self, block: usize) -> &Detail {
        let details = self.details.get_or_init(|| self.states.iter().map(|_| OnceLock::new()).collect());
        details[block].get_or_init(|| Detail {
            marks: (0..BLOCK * BLOCK * self.samples).map(|_| AtomicU32::new(0)).collect(),
            undefined: Mutex::new(0),
        })
    }

    /// Makes a block mixed and changes some of its samples, given their column in `part` and their y.
    /// It is uniform again once all are defined.
    fn update(&self, block: usize, part: Rect, samples: Range<u32>, change: impl Fn(usize, u32) -> Mark) {
        let detail = self.detail(block);
        let mut undefined = detail.undefined.lock().unwrap_or_else(PoisonError::into_inner);
        let state = self.states[block].load(Acquire);
        if state != MIXED {
            let whole = self.block_rect(block);
            for (_, row) in self.rows_of(whole, 0..self.samples) {
                detail.marks[row].iter().for_each(|mark| mark.store(state, Relaxed));
            }
            *undefined = if state == 0 { 0 } else { whole.area() as usize * self.samples as usize };
        }
        let mut count = *undefined;
        for (y, row) in self.rows_of(part, samples) {
            for (column, stored) in detail.marks[row].iter().enumerate() {
                let old = Mark(stored.load(Relaxed));
                let new = change(column, y);
                stored.store(new.0, Relaxed);
                count = count + usize::from(!new.is_defined()) - usize::from(!old.is_defined());
            }
        }
        *undefined = count;
        let new_state = if *undefined == 0 { 0 } else { MIXED };
        if new_state != state {
            self.set_state(block, new_state);
        }
    }
}

#[inline]
fn index_in_block(x: u32, y: u32, sample: u32) -> usize {
    ((sample * BLOCK + y % BLOCK) * BLOCK + x % BLOCK) as usize
}

#[inline]
fn index_in_rect(rect: Rect, x: u32, y: u32) -> usize {
    (y - rect.top) as usize * rect.width() as usize + (x - rect.left) as usize
}
