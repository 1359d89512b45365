//! The marks of one 2D image.
//!
//! The image is cut into square blocks. A block whose samples all have one mark is just that mark; only while it is
//! mixed has it a mark for each sample. Threads may read and write disjoint rectangles at once, even within a block.
//! In a compressed texture the unit is the compressed block, not the texel.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, fence};
use std::sync::{Arc, OnceLock, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use tilepass_lanes::{Simd, U32, set_lanes};

use super::Mark;
use crate::Rect;

/// No larger than the usual tile, so that storing a tile sets whole blocks.
const BLOCK_SHIFT: u32 = 5;
const BLOCK: u32 = 1 << BLOCK_SHIFT;
const BLOCK_AREA: usize = (BLOCK * BLOCK) as usize;
/// The state of a mixed block. It has a source but no bits, which no real mark does.
const MIXED: u32 = 1 << 8;

/// A mixed block's marks by sample, row and column. A block turns mixed, or uniform again, only under this lock.
type SampleMarks = RwLock<Box<[u32]>>;

enum BlockMarks<'a> {
    Uniform(u32),
    Mixed(RwLockReadGuard<'a, Box<[u32]>>),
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
    details: OnceLock<Box<[SampleMarks]>>,
    undefined_blocks: AtomicUsize,
    /// The mark that the whole image was given, or `MIXED` once a part has changed.
    whole: AtomicU32,
    /// Whether someone has copied marks since they last changed.
    is_copied: AtomicBool,
    /// Counts the changes that outdated a copy.
    changes: Arc<AtomicU64>,
}

impl Shadow {
    /// A wholly defined image. Of the marks that it is given it keeps only `bits`: the channels that exist. The
    /// shadows of a texture share their count of `changes`.
    pub fn new(width: u32, height: u32, samples: u32, bits: u8, changes: Arc<AtomicU64>) -> Shadow {
        let blocks_across = width.div_ceil(BLOCK);
        Shadow {
            bounds: Rect::sized(width, height),
            samples,
            bits,
            blocks_across,
            states: (0..blocks_across * height.div_ceil(BLOCK)).map(|_| AtomicU32::new(0)).collect(),
            details: OnceLock::new(),
            undefined_blocks: AtomicUsize::new(0),
            whole: AtomicU32::new(0),
            is_copied: AtomicBool::new(false),
            changes,
        }
    }

    /// Makes the next change count in `changes`. Call it before copying marks into a cache.
    pub(crate) fn count_next_change(&self) {
        if !self.is_copied.load(Relaxed) {
            self.is_copied.store(true, Relaxed);
        }
        fence(SeqCst);
    }

    /// To be called after a change. With the two fences, a copy either has the change or is outdated by it.
    fn outdate_copies(&self) {
        fence(SeqCst);
        if self.is_copied.load(Relaxed) && self.is_copied.swap(false, SeqCst) {
            self.changes.fetch_add(1, SeqCst);
        }
    }

    /// The bits that a wholly undefined sample has set.
    pub fn bits(&self) -> u8 {
        self.bits
    }

    /// The memory that the marks take up.
    pub fn heap_bytes(&self) -> usize {
        let detailed =
            |detail: &SampleMarks| size_of_val(detail) + detail.read().map_or(0, |marks| size_of_val(&**marks));
        size_of_val(&*self.states) + self.details.get().map_or(0, |details| details.iter().map(detailed).sum())
    }

    #[inline]
    pub fn any_undefined(&self) -> bool {
        self.undefined_blocks.load(Relaxed) != 0
    }

    /// The mark of every sample, if that is known without looking.
    #[inline]
    pub(crate) fn common_mark(&self) -> Option<Mark> {
        let whole = if self.any_undefined() { self.whole.load(Relaxed) } else { 0 };
        (whole != MIXED).then_some(Mark(whole))
    }

    /// The mark of every sample in the blocks that `rect` touches, if they agree.
    pub(crate) fn common_mark_near(&self, rect: Rect) -> Option<Mark> {
        self.common_mark().or_else(|| {
            let rect = rect.intersection(self.bounds);
            if rect.is_empty() {
                return Some(Mark::DEFINED);
            }
            let row = |row: u32| {
                let states = &self.states[(row * self.blocks_across) as usize..];
                &states[(rect.left / BLOCK) as usize..rect.right.div_ceil(BLOCK) as usize]
            };
            let mut rows = (rect.top / BLOCK..rect.bottom.div_ceil(BLOCK)).map(row);
            let first = row(rect.top / BLOCK)[0].load(Acquire);
            (first != MIXED && rows.all(|row| row.iter().all(|state| state.load(Acquire) == first)))
                .then_some(Mark(first))
        })
    }

    /// The mark of one sample; defined if there is no such sample.
    pub fn mark(&self, x: u32, y: u32, sample: u32) -> Mark {
        if x >= self.bounds.right || y >= self.bounds.bottom || sample >= self.samples {
            return Mark::DEFINED;
        }
        match self.block((y / BLOCK * self.blocks_across + x / BLOCK) as usize) {
            BlockMarks::Uniform(mark) => Mark(mark),
            BlockMarks::Mixed(marks) => Mark(marks[index_in_block(x, y, sample)]),
        }
    }

    /// [`Shadow::mark`] for the x, y and sample of some lanes. The others get none.
    #[inline(always)]
    pub(crate) fn gather<S: Simd>(&self, [x, y, sample]: [U32<S>; 3], lanes: u16) -> U32<S> {
        let s = x.simd();
        let (blocks, within, lanes) = self.locate([x, y], lanes);
        let mut found = s.u32(0);
        for (block, alike) in blocks.distinct(lanes & sample.lt(self.samples).bits()) {
            found |= s.mask(alike).keep(match self.block(block as usize) {
                BlockMarks::Uniform(mark) => s.u32(mark),
                BlockMarks::Mixed(marks) => (within + (sample << (2 * BLOCK_SHIFT))).look_up(&marks),
            });
        }
        found
    }

    /// Gives all samples at the x and y of some lanes their marks.
    #[inline(always)]
    pub(crate) fn scatter<S: Simd>(&self, at: [U32<S>; 2], lanes: u16, marks: U32<S>) {
        let (blocks, within, lanes) = self.locate(at, lanes);
        let marks = Mark::only_each(marks, self.bits);
        for (block, alike) in blocks.distinct(lanes) {
            if marks.ne(self.states[block as usize].load(Acquire)).bits() & alike != 0 {
                let within = within.to_array();
                let marks = marks.to_array();
                self.update(block as usize, |stored| {
                    for stored in stored.as_chunks_mut::<BLOCK_AREA>().0 {
                        set_lanes(alike).for_each(|lane| stored[within[lane] as usize % BLOCK_AREA] = marks[lane]);
                    }
                });
            }
        }
    }

    /// Each lane's block and its place in that, and those of the lanes that lie in the image.
    #[inline(always)]
    fn locate<S: Simd>(&self, [x, y]: [U32<S>; 2], lanes: u16) -> (U32<S>, U32<S>, u16) {
        let blocks = (y >> BLOCK_SHIFT) * self.blocks_across + (x >> BLOCK_SHIFT);
        let within = (y & (BLOCK - 1)) << BLOCK_SHIFT | x & (BLOCK - 1);
        (blocks, within, lanes & !(x.ge(self.bounds.right) | y.ge(self.bounds.bottom)).bits())
    }

    /// The mark that every sample of `rect` has, if they agree.
    pub fn uniform(&self, rect: Rect) -> Option<Mark> {
        if let Some(mark) = self.common_mark() {
            return Some(mark);
        }
        let first = self.mark(rect.left, rect.top, 0);
        let agrees = |(block, part): (usize, Rect)| match self.block(block) {
            BlockMarks::Uniform(mark) => mark == first.0,
            BlockMarks::Mixed(marks) => rows_of(part, 0..self.samples).all(|(_, row)| all_are(&marks[row], first.0)),
        };
        self.parts(rect).all(agrees).then_some(first)
    }

    /// The bounds of the blocks that are mixed, or whose mark is not `wanted`.
    pub fn bounds_of_others(&self, wanted: impl Fn(Mark) -> bool) -> Rect {
        if let Some(mark) = self.common_mark() {
            return if wanted(mark) { Rect::default() } else { self.bounds };
        }
        let mut last_wanted = None;
        let mut is_other = |state: u32| {
            let is_wanted = last_wanted == Some(state) || (state != MIXED && wanted(Mark(state)));
            last_wanted = if is_wanted { Some(state) } else { last_wanted };
            !is_wanted
        };
        let others = (0..self.states.len()).filter(|&block| is_other(self.states[block].load(Acquire)));
        others.fold(Rect::default(), |bounds, block| bounds.union(self.block_rect(block)))
    }

    /// Gives every sample of `rect` this mark.
    pub fn fill(&self, rect: Rect, mark: Mark) {
        let Mark(mark) = mark.only(self.bits);
        if self.common_mark() == Some(Mark(mark)) {
            return;
        }
        if rect.contains(self.bounds) {
            return self.fill_whole(mark);
        }
        for (block, part) in self.parts(rect).filter(|&(block, _)| self.states[block].load(Acquire) != mark) {
            if part == self.block_rect(block) {
                self.make_uniform(block, mark);
            } else {
                self.update(block, |marks| rows_of(part, 0..self.samples).for_each(|(_, row)| marks[row].fill(mark)));
            }
        }
    }

    /// The caller owns the whole image, so the count of undefined blocks is set once and not block by block.
    fn fill_whole(&self, mark: u32) {
        for (block, state) in self.states.iter().enumerate() {
            if state.load(Acquire) == MIXED { self.make_uniform(block, mark) } else { state.store(mark, Release) }
        }
        self.undefined_blocks.store(if mark == 0 { 0 } else { self.states.len() }, Relaxed);
        self.whole.store(mark, Relaxed);
        self.outdate_copies();
    }

    /// Copies out the marks of one sample, into rows that lie `pitch` apart.
    pub fn read(&self, rect: Rect, sample: u32, marks: &mut [u32], pitch: usize) {
        for (block, part) in self.parts(rect) {
            let block = self.block(block);
            for (y, stored) in rows_of(part, sample..sample + 1) {
                let row = &mut marks[row_in_rect(rect, pitch, part, y)];
                match &block {
                    BlockMarks::Uniform(mark) => row.fill(*mark),
                    BlockMarks::Mixed(marks) => row.copy_from_slice(&marks[stored]),
                }
            }
        }
    }

    /// Sets the marks of one sample, from rows that lie `pitch` apart.
    pub fn write(&self, rect: Rect, sample: u32, marks: &[u32], pitch: usize) {
        for (block, part) in self.parts(rect) {
            let given = |y| &marks[row_in_rect(rect, pitch, part, y)];
            let is_uniform = part.rows().all(|y| all_are(given(y), given(part.top)[0]));
            let Mark(first) = Mark(given(part.top)[0]).only(self.bits);
            if is_uniform && self.samples == 1 && part == self.block_rect(block) {
                self.make_uniform(block, first);
            } else if !is_uniform || self.states[block].load(Acquire) != first {
                let bits = u32::from(self.bits);
                let kept = !Mark::BITS | u32::from(self.bits);
                self.update(block, |stored| {
                    for (y, row) in rows_of(part, sample..sample + 1) {
                        let pairs = stored[row].iter_mut().zip(given(y));
                        pairs.for_each(|(stored, mark)| *stored = if mark & bits == 0 { 0 } else { mark & kept });
                    }
                });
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
            match self.block(block) {
                BlockMarks::Uniform(0) => {}
                BlockMarks::Uniform(mark) => visit(part, Mark(mark)),
                BlockMarks::Mixed(marks) => {
                    // The visitor may come back to this block, so no lock is held.
                    let pixels = merged_samples(&marks);
                    drop(marks);
                    for_each_run(&pixels, part, &mut visit);
                }
            }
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
        let column = block as u32 % self.blocks_across;
        let row = block as u32 / self.blocks_across;
        Rect::at(column * BLOCK, row * BLOCK, BLOCK, BLOCK).intersection(self.bounds)
    }

    #[inline]
    fn block(&self, block: usize) -> BlockMarks<'_> {
        match self.states[block].load(Acquire) {
            MIXED => self.block_under_lock(block),
            mark => BlockMarks::Uniform(mark),
        }
    }

    fn block_under_lock(&self, block: usize) -> BlockMarks<'_> {
        let marks = self.detail(block).read().unwrap_or_else(PoisonError::into_inner);
        match self.states[block].load(Acquire) {
            MIXED => BlockMarks::Mixed(marks),
            mark => BlockMarks::Uniform(mark),
        }
    }

    fn detail(&self, block: usize) -> &SampleMarks {
        &self.details.get_or_init(|| self.states.iter().map(|_| SampleMarks::default()).collect())[block]
    }

    fn lock(&self, block: usize) -> RwLockWriteGuard<'_, Box<[u32]>> {
        self.detail(block).write().unwrap_or_else(PoisonError::into_inner)
    }

    fn set_state(&self, block: usize, state: u32) {
        if self.whole.load(Relaxed) != MIXED {
            self.whole.store(MIXED, Relaxed);
        }
        match (self.states[block].swap(state, Release), state) {
            (0, 1..) => _ = self.undefined_blocks.fetch_add(1, Relaxed),
            (1.., 0) => _ = self.undefined_blocks.fetch_sub(1, Relaxed),
            _ => {}
        }
        self.outdate_copies();
    }

    fn make_uniform(&self, block: usize, mark: u32) {
        match self.states[block].load(Acquire) {
            MIXED => {
                let mut marks = self.lock(block);
                *marks = Box::default();
                self.set_state(block, mark);
            }
            state if state == mark => {}
            _ => self.set_state(block, mark),
        }
    }

    /// Changes the marks of a block's samples. It is mixed afterwards only if they differ.
    fn update(&self, block: usize, change: impl FnOnce(&mut [u32])) {
        let mut marks = self.lock(block);
        let whole = self.block_rect(block);
        let state = self.states[block].load(Acquire);
        if state != MIXED {
            *marks = vec![state; BLOCK_AREA * self.samples as usize].into();
        }
        change(&mut marks);
        // Writers mostly sweep from one corner to the other, so comparing the two spares nearly every search.
        let first = marks[0];
        let last = marks[index_in_block(whole.right - 1, whole.bottom - 1, self.samples - 1)];
        if first == last && rows_of(whole, 0..self.samples).all(|(_, row)| all_are(&marks[row], first)) {
            *marks = Box::default();
            self.set_state(block, first);
        } else if state != MIXED {
            self.set_state(block, MIXED);
        } else {
            self.outdate_copies();
        }
    }
}

#[inline]
fn all_are(marks: &[u32], mark: u32) -> bool {
    marks.iter().fold(0, |differs, own| differs | own ^ mark) == 0
}

fn merged_samples(marks: &[u32]) -> [Mark; BLOCK_AREA] {
    let mut pixels = [Mark::DEFINED; BLOCK_AREA];
    for sample in marks.as_chunks::<BLOCK_AREA>().0 {
        pixels.iter_mut().zip(sample).for_each(|(pixel, &mark)| *pixel = pixel.or(Mark(mark)));
    }
    pixels
}

fn for_each_run(pixels: &[Mark; BLOCK_AREA], part: Rect, visit: &mut impl FnMut(Rect, Mark)) {
    for (y, row) in rows_of(part, 0..1) {
        let mut left = part.left;
        for run in pixels[row].chunk_by(|a, b| a == b) {
            if !run[0].is_defined() {
                visit(Rect::at(left, y, run.len() as u32, 1), run[0]);
            }
            left += run.len() as u32;
        }
    }
}

/// The y of each row of each sample of a part of a block, and where the block's detail has it.
fn rows_of(part: Rect, samples: Range<u32>) -> impl Iterator<Item = (u32, Range<usize>)> {
    samples.flat_map(move |sample| {
        part.rows().map(move |y| {
            let start = index_in_block(part.left, y, sample);
            (y, start..start + part.width() as usize)
        })
    })
}

#[inline]
fn index_in_block(x: u32, y: u32, sample: u32) -> usize {
    ((sample * BLOCK + y % BLOCK) * BLOCK + x % BLOCK) as usize
}

/// Where a row of `part` lies among the rows of `rect`.
#[inline]
fn row_in_rect(rect: Rect, pitch: usize, part: Rect, y: u32) -> Range<usize> {
    let start = (y - rect.top) as usize * pitch + (part.left - rect.left) as usize;
    start..start + part.width() as usize
}
