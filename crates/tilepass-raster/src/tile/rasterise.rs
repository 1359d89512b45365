//! Finds the samples that primitives cover, and runs a plain depth test on them.
//!
//! Tiny triangles would mispredict any branch on their shape, so the work is a flat list of blocks, each tested in
//! full and then kept or dropped by a count.

use tilepass_lanes::{GROUP, Group, Level, Simd, kernel};

use super::coverage::Coverage;
use super::depth_stencil::SimpleTest;
use super::fragments::{Fragment, Fragments};
use super::place::{BLOCK, LANE_X, LANE_Y, Place};
use super::plane::Plane;
use super::shapes::{Candidate, Shapes};
use crate::geometry::Chunk;
use crate::prepared::Prepared;

pub struct Rasteriser<'a> {
    pub prepared: &'a Prepared<'a>,
    pub place: &'a Place,
    pub chunk: &'a Chunk,
    pub depth: Option<(SimpleTest, &'a mut Plane)>,
    pub shapes: &'a mut Shapes,
    pub fragments: &'a mut Fragments,
}

impl Rasteriser<'_> {
    /// Draws primitives until there are `enough` fragments, and returns how many it drew.
    pub fn run(&mut self, level: Level, list: &[u32], enough: usize) -> usize {
        let mut done = 0;
        for numbers in list.chunks(GROUP) {
            self.chunk.prefetch(&list[list.len().min(done + 2 * GROUP)..list.len().min(done + 3 * GROUP)]);
            match (self.prepared.pattern.count(), self.depth.is_some()) {
                (1, false) => self.draw::<1, false>(level, numbers),
                (1, true) => self.draw::<1, true>(level, numbers),
                (4, false) => self.draw::<4, false>(level, numbers),
                (4, true) => self.draw::<4, true>(level, numbers),
                (_, false) => self.draw::<0, false>(level, numbers),
                (_, true) => self.draw::<0, true>(level, numbers),
            }
            done += numbers.len();
            if self.fragments.count >= enough {
                break;
            }
        }
        done
    }

    fn draw<const N: usize, const DEPTH: bool>(&mut self, level: Level, numbers: &[u32]) {
        let count = find_blocks::<N>(level, self.shapes, self.prepared, self.chunk, self.place, numbers);
        self.fragments.make_room(count);
        let (test, (depths, stride)) = match &mut self.depth {
            Some((test, plane)) => (*test, plane.texels_mut()),
            None => (SimpleTest::default(), (&mut [][..], 0)),
        };
        let blocks = Blocks {
            shapes: self.shapes,
            samples: self.prepared.pattern.count(),
            shift: self.place.shift,
            test,
            stride,
        };
        cover::<N, DEPTH>(level, &blocks, self.shapes.candidates(count), depths, self.fragments);
    }
}

/// What it takes to test a candidate.
#[derive(Clone, Copy)]
struct Blocks<'a> {
    shapes: &'a Shapes,
    samples: usize,
    shift: u32,
    test: SimpleTest,
    /// From one sample's depths to the next.
    stride: usize,
}

impl Blocks<'_> {
    #[inline(always)]
    fn test<S: Simd, const DEPTH: bool, const FILLED: bool>(
        &self,
        s: S,
        candidate: Candidate,
        depths: &mut [Group],
    ) -> Coverage {
        let (shapes, block, test) = (self.shapes, candidate.block(), &self.test);
        let (int, float) = (
            |group: &Group| group.0[candidate.shape()] as i32,
            |group: &Group| f32::from_bits(group.0[candidate.shape()]),
        );
        let x = (s.load_array(&LANE_X) + (block as u32 & ((1 << self.shift) - 1)) * BLOCK).as_i32();
        let y = (s.load_array(&LANE_Y) + (block as u32 >> self.shift) * BLOCK).as_i32();
        let beyond_bounds =
            if candidate.lanes() == u16::MAX { s.i32(0) } else { s.mask(!candidate.lanes()).to_u32().as_i32() };
        let mut edges = [x; 3];
        for edge in 0..if FILLED { 0 } else { 3 } {
            edges[edge] = x * int(&shapes.steps[edge][0]) + y * int(&shapes.steps[edge][1]);
        }
        let (right, below) = (x.to_f32() + float(&shapes.from_vertex[0]), y.to_f32() + float(&shapes.from_vertex[1]));
        let centre = right * float(&shapes.depth[1]) + below * float(&shapes.depth[2]) + float(&shapes.depth[0]);
        let mut coverage = Coverage::NONE;
        for sample in 0..self.samples {
            let (at, mut outside) = (&shapes.at_sample[sample % 16], beyond_bounds);
            if !FILLED {
                outside |= (edges[0] + int(&at[0])) | (edges[1] + int(&at[1])) | (edges[2] + int(&at[2]));
            }

            if DEPTH {
                let depth = test
                    .encoding
                    .encode((centre + float(&shapes.depth_to_sample[sample % 16])).clamp(test.range[0], test.range[1]));
                let stored = &mut depths[sample * self.stride + block];
                outside |= test.comparison.fails(depth, s.load(stored)).to_u32().as_i32();
                if test.writes {
                    outside.select_by_sign(s.load(stored), depth).store(stored);
                }
            }
            coverage.add(sample, !outside.sign_bits());
        }
        coverage
    }
}

// `N` is the sample count, or 0 for any.
kernel! {
    fn find_blocks[const N: usize](s, shapes: &mut Shapes, prepared: &Prepared, chunk: &Chunk, place: &Place, numbers: &[u32]) -> usize {
        let samples = if N == 0 { prepared.pattern.count() } else { N };
        shapes.set_up(s, prepared, samples, chunk, place, numbers);
        shapes.find_candidates(s, samples, place)
    }

    fn cover[const N: usize, const DEPTH: bool](s, blocks: &Blocks, candidates: &[Candidate], depths: &mut [Group], fragments: &mut Fragments) {
        let blocks = Blocks { samples: if N == 0 { blocks.samples } else { N }, ..*blocks };
        let (mut count, list) = (fragments.count, &mut fragments.list[..]);
        for &candidate in candidates {
            let Coverage([coverage, a, b, c]) = match candidate.is_filled() {
                true => blocks.test::<S, DEPTH, true>(s, candidate, depths),
                false => blocks.test::<S, DEPTH, false>(s, candidate, depths),
            };
            list[count] = Fragment { primitive: blocks.shapes.numbers.0[candidate.shape()], block: candidate.block() as u32, coverage };
            if blocks.samples > 4 {
                fragments.wide[count] = [a, b, c];
            }
            count += usize::from(coverage | a | b | c != 0);
        }
        fragments.count = count;
    }
}
