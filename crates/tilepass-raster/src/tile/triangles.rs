//! The primitives under a group's lanes, and the share that each of their vertices has in a point.

use tilepass_lanes::{F32, I32, Mask, Simd, U32};

use crate::geometry::Primitive;
use crate::subpixel::{HALF_PIXEL, SUBPIXEL_BITS};

/// The primitives of four quads, and the centres of their pixels in sub-pixels.
pub struct Triangles<'a, S: Simd> {
    primitives: [&'a Primitive; 4],
    centres: [I32<S>; 2],
}

/// Of each lane's primitive: x and y in sub-pixels, and 1/w.
#[derive(Clone, Copy)]
pub struct TriangleVertices<S: Simd>([[F32<S>; 3]; 3]);

/// The shares of the second and third vertex in a point, and the point's clip-space w.
pub struct Barycentrics<S: Simd> {
    pub second: F32<S>,
    pub third: F32<S>,
    pub w: F32<S>,
}

#[inline(always)]
pub fn centres_of<S: Simd>([x, y]: [I32<S>; 2]) -> [I32<S>; 2] {
    [(x << SUBPIXEL_BITS) + HALF_PIXEL, (y << SUBPIXEL_BITS) + HALF_PIXEL]
}

impl<S: Simd> TriangleVertices<S> {
    /// The lanes whose primitives are parallel to the screen, or are taken to be.
    #[inline(always)]
    pub fn flat(&self, perspective: bool) -> Mask<S> {
        let [a, b, c] = self.0[2];
        if perspective { a.eq(b) & a.eq(c) } else { a.simd().mask(u16::MAX) }
    }

    #[inline(always)]
    pub fn weights(&self, centres: [I32<S>; 2], perspective: bool) -> Barycentrics<S> {
        let is_flat = self.flat(perspective);
        if is_flat.all() {
            return self.flat_weights(centres);
        }
        let tilted = self.perspective_weights(centres);
        if !is_flat.any() {
            return tilted;
        }
        let flat = self.flat_weights(centres);
        Barycentrics {
            second: is_flat.select(flat.second, tilted.second),
            third: is_flat.select(flat.third, tilted.third),
            w: is_flat.select(flat.w, tilted.w),
        }
    }

    /// With no perspective the areas have the same sum everywhere, so two of them will do.
    #[inline(always)]
    pub fn flat_weights(&self, [x, y]: [I32<S>; 2]) -> Barycentrics<S> {
        let Self([xs, ys, inverse_ws]) = self;
        let (right, below) = (x.to_f32() - xs[0], y.to_f32() - ys[0]);
        let (to_second, to_third) = ([xs[1] - xs[0], ys[1] - ys[0]], [xs[2] - xs[0], ys[2] - ys[0]]);
        let whole = to_second[0] * to_third[1] - to_second[1] * to_third[0];
        // A sliver's area may round to nothing, and then its first vertex stands for it.
        let whole = whole.eq(0.0).select(x.simd().f32(f32::INFINITY), whole);
        Barycentrics {
            second: (right * to_third[1] - below * to_third[0]) / whole,
            third: (below * to_second[0] - right * to_second[1]) / whole,
            w: x.simd().f32(1.0) / inverse_ws[0],
        }
    }

    /// Each vertex's share is the area of the triangle that the point makes with the other two, over its w.
    #[inline(always)]
    pub fn perspective_weights(&self, [x, y]: [I32<S>; 2]) -> Barycentrics<S> {
        let Self([xs, ys, inverse_ws]) = self;
        let x = x.to_f32();
        let y = y.to_f32();
        let right = [xs[0] - x, xs[1] - x, xs[2] - x];
        let below = [ys[0] - y, ys[1] - y, ys[2] - y];
        let mut areas = [x; 3];
        for vertex in 0..3 {
            let from = (vertex + 1) % 3;
            let to = (vertex + 2) % 3;
            areas[vertex] = right[from] * below[to] - below[from] * right[to];
        }
        let whole = areas[0] + areas[1] + areas[2];
        for vertex in 0..3 {
            areas[vertex] *= inverse_ws[vertex];
        }
        // A sliver's area may round to nothing, and then its first vertex stands for it.
        let sum = areas[0] + areas[1] + areas[2];
        let has_area = sum.ne(0.0);
        let w = has_area.select(whole / sum, x.simd().f32(1.0) / inverse_ws[0]);
        Barycentrics { second: has_area.keep(areas[1] / sum), third: has_area.keep(areas[2] / sum), w }
    }
}

impl<'a, S: Simd> Triangles<'a, S> {
    #[inline(always)]
    pub fn new(_: S, primitives: [&'a Primitive; 4], pixels: [I32<S>; 2]) -> Self {
        Self { primitives, centres: centres_of(pixels) }
    }

    /// The same at an offset from the centres.
    #[inline(always)]
    pub fn moved(self, [x, y]: [I32<S>; 2]) -> Self {
        Self { centres: [self.centres[0] + x, self.centres[1] + y], ..self }
    }

    /// One of the four quads of words that make up each [`Primitive`].
    #[inline(always)]
    fn words(&self, quad: usize) -> U32<S> {
        let [a, b, c, d] = self.primitives;
        self.centres[0].simd().load_quads([&a.quads()[quad], &b.quads()[quad], &c.quads()[quad], &d.quads()[quad]])
    }

    #[inline(always)]
    pub fn has(&self, flag: u8) -> Mask<S> {
        (self.words(3).spread(3) & u32::from(flag) << 8).ne(0)
    }

    /// The depth at an offset from the centre, by the same steps as the rasteriser's.
    #[inline(always)]
    pub fn depth(&self, [x, y]: [I32<S>; 2]) -> F32<S> {
        let right = self.centres[0] - self.words(0).spread(0).as_i32();
        let below = self.centres[1] - self.words(1).spread(0).as_i32();
        let plane = self.words(2);
        let first = plane.spread(0).as_f32();
        let across = plane.spread(1).as_f32();
        let down = plane.spread(2).as_f32();
        right.to_f32() * across + below.to_f32() * down + first + (x.to_f32() * across + y.to_f32() * down)
    }

    #[inline(always)]
    pub fn vertices(&self) -> TriangleVertices<S> {
        let xs = self.words(0);
        let ys = self.words(1);
        let x = xs.as_i32().to_f32().as_u32();
        let y = ys.as_i32().to_f32().as_u32();
        TriangleVertices([
            [x.spread(0).as_f32(), x.spread(1).as_f32(), x.spread(2).as_f32()],
            [y.spread(0).as_f32(), y.spread(1).as_f32(), y.spread(2).as_f32()],
            [xs.spread(3).as_f32(), ys.spread(3).as_f32(), self.words(2).spread(3).as_f32()],
        ])
    }

    #[inline(always)]
    pub fn weights(&self, perspective: bool) -> Barycentrics<S> {
        self.vertices().weights(self.centres, perspective)
    }

    /// One quad of varyings from one vertex of each primitive.
    #[inline(always)]
    pub fn record(&self, records: &[[u32; 4]], quad: usize, vertex: usize) -> U32<S> {
        let record = |index: usize| &records[self.primitives[index].records[vertex] as usize + quad];
        self.centres[0].simd().load_quads([record(0), record(1), record(2), record(3)])
    }

    /// A quad of varyings at the first vertex, and its change towards the other two.
    #[inline(always)]
    pub fn gradients(&self, records: &[[u32; 4]], quad: usize) -> [U32<S>; 3] {
        let first = self.record(records, quad, 0).as_f32();
        let second = self.record(records, quad, 1).as_f32();
        let third = self.record(records, quad, 2).as_f32();
        [first.as_u32(), (second - first).as_u32(), (third - first).as_u32()]
    }
}

impl<S: Simd> Barycentrics<S> {
    #[inline(always)]
    pub fn mix(&self, [first, to_second, to_third]: [U32<S>; 3], word: usize) -> F32<S> {
        to_second.spread(word).as_f32() * self.second
            + to_third.spread(word).as_f32() * self.third
            + first.spread(word).as_f32()
    }
}
