//! What one pass has in store for a tile: its draws and dispatches, each with its primitives.

use std::ops::Range;

use tilepass_lanes::{GROUP, prefetch};
use tilepass_texture::Rect;

use super::Round;
use crate::prepared::Step;

/// One draw's primitives from one chunk, or a dispatch.
pub struct Entry {
    pub chunk: usize,
    pub work: usize,
    numbers: Range<usize>,
}

/// Listing all of it first lets the cache misses overlap.
#[derive(Default)]
pub struct Agenda {
    pub entries: Vec<Entry>,
    numbers: Vec<u32>,
    /// Where each chunk's numbers end.
    ends: Vec<usize>,
}

impl Agenda {
    pub fn gather(&mut self, round: &Round, chunks: Range<usize>, position: [u32; 2], pixels: Rect) {
        self.entries.clear();
        self.numbers.clear();
        self.ends.clear();
        for chunk in &round.chunks[chunks.clone()] {
            let start = self.numbers.len();
            chunk.list(position, pixels, &mut self.numbers);
            chunk.prefetch(&self.numbers[start..self.numbers.len().min(start + 2 * GROUP)]);
            self.ends.push(self.numbers.len());
        }
        let mut start = 0;
        for (index, &end) in chunks.zip(&self.ends) {
            let chunk = &round.chunks[index];
            if chunk.is_dispatch {
                self.entries.push(Entry { chunk: index, work: chunk.first_work, numbers: 0..0 });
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
                prefetch(&round.steps[work]);
                self.entries.push(Entry { chunk: index, work, numbers: start..start + count });
                start += count;
            }
        }
    }

    pub fn primitives(&self, entry: &Entry) -> &[u32] {
        &self.numbers[entry.numbers.clone()]
    }

    /// Fetches what the entries after this one will need, a link of the way at a time.
    pub fn look_ahead(&self, round: &Round, index: usize) {
        let draw = |ahead: usize| match &round.steps[self.entries.get(index + ahead)?.work] {
            (_, Step::Draw(prepared)) => Some(prepared.draw),
            _ => None,
        };
        draw(2).into_iter().for_each(prefetch);
        draw(1).and_then(|draw| draw.shaders.pixel.as_deref()).into_iter().for_each(prefetch);
    }
}
