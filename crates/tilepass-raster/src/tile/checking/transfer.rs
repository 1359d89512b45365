//! Moves marks between the tile and a surface's shadow.

use tilepass_lanes::{Level, Simd, kernel};
use tilepass_texture::Mark;

use super::{PlaneMarks, PlaneTracker, make_detailed};
use crate::tile::area::BLOCK;
use crate::tile::transfer::SurfaceMapping;

impl PlaneTracker {
    /// Takes the marks of the pixels that are loaded.
    pub fn on_load(&mut self, level: Level, from: &SurfaceMapping) {
        let Some(shadow) = from.surface.shadow() else { return self.marks = PlaneMarks::default() };
        let uniform = shadow.uniform(from.on_surface());
        self.marks = PlaneMarks::Uniform(uniform.unwrap_or_default());
        if uniform.is_some() {
            return;
        }
        make_detailed(level, self);
        let (first, pitch) = self.rows_of(from);
        self.rows.fill(0);
        for sample in 0..self.samples {
            shadow.read(from.on_surface(), sample as u32, &mut self.rows[first..], pitch);
            rows_to_blocks(level, self, sample);
        }
    }

    /// Writes the marks of some pixels. A surface with one sample gets what is undefined in any sample.
    pub fn on_store(&mut self, level: Level, to: &SurfaceMapping) {
        let Some(shadow) = to.surface.shadow() else { return };
        match self.marks {
            PlaneMarks::Uniform(mark) => return shadow.fill(to.on_surface(), mark),
            PlaneMarks::Common(_) if self.undefined.is_empty() => return shadow.fill(to.on_surface(), Mark::DEFINED),
            _ => make_detailed(level, self),
        }
        let (first, pitch) = self.rows_of(to);
        let merged = self.samples / to.surface.samples as usize;
        for sample in 0..to.surface.samples {
            blocks_to_rows(level, self, sample as usize, merged);
            shadow.write(to.on_surface(), sample, &self.rows[first..], pitch);
        }
    }

    /// Makes room for rows. Returns where the mapping's first pixel lies in them, and their pitch.
    fn rows_of(&mut self, mapping: &SurfaceMapping) -> (usize, usize) {
        let tile = self.area.rect;
        self.rows.resize(tile.area() as usize, 0);
        let first = (mapping.rect.top - tile.top) * tile.width() + mapping.rect.left - tile.left;
        (first as usize, tile.width() as usize)
    }
}

#[kernel]
fn rows_to_blocks<S: Simd>(s: S, tracker: &mut PlaneTracker, sample: usize) {
    let across = 1 << tracker.area.shift;
    let first = sample * tracker.stride();
    let bands = tracker.rows.as_chunks::<4>().0.chunks_exact(BLOCK as usize * across);
    for (band, blocks) in bands.zip(tracker.details[first..].chunks_exact_mut(across)) {
        for (x, block) in blocks.iter_mut().enumerate() {
            s.load_quads([&band[x], &band[x + across], &band[x + 2 * across], &band[x + 3 * across]])
                .swap_rows_and_quads()
                .store(block);
        }
    }
}

/// Takes the [`Mark::or`] of `count` samples.
#[kernel]
fn blocks_to_rows<S: Simd>(s: S, tracker: &mut PlaneTracker, first_sample: usize, count: usize) {
    let across = 1 << tracker.area.shift;
    let stride = tracker.stride();
    let details = &tracker.details[first_sample * stride..];
    let rows = tracker.rows.as_chunks_mut::<4>().0;
    for (y, band) in rows.chunks_exact_mut(BLOCK as usize * across).enumerate() {
        for x in 0..across {
            let mut marks = s.load(&details[y * across + x]);
            for sample in 1..count {
                let other = s.load(&details[sample * stride + y * across + x]);
                marks = marks.eq(0).select(other, marks | other & Mark::BITS);
            }
            let rows: [[u32; 4]; 4] = bytemuck::cast(marks.swap_rows_and_quads().to_array());
            (0..4).for_each(|row| band[x + row * across] = rows[row]);
        }
    }
}
