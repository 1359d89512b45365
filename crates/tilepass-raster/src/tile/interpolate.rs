//! The pixel shader's inputs. Each lane is computed from its primitive's vertices, never stepped from a neighbour.

use std::ops::Range;

use tilepass_lanes::{GROUP, GROUPS, Group, I32, Level, Row, Simd, kernel, set_lanes};
use tilepass_shader::{AttributeEvaluator, Evaluation, InputSlot, Interpolation, PixelLocation};

use super::area::{TileArea, each_four_times, pixels_of};
use super::batch::QuadBatch;
use super::coarse::{CoarseLanes, coarse_coverage};
use super::edges::{CoverageRule, EdgeFunction};
use super::fragments::Fragments;
use super::triangles::{Barycentrics, Triangles, centres_of};
use crate::geometry::{Chunk, Primitive};
use crate::pipeline::Interpolated;
use crate::prepare::PreparedDraw;
use crate::state::CoarseSize;
use crate::subpixel::{HALF_PIXEL, PIXEL, SUBPIXEL_BITS};

/// From this many consecutive groups of one primitive on, a separate loop for each varying is quicker.
const LONG_RUN: usize = 3;

/// A batch, with what it takes to interpolate it.
pub struct PixelBatch<'a> {
    pub level: Level,
    pub prepared: &'a PreparedDraw<'a>,
    pub chunk: &'a Chunk,
    pub batch: &'a QuadBatch,
    /// Each lane's pixel.
    pub positions: &'a [Row; 2],
    /// For each lane, a bit for each sample that its primitive covers. Filled only if the shader needs it.
    pub covered: &'a Row,
    /// The sample that is being shaded.
    pub sample: usize,
    /// Present if the lanes are coarse pixels.
    pub coarse: Option<&'a CoarseLanes>,
}

impl PixelBatch<'_> {
    #[inline(always)]
    pub fn triangles<S: Simd>(&self, s: S, group: usize) -> Triangles<'_, S> {
        let positions = [s.load_i32(&self.positions[0][group]), s.load_i32(&self.positions[1][group])];
        Triangles::new(s, self.batch.primitives(self.chunk, group), positions)
    }

    /// What a function makes of the size of each lane of a group.
    fn of_sizes(&self, group: usize, value: impl Fn(usize, CoarseSize) -> u32) -> Group {
        let size = |lane: usize| self.coarse.map(|coarse| coarse.sizes[(group * GROUP + lane) / 4]).unwrap_or_default();
        Group(std::array::from_fn(|lane| value(lane, size(lane))))
    }

    /// `SV_InnerCoverage`
    #[inline(never)]
    fn inner_coverage(&self, group: usize) -> Group {
        let primitives = self.batch.primitives(self.chunk, group);
        self.of_sizes(group, |lane, size| {
            let pixel = self.positions.each_ref().map(|row| row[group].0[lane]);
            let inside = coarse_coverage(self.prepared, primitives[lane / 4], pixel, size, CoverageRule::Contained);
            u32::from(inside.count_ones() == (self.prepared.pattern.count() as u32) << (size.0[0] + size.0[1]))
        })
    }

    /// Visits the groups of one primitive first, for which a quarter of the loads will do.
    #[inline(always)]
    fn for_each_group<S: Simd>(&self, s: S, groups: u16, mut visit: impl FnMut(usize, Triangles<S>)) {
        let batch = self.batch;
        let chunk = self.chunk;
        let [xs, ys] = self.positions;
        for group in set_lanes(batch.kinds[0] & groups) {
            visit(
                group,
                Triangles::new(s, batch.only_primitive(chunk, group), [s.load_i32(&xs[group]), s.load_i32(&ys[group])]),
            );
        }
        for group in set_lanes(batch.kinds[1] & groups) {
            visit(
                group,
                Triangles::new(s, batch.primitives(chunk, group), [s.load_i32(&xs[group]), s.load_i32(&ys[group])]),
            );
        }
    }

    /// From the centre, in sub-pixels. The centroid of a partly covered pixel is its first covered sample.
    #[inline(always)]
    fn offsets<S: Simd>(&self, s: S, group: usize, location: PixelLocation) -> [I32<S>; 2] {
        let pattern = &self.prepared.pattern;
        let mut offsets = [s.i32(0); 2];
        if let Some(CoarseLanes { centres, centroids, .. }) = self.coarse {
            let [x, y] = if location == PixelLocation::Centroid { centroids } else { centres };
            offsets = [s.load_i32(&x[group]), s.load_i32(&y[group])];
        } else if location == PixelLocation::Sample {
            let [x, y] = pattern.offset(self.sample);
            offsets = [s.i32(x), s.i32(y)];
        } else if location == PixelLocation::Centroid && pattern.count() > 1 {
            let covered = s.load(&self.covered[group]);
            let is_partial = covered.ne((1 << pattern.count()) - 1);
            for sample in (0..pattern.count()).rev() {
                let chosen = is_partial & (covered & 1 << sample).ne(0);
                let [x, y] = pattern.offset(sample);
                offsets = [chosen.select(s.i32(x), offsets[0]), chosen.select(s.i32(y), offsets[1])];
            }
        }
        offsets
    }
}

/// The barycentric weights of the second and the third vertex, by group.
pub type BarycentricRows = [[Group; 2]; GROUPS];

/// Fills the rows of the varyings. `barycentrics` is scratch space.
pub fn interpolate(pixels: &PixelBatch, barycentrics: &mut BarycentricRows, inputs: &mut [Row]) {
    for Interpolated { mode, quads } in &pixels.prepared.draw.pipeline.varyings.interpolated {
        match *mode {
            Interpolation::Constant => copy_flat(pixels.level, pixels, quads, inputs),
            Interpolation::Perspective(location) => {
                mix::<true>(pixels.level, pixels, location, quads, barycentrics, inputs)
            }
            Interpolation::NoPerspective(location) => {
                mix::<false>(pixels.level, pixels, location, quads, barycentrics, inputs)
            }
        }
    }
}

impl AttributeEvaluator for PixelBatch<'_> {
    fn evaluate(
        &self,
        register: u8,
        component: u8,
        interpolation: Interpolation,
        at: Evaluation,
        result: &mut [Group],
    ) {
        match self.prepared.draw.pipeline.varyings.evaluated_word([register, component], interpolation.into()) {
            Some(word) => {
                evaluate(self.level, self, word, matches!(interpolation, Interpolation::Perspective(_)), at, result)
            }
            None => result.fill(Group::ZERO),
        }
    }
}

/// Fills a batch as [`QuadBatch::fill`] does, and finds each lane's pixel.
#[kernel]
pub fn gather_batch<S: Simd, const WORDS: usize>(
    s: S,
    batch: &mut QuadBatch,
    fragments: &Fragments,
    range: Range<usize>,
    may_overlap: bool,
    area: &TileArea,
    positions: &mut [Row; 2],
) -> usize {
    let next = batch.fill::<S, WORDS>(s, fragments, range, may_overlap);
    let area = *area;
    for first in (0..batch.groups()).step_by(4) {
        let corners: [[u32; 4]; 4] =
            bytemuck::cast(area.quad_corners(s.load_array(batch.sixteen_quads(first))).to_array());
        for (group, corners) in (first / 4 * 4..).zip(&corners) {
            let [x, y] = pixels_of(each_four_times(s, corners));
            x.store(&mut positions[0][group % GROUPS]);
            y.store(&mut positions[1][group % GROUPS]);
        }
    }
    next
}

/// Fills the rows that some quads of each record feed.
#[kernel]
fn mix<S: Simd, const PERSPECTIVE: bool>(
    s: S,
    pixels: &PixelBatch,
    location: PixelLocation,
    quads: &[(usize, [usize; 4])],
    barycentrics: &mut BarycentricRows,
    inputs: &mut [Row],
) {
    let records = &pixels.chunk.records[..];
    let batch = pixels.batch;
    let [xs, ys] = pixels.positions;
    let mut left = u16::MAX;
    for run in batch.runs::<LONG_RUN>().filter(|_| location == PixelLocation::Centre) {
        left &= !(((1u32 << run.end) - (1 << run.start)) as u16);
        let triangles = Triangles::new(s, batch.only_primitive(pixels.chunk, run.start), [s.i32(0); 2]);
        let vertices = triangles.vertices();
        let barycentrics = &mut barycentrics[run.clone()];
        macro_rules! weigh_by {
            ($weights:ident) => {
                for (lanes, (x, y)) in barycentrics.iter_mut().zip(xs[run.clone()].iter().zip(&ys[run.clone()])) {
                    let weights = vertices.$weights(centres_of([s.load_i32(x), s.load_i32(y)]));
                    weights.second.store(&mut lanes[0]);
                    weights.third.store(&mut lanes[1]);
                }
            };
        }
        if vertices.flat(PERSPECTIVE).all() {
            weigh_by!(flat_weights)
        } else {
            weigh_by!(perspective_weights)
        }
        for &(quad, slots) in quads {
            let gradients = triangles.gradients(records, quad);
            for word in 0..4 {
                let Some(row) = inputs.get_mut(slots[word]) else { continue };
                for (lanes, [second, third]) in row[run.clone()].iter_mut().zip(&*barycentrics) {
                    let second = s.load_f32(second);
                    let third = s.load_f32(third);
                    Barycentrics { second, third, w: second }.mix(gradients, word).store(lanes);
                }
            }
        }
    }
    pixels.for_each_group(
        s,
        left,
        #[inline(always)]
        |group, triangles| {
            let triangles = if location == PixelLocation::Centre && pixels.coarse.is_none() {
                triangles
            } else {
                triangles.moved(pixels.offsets(s, group, location))
            };
            let weights = triangles.weights(PERSPECTIVE);
            for &(quad, slots) in quads {
                let gradients = triangles.gradients(records, quad);
                for word in 0..4 {
                    if let Some(row) = inputs.get_mut(slots[word]) {
                        weights.mix(gradients, word).store(&mut row[group]);
                    }
                }
            }
        },
    );
}

/// Fills the rows of flat varyings with the leading vertex's words.
#[kernel]
fn copy_flat<S: Simd>(s: S, pixels: &PixelBatch, quads: &[(usize, [usize; 4])], inputs: &mut [Row]) {
    pixels.for_each_group(
        s,
        u16::MAX,
        #[inline(always)]
        |group, triangles| {
            for &(quad, slots) in quads {
                let values = triangles.record(&pixels.chunk.records, quad, 0);
                for word in 0..4 {
                    if let Some(row) = inputs.get_mut(slots[word]) {
                        values.spread(word).store(&mut row[group]);
                    }
                }
            }
        },
    );
}

/// Fills the row of a system value that no vertex carries.
#[kernel]
pub fn system_value<S: Simd>(s: S, pixels: &PixelBatch, slot: InputSlot, row: &mut Row) {
    for (group, lanes) in row[..pixels.batch.groups()].iter_mut().enumerate() {
        match slot {
            InputSlot::Position { component: axis @ (0 | 1), location } => {
                let pixel = s.load_i32(&pixels.positions[usize::from(axis)][group]);
                let at = (pixel << SUBPIXEL_BITS) + HALF_PIXEL + pixels.offsets(s, group, location)[usize::from(axis)];
                (at.to_f32() * (1.0 / PIXEL as f32)).store(lanes);
            }
            InputSlot::Position { component, location } => {
                let triangles = pixels.triangles(s, group);
                let offsets = pixels.offsets(s, group, location);
                if component == 2 { triangles.depth(offsets) } else { triangles.moved(offsets).weights(true).w }
                    .store(lanes);
            }
            InputSlot::IsFrontFace => (!pixels.triangles(s, group).has(Primitive::BACK_FACE)).to_u32().store(lanes),
            InputSlot::SampleIndex => *lanes = Group::splat(pixels.sample as u32),
            InputSlot::Coverage => *lanes = pixels.covered[group],
            InputSlot::InnerCoverage => *lanes = pixels.inner_coverage(group),
            InputSlot::ShadingRate => *lanes = pixels.of_sizes(group, |_, size| size.bits()),
            _ => *lanes = Group::ZERO,
        }
    }
}

/// Multiplies alphas by how much of each pixel an antialiased line covers.
#[kernel]
pub fn fade_lines<S: Simd>(s: S, pixels: &PixelBatch, alphas: &Row, faded: &mut Row) {
    for group in 0..pixels.batch.groups() {
        let triangles = pixels.triangles(s, group);
        let alpha = s.load_f32(&alphas[group]);
        let share = s.f32(1.0) - triangles.weights(false).third.abs();
        triangles.has(Primitive::ANTIALIASED).select(alpha * share, alpha).store(&mut faded[group]);
    }
}

#[kernel]
fn evaluate<S: Simd>(s: S, pixels: &PixelBatch, word: usize, perspective: bool, at: Evaluation, result: &mut [Group]) {
    for (group, lanes) in result.iter_mut().enumerate().take(pixels.batch.groups()) {
        let offsets = match at {
            Evaluation::Centroid => pixels.offsets(s, group, PixelLocation::Centroid),
            Evaluation::Offset(rows) => {
                // An offset counts in pixels of the lane's own size.
                let mut offsets = pixels.offsets(s, group, PixelLocation::Centre);
                for axis in 0..2 {
                    let side = (offsets[axis] * 2 + PIXEL).to_f32();
                    offsets[axis] += (s.load_f32(&rows[axis][group]).clamp(-1.0, 1.0) * side).round_to_i32();
                }
                offsets
            }
        };
        let triangles = pixels.triangles(s, group).moved(offsets);
        triangles.weights(perspective).mix(triangles.gradients(&pixels.chunk.records, word / 4), word % 4).store(lanes);
    }
}

/// Fills [`PixelBatch::covered`]. The batch knows only the samples that passed the tests and were not hidden later.
pub fn find_covered(
    prepared: &PreparedDraw,
    chunk: &Chunk,
    batch: &QuadBatch,
    positions: &[Row; 2],
    covered: &mut Row,
) {
    let samples = prepared.pattern.count();
    let allowed = prepared.draw.pipeline.desc.sample_mask & ((1 << samples) - 1);
    for (group, lanes) in covered[..batch.groups()].iter_mut().enumerate() {
        let coverage = &batch.coverage[group];
        let primitives = batch.primitives(chunk, group);
        let full = coverage.all(samples);
        for lane in 0..GROUP {
            let pixel = [0, 1].map(|axis| positions[axis][group].0[lane]);
            let inside =
                || EdgeFunction::covered(primitives[lane / 4], pixel, CoverageRule::of(prepared), &prepared.pattern);
            lanes.0[lane] = allowed & if full >> lane & 1 != 0 { u32::MAX } else { inside() };
        }
    }
}
