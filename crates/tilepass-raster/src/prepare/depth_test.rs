//! The depth test in the form in which tiles run it.

use tilepass_lanes::{F32, Mask, Simd, U32};
use tilepass_texture::{ComparisonFunc, Format};

use crate::Draw;

/// A comparison of numbers below 2³¹, as the range that their difference must lie in.
#[derive(Clone, Copy, Default)]
pub struct RangeComparison {
    /// Moves the least difference that passes to `i32::MIN`.
    offset: i32,
    /// Where the greatest then lies.
    greatest: i32,
}

impl RangeComparison {
    pub fn new(func: ComparisonFunc) -> Self {
        use ComparisonFunc::*;
        let (least, greatest) = match func {
            Never => (i32::MIN, i32::MIN),
            Less => (i32::MIN, -1),
            Equal => (0, 0),
            LessEqual => (i32::MIN, 0),
            Greater => (1, i32::MAX),
            NotEqual => (1, -1),
            GreaterEqual => (0, i32::MAX),
            Always => (i32::MIN, i32::MAX),
        };
        let offset = i32::MIN.wrapping_sub(least);
        Self { offset, greatest: greatest.wrapping_add(offset) }
    }

    #[inline(always)]
    pub fn fails<S: Simd>(self, new: U32<S>, stored: U32<S>) -> Mask<S> {
        ((new - stored).as_i32() + self.offset).gt(self.greatest)
    }

    #[inline(always)]
    pub fn passes<S: Simd>(self, new: U32<S>, stored: U32<S>) -> Mask<S> {
        !self.fails(new, stored)
    }
}

/// How a depth is stored. Either way, depths of 0 and more compare as integers.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct DepthEncoding {
    /// The value that stands for 1 in a UNORM format.
    one: Option<f32>,
}

impl DepthEncoding {
    pub const FLOAT: Self = Self { one: None };

    pub fn of(format: Option<Format>) -> Self {
        Self {
            one: format.filter(|format| !format.is_float()).map(|format| format.info().layout.fields[0].max() as f32),
        }
    }

    #[inline(always)]
    pub fn encode<S: Simd>(self, depth: F32<S>) -> U32<S> {
        match self.one {
            Some(one) => (depth * one).round_to_i32().as_u32(),
            None => depth.as_u32(),
        }
    }
}

/// The least and the greatest depth that a viewport lets through.
#[derive(Clone, Copy)]
pub struct DepthRange(pub [f32; 2]);

impl DepthRange {
    #[inline(always)]
    pub fn of(draw: &Draw, viewport: usize) -> Self {
        let viewport = draw.state.viewports.get(viewport).copied().unwrap_or_default();
        let within_range = |depth: f32| if depth > 0.0 { depth.min(1.0) } else { 0.0 };
        let a = within_range(viewport.min_depth);
        let b = within_range(viewport.max_depth);
        Self([a.min(b), a.max(b)])
    }
}

/// A depth test that needs nothing else, which the rasteriser runs itself.
#[derive(Clone, Copy, Default)]
pub struct SimpleDepthTest {
    pub comparison: RangeComparison,
    pub encoding: DepthEncoding,
    pub writes: bool,
    /// That of the first viewport.
    pub range: [f32; 2],
}

impl SimpleDepthTest {
    pub fn new(draw: &Draw, format: Option<Format>, func: ComparisonFunc, writes: bool) -> Self {
        let encoding = DepthEncoding::of(format);
        let range = DepthRange::of(draw, 0).0;
        Self { comparison: RangeComparison::new(func), encoding, writes, range }
    }
}
