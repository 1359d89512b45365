//! Finds the samples that primitives cover, block by block, and runs the early tests on them.

use tilepass_lanes::{Group, I32, Simd, kernel, set_lanes};
use tilepass_texture::Rect;

use super::coverage::Coverage;
use super::depth_stencil::{DepthRange, SimpleTest, Tester, test_quads};
use super::edges::Edge;
use super::place::{BLOCK, LANE_X, LANE_Y, Place, lanes_within, quads_of};
use crate::SamplePattern;
use crate::geometry::primitive::{HALF_PIXEL, PIXEL, SUBPIXEL_BITS};
use crate::geometry::{Chunk, Primitive};
use crate::sample_pattern::MAX_SAMPLES;

/// A primitive's part of one block.
#[derive(Clone, Copy)]
pub struct Fragment {
    pub primitive: u32,
    pub block: u32,
}

/// What is waiting to be shaded, in order.
#[derive(Default)]
pub struct Fragments {
    pub list: Vec<Fragment>,
    /// One word for each fragment, or four if there are more than four samples.
    pub coverage: Vec<u64>,
}

impl Fragments {
    pub fn clear(&mut self) {
        self.list.clear();
        self.coverage.clear();
    }

    #[inline(always)]
    pub fn push_coverage(&mut self, coverage: &Coverage, samples: usize) {
        if samples <= 4 { self.coverage.push(coverage.0[0]) } else { self.coverage.extend_from_slice(&coverage.0) }
    }
}

/// What the rasteriser tests itself.
#[derive(Clone, Copy)]
pub enum EarlyTest {
    None,
    Simple(SimpleTest),
    General,
}

/// Where the samples that pass go.
pub enum Sink<'a> {
    Nowhere,
    InOrder(&'a mut Fragments),
    /// Each sample's owner, by block and sample, becomes `first_id` plus the fragment's place in the list.
    Owners {
        fragments: &'a mut Fragments,
        owners: &'a mut [Group],
        first_id: u32,
    },
}

pub struct Rasteriser<'a> {
    pub place: &'a Place,
    pub chunk: &'a Chunk,
    pub tester: Tester<'a>,
    pub test: EarlyTest,
    pub sink: Sink<'a>,
    /// The rasteriser stops after the primitive that brings the fragments to this many.
    pub enough: usize,
    pub samples_passed: u64,
}

impl Rasteriser<'_> {
    /// Returns how many primitives of the list it drew.
    pub fn run(&mut self, level: tilepass_lanes::Level, list: &[u32]) -> usize {
        match self.tester.prepared.pattern.count() {
            1 => rasterise::<1>(level, self, list),
            4 => rasterise::<4>(level, self, list),
            _ => rasterise::<0>(level, self, list),
        }
    }
}

kernel! {
    /// `N` is the sample count, or 0 for any.
    fn rasterise[const N: usize](s, rasteriser: &mut Rasteriser, list: &[u32]) -> usize {
        let (prepared, chunk, place) = (rasteriser.tester.prepared, rasteriser.chunk, *rasteriser.place);
        let samples = if N == 0 { prepared.pattern.count() } else { N };
        let mut allowed = Coverage::NONE;
        for sample in (0..samples).filter(|sample| prepared.draw.pipeline.desc.sample_mask >> sample & 1 != 0) {
            allowed.add(sample, u16::MAX);
        }
        let mut shape = Shape::new(s, samples);
        for (done, &number) in list.iter().enumerate() {
            let primitive = &chunk.primitives[number as usize];
            if u32::from(primitive.slice) != place.slice {
                continue;
            }
            let bounds = chunk.bounds[number as usize].rect().intersection(place.rect);
            let corner = [bounds.left / BLOCK * BLOCK, bounds.top / BLOCK * BLOCK];
            shape.set_up(primitive, corner, &prepared.pattern);
            let mut painter = Painter { rasteriser, primitive, number, bounds, samples, allowed };
            let blocks = [(bounds.right - corner[0]).div_ceil(BLOCK), (bounds.bottom - corner[1]).div_ceil(BLOCK)];
            for row in (0..blocks[1]).step_by(4) {
                for column in (0..blocks[0]).step_by(4) {
                    let mut touched = lanes_within(Rect::sized(blocks[0], blocks[1]), column, row);
                    let mut filled = 0;
                    // So few blocks are quicker tested than sorted.
                    if blocks[0] * blocks[1] > 2 {
                        [touched, filled] = shape.sort_blocks([column * BLOCK, row * BLOCK], touched);
                    }
                    for lane in set_lanes(touched) {
                        let offset = [(column + LANE_X[lane]) * BLOCK, (row + LANE_Y[lane]) * BLOCK];
                        let coverage = if filled >> lane & 1 != 0 { allowed } else { shape.cover(offset) };
                        painter.block(s, [corner[0] + offset[0], corner[1] + offset[1]], coverage);
                    }
                }
            }
            if let Sink::InOrder(fragments) | Sink::Owners { fragments, .. } = &rasteriser.sink
                && fragments.list.len() >= rasteriser.enough
            {
                return done + 1;
            }
        }
        list.len()
    }
}

/// A primitive's edge functions, measured from the corner of its first block.
struct Shape<S: Simd> {
    samples: usize,
    steps: [[i32; 2]; 3],
    /// The change from a block's corner to each lane.
    lanes: [I32<S>; 3],
    at_sample: [[i32; 3]; MAX_SAMPLES],
    /// The least and the greatest value over the first block.
    least: [i32; 3],
    greatest: [i32; 3],
}

impl<S: Simd> Shape<S> {
    #[inline(always)]
    fn new(s: S, samples: usize) -> Self {
        Self {
            samples,
            steps: [[0; 2]; 3],
            lanes: [s.i32(0); 3],
            at_sample: [[0; 3]; MAX_SAMPLES],
            least: [0; 3],
            greatest: [0; 3],
        }
    }

    #[inline(always)]
    fn set_up(&mut self, primitive: &Primitive, corner: [u32; 2], pattern: &SamplePattern) {
        let (s, edges) = (self.lanes[0].simd(), Edge::all_of(primitive, corner));
        for index in 0..3 {
            let (edge, [x, y]) = (&edges[index], edges[index].step);
            self.steps[index] = edge.step;
            self.lanes[index] = s.load_array(&LANE_X).as_i32() * x + s.load_array(&LANE_Y).as_i32() * y;
            let (mut least, mut greatest) = (i32::MAX, i32::MIN);
            for sample in 0..self.samples {
                let value = edge.at(pattern, sample);
                self.at_sample[sample][index] = value;
                (least, greatest) = (least.min(value), greatest.max(value));
            }
            self.least[index] = least + 3 * (x.min(0) + y.min(0));
            self.greatest[index] = greatest + 3 * (x.max(0) + y.max(0));
        }
    }

    #[inline(always)]
    fn change_to(&self, edge: usize, [x, y]: [u32; 2]) -> i32 {
        self.steps[edge][0] * x as i32 + self.steps[edge][1] * y as i32
    }

    /// Of 4×4 blocks, those among `candidates` that the primitive may touch, and those that it fills.
    #[inline(always)]
    fn sort_blocks(&self, offset: [u32; 2], candidates: u16) -> [u16; 2] {
        let s = self.lanes[0].simd();
        let (mut outside, mut crossed) = (s.i32(0), s.i32(0));
        for edge in 0..3 {
            let corners = (self.lanes[edge] << 2) + self.change_to(edge, offset);
            outside |= corners + self.greatest[edge];
            crossed |= corners + self.least[edge];
        }
        [candidates & !outside.lt(0).bits(), !crossed.lt(0).bits()]
    }

    #[inline(always)]
    fn cover(&self, offset: [u32; 2]) -> Coverage {
        let (a, b) = (self.lanes[0] + self.change_to(0, offset), self.lanes[1] + self.change_to(1, offset));
        let (c, mut coverage) = (self.lanes[2] + self.change_to(2, offset), Coverage::NONE);
        for sample in 0..self.samples {
            let at = &self.at_sample[sample];
            coverage.add(sample, !((a + at[0]) | (b + at[1]) | (c + at[2])).lt(0).bits());
        }
        coverage
    }
}

/// Takes one primitive's blocks.
struct Painter<'a, 'b> {
    rasteriser: &'a mut Rasteriser<'b>,
    primitive: &'a Primitive,
    number: u32,
    bounds: Rect,
    samples: usize,
    allowed: Coverage,
}

impl Painter<'_, '_> {
    #[inline(always)]
    fn block<S: Simd>(&mut self, s: S, [x, y]: [u32; 2], mut coverage: Coverage) {
        coverage = coverage & self.allowed;
        if self.primitive.is(Primitive::CUT) {
            coverage = coverage & Coverage::of_lanes(lanes_within(self.bounds, x, y), self.samples);
        }
        if coverage == Coverage::NONE {
            return;
        }
        let block = self.rasteriser.place.block_at(x, y);
        match self.rasteriser.test {
            EarlyTest::None => {}
            EarlyTest::Simple(test) => coverage = self.test_depth(s, &test, [x, y], block, coverage),
            EarlyTest::General => {
                let tester = &mut self.rasteriser.tester;
                let passed =
                    test_quads(s.level(), tester, [self.primitive; 4], &quads_of(block), coverage, Default::default());
                coverage = passed & Coverage::of_lanes(u16::MAX, self.samples);
            }
        }
        if coverage == Coverage::NONE {
            return;
        }
        self.rasteriser.samples_passed += u64::from(coverage.count());
        let fragment = Fragment { primitive: self.number, block: block as u32 };
        match &mut self.rasteriser.sink {
            Sink::Nowhere => {}
            Sink::InOrder(fragments) => {
                fragments.list.push(fragment);
                fragments.push_coverage(&coverage, self.samples);
            }
            Sink::Owners { fragments, owners, first_id } => {
                let (id, owners) = (
                    s.u32(*first_id + fragments.list.len() as u32),
                    &mut owners[block * self.samples..][..self.samples],
                );
                for sample in 0..self.samples {
                    id.store_where(s.mask(coverage.sample(sample)), &mut owners[sample]);
                }
                fragments.list.push(fragment);
            }
        }
    }

    #[inline(always)]
    fn test_depth<S: Simd>(
        &mut self,
        s: S,
        test: &SimpleTest,
        [x, y]: [u32; 2],
        block: usize,
        coverage: Coverage,
    ) -> Coverage {
        let Tester { prepared, depth: Some(plane), .. } = &mut self.rasteriser.tester else { return coverage };
        let (primitive, [first, across, down]) = (self.primitive, self.primitive.depth);
        let right =
            (s.load_array(&LANE_X) << SUBPIXEL_BITS).as_i32() + (x as i32 * PIXEL + HALF_PIXEL - primitive.x[0]);
        let below =
            (s.load_array(&LANE_Y) << SUBPIXEL_BITS).as_i32() + (y as i32 * PIXEL + HALF_PIXEL - primitive.y[0]);
        let centre = right.to_f32() * across + below.to_f32() * down + first;
        let [low, high] =
            if primitive.viewport() == 0 { test.first_range } else { DepthRange::of(prepared, primitive.viewport()) }.0;
        let ((depths, stride), mut passed) = (plane.texels_mut(), Coverage::NONE);
        for sample in 0..self.samples {
            let [dx, dy] = prepared.pattern.offset(sample);
            let depth = test.encoding.encode((centre + (dx as f32 * across + dy as f32 * down)).clamp(low, high));
            let stored = &mut depths[sample * stride + block];
            let pass = s.mask(coverage.sample(sample)) & test.comparison.passes(depth, s.load(stored));
            if test.writes {
                depth.store_where(pass, stored);
            }
            passed.add(sample, pass.bits());
        }
        passed
    }
}
