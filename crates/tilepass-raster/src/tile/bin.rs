//! One tile's bin for one pass: its draws and dispatches in order, each with its primitives.

use std::ops::Range;

use tilepass_lanes::{GROUP, prefetch};
use tilepass_texture::Rect;

use super::Scene;
use crate::prepare::PreparedWork;

/// One draw's primitives from one chunk, or a dispatch.
pub struct BinEntry {
    pub chunk: usize,
    pub work: usize,
    numbers: Range<usize>,
}

/// It is gathered from all chunks before anything is drawn, so that the cache misses on their lists overlap.
#[derive(Default)]
pub struct TileBin {
    pub entries: Vec<BinEntry>,
    numbers: Vec<u32>,
    /// Where each chunk's numbers end.
    ends: Vec<usize>,
}

impl TileBin {
    pub fn gather(&mut self, scene: &Scene, chunks: Range<usize>, position: [u32; 2], pixels: Rect) {
        self.entries.clear();
        self.numbers.clear();
        self.ends.clear();
        for chunk in &scene.chunks[chunks.clone()] {
            let start = self.numbers.len();
            chunk.list(position, pixels, &mut self.numbers);
            chunk.prefetch(&self.numbers[start..self.numbers.len().min(start + 2 * GROUP)]);
            self.ends.push(self.numbers.len());
        }
        let mut start = 0;
        for (index, &end) in chunks.zip(&self.ends) {
            let chunk = &scene.chunks[index];
            if chunk.is_dispatch {
                self.entries.push(BinEntry { chunk: index, work: chunk.first_work, numbers: 0..0 });
            }
            let draw_of = |number: &u32| chunk.primitives[*number as usize].draw;
            while let list @ [first, ..] = &self.numbers[start..end] {
                let draw = draw_of(first);
                let is_the_only = list.last().map(draw_of) == Some(draw);
                let count = if is_the_only {
                    list.len()
                } else {
                    list.iter().take_while(|number| draw_of(number) == draw).count()
                };
                let work = chunk.first_work + usize::from(draw);
                prefetch(&scene.items[work]);
                self.entries.push(BinEntry { chunk: index, work, numbers: start..start + count });
                start += count;
            }
        }
    }

    pub fn primitives(&self, entry: &BinEntry) -> &[u32] {
        &self.numbers[entry.numbers.clone()]
    }

    /// Prefetches the draw of the entry after next, and the next entry's pixel shader, whose draw is in cache by now.
    pub fn prefetch_after(&self, scene: &Scene, index: usize) {
        let draw = |ahead: usize| match &scene.items[self.entries.get(index + ahead)?.work] {
            (_, PreparedWork::Draw(prepared)) => Some(prepared.draw),
            _ => None,
        };
        draw(2).into_iter().for_each(prefetch);
        draw(1).and_then(|draw| draw.shaders.pixel.as_deref()).into_iter().for_each(prefetch);
    }
}
