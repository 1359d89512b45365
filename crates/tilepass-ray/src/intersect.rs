//! One ray against sixteen boxes or triangles.
//!
//! Woop, Benthin and Wald, "Watertight Ray/Triangle Intersection" (2013); Ize, "Robust BVH Ray Traversal" (2013).

use tilepass_lanes::{F32, GROUP, Simd, set_lanes};
use tilepass_texture::Span;

use crate::bounds::Point;

/// Covers the rounding of a box test and of a triangle test together.
const MARGIN: f32 = 1.0 + 8.0 * f32::EPSILON;

/// A ray in the space of one structure.
#[derive(Clone, Copy, Default)]
pub struct PreparedRay {
    origin: Point,
    reciprocal: Point,
    /// Along each axis, which of a box's six planes the ray meets first and last.
    near: [u8; 3],
    far: [u8; 3],
    /// The ray runs mostly along the last of these axes.
    axes: [u8; 3],
    /// Takes the direction to (0, 0, 1).
    shear: Point,
}

/// Rows of sixteen words in a structure.
#[derive(Clone, Copy)]
pub struct WordRows<'a> {
    pub bytes: Span<'a>,
    /// In bytes.
    pub pitch: usize,
}

impl WordRows<'_> {
    #[inline(always)]
    pub fn words(self, row: usize) -> [u32; GROUP] {
        self.bytes.load(row * self.pitch)
    }

    #[inline(always)]
    pub fn word(self, row: usize, lane: usize) -> u32 {
        self.bytes.load(row * self.pitch + 4 * lane)
    }

    #[inline(always)]
    fn floats<S: Simd>(self, s: S, row: u8) -> F32<S> {
        s.load_array(&self.words(row.into())).as_f32()
    }
}

/// The triangles that a ray passes through.
pub struct Crossings {
    pub lanes: u16,
    pub distances: [f32; GROUP],
    /// Of each vertex. All have the same sign, which is positive from the front.
    weights: [[f32; GROUP]; 3],
}

impl Crossings {
    #[inline(always)]
    fn sum(&self, lane: usize) -> f32 {
        self.weights[0][lane] + self.weights[1][lane] + self.weights[2][lane]
    }

    #[inline(always)]
    pub fn is_clockwise(&self, lane: usize) -> bool {
        self.sum(lane) > 0.0
    }

    #[inline(always)]
    pub fn barycentrics(&self, lane: usize) -> [f32; 2] {
        [1, 2].map(|vertex| (self.weights[vertex][lane] / self.sum(lane)).abs())
    }
}

impl PreparedRay {
    #[inline(always)]
    pub fn new(origin: Point, direction: Point) -> Self {
        let [x, y, z] = direction.map(f32::abs);
        let along = if z >= x && z >= y { 2 } else { usize::from(y > x) };
        let across = [(along + 1) % 3, (along + 2) % 3];
        // Swapping keeps the winding.
        let [first, second] = if direction[along] < 0.0 { [across[1], across[0]] } else { across };
        let reciprocal = direction.map(|part| 1.0 / part);
        let near = [0, 1, 2].map(|axis| axis as u8 + 3 * u8::from(direction[axis].is_sign_negative()));
        Self {
            origin,
            reciprocal,
            near,
            far: near.map(|plane| (plane + 3) % 6),
            axes: [first as u8, second as u8, along as u8],
            shear: [direction[first] * reciprocal[along], direction[second] * reciprocal[along], reciprocal[along]],
        }
    }

    /// The boxes that the ray may meet between two distances, and where it enters each.
    #[inline(always)]
    pub fn boxes<S: Simd>(&self, s: S, planes: WordRows, [least, greatest]: [f32; 2]) -> (u16, [f32; GROUP]) {
        let mut near = s.f32(least);
        let mut far = s.f32(greatest);
        for axis in 0..3 {
            // A ray that lies in a plane gives NaN, which leaves the distances as they are.
            near = ((planes.floats(s, self.near[axis]) - self.origin[axis]) * self.reciprocal[axis]).max_or(near);
            far = ((planes.floats(s, self.far[axis]) - self.origin[axis]) * self.reciprocal[axis]).min_or(far);
        }
        let near = near * (1.0 / MARGIN);
        (near.le(far).bits(), floats(near))
    }

    /// Of `lanes`, the triangles that the ray meets strictly between two distances.
    #[inline(always)]
    pub fn triangles<S: Simd>(
        &self,
        s: S,
        leaf: WordRows,
        lanes: u16,
        [least, greatest]: [f32; 2],
    ) -> Option<Crossings> {
        let mut xs = [s.f32(0.0); 3];
        let mut ys = xs;
        let mut zs = xs;
        let [x, y, z] = self.axes;
        let origin = |axis: u8| self.origin[usize::from(axis) % 3];
        for vertex in 0..3 {
            let row = 3 * vertex as u8;
            zs[vertex] = leaf.floats(s, row + z) - origin(z);
            xs[vertex] = leaf.floats(s, row + x) - origin(x) - zs[vertex] * self.shear[0];
            ys[vertex] = leaf.floats(s, row + y) - origin(y) - zs[vertex] * self.shear[1];
        }
        let u = xs[2] * ys[1] - ys[2] * xs[1];
        let v = xs[0] * ys[2] - ys[0] * xs[2];
        let w = xs[1] * ys[0] - ys[1] * xs[0];
        let lanes = lanes & (u.min_or(v).min_or(w).ge(0.0) | u.max_or(v).max_or(w).le(0.0)).bits();
        if lanes == 0 {
            return None;
        }
        let distances = (u * zs[0] + v * zs[1] + w * zs[2]) * self.shear[2] / (u + v + w);
        let mut lanes = lanes & (distances.gt(least) & distances.lt(greatest)).bits();
        let on_edges = lanes & (u.eq(0.0) | v.eq(0.0) | w.eq(0.0)).bits();
        if on_edges != 0 {
            lanes &= !on_edges
                | owners(
                    on_edges,
                    [floats(xs[0]), floats(xs[1]), floats(xs[2])],
                    [floats(ys[0]), floats(ys[1]), floats(ys[2])],
                );
        }
        (lanes != 0).then_some(Crossings {
            lanes,
            distances: floats(distances),
            weights: [floats(u), floats(v), floats(w)],
        })
    }
}

#[inline(always)]
fn floats<S: Simd>(values: F32<S>) -> [f32; GROUP] {
    bytemuck::cast(values.as_u32().to_array())
}

/// Of triangles that have the ray on an edge, as far as floats tell, those that it belongs to. Doubles give each edge
/// function its exact sign, and a top-left rule gives an edge to one of the two triangles that share it.
#[cold]
fn owners(lanes: u16, xs: [[f32; GROUP]; 3], ys: [[f32; GROUP]; 3]) -> u16 {
    let is_inside = |&lane: &usize| {
        let sides = [(2, 1), (0, 2), (1, 0)].map(|(from, to)| {
            let [from_x, from_y, to_x, to_y] =
                [xs[from], ys[from], xs[to], ys[to]].map(|values| f64::from(values[lane]));
            let tests = [from_x * to_y - from_y * to_x, from_y - to_y, to_x - from_x];
            tests.into_iter().find(|&test| test != 0.0).map(|test| test > 0.0)
        });
        sides == [Some(true); 3] || sides == [Some(false); 3]
    };
    set_lanes(lanes).filter(is_inside).fold(0, |owned, lane| owned | 1 << lane)
}
