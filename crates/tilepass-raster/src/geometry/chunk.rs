//! What one geometry job leaves for the tiles: primitives, their varyings, and a list of them for each tile.

use tilepass_texture::Rect;

use super::stream_output::Streamed;
use super::{Bounds, Primitive};
use crate::grid::Grid;

/// A primitive over more tiles than this is listed once, for all, so that bins stay in proportion to primitives.
const MOST_TILES: u64 = 32;

#[derive(Default)]
pub struct Chunk {
    /// Chunks are drawn in this order.
    pub sequence: usize,
    pub pass: usize,
    /// The place, among the chain's work, of its first draw or its dispatch.
    pub first_work: usize,
    pub primitives: Vec<Primitive>,
    pub bounds: Vec<Bounds>,
    pub records: Vec<[u32; 4]>,
    pub streamed: Vec<Streamed>,
    /// The tiles that have lists.
    tiles: Rect,
    /// Where each of their lists ends in `lists`.
    ends: Vec<u32>,
    lists: Vec<u32>,
    everywhere: Vec<u32>,
}

impl Chunk {
    pub fn reset(&mut self, sequence: usize, pass: usize, first_work: usize) {
        (self.sequence, self.pass, self.first_work, self.tiles) = (sequence, pass, first_work, Rect::default());
        self.primitives.clear();
        self.bounds.clear();
        self.records.clear();
        self.streamed.clear();
        self.everywhere.clear();
    }

    /// The memory that it holds, used or not.
    pub fn bytes(&self) -> usize {
        let words = self.ends.capacity() + self.lists.capacity() + self.everywhere.capacity();
        let streamed: usize = self.streamed.iter().map(Streamed::bytes).sum();
        size_of::<Self>()
            + self.primitives.capacity() * size_of::<Primitive>()
            + self.bounds.capacity() * size_of::<Bounds>()
            + self.records.capacity() * size_of::<[u32; 4]>()
            + words * size_of::<u32>()
            + streamed
    }

    /// Makes the lists, by a counting sort.
    pub fn bin(&mut self, grid: &Grid) {
        let extent = self.bounds.iter().fold([u16::MAX, u16::MAX, 0, 0], |all, Bounds(one)| {
            [all[0].min(one[0]), all[1].min(one[1]), all[2].max(one[2]), all[3].max(one[3])]
        });
        let tiles = grid.tiles_of(Bounds(extent).rect());
        self.tiles = tiles;
        self.ends.clear();
        self.ends.resize(tiles.area() as usize, 0);
        for (number, bounds) in (0..).zip(&self.bounds) {
            if !for_each_list(grid.tiles_of(bounds.rect()), tiles, |list| self.ends[list] += 1) {
                self.everywhere.push(number);
            }
        }
        let total = self.ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        self.lists.resize(total as usize, 0);
        for (number, bounds) in (0..).zip(&self.bounds) {
            for_each_list(grid.tiles_of(bounds.rect()), tiles, |list| {
                self.lists[self.ends[list] as usize] = number;
                self.ends[list] += 1;
            });
        }
    }

    /// The primitives that may touch a tile, in order. `merged` is room to work in.
    pub fn list<'a>(&'a self, [column, row]: [u32; 2], pixels: Rect, merged: &'a mut Vec<u32>) -> &'a [u32] {
        if !self.tiles.columns().contains(&column) || !self.tiles.rows().contains(&row) {
            return &[];
        }
        let list = ((row - self.tiles.top) * self.tiles.width() + column - self.tiles.left) as usize;
        let start = list.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        let mut listed = &self.lists[start as usize..self.ends[list] as usize];
        if self.everywhere.is_empty() {
            return listed;
        }
        merged.clear();
        for &large in &self.everywhere {
            if !self.bounds[large as usize].rect().intersection(pixels).is_empty() {
                let (earlier, later) = listed.split_at(listed.partition_point(|&number| number < large));
                merged.extend_from_slice(earlier);
                merged.push(large);
                listed = later;
            }
        }
        merged.extend_from_slice(listed);
        merged
    }
}

/// Visits the list of each tile of `touched`, unless there are too many.
#[inline(always)]
fn for_each_list(touched: Rect, all: Rect, mut visit: impl FnMut(usize)) -> bool {
    let list = |column: u32, row: u32| ((row - all.top) * all.width() + column - all.left) as usize;
    match touched.area() {
        1 => visit(list(touched.left, touched.top)),
        ..=MOST_TILES => touched.rows().for_each(|row| touched.columns().for_each(|column| visit(list(column, row)))),
        _ => return false,
    }
    true
}
