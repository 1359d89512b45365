//! One attachment's part of tile memory.
//!
//! Texels are held packed, as their format stores them. Nothing is loaded or cleared until a draw needs it, and a
//! colour pixel whose samples are all equal is *collapsed*: only its first sample is kept.

use tilepass_lanes::{Group, Row, Simd, U32};

use super::area::{BLOCK, Quads, TileArea};
use super::checking::PlaneTracker;
use super::coverage::Coverage;
use crate::Fill;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PlaneContents {
    /// The tile lies outside the attachment.
    #[default]
    Absent,
    InMemory,
    Filled(Fill),
    /// On the tile, and the same as in memory.
    Loaded,
    Changed,
}

#[derive(Default)]
pub struct Plane {
    pub contents: PlaneContents,
    pub samples: usize,
    /// The 32-bit words of a texel.
    pub words: usize,
    /// Whether pixels may be collapsed. Depth and stencil never are.
    pub collapses: bool,
    /// For each block, the pixels that are not collapsed.
    pub expanded: Vec<u16>,
    pub tracker: PlaneTracker,
    /// By sample, word and block.
    texels: Vec<Group>,
    /// One more than the blocks, so that the samples of a block fall in different cache sets.
    stride: usize,
}

/// For each set of a quad's lanes, all ones in those lanes.
static QUAD_MASKS: [[u32; 4]; 16] = {
    let mut masks = [[0; 4]; 16];
    let mut bit = 0;
    while bit < 64 {
        masks[bit / 4][bit % 4] = 0u32.wrapping_sub((bit as u32 / 4) >> (bit % 4) & 1);
        bit += 1;
    }
    masks
};

#[inline(always)]
fn write_quad(to: &mut [u32; 4], from: [u32; 4], lanes: u16) {
    let mask = &QUAD_MASKS[usize::from(lanes & 0xf)];
    let old = *to;
    let lane = |lane: usize| old[lane] ^ ((old[lane] ^ from[lane]) & mask[lane]);
    *to = [lane(0), lane(1), lane(2), lane(3)];
}

#[inline(always)]
pub fn gather_quads<S: Simd>(s: S, blocks: &[Group], quads: &Quads) -> U32<S> {
    let all: &[[u32; 4]] = bytemuck::cast_slice(blocks);
    s.load_quads([&all[quads[0] as usize], &all[quads[1] as usize], &all[quads[2] as usize], &all[quads[3] as usize]])
}

/// Writes some lanes. A quad may come twice, with different lanes.
#[inline(always)]
pub fn scatter_quads<S: Simd>(blocks: &mut [Group], quads: &Quads, lanes: u16, values: U32<S>) {
    let all: &mut [[u32; 4]] = bytemuck::cast_slice_mut(blocks);
    let values: [[u32; 4]; 4] = bytemuck::cast(values.to_array());
    for index in 0..4 {
        write_quad(&mut all[quads[index] as usize], values[index], lanes >> (4 * index));
    }
}

/// Writes all lanes. Where a quad comes twice, the earlier one counts.
#[inline(always)]
pub fn store_quads<S: Simd>(blocks: &mut [Group], quads: &Quads, values: U32<S>) {
    let all: &mut [[u32; 4]] = bytemuck::cast_slice_mut(blocks);
    let values: [[u32; 4]; 4] = bytemuck::cast(values.to_array());
    for index in (0..4).rev() {
        all[quads[index] as usize] = values[index];
    }
}

impl Plane {
    /// Makes room for texels, whose values are then arbitrary.
    pub fn allocate(&mut self, area: &TileArea) {
        self.stride = area.blocks() + 1;
        let groups = self.samples * self.words * self.stride;
        self.texels.resize(groups.max(self.texels.len()), Group::ZERO);
        self.expanded.clear();
        self.expanded.resize(area.blocks(), if self.collapses { 0 } else { u16::MAX });
    }

    /// One word of one sample, for each block.
    #[inline(always)]
    pub fn blocks(&self, sample: usize, word: usize) -> &[Group] {
        &self.texels[(sample * self.words + word) * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn blocks_mut(&mut self, sample: usize, word: usize) -> &mut [Group] {
        &mut self.texels[(sample * self.words + word) * self.stride..][..self.stride]
    }

    /// The first word of one sample for each block, and the second if it `is_wide`.
    #[inline(always)]
    pub fn two_words_mut(&mut self, sample: usize, is_wide: bool) -> (&mut [Group], &mut [Group]) {
        let (first, rest) = self.texels[sample * self.words * self.stride..].split_at_mut(self.stride);
        (first, &mut rest[..if is_wide { self.stride } else { 0 }])
    }

    /// All words of all samples, and the groups from one to the next.
    #[inline(always)]
    pub fn texels_mut(&mut self) -> (&mut [Group], usize) {
        (&mut self.texels, self.stride)
    }

    pub fn fill(&mut self, area: &TileArea, fill: &Fill) {
        for sample in 0..if self.collapses { 1 } else { self.samples } {
            for word in 0..self.words {
                let rows = self.blocks_mut(sample, word).chunks_exact_mut(1 << area.shift);
                for (row, y) in rows.zip(area.rect.rows().step_by(BLOCK as usize)) {
                    row.fill(Group::splat(fill.texel(y)[word]));
                }
            }
        }
    }

    #[inline(always)]
    pub fn gather<S: Simd>(&self, s: S, sample: usize, word: usize, quads: &Quads) -> U32<S> {
        gather_quads(s, self.blocks(sample, word), quads)
    }

    #[inline(always)]
    pub fn scatter<S: Simd>(&mut self, sample: usize, word: usize, quads: &Quads, lanes: u16, values: U32<S>) {
        scatter_quads(self.blocks_mut(sample, word), quads, lanes, values);
    }

    /// Replaces samples with a texel for each lane. `N` is the sample count, or 0 for any.
    #[inline(always)]
    pub fn replace<const N: usize>(&mut self, quads: &Quads, coverage: &Coverage, texels: &[Row], group: usize) {
        let samples = if N == 0 { self.samples } else { N };
        let words = texels.len();
        let stride = 4 * self.stride;
        let all: &mut [[u32; 4]] = bytemuck::cast_slice_mut(&mut self.texels);
        let any = coverage.any();
        let whole = coverage.all(samples);
        for (index, &quad) in quads.iter().enumerate() {
            let block = quad as usize / 4;
            let shift = quad % 4 * 4;
            let lanes = |lanes: u16| lanes >> (4 * index) & 0xf;
            if samples > 1 && any != whole {
                let collapsed = !self.expanded[block] >> shift;
                for (word, texels) in texels.iter().enumerate() {
                    let first = all[word * stride + quad as usize];
                    for sample in 1..samples {
                        let stored = &mut all[(sample * words + word) * stride + quad as usize];
                        write_quad(stored, first, collapsed);
                        write_quad(stored, texels[group].quads()[index], lanes(coverage.sample(sample)));
                    }
                }
            }
            if samples > 1 {
                self.expanded[block] = (self.expanded[block] | lanes(any) << shift) & !(lanes(whole) << shift);
            }
            for (word, texels) in texels.iter().enumerate() {
                write_quad(
                    &mut all[word * stride + quad as usize],
                    texels[group].quads()[index],
                    lanes(coverage.sample(0)),
                );
            }
        }
    }

    /// Gets collapsed pixels ready for a blend into some samples of the lanes `any` and into all samples of `all`.
    /// Returns the lanes whose samples must be written one by one; the others need only their first.
    #[inline(always)]
    pub fn prepare_blend(&mut self, quads: &Quads, any: u16, all: u16) -> u16 {
        let mut apart = 0;
        for (index, &quad) in quads.iter().enumerate() {
            let block = quad as usize / 4;
            let shift = quad % 4 * 4;
            let expanded = self.expanded[block] >> shift & 0xf;
            let here = any >> (4 * index) & (!all >> (4 * index) | expanded) & 0xf;
            if here & !expanded != 0 {
                self.expand_quad(quad as usize, here & !expanded);
                self.expanded[block] |= here << shift;
            }
            apart |= here << (4 * index);
        }
        apart
    }

    #[inline]
    fn expand_quad(&mut self, quad: usize, lanes: u16) {
        let words = self.words;
        let stride = 4 * self.stride;
        let all: &mut [[u32; 4]] = bytemuck::cast_slice_mut(&mut self.texels);
        for word in 0..words {
            let first = all[word * stride + quad];
            (1..self.samples)
                .for_each(|sample| write_quad(&mut all[(sample * words + word) * stride + quad], first, lanes));
        }
    }
}
