//! What one geometry job leaves for the tiles: primitives, their varyings, and a list of them for each tile.

use tilepass_lanes::{Level, Simd, kernel, prefetch_at};
use tilepass_texture::Rect;

use super::stream_output::StreamedVertices;
use super::{Bounds, Job, Primitive};
use crate::prepare::Grid;

/// A primitive over more tiles than this is listed once, for all, so that bins stay in proportion to primitives.
const MOST_TILES: u64 = 32;
const SEVERAL: u32 = u32::MAX;

#[derive(Default)]
pub struct Chunk {
    /// Chunks are drawn in this order.
    pub sequence: usize,
    pub pass: usize,
    /// The index, among the chain's work, of its first draw or its dispatch.
    pub first_work: usize,
    pub is_dispatch: bool,
    pub primitives: Vec<Primitive>,
    pub bounds: Vec<Bounds>,
    pub records: Vec<[u32; 4]>,
    pub streamed: Vec<StreamedVertices>,
    /// The tiles that have lists.
    tiles: Rect,
    /// Where each of their lists ends in `lists`.
    ends: Vec<u32>,
    lists: Vec<u32>,
    everywhere: Vec<u32>,
    /// For each primitive, the one list that it goes in, or `SEVERAL`.
    homes: Vec<u32>,
}

impl Chunk {
    pub fn reset(&mut self, job: &Job) {
        self.sequence = job.sequence;
        self.pass = job.pass;
        self.first_work = job.first_work;
        self.is_dispatch = job.spans.is_empty();
        self.primitives.clear();
        self.bounds.clear();
        self.records.clear();
        self.streamed.clear();
        self.everywhere.clear();
    }

    /// The memory that it holds, used or not.
    pub fn bytes(&self) -> usize {
        let words = self.ends.capacity() + self.lists.capacity() + self.everywhere.capacity() + self.homes.capacity();
        let streamed: usize = self.streamed.iter().map(StreamedVertices::bytes).sum();
        size_of::<Self>()
            + self.primitives.capacity() * size_of::<Primitive>()
            + self.bounds.capacity() * size_of::<Bounds>()
            + self.records.capacity() * size_of::<[u32; 4]>()
            + words * size_of::<u32>()
            + streamed
    }

    /// Makes the lists, by a counting sort.
    pub fn bin(&mut self, level: Level, grid: &Grid) {
        let tiles = grid.tiles_of(Bounds(extent_of(level, &self.bounds)).rect());
        self.tiles = tiles;
        self.homes.resize(self.bounds.len(), 0);
        find_homes(level, &self.bounds, grid.shift, tiles, &mut self.homes);
        self.ends.clear();
        self.ends.resize(tiles.area() as usize, 0);
        let ends = &mut self.ends[..];
        let homes = &self.homes[..];
        for (number, &home) in (0..).zip(homes) {
            if home != SEVERAL {
                ends[home as usize] += 1;
            } else if !for_each_list(grid.tiles_of(self.bounds[number as usize].rect()), tiles, |list| ends[list] += 1)
            {
                self.everywhere.push(number);
            }
        }
        let total = ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        self.lists.resize(total as usize, 0);
        let lists = &mut self.lists[..];
        for (number, &home) in (0..).zip(homes) {
            let mut add = |list: usize| {
                lists[ends[list] as usize] = number;
                ends[list] += 1;
            };
            if home != SEVERAL {
                add(home as usize);
            } else {
                for_each_list(grid.tiles_of(self.bounds[number as usize].rect()), tiles, add);
            }
        }
    }

    /// Appends the primitives that may touch a tile, in order.
    pub fn list(&self, [column, row]: [u32; 2], pixels: Rect, numbers: &mut Vec<u32>) {
        if !self.tiles.columns().contains(&column) || !self.tiles.rows().contains(&row) {
            return;
        }
        let list = ((row - self.tiles.top) * self.tiles.width() + column - self.tiles.left) as usize;
        let start = list.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        let mut listed = &self.lists[start as usize..self.ends[list] as usize];
        for &large in &self.everywhere {
            if !self.bounds[large as usize].rect().intersection(pixels).is_empty() {
                let (earlier, later) = listed.split_at(listed.partition_point(|&number| number < large));
                numbers.extend_from_slice(earlier);
                numbers.push(large);
                listed = later;
            }
        }
        numbers.extend_from_slice(listed);
    }

    /// A tile's primitives lie scattered over the chunk. Without this, each would be a cache miss of its own.
    #[inline(always)]
    pub fn prefetch(&self, numbers: &[u32]) {
        for &number in numbers {
            prefetch_at(&self.primitives, number as usize);
            prefetch_at(&self.bounds, number as usize);
        }
    }
}

#[kernel]
fn extent_of<S: Simd>(_s: S, bounds: &[Bounds]) -> [u16; 4] {
    let mut least = [u16::MAX; 4];
    let mut greatest = [0; 4];
    for Bounds(one) in bounds {
        for side in 0..4 {
            least[side] = least[side].min(one[side]);
            greatest[side] = greatest[side].max(one[side]);
        }
    }
    [least[0], least[1], greatest[2], greatest[3]]
}

#[kernel]
fn find_homes<S: Simd>(_s: S, bounds: &[Bounds], shift: [u32; 2], tiles: Rect, homes: &mut [u32]) {
    let width = tiles.width();
    let first = tiles.top * tiles.width() + tiles.left;
    for (home, bounds) in homes.iter_mut().zip(bounds) {
        let Rect { left, top, right, bottom } = bounds.rect();
        let spans_tiles = (left ^ (right - 1)) >> shift[0] | (top ^ (bottom - 1)) >> shift[1] != 0;
        *home = if spans_tiles { SEVERAL } else { (top >> shift[1]) * width + (left >> shift[0]) - first };
    }
}

/// Visits the list of each tile of `touched`, unless there are too many.
#[inline(always)]
fn for_each_list(touched: Rect, all: Rect, mut visit: impl FnMut(usize)) -> bool {
    if touched.area() > MOST_TILES {
        return false;
    }
    for row in touched.rows() {
        touched.columns().for_each(|column| visit(((row - all.top) * all.width() + column - all.left) as usize));
    }
    true
}
