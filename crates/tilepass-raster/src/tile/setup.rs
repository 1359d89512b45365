//! Sets up sixteen primitives at a time for one tile, and lists the blocks that they may touch.

use tilepass_lanes::{GROUP, Group, I32, Simd, U32, prefetch_at, quad_pattern, set_lanes, transpose_quads};
use tilepass_texture::Rect;

use super::area::{BLOCK, TileArea, lanes_within};
use super::edges::{CoverageRule, EdgeFunction};
use crate::geometry::{Chunk, Primitive, SMALL};
use crate::prepare::PreparedDraw;
use crate::state::MAX_SAMPLES;
use crate::subpixel::{HALF_PIXEL, PIXEL, SUBPIXEL_BITS};

/// Further outside than any step within a tile can undo.
const FAR_OUTSIDE: i32 = -(1 << 30);

/// A block that one of the primitives may touch: from the lowest bit up, the primitive's lane, the block's column and
/// row, [`CandidateBlock::FILLED`], and from bit 16 the lanes beyond the primitive's bounds.
#[derive(Clone, Copy, Default)]
pub struct CandidateBlock(u32);

impl CandidateBlock {
    /// Of blocks in the largest tile.
    pub const COLUMNS: usize = 32;
    pub const ROWS: usize = 16;
    const RIGHT: u32 = GROUP as u32;
    const BELOW: u32 = Self::RIGHT * Self::COLUMNS as u32;
    /// Neither the edges nor the bounds need a test.
    const FILLED: u32 = Self::BELOW * Self::ROWS as u32;

    #[inline(always)]
    pub fn shape(self) -> usize {
        self.0 as usize % GROUP
    }

    #[inline(always)]
    pub fn column(self) -> usize {
        (self.0 / Self::RIGHT) as usize % Self::COLUMNS
    }

    #[inline(always)]
    pub fn row(self) -> usize {
        (self.0 / Self::BELOW) as usize % Self::ROWS
    }

    #[inline(always)]
    pub fn block(self, shift: u32) -> usize {
        (self.row() << shift) + self.column()
    }

    #[inline(always)]
    pub fn needs_only_edges(self) -> bool {
        self.0 < Self::FILLED
    }

    #[inline(always)]
    pub fn is_filled(self) -> bool {
        self.0 & Self::FILLED != 0
    }

    /// Those within the primitive's bounds.
    #[inline(always)]
    pub fn lanes(self) -> u16 {
        !(self.0 >> 16) as u16
    }
}

/// Each group has a lane for each primitive. Pixels count from the tile's corner.
#[derive(Default)]
pub struct TileSetup {
    pub numbers: Group,
    /// For each edge, its change over a pixel to the right and down.
    pub steps: [[Group; 2]; 3],
    /// For each sample and edge, the value in the tile's first pixel.
    pub at_sample: [[Group; 3]; MAX_SAMPLES],
    /// The way from the first vertex to the centre of the tile's first pixel.
    pub from_vertex: [Group; 2],
    /// The depth at the first vertex, and its change over a pixel to the right and down.
    pub depth: [Group; 3],
    /// For each sample, the change of depth from the pixel's centre.
    pub depth_to_sample: [Group; MAX_SAMPLES],
    /// For each edge, the least and the greatest value in the tile's first block.
    reach: [[Group; 2]; 3],
    bounds: [Group; 4],
    /// The primitives of the tile's slice, and those whose bounds cut them.
    present: u16,
    cut: u16,
    candidates: Vec<CandidateBlock>,
}

/// One quad of words from each primitive, as a value for each word.
#[inline(always)]
fn words<S: Simd>(s: S, primitives: &[&Primitive; GROUP], quad: usize) -> [U32<S>; 4] {
    let mut rows = [s.u32(0); 4];
    for (first, row) in rows.iter_mut().enumerate() {
        let of = |lane: usize| &primitives[first + lane].quads()[quad];
        *row = s.load_quads([of(0), of(4), of(8), of(12)]);
    }
    transpose_quads(rows)
}

#[inline(always)]
fn spread<S: Simd>([a, b, c, _]: [U32<S>; 4]) -> I32<S> {
    let a = a.as_i32();
    let b = b.as_i32();
    let c = c.as_i32();
    a.max(b).max(c) - a.min(b).min(c)
}

impl TileSetup {
    /// Takes 1 to 16 primitives.
    #[inline(always)]
    pub fn set_up<S: Simd>(
        &mut self,
        s: S,
        prepared: &PreparedDraw,
        samples: usize,
        chunk: &Chunk,
        area: &TileArea,
        numbers: &[u32],
    ) {
        // Lanes that are left over repeat the last primitive.
        self.numbers = match numbers.first_chunk() {
            Some(numbers) => Group(*numbers),
            None => Group(std::array::from_fn(|lane| numbers[lane.min(numbers.len() - 1)])),
        };
        let all = &chunk.primitives[..];
        let bounds = &chunk.bounds[..chunk.primitives.len()];
        let mut primitives = [&all[numbers[0] as usize]; GROUP];
        let mut corners = [[[0u32; 2]; 8]; 2];
        for (lane, &number) in self.numbers.0.iter().enumerate() {
            primitives[lane] = &all[number as usize];
            corners[lane / 2 % 2][lane / 4 * 2 + lane % 2] = bytemuck::cast(bounds[number as usize].0);
            prefetch_at(&chunk.records, primitives[lane].records[0] as usize);
            prefetch_at(&chunk.records, primitives[lane].records[2] as usize);
        }
        let xs = words(s, &primitives, 0);
        let ys = words(s, &primitives, 1);
        let tile = area.rect;
        let depth = words(s, &primitives, 2);
        let meta = words(s, &primitives, 3)[3];
        self.present = (meta >> 16).eq(area.slice).bits() & (u32::MAX >> (32 - numbers.len())) as u16;
        self.cut = (meta & u32::from(Primitive::CUT) << 8).ne(0).bits();

        let low = s.load_array(&bytemuck::cast(corners[0]));
        let high = s.load_array(&bytemuck::cast(corners[1]));
        let least = low.shuffle_with::<{ quad_pattern([0, 2, 0, 2]) }>(high);
        let greatest = low.shuffle_with::<{ quad_pattern([1, 3, 1, 3]) }>(high);
        let left = (least & 0xffff).max(tile.left) - tile.left;
        let top = (least >> 16).max(tile.top) - tile.top;
        left.store(&mut self.bounds[0]);
        top.store(&mut self.bounds[1]);
        ((greatest & 0xffff).min(tile.right) - tile.left).store(&mut self.bounds[2]);
        ((greatest >> 16).min(tile.bottom) - tile.top).store(&mut self.bounds[3]);

        // A small triangle's edge functions fit 32 bits at the corner of its bounds.
        let origin = [tile.left as i32 * PIXEL + HALF_PIXEL, tile.top as i32 * PIXEL + HALF_PIXEL];
        let left = left.as_i32();
        let top = top.as_i32();
        let centre_x = (left << SUBPIXEL_BITS) + origin[0];
        let centre_y = (top << SUBPIXEL_BITS) + origin[1];
        for from in 0..3 {
            let x = xs[from].as_i32();
            let y = ys[from].as_i32();
            let to = (from + 1) % 3;
            let across = y - ys[to].as_i32();
            let down = xs[to].as_i32() - x;
            let is_top_or_left = across.gt(0) | across.eq(0) & down.gt(0);
            let value = across * (centre_x - x) + down * (centre_y - y) + (!is_top_or_left).to_u32().as_i32();
            let back_to_corner = across * left + down * top;
            across.store(&mut self.steps[from][0]);
            down.store(&mut self.steps[from][1]);
            for sample in 0..samples {
                let [dx, dy] = prepared.pattern.offset(sample);
                (((value + across * dx + down * dy) >> SUBPIXEL_BITS) - back_to_corner)
                    .store(&mut self.at_sample[sample][from]);
            }
        }
        let is_line = (meta & u32::from(Primitive::THIN_LINE) << 8).ne(0);
        let is_large = (spread(xs).max(spread(ys)).ge(SMALL) | is_line).bits();
        for lane in
            set_lanes(self.present & if prepared.draw.pipeline.desc.is_conservative { u16::MAX } else { is_large })
        {
            self.set_up_large(prepared, area, lane, primitives[lane]);
        }
        let sample_mask = prepared.draw.pipeline.desc.sample_mask;
        for sample in (0..samples).filter(|sample| sample_mask >> sample & 1 == 0) {
            self.at_sample[sample][0] = Group::splat(FAR_OUTSIDE as u32);
        }

        let across = depth[1].as_f32();
        let down = depth[2].as_f32();
        depth[0].store(&mut self.depth[0]);
        (across * PIXEL as f32).store(&mut self.depth[1]);
        (down * PIXEL as f32).store(&mut self.depth[2]);
        ((s.i32(origin[0]) - xs[0].as_i32()).to_f32() * (1.0 / PIXEL as f32)).store(&mut self.from_vertex[0]);
        ((s.i32(origin[1]) - ys[0].as_i32()).to_f32() * (1.0 / PIXEL as f32)).store(&mut self.from_vertex[1]);
        for sample in 0..samples {
            let [dx, dy] = prepared.pattern.offset(sample);
            (across * dx as f32 + down * dy as f32).store(&mut self.depth_to_sample[sample]);
        }
    }

    #[inline(never)]
    fn set_up_large(&mut self, prepared: &PreparedDraw, area: &TileArea, lane: usize, primitive: &Primitive) {
        for (index, edge) in
            EdgeFunction::all_of(primitive, [area.rect.left, area.rect.top], CoverageRule::of(prepared))
                .iter()
                .enumerate()
        {
            [self.steps[index][0].0[lane], self.steps[index][1].0[lane]] = edge.step.map(i32::cast_unsigned);
            for sample in 0..prepared.pattern.count() {
                self.at_sample[sample][index].0[lane] = edge.at(&prepared.pattern, sample) as u32;
            }
        }
    }

    #[inline(always)]
    fn find_reach<S: Simd>(&mut self, s: S, samples: usize) {
        for edge in 0..3 {
            let mut least = s.i32(i32::MAX);
            let mut greatest = s.i32(i32::MIN);
            for sample in 0..samples {
                let value = s.load_i32(&self.at_sample[sample][edge]);
                least = least.min(value);
                greatest = greatest.max(value);
            }
            let across = s.load_i32(&self.steps[edge][0]);
            let down = s.load_i32(&self.steps[edge][1]);
            (least + (across.min(0) + down.min(0)) * 3).store(&mut self.reach[edge][0]);
            (greatest + (across.max(0) + down.max(0)) * 3).store(&mut self.reach[edge][1]);
        }
    }

    /// Lists the blocks of one primitive after those of another, and returns how many there are.
    #[inline(always)]
    pub fn find_candidates<S: Simd>(&mut self, s: S, samples: usize, area: &TileArea) -> usize {
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.resize(candidates.len().max(GROUP * area.blocks() + 4), CandidateBlock::default());
        let column = s.load(&self.bounds[0]) >> 2;
        let row = s.load(&self.bounds[1]) >> 2;
        let more_columns = ((s.load(&self.bounds[2]) - 1) >> 2) - column;
        let more_rows = ((s.load(&self.bounds[3]) - 1) >> 2) - row;
        let firsts = (s.lane_index() + column * CandidateBlock::RIGHT + row * CandidateBlock::BELOW).to_array();
        // The second of up to four blocks, and how many there are.
        let seconds = more_columns.eq(0).select(s.u32(CandidateBlock::BELOW), s.u32(CandidateBlock::RIGHT)).to_array();
        let counts = (more_columns + 1).shl_each(more_rows).to_array();
        // A primitive within 2×2 blocks lists them all untested. Only larger or scissored ones are classified first.
        let needs_classifying = self.present & (self.cut | (more_columns | more_rows).gt(1).bits());
        if needs_classifying != 0 {
            self.find_reach(s, samples);
        }
        let mut count = 0;
        for shape in set_lanes(self.present) {
            if needs_classifying >> shape & 1 != 0 {
                count = self.classify_blocks(s, shape, &mut candidates, count);
                continue;
            }
            let steps = [0, seconds[shape], CandidateBlock::BELOW, CandidateBlock::BELOW + CandidateBlock::RIGHT];
            candidates[count..][..4].copy_from_slice(&steps.map(|step| CandidateBlock(firsts[shape] + step)));
            count += counts[shape] as usize;
        }
        self.candidates = candidates;
        count
    }

    pub fn candidates(&self, count: usize) -> &[CandidateBlock] {
        &self.candidates[..count]
    }

    /// Lists the blocks that one primitive touches, and flags those that it fills. It tests sixteen blocks at a time.
    #[inline(always)]
    fn classify_blocks<S: Simd>(
        &self,
        s: S,
        shape: usize,
        candidates: &mut [CandidateBlock],
        mut count: usize,
    ) -> usize {
        let of = |group: &Group| group.0[shape % GROUP];
        let bounds = Rect::new(of(&self.bounds[0]), of(&self.bounds[1]), of(&self.bounds[2]), of(&self.bounds[3]));
        let start = count;
        let mut y = bounds.top / BLOCK * BLOCK;
        while y < bounds.bottom {
            let mut x = bounds.left / BLOCK * BLOCK;
            while x < bounds.right {
                let xs = ((s.lane_index() & 3) << 2).as_i32() + x as i32;
                let ys = (s.lane_index() & 12).as_i32() + y as i32;
                let mut outside = (s.i32(bounds.right as i32 - 1) - xs) | (s.i32(bounds.bottom as i32 - 1) - ys);
                let mut crossed = s.i32(0);
                for edge in 0..3 {
                    let corners = xs * of(&self.steps[edge][0]) as i32 + ys * of(&self.steps[edge][1]) as i32;
                    crossed |= corners + of(&self.reach[edge][0]) as i32;
                    outside |= corners + of(&self.reach[edge][1]) as i32;
                }
                // The primitive is convex, so each row has one run of blocks.
                let touched = u32::from(!outside.sign_bits());
                let filled = if touched & u32::from(crossed.sign_bits()) == 0 { CandidateBlock::FILLED } else { 0 };
                let corner =
                    shape as u32 + x / BLOCK * CandidateBlock::RIGHT + y / BLOCK * CandidateBlock::BELOW + filled;
                for row in 0..4 {
                    let run = touched >> (4 * row) & 0xf;
                    let first = corner + row * CandidateBlock::BELOW + run.trailing_zeros() % 4 * CandidateBlock::RIGHT;
                    candidates[count..][..4].copy_from_slice(
                        &[0, 1, 2, 3].map(|step| CandidateBlock(first + step * CandidateBlock::RIGHT)),
                    );
                    count += run.count_ones() as usize;
                }
                x += 4 * BLOCK;
            }
            y += 4 * BLOCK;
        }
        if self.cut >> shape & 1 != 0 {
            for candidate in &mut candidates[start..count] {
                let beyond = !lanes_within(bounds, candidate.column() as u32 * BLOCK, candidate.row() as u32 * BLOCK);
                if beyond != 0 {
                    candidate.0 = candidate.0 & !CandidateBlock::FILLED | u32::from(beyond) << 16;
                }
            }
        }
        count
    }
}
