//! Finds the samples that primitives cover, and runs a plain depth test on them.
//!
//! Tiny triangles would mispredict any branch on their shape, so the work is a flat list of blocks, each tested in
//! full and then kept or dropped by a count.

use tilepass_lanes::{GROUP, Group, Level, Simd, U32, kernel};

use super::coverage::Coverage;

use super::area::{BLOCK, LANE_X, LANE_Y, TileArea};
use super::fragments::{Fragment, Fragments};
use super::plane::Plane;
use super::setup::{CandidateBlock, TileSetup};
use crate::geometry::Chunk;
use crate::prepare::{DepthEncoding, PreparedDraw, ShadingOrder, SimpleDepthTest};

/// The kinds of depth test that have code of their own.
const NO_TEST: u8 = 0;
const WRITING_FLOATS: u8 = 1;
const ANY_TEST: u8 = 2;

/// For each column and each row of blocks, the x or the y of each lane: as an integer, then as a float.
static COLUMNS: [[Group; 2]; CandidateBlock::COLUMNS] = coordinates(LANE_X);
static ROWS: [[Group; 2]; CandidateBlock::ROWS] = coordinates(LANE_Y);

const fn coordinates<const N: usize>(in_block: [u32; GROUP]) -> [[Group; 2]; N] {
    let mut all = [[Group::ZERO; 2]; N];
    let mut index = 0;
    while index < N * GROUP {
        let block = index / GROUP;
        let lane = index % GROUP;
        let value = block as u32 * BLOCK + in_block[lane];
        all[block][0].0[lane] = value;
        all[block][1].0[lane] = (value as f32).to_bits();
        index += 1;
    }
    all
}

/// Both halves of a block have the same columns. Loading them as such lets the compiler do their arithmetic once.
#[inline(always)]
fn load_columns<S: Simd>(s: S, columns: &Group) -> U32<S> {
    let [left, right, ..] = columns.quads();
    s.load_quads([left, right, left, right])
}

pub struct Rasteriser<'a> {
    pub prepared: &'a PreparedDraw<'a>,
    pub area: &'a TileArea,
    pub chunk: &'a Chunk,
    pub depth: Option<(SimpleDepthTest, &'a mut Plane)>,
    pub setup: &'a mut TileSetup,
    pub fragments: &'a mut Fragments,
    /// Gets the fragments as they are before the depth test.
    pub untested: Option<&'a mut Fragments>,
}

impl Rasteriser<'_> {
    /// Draws primitives until there are `enough` fragments, and returns how many it drew.
    pub fn run(&mut self, level: Level, list: &[u32], enough: usize) -> usize {
        let mut done = 0;
        for numbers in list.chunks(GROUP) {
            self.chunk.prefetch(&list[list.len().min(done + 2 * GROUP)..list.len().min(done + 3 * GROUP)]);
            match self.prepared.pattern.count() {
                1 => self.draw::<1>(level, numbers),
                4 => self.draw::<4>(level, numbers),
                _ => self.draw::<0>(level, numbers),
            }
            done += numbers.len();
            if self.untested.as_ref().map_or(0, |untested| untested.count).max(self.fragments.count) >= enough {
                break;
            }
        }
        done
    }

    fn draw<const N: usize>(&mut self, level: Level, numbers: &[u32]) {
        let count = find_blocks::<N>(level, self.setup, self.prepared, self.chunk, self.area, numbers);
        self.fragments.make_room(count);
        let candidates = self.setup.candidates(count);
        let samples = self.prepared.pattern.count();
        let blocks = BlockTester {
            setup: self.setup,
            samples,
            shift: self.area.shift,
            test: SimpleDepthTest::default(),
            stride: 0,
        };
        let Some((test, plane)) = &mut self.depth else {
            return cover::<N, NO_TEST, true>(level, &blocks, candidates, &mut [], self.fragments);
        };
        if let Some(untested) = &mut self.untested {
            untested.make_room(count);
            cover::<N, NO_TEST, true>(level, &blocks, candidates, &mut [], untested);
        }
        let (depths, stride) = plane.texels_mut();
        let writes_floats = N != 0 && test.writes && test.encoding == DepthEncoding::FLOAT;
        let prepared = self.prepared;
        // Nothing follows the test of a shadow map or a depth pass.
        let is_last_step = N == 1 && prepared.shading == ShadingOrder::None && prepared.draw.counters.is_none();
        let cover = match (writes_floats, is_last_step && self.untested.is_none()) {
            (true, true) => cover::<1, WRITING_FLOATS, false>,
            (false, true) => cover::<1, ANY_TEST, false>,
            (true, false) => cover::<N, WRITING_FLOATS, true>,
            (false, false) => cover::<N, ANY_TEST, true>,
        };
        cover(level, &BlockTester { test: *test, stride, ..blocks }, candidates, depths, self.fragments);
    }
}

/// What it takes to test a candidate.
#[derive(Clone, Copy)]
struct BlockTester<'a> {
    setup: &'a TileSetup,
    samples: usize,
    shift: u32,
    test: SimpleDepthTest,
    /// From one sample's depths to the next.
    stride: usize,
}

impl BlockTester<'_> {
    /// `EDGES` and `BOUNDS` say which of the two may cut the block.
    #[inline(always)]
    fn test<S: Simd, const TEST: u8, const EDGES: bool, const BOUNDS: bool>(
        &self,
        s: S,
        candidate: CandidateBlock,
        depths: &mut [Group],
    ) -> Coverage {
        let setup = self.setup;
        let block = candidate.block(self.shift);
        let test = &self.test;
        let int = |group: &Group| group.0[candidate.shape()] as i32;
        let float = |group: &Group| f32::from_bits(group.0[candidate.shape()]);
        let [xs, float_xs] = &COLUMNS[candidate.column()];
        let [ys, float_ys] = &ROWS[candidate.row()];
        let x = load_columns(s, xs).as_i32();
        let y = s.load_i32(ys);
        let beyond_bounds = if BOUNDS { s.mask(!candidate.lanes()).to_u32().as_i32() } else { s.i32(0) };
        let mut edges = [x; 3];
        for edge in 0..if EDGES { 3 } else { 0 } {
            edges[edge] = x * int(&setup.steps[edge][0]) + y * int(&setup.steps[edge][1]);
        }
        let right = load_columns(s, float_xs).as_f32() + float(&setup.from_vertex[0]);
        let below = s.load_f32(float_ys) + float(&setup.from_vertex[1]);
        let centre = right * float(&setup.depth[1]) + below * float(&setup.depth[2]) + float(&setup.depth[0]);
        let mut coverage = Coverage::NONE;
        for sample in 0..self.samples {
            let at = &setup.at_sample[sample % 16];
            let mut outside = beyond_bounds;
            if EDGES {
                outside |= (edges[0] + int(&at[0])) | (edges[1] + int(&at[1])) | (edges[2] + int(&at[2]));
            }
            if TEST != NO_TEST {
                let depth = (centre + float(&setup.depth_to_sample[sample % 16])).clamp(test.range[0], test.range[1]);
                let depth = if TEST == WRITING_FLOATS { depth.as_u32() } else { test.encoding.encode(depth) };
                let stored = &mut depths[sample * self.stride + block];
                outside |= test.comparison.fails(depth, s.load(stored)).to_u32().as_i32();
                if TEST == WRITING_FLOATS || test.writes {
                    outside.select_by_sign(s.load(stored), depth).store(stored);
                }
            }
            coverage.add(sample, !outside.sign_bits());
        }
        coverage
    }
}

// `N` is the sample count, or 0 for any.
#[kernel]
fn find_blocks<S: Simd, const N: usize>(
    s: S,
    setup: &mut TileSetup,
    prepared: &PreparedDraw,
    chunk: &Chunk,
    area: &TileArea,
    numbers: &[u32],
) -> usize {
    let samples = if N == 0 { prepared.pattern.count() } else { N };
    setup.set_up(s, prepared, samples, chunk, area, numbers);
    setup.find_candidates(s, samples, area)
}

/// Adds to the `fragments` only if it `LISTS`.
#[kernel]
fn cover<S: Simd, const N: usize, const TEST: u8, const LISTS: bool>(
    s: S,
    blocks: &BlockTester,
    candidates: &[CandidateBlock],
    depths: &mut [Group],
    fragments: &mut Fragments,
) {
    let blocks = BlockTester { samples: if N == 0 { blocks.samples } else { N }, ..*blocks };
    let mut count = fragments.count;
    let list = &mut fragments.list[..];
    for &candidate in candidates {
        let Coverage([coverage, a, b, c]) = if candidate.needs_only_edges() {
            blocks.test::<S, TEST, true, false>(s, candidate, depths)
        } else if candidate.is_filled() {
            blocks.test::<S, TEST, false, false>(s, candidate, depths)
        } else {
            blocks.test::<S, TEST, true, true>(s, candidate, depths)
        };
        if !LISTS {
            continue;
        }
        let primitive = blocks.setup.numbers.0[candidate.shape()];
        let block = candidate.block(blocks.shift) as u32;
        list[count] = Fragment { primitive, block, coverage };
        if blocks.samples > 4 {
            fragments.wide[count] = [a, b, c];
        }
        count += usize::from(coverage | a | b | c != 0);
    }
    fragments.count = count;
}
