//! Edge functions, exact in integers (Pineda, 1988), with Direct3D's top-left rule.

use crate::SamplePattern;
use crate::geometry::Primitive;
use crate::prepare::PreparedDraw;
use crate::subpixel::{HALF_PIXEL, PIXEL, SUBPIXEL_BITS};

/// A point is inside if the function is not negative there.
#[derive(Clone, Copy)]
pub struct EdgeFunction {
    /// The change over one sub-pixel to the right, and down.
    pub step: [i32; 2],
    /// The value at the centre of the pixel that the edges were made for.
    value: i64,
    /// A thin line takes or leaves all of a pixel's samples together.
    sees_samples: bool,
}

/// What it takes for a pixel to be covered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CoverageRule {
    /// Each sample is tested.
    Samples,
    /// Any part of the pixel may lie inside.
    Touched,
    /// All of it surely does.
    Contained,
}

impl CoverageRule {
    pub fn of(prepared: &PreparedDraw) -> Self {
        if prepared.draw.pipeline.desc.is_conservative { Self::Touched } else { Self::Samples }
    }
}

impl EdgeFunction {
    /// The samples of a pixel that a primitive covers, as bits.
    pub fn covered(primitive: &Primitive, pixel: [u32; 2], rule: CoverageRule, pattern: &SamplePattern) -> u32 {
        let edges = Self::all_of(primitive, pixel, rule);
        let covers = |&sample: &usize| edges.iter().all(|edge| edge.at(pattern, sample) >= 0);
        (0..pattern.count()).filter(covers).fold(0, |bits, sample| bits | 1 << sample)
    }

    #[inline(always)]
    pub fn all_of(primitive: &Primitive, [x, y]: [u32; 2], rule: CoverageRule) -> [Self; 3] {
        let centre = [x as i32 * PIXEL + HALF_PIXEL, y as i32 * PIXEL + HALF_PIXEL];
        let through = |vertex: usize, step: [i32; 2], bias: i64, sees_samples: bool| {
            let value = i64::from(step[0]) * i64::from(centre[0] - primitive.x[vertex])
                + i64::from(step[1]) * i64::from(centre[1] - primitive.y[vertex]);
            Self { step, value: value + bias, sees_samples }
        };
        let step = |from: usize, to: usize| [primitive.y[from] - primitive.y[to], primitive.x[to] - primitive.x[from]];
        if primitive.is(Primitive::THIN_LINE) {
            // Two edges parallel to the line, half a pixel to each side along the minor axis.
            let minor = usize::from(primitive.x[2] == primitive.x[0]);
            let along = step(0, 1);
            let across = along.map(|part| part * along[minor].signum());
            let reach = i64::from(across[minor])
                * i64::from(if primitive.is(Primitive::ANTIALIASED) { PIXEL } else { HALF_PIXEL });
            let first = through(0, across, reach, false);
            return [first, through(0, across.map(|part| -part), reach - 1, false), first];
        }
        let side = |from: usize, to: usize| {
            let [x, y] = step(from, to);
            let is_top_or_left = (x > 0) | (x == 0) & (y > 0);
            // From the centre to the furthest corner, and half a sub-pixel more for snapping.
            let reach = i64::from(x.abs() + y.abs()) * i64::from(PIXEL + 1) / 2;
            match rule {
                CoverageRule::Samples => through(from, [x, y], i64::from(is_top_or_left) - 1, true),
                CoverageRule::Touched => through(from, [x, y], reach, false),
                CoverageRule::Contained => through(from, [x, y], -reach.max(1), false),
            }
        };
        [side(0, 1), side(1, 2), side(2, 0)]
    }

    /// The value at a sample, in 32 bits and in units that make `step` the change over a whole pixel.
    ///
    /// Dropping the low bits keeps the sign, and so does the clamp anywhere within a tile's reach.
    #[inline(always)]
    pub fn at(&self, pattern: &SamplePattern, sample: usize) -> i32 {
        let [x, y] = if self.sees_samples { pattern.offset(sample) } else { [0, 0] };
        let value = self.value + i64::from(self.step[0] * x + self.step[1] * y);
        (value >> SUBPIXEL_BITS).clamp(-(1 << 30), 1 << 30) as i32
    }
}
