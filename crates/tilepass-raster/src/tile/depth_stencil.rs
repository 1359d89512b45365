//! The depth bounds, stencil and depth tests (D3D11.3 functional spec, 17.8 to 17.12).

use tilepass_lanes::{F32, Mask, Simd, U32, kernel};
use tilepass_texture::{ComparisonFunc, Format, Input};

use super::coverage::Coverage;
use super::place::{Place, Quads, each_four_times};
use super::plane::Plane;
use super::triangles::Triangles;

use crate::geometry::Primitive;
use crate::prepared::Prepared;
use crate::undefined::ReadLog;
use crate::{Draw, StencilFace, StencilOp};

/// A comparison of numbers below 2³¹, as the range that their difference must lie in.
#[derive(Clone, Copy, Default)]
pub struct Comparison {
    /// Moves the least difference that passes to `i32::MIN`.
    offset: i32,
    /// Where the greatest then lies.
    greatest: i32,
}

impl Comparison {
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
    fn passes<S: Simd>(self, new: U32<S>, stored: U32<S>) -> Mask<S> {
        !self.fails(new, stored)
    }
}

/// How a depth is stored. Either way, depths of 0 and more compare as integers.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Encoding {
    /// The value that stands for 1 in a UNORM format.
    one: Option<f32>,
}

impl Encoding {
    pub const FLOAT: Self = Self { one: None };

    fn of(format: Option<Format>) -> Self {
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
struct DepthRange([f32; 2]);

impl DepthRange {
    #[inline(always)]
    fn of(draw: &Draw, viewport: usize) -> Self {
        let viewport = draw.state.viewports.get(viewport).copied().unwrap_or_default();
        let within_range = |depth: f32| if depth > 0.0 { depth.min(1.0) } else { 0.0 };
        let a = within_range(viewport.min_depth);
        let b = within_range(viewport.max_depth);
        Self([a.min(b), a.max(b)])
    }
}

/// A depth test that needs nothing else, which the rasteriser runs itself.
#[derive(Clone, Copy, Default)]
pub struct SimpleTest {
    pub comparison: Comparison,
    pub encoding: Encoding,
    pub writes: bool,
    /// That of the first viewport.
    pub range: [f32; 2],
}

impl SimpleTest {
    pub fn new(draw: &Draw, format: Option<Format>, func: ComparisonFunc, writes: bool) -> Self {
        let encoding = Encoding::of(format);
        let range = DepthRange::of(draw, 0).0;
        Self { comparison: Comparison::new(func), encoding, writes, range }
    }
}

/// A draw with the planes that it tests.
pub struct Tester<'a> {
    pub prepared: &'a Prepared<'a>,
    pub place: &'a Place,
    pub depth: Option<&'a mut Plane>,
    pub stencil: Option<&'a mut Plane>,
    pub log: &'a mut ReadLog,
}

impl<'a> Tester<'a> {
    pub fn new(prepared: &'a Prepared<'a>, place: &'a Place, planes: &'a mut [Plane], log: &'a mut ReadLog) -> Self {
        let state = &prepared.depth_stencil;
        let mut depth = None;
        let mut stencil = None;
        for (index, plane) in planes.iter_mut().enumerate() {
            if state.uses_depth() && prepared.pass.depth == Some(index) {
                depth = Some(plane);
            } else if state.stencil.is_some() && prepared.pass.stencil == Some(index) {
                stencil = Some(plane);
            }
        }
        Self { prepared, place, depth, stencil, log }
    }
}

/// What the pixel shader says of one group of its batch.
#[derive(Clone, Copy, Default)]
pub struct Shaded<'a> {
    pub group: usize,
    pub depth: Option<Input<'a>>,
    pub stencil_ref: Option<Input<'a>>,
    /// The lanes in which each of the two is undefined.
    pub tainted: [u16; 2],
}

/// The lanes that met each fate, for one sample.
#[derive(Clone, Copy, Default)]
pub struct Fates {
    pub covered: u16,
    within_bounds: u16,
    pub stencil_passed: u16,
    pub passed: u16,
}

impl Fates {
    /// The lanes that each of a face's operations applies to.
    #[inline(always)]
    pub fn operations(&self, face: &StencilFace) -> [(StencilOp, u16); 3] {
        [
            (face.fail_op, self.within_bounds & !self.stencil_passed),
            (face.depth_fail_op, self.stencil_passed & !self.passed),
            (face.pass_op, self.passed),
        ]
    }
}

/// Tests and writes the samples of four quads, no two of which share a pixel. Returns those that pass.
#[kernel]
pub fn test_quads<S: Simd>(
    s: S,
    tester: &mut Tester,
    primitives: [&Primitive; 4],
    quads: &Quads,
    coverage: Coverage,
    shaded: Shaded,
) -> Coverage {
    let prepared = tester.prepared;
    let triangles = Triangles::new(s, primitives, tester.place.positions(s, quads));
    let state = &prepared.depth_stencil;
    let dynamic = &*prepared.draw.state;
    let encoding = Encoding::of(prepared.depth_format);
    let mut ends = [[0; 4]; 2];
    for (quad, primitive) in primitives.iter().enumerate() {
        let DepthRange([low, high]) = DepthRange::of(prepared.draw, primitive.viewport());
        ends[0][quad] = low.to_bits();
        ends[1][quad] = high.to_bits();
    }
    let low = each_four_times(s, &ends[0]).as_f32();
    let high = each_four_times(s, &ends[1]).as_f32();
    let back = triangles.has(Primitive::BACK_FACE);
    let reference = match shaded.stencil_ref {
        Some(reference) => reference.group(s, shaded.group) & 0xff,
        None => back.select(s.u32(dynamic.stencil_ref[1].into()), s.u32(dynamic.stencil_ref[0].into())),
    };
    let faces = [!back.bits(), back.bits()];
    let mut passed = Coverage::NONE;
    for sample in (0..prepared.pattern.count()).filter(|&sample| coverage.sample(sample) != 0) {
        let covered = coverage.sample(sample);
        let mut fates = Fates { covered, within_bounds: covered, ..Fates::default() };
        let mut depth_passed = u16::MAX;
        let mut depth = s.u32(0);
        if let Some(plane) = &tester.depth {
            let stored = plane.gather(s, sample, 0, quads);
            let [x, y] = prepared.pattern.offset(sample);
            let unclamped = match shaded.depth {
                Some(depth) => depth.group(s, shaded.group).as_f32(),
                None => triangles.depth([s.i32(x), s.i32(y)]),
            };
            depth = encoding.encode(unclamped.clamp(low, high));
            if state.depth_bounds {
                let [least, greatest] = dynamic.depth_bounds;
                let least = encoding.encode(s.f32(least).saturate());
                let greatest = encoding.encode(s.f32(greatest).saturate());
                fates.within_bounds &= (stored.ge(least) & stored.le(greatest)).bits();
            }
            if let Some(func) = state.depth_func {
                depth_passed = Comparison::new(func).passes(depth, stored).bits();
            }
        }
        fates.stencil_passed = fates.within_bounds;
        fates.passed = fates.within_bounds & depth_passed;
        if let (Some(plane), Some(both)) = (&mut tester.stencil, &state.stencil) {
            let stored = plane.gather(s, sample, 0, quads);
            for (face, lanes) in both.iter().zip(faces) {
                let mask = u32::from(face.read_mask);
                fates.stencil_passed &=
                    !lanes | Comparison::new(face.func).passes(reference & mask, stored & mask).bits();
            }
            fates.passed &= fates.stencil_passed;
            let mut new = stored;
            let mut changed = 0;
            for (face, lanes) in both.iter().zip(faces) {
                for (op, fated) in fates.operations(face) {
                    let lanes = fated & lanes;
                    if op != StencilOp::Keep && lanes != 0 {
                        let flipped = (operate(op, stored, reference) ^ stored) & u32::from(face.write_mask);
                        new ^= s.mask(lanes).keep(flipped);
                        changed |= lanes;
                    }
                }
            }
            plane.scatter(sample, 0, quads, changed, new);
        }
        if let Some(plane) = tester.depth.as_mut().filter(|_| state.writes_depth()) {
            plane.scatter(sample, 0, quads, fates.passed, depth);
        }
        if shaded.tainted != [0; 2] || tester.is_tracked() {
            tester.track(s.level(), quads, sample, fates, faces, shaded.tainted);
        }
        passed.add(sample, fates.passed);
    }
    passed
}

#[inline(always)]
fn operate<S: Simd>(op: StencilOp, stored: U32<S>, reference: U32<S>) -> U32<S> {
    match op {
        StencilOp::Keep => stored,
        StencilOp::Zero => stored.simd().u32(0),
        StencilOp::Replace => reference,
        StencilOp::IncrSat => (stored + 1).min(0xff),
        StencilOp::DecrSat => stored.max(1) - 1,
        StencilOp::Invert => !stored,
        StencilOp::Incr => stored + 1,
        StencilOp::Decr => stored - 1,
    }
}
