//! Variable-rate shading. A batch of pixels is gathered into quads of coarse pixels, which the shader runs on, and its
//! results are spread back over the pixels.
//!
//! A coarse pixel lies within one block, and so within one batch: it is shaded once for each primitive.

use tilepass_lanes::{BATCH, GROUP, Group, LaneMask, Row, ZERO_ROW, lanes_mut, lanes_of, set_lanes};
use tilepass_shader::Output;

use super::batch::QuadBatch;
use super::edges::{CoverageRule, EdgeFunction};
use crate::geometry::{Chunk, Primitive};
use crate::prepare::PreparedDraw;
use crate::state::CoarseSize;
use crate::subpixel::{HALF_PIXEL, PIXEL};

/// What differs for the lanes of a batch that stand for coarse pixels.
pub struct CoarseLanes {
    /// By quad.
    pub sizes: [CoarseSize; BATCH / 4],
    /// In x and y, from the centre of the first pixel, in sub-pixels.
    pub centres: [Row; 2],
    pub centroids: [Row; 2],
}

pub struct CoarseBatch {
    pub batch: QuadBatch,
    /// The first pixel of each lane.
    pub positions: [Row; 2],
    /// `SV_Coverage`.
    pub covered: Row,
    pub lanes: CoarseLanes,
    /// For each lane of the batch of pixels, the coarse lane and the place of its samples in that one's coverage.
    sources: [(u8, u8); BATCH],
}

/// The pixels of a coarse pixel, each with the place of its samples in a coverage mask. The first has the highest.
fn pixels_within(CoarseSize([width, height]): CoarseSize, samples: usize) -> impl Iterator<Item = ([u32; 2], u32)> {
    let count = 1 << (width + height);
    (0..count).map(move |pixel| ([pixel % (1 << width), pixel >> width], (count - 1 - pixel) * samples as u32))
}

/// The samples of a coarse pixel that a primitive covers.
pub fn coarse_coverage(
    prepared: &PreparedDraw,
    primitive: &Primitive,
    [x, y]: [u32; 2],
    size: CoarseSize,
    rule: CoverageRule,
) -> u32 {
    pixels_within(size, prepared.pattern.count()).fold(0, |mask, ([right, below], shift)| {
        mask | EdgeFunction::covered(primitive, [x + right, y + below], rule, &prepared.pattern) << shift
    })
}

impl CoarseBatch {
    pub fn new() -> Self {
        let lanes =
            CoarseLanes { sizes: [CoarseSize::default(); BATCH / 4], centres: [ZERO_ROW; 2], centroids: [ZERO_ROW; 2] };
        Self { batch: QuadBatch::new(), positions: [ZERO_ROW; 2], covered: ZERO_ROW, lanes, sources: [(0, 0); BATCH] }
    }

    /// Returns whether any pixel of the batch is coarse.
    pub fn gather(&mut self, prepared: &PreparedDraw, chunk: &Chunk, fine: &QuadBatch, positions: &[Row; 2]) -> bool {
        let Some(rates) = &prepared.draw.state.shading_rates else { return false };
        let samples = prepared.pattern.count();
        let word = prepared.draw.pipeline.varyings.shading_rate;
        let pixel_of = |lane: usize| positions.each_ref().map(|row| lanes_of(row)[lane]);
        let mut primitives = [0; BATCH / 4];
        let mut corners = [[0; 2]; BATCH / 4];
        let mut count = 0;
        let mut live = LaneMask::default();
        for (quad, &primitive) in fine.primitive_numbers().iter().enumerate() {
            let record = chunk.primitives[primitive as usize].records[0] as usize;
            let pixel = pixel_of(4 * quad);
            let size = rates.at(pixel, word.map_or(0, |word| chunk.records[record + word / 4][word % 4]), samples);
            let corner = [0, 1].map(|axis| pixel[axis] & u32::MAX << (size.0[axis] + 1));
            let mut of_primitive = (0..count).rev().take_while(|&known| primitives[known] == primitive);
            let coarse_quad = of_primitive.find(|&known| corners[known] == corner).unwrap_or(count);
            count = count.max(coarse_quad + 1);
            (primitives[coarse_quad], corners[coarse_quad], self.lanes.sizes[coarse_quad]) = (primitive, corner, size);
            for lane in 4 * quad..4 * quad + 4 {
                let [x, y] = [0, 1].map(|axis| pixel_of(lane)[axis] - corner[axis]);
                let [width, height] = size.0;
                let source = 4 * coarse_quad + (2 * (y >> height) + (x >> width)) as usize;
                let pixel = (y % (1 << height)) << width | (x % (1 << width));
                self.sources[lane] = (source as u8, ((1 << (width + height)) - 1 - pixel) as u8 * samples as u8);
                live[source / GROUP] |= (fine.live[lane / GROUP] >> (lane % GROUP) & 1) << (source % GROUP);
            }
        }
        if self.lanes.sizes[..count].iter().all(|&size| size == CoarseSize::default()) {
            return false;
        }
        self.batch.set_loose_quads(&primitives[..count], live);
        for lane in 0..self.batch.groups() * GROUP {
            let quad = (lane / 4).min(count - 1);
            self.lanes.sizes[lane / 4] = self.lanes.sizes[quad];
            self.place(prepared, &chunk.primitives[primitives[quad] as usize], lane, corners[quad]);
        }
        true
    }

    fn place(&mut self, prepared: &PreparedDraw, primitive: &Primitive, lane: usize, corner: [u32; 2]) {
        let size = self.lanes.sizes[lane / 4];
        let pixel = [0, 1].map(|axis| corner[axis] + ((lane as u32 >> axis & 1) << size.0[axis]));
        let centre = size.0.map(|side| ((1 << side) - 1) * HALF_PIXEL);
        let mut centroid = centre;
        if prepared.needs_input_coverage {
            let samples = prepared.pattern.count();
            let of_pixel = prepared.draw.pipeline.desc.sample_mask & ((1 << samples) - 1);
            let allowed = pixels_within(size, samples).fold(0, |mask, (_, shift)| mask | of_pixel << shift);
            let covered = coarse_coverage(prepared, primitive, pixel, size, CoverageRule::of(prepared)) & allowed;
            lanes_mut(&mut self.covered)[lane] = covered;
            let first = covered.trailing_zeros();
            let is_partial = covered != 0 && covered.count_ones() < (samples as u32) << (size.0[0] + size.0[1]);
            if let Some((within, shift)) = pixels_within(size, samples).find(|&(_, shift)| is_partial && shift <= first)
            {
                let offset = prepared.pattern.offset((first - shift) as usize);
                centroid = [0, 1].map(|axis| within[axis] as i32 * PIXEL + offset[axis]);
            }
        }
        for axis in 0..2 {
            lanes_mut(&mut self.positions[axis])[lane] = pixel[axis];
            lanes_mut(&mut self.lanes.centres[axis])[lane] = centre[axis] as u32;
            lanes_mut(&mut self.lanes.centroids[axis])[lane] = centroid[axis] as u32;
        }
    }

    /// Gives each pixel of some groups its coarse pixel's value. Of a coverage mask it gets its own samples.
    pub fn spread(&self, output: Output, is_coverage: bool, pixels: &mut [Group]) {
        for (value, &(source, shift)) in lanes_mut(pixels).iter_mut().zip(&self.sources) {
            *value = output.lane(source.into()) >> if is_coverage { shift } else { 0 };
        }
    }

    /// The pixels of `live` whose coarse pixels are among `kept`.
    pub fn spread_lanes(&self, kept: &LaneMask, live: &LaneMask) -> LaneMask {
        std::array::from_fn(|group| {
            set_lanes(live[group]).fold(0, |lanes, lane| {
                let source = usize::from(self.sources[group * GROUP + lane].0);
                lanes | (kept[source / GROUP] >> (source % GROUP) & 1) << lane
            })
        })
    }
}
