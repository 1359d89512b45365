//! The pixel shader's inputs. Each lane is computed from its primitive's vertices, never stepped from a neighbour.

use std::ops::Range;

use tilepass_lanes::{F32, GROUP, GROUPS, Group, I32, Level, Mask, Row, Simd, U32, kernel, quad_pattern, set_lanes};
use tilepass_shader::{AttributeEvaluator, Evaluation, InputSlot, Interpolation, Location};

use super::batch::Batch;
use super::edges::Edge;
use super::fragments::Fragments;
use super::place::{Place, each_four_times, pixels_of};
use crate::geometry::primitive::{HALF_PIXEL, PIXEL, SUBPIXEL_BITS};
use crate::geometry::{Chunk, Primitive};
use crate::pipeline::{Interpolated, rows_at};
use crate::prepared::Prepared;

/// One word of each quad, in all four of its lanes.
#[inline(always)]
fn spread<S: Simd>(quads: U32<S>, word: usize) -> U32<S> {
    match word {
        0 => quads.shuffle::<{ quad_pattern([0; 4]) }>(),
        1 => quads.shuffle::<{ quad_pattern([1; 4]) }>(),
        2 => quads.shuffle::<{ quad_pattern([2; 4]) }>(),
        _ => quads.shuffle::<{ quad_pattern([3; 4]) }>(),
    }
}

/// The primitives of four quads, and the centres of their pixels in sub-pixels.
pub struct Triangles<'a, S: Simd> {
    primitives: [&'a Primitive; 4],
    centres: [I32<S>; 2],
}

/// The shares of the second and third vertex in a point, and the point's clip-space w.
struct Weights<S: Simd> {
    second: F32<S>,
    third: F32<S>,
    w: F32<S>,
}

impl<'a, S: Simd> Triangles<'a, S> {
    #[inline(always)]
    pub fn new(_: S, primitives: [&'a Primitive; 4], [x, y]: [I32<S>; 2]) -> Self {
        Self { primitives, centres: [(x << SUBPIXEL_BITS) + HALF_PIXEL, (y << SUBPIXEL_BITS) + HALF_PIXEL] }
    }

    /// One of the four quads of words that make up each [`Primitive`].
    #[inline(always)]
    fn words(&self, quad: usize) -> U32<S> {
        let [a, b, c, d] = self.primitives;
        self.centres[0].simd().load_quads([&a.quads()[quad], &b.quads()[quad], &c.quads()[quad], &d.quads()[quad]])
    }

    #[inline(always)]
    pub fn has(&self, flag: u8) -> Mask<S> {
        (spread(self.words(3), 3) & u32::from(flag) << 8).ne(0)
    }

    /// The depth at an offset from the centre, by the same steps as the rasteriser's.
    #[inline(always)]
    pub fn depth(&self, [x, y]: [I32<S>; 2]) -> F32<S> {
        let (right, below) =
            (self.centres[0] - spread(self.words(0), 0).as_i32(), self.centres[1] - spread(self.words(1), 0).as_i32());
        let plane = self.words(2);
        let (first, across, down) = (spread(plane, 0).as_f32(), spread(plane, 1).as_f32(), spread(plane, 2).as_f32());
        right.to_f32() * across + below.to_f32() * down + first + (x.to_f32() * across + y.to_f32() * down)
    }

    /// Each vertex's share is the area of the triangle that the point makes with the other two.
    #[inline(always)]
    fn weights(&self, [dx, dy]: [I32<S>; 2], perspective: bool) -> Weights<S> {
        let (xs, ys) = (self.words(0), self.words(1));
        let (x, y) = ((self.centres[0] + dx).to_f32(), (self.centres[1] + dy).to_f32());
        let (float_xs, float_ys) = (xs.as_i32().to_f32().as_u32(), ys.as_i32().to_f32().as_u32());
        let (mut right, mut below, mut areas) = ([x; 3], [x; 3], [x; 3]);
        for vertex in 0..3 {
            (right[vertex], below[vertex]) =
                (spread(float_xs, vertex).as_f32() - x, spread(float_ys, vertex).as_f32() - y);
        }
        for vertex in 0..3 {
            let (from, to) = ((vertex + 1) % 3, (vertex + 2) % 3);
            areas[vertex] = right[from] * below[to] - below[from] * right[to];
        }
        let whole = areas[0] + areas[1] + areas[2];
        if perspective {
            areas[0] *= spread(xs, 3).as_f32();
            areas[1] *= spread(ys, 3).as_f32();
            areas[2] *= spread(self.words(2), 3).as_f32();
        }
        // A sliver's area may round to nothing, and then its first vertex stands for it.
        let sum = areas[0] + areas[1] + areas[2];
        let has_area = sum.ne(0.0);
        Weights { second: has_area.keep(areas[1] / sum), third: has_area.keep(areas[2] / sum), w: whole / sum }
    }

    /// One quad of varyings from one vertex of each primitive.
    #[inline(always)]
    fn record(&self, records: &[[u32; 4]], vertex: usize) -> U32<S> {
        let record = |index: usize| &records[self.primitives[index].records[vertex] as usize];
        self.centres[0].simd().load_quads([record(0), record(1), record(2), record(3)])
    }

    /// A quad of varyings at the first vertex, and its change towards the other two.
    #[inline(always)]
    fn gradients(&self, records: &[[u32; 4]]) -> [U32<S>; 3] {
        let first = self.record(records, 0).as_f32();
        let (second, third) = (self.record(records, 1).as_f32(), self.record(records, 2).as_f32());
        [first.as_u32(), (second - first).as_u32(), (third - first).as_u32()]
    }
}

impl<S: Simd> Weights<S> {
    #[inline(always)]
    fn mix(&self, [first, to_second, to_third]: [U32<S>; 3], word: usize) -> F32<S> {
        spread(to_second, word).as_f32() * self.second
            + spread(to_third, word).as_f32() * self.third
            + spread(first, word).as_f32()
    }
}

/// A batch, with what it takes to interpolate it.
pub struct Pixels<'a> {
    pub level: Level,
    pub prepared: &'a Prepared<'a>,
    pub chunk: &'a Chunk,
    pub batch: &'a Batch,
    /// Each lane's pixel.
    pub positions: &'a [Row; 2],
    /// For each lane, a bit for each sample that its primitive covers. Filled only if the shader needs it.
    pub covered: &'a Row,
    /// The sample that is being shaded.
    pub sample: usize,
}

impl Pixels<'_> {
    #[inline(always)]
    fn triangles<S: Simd>(&self, s: S, group: usize) -> Triangles<'_, S> {
        let positions = [s.load_i32(&self.positions[0][group]), s.load_i32(&self.positions[1][group])];
        Triangles::new(s, self.batch.primitives(self.chunk, group), positions)
    }

    /// Visits the groups of one primitive first, for which a quarter of the loads will do.
    #[inline(always)]
    fn for_each_group<S: Simd>(&self, s: S, mut visit: impl FnMut(usize, Triangles<S>)) {
        let (batch, chunk, [xs, ys]) = (self.batch, self.chunk, self.positions);
        for group in set_lanes(batch.kinds[0]) {
            visit(
                group,
                Triangles::new(s, batch.only_primitive(chunk, group), [s.load_i32(&xs[group]), s.load_i32(&ys[group])]),
            );
        }
        for group in set_lanes(batch.kinds[1]) {
            visit(
                group,
                Triangles::new(s, batch.primitives(chunk, group), [s.load_i32(&xs[group]), s.load_i32(&ys[group])]),
            );
        }
    }

    /// From the centre, in sub-pixels. The centroid of a partly covered pixel is its first covered sample.
    #[inline(always)]
    fn offsets<S: Simd>(&self, s: S, group: usize, location: Location) -> [I32<S>; 2] {
        let (pattern, mut offsets) = (&self.prepared.pattern, [s.i32(0); 2]);
        if location == Location::Sample {
            let [x, y] = pattern.offset(self.sample);
            offsets = [s.i32(x), s.i32(y)];
        } else if location == Location::Centroid && pattern.count() > 1 {
            let covered = s.load(&self.covered[group]);
            let is_partial = covered.ne((1 << pattern.count()) - 1);
            for sample in (0..pattern.count()).rev() {
                let (chosen, [x, y]) = (is_partial & (covered & 1 << sample).ne(0), pattern.offset(sample));
                offsets = [chosen.select(s.i32(x), offsets[0]), chosen.select(s.i32(y), offsets[1])];
            }
        }
        offsets
    }
}

/// Fills the rows of the varyings. `shares` is room to work in.
pub fn interpolate(pixels: &Pixels, shares: &mut [Row; 2], inputs: &mut [Row]) {
    for Interpolated { mode, quads } in &pixels.prepared.draw.pipeline.varyings.interpolated {
        match *mode {
            Interpolation::Constant => {}
            Interpolation::Perspective(location) => weigh::<true>(pixels.level, pixels, location, shares),
            Interpolation::NoPerspective(location) => weigh::<false>(pixels.level, pixels, location, shares),
        }
        for (quad, slots) in quads {
            mix(
                pixels.level,
                pixels,
                *quad,
                (*mode != Interpolation::Constant).then_some(shares),
                rows_at(inputs, slots),
            );
        }
    }
}

impl AttributeEvaluator for Pixels<'_> {
    fn evaluate(
        &self,
        register: u8,
        component: u8,
        interpolation: Interpolation,
        at: Evaluation,
        result: &mut [Group],
    ) {
        match self.prepared.draw.pipeline.varyings.find((register.into(), component.into()), interpolation.into()) {
            Some(word) => {
                evaluate(self.level, self, word, matches!(interpolation, Interpolation::Perspective(_)), at, result)
            }
            None => result.fill(Group::ZERO),
        }
    }
}

kernel! {
    /// Fills a batch as [`Batch::fill`] does, and finds each lane's pixel.
    pub fn gather_batch[const WORDS: usize](s, batch: &mut Batch, fragments: &Fragments, range: Range<usize>, may_overlap: bool, place: &Place, positions: &mut [Row; 2]) -> usize {
        let (next, place) = (batch.fill::<WORDS>(fragments, range, may_overlap), *place);
        for first in (0..batch.groups()).step_by(4) {
            let corners: [[u32; 4]; 4] = bytemuck::cast(place.quad_corners(s.load_array(batch.sixteen_quads(first))).to_array());
            for (group, corners) in (first / 4 * 4..).zip(&corners) {
                let [x, y] = pixels_of(each_four_times(s, corners));
                x.store(&mut positions[0][group % GROUPS]);
                y.store(&mut positions[1][group % GROUPS]);
            }
        }
        next
    }

    /// Finds the shares of the second and the third vertex in each lane.
    fn weigh[const PERSPECTIVE: bool](s, pixels: &Pixels, location: Location, shares: &mut [Row; 2]) {
        pixels.for_each_group(s, #[inline(always)] |group, triangles| {
            let offsets = if location == Location::Centre { [s.i32(0); 2] } else { pixels.offsets(s, group, location) };
            let weights = triangles.weights(offsets, PERSPECTIVE);
            weights.second.store(&mut shares[0][group]);
            weights.third.store(&mut shares[1][group]);
        });
    }

    /// Fills the rows that one quad of each record feeds. Without shares, they take the leading vertex's words.
    fn mix(s, pixels: &Pixels, quad: usize, shares: Option<&[Row; 2]>, rows: [Option<&mut Row>; 4]) {
        let (records, mut rows) = (&pixels.chunk.records[quad..], rows);
        let Some([second, third]) = shares else {
            return pixels.for_each_group(s, #[inline(always)] |group, triangles| {
                let values = triangles.record(records, 0);
                for word in 0..4 {
                    if let Some(row) = &mut rows[word] {
                        spread(values, word).store(&mut row[group]);
                    }
                }
            });
        };
        pixels.for_each_group(s, #[inline(always)] |group, triangles| {
            let (second, third) = (s.load_f32(&second[group]), s.load_f32(&third[group]));
            let (weights, gradients) = (Weights { second, third, w: second }, triangles.gradients(records));
            for word in 0..4 {
                if let Some(row) = &mut rows[word] {
                    weights.mix(gradients, word).store(&mut row[group]);
                }
            }
        });
    }

    /// Fills the row of a system value that no vertex carries.
    pub fn system_value(s, pixels: &Pixels, slot: InputSlot, row: &mut Row) {
        for (group, lanes) in row[..pixels.batch.groups()].iter_mut().enumerate() {
            match slot {
                InputSlot::Position { component: axis @ (0 | 1), location } => {
                    let pixel = s.load_i32(&pixels.positions[usize::from(axis)][group]);
                    let at = (pixel << SUBPIXEL_BITS) + HALF_PIXEL + pixels.offsets(s, group, location)[usize::from(axis)];
                    (at.to_f32() * (1.0 / PIXEL as f32)).store(lanes);
                }
                InputSlot::Position { component, location } => {
                    let (triangles, offsets) = (pixels.triangles(s, group), pixels.offsets(s, group, location));
                    if component == 2 { triangles.depth(offsets) } else { triangles.weights(offsets, true).w }.store(lanes);
                }
                InputSlot::IsFrontFace => (!pixels.triangles(s, group).has(Primitive::BACK_FACE)).to_u32().store(lanes),
                InputSlot::SampleIndex => *lanes = Group::splat(pixels.sample as u32),
                InputSlot::Coverage => *lanes = pixels.covered[group],
                _ => *lanes = Group::ZERO,
            }
        }
    }

    /// Multiplies alphas by how much of each pixel an antialiased line covers.
    pub fn fade_lines(s, pixels: &Pixels, alphas: &Row, faded: &mut Row) {
        for group in 0..pixels.batch.groups() {
            let (triangles, alpha) = (pixels.triangles(s, group), s.load_f32(&alphas[group]));
            let share = s.f32(1.0) - triangles.weights([s.i32(0); 2], false).third.abs();
            triangles.has(Primitive::ANTIALIASED).select(alpha * share, alpha).store(&mut faded[group]);
        }
    }

    fn evaluate(s, pixels: &Pixels, word: usize, perspective: bool, at: Evaluation, result: &mut [Group]) {
        for (group, lanes) in result.iter_mut().enumerate().take(pixels.batch.groups()) {
            let offsets = match at {
                Evaluation::Centroid => pixels.offsets(s, group, Location::Centroid),
                Evaluation::Offset([x, y]) => [
                    (s.load_f32(&x[group]).clamp(-1.0, 1.0) * PIXEL as f32).round_to_i32(),
                    (s.load_f32(&y[group]).clamp(-1.0, 1.0) * PIXEL as f32).round_to_i32(),
                ],
            };
            let triangles = pixels.triangles(s, group);
            triangles.weights(offsets, perspective).mix(triangles.gradients(&pixels.chunk.records[word / 4..]), word % 4).store(lanes);
        }
    }
}

/// Fills [`Pixels::covered`]. The batch knows only the samples that passed the tests and were not hidden later.
pub fn find_covered(prepared: &Prepared, chunk: &Chunk, batch: &Batch, positions: &[Row; 2], covered: &mut Row) {
    let samples = prepared.pattern.count();
    let allowed = prepared.draw.pipeline.desc.sample_mask & ((1 << samples) - 1);
    for (group, lanes) in covered[..batch.groups()].iter_mut().enumerate() {
        let (coverage, primitives) = (&batch.coverage[group], batch.primitives(chunk, group));
        let full = coverage.all(samples);
        for lane in 0..GROUP {
            let inside = || {
                let edges = Edge::all_of(primitives[lane / 4], [0, 1].map(|axis| positions[axis][group].0[lane]));
                let covers = |&sample: &usize| edges.iter().all(|edge| edge.at(&prepared.pattern, sample) >= 0);
                (0..samples).filter(covers).fold(0, |bits, sample| bits | 1 << sample)
            };
            lanes.0[lane] = allowed & if full >> lane & 1 != 0 { u32::MAX } else { inside() };
        }
    }
}
