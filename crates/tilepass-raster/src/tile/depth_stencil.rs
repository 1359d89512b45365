//! The depth bounds, stencil and depth tests (D3D11.3 functional spec, 17.8 to 17.12).

use tilepass_lanes::{GROUPS, Simd, U32, kernel};
use tilepass_texture::Input;

use super::area::{Quads, TileArea, each_four_times};
use super::coverage::Coverage;
use super::interpolate::PixelBatch;
use super::plane::{Plane, gather_quads};
use super::triangles::Triangles;
use crate::geometry::Primitive;
use crate::prepare::{DepthEncoding, DepthRange, PreparedDraw, RangeComparison, SimpleDepthTest};
use crate::read_log::ReadLog;
use crate::{StencilFace, StencilOp};

/// A draw with the planes that it tests.
pub struct DepthStencilTester<'a> {
    pub prepared: &'a PreparedDraw<'a>,
    pub area: &'a TileArea,
    pub depth: Option<&'a mut Plane>,
    pub stencil: Option<&'a mut Plane>,
    pub log: &'a mut ReadLog,
}

impl<'a> DepthStencilTester<'a> {
    pub fn new(
        prepared: &'a PreparedDraw<'a>,
        area: &'a TileArea,
        planes: &'a mut [Plane],
        log: &'a mut ReadLog,
    ) -> Self {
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
        Self { prepared, area, depth, stencil, log }
    }
}

/// The depth and the stencil reference that the pixel shader wrote, and which group of its batch is tested.
#[derive(Clone, Copy, Default)]
pub struct ShadedDepthStencil<'a> {
    pub group: usize,
    pub depth: Option<Input<'a>>,
    pub stencil_ref: Option<Input<'a>>,
    /// The lanes in which each of the two is undefined.
    pub tainted: [u16; 2],
}

/// For one sample, the lanes that got past each test in turn.
#[derive(Clone, Copy, Default)]
pub struct TestResults {
    pub covered: u16,
    within_bounds: u16,
    pub stencil_passed: u16,
    pub passed: u16,
}

impl TestResults {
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
    tester: &mut DepthStencilTester,
    primitives: [&Primitive; 4],
    quads: &Quads,
    coverage: Coverage,
    shaded: ShadedDepthStencil,
) -> Coverage {
    let prepared = tester.prepared;
    let triangles = Triangles::new(s, primitives, tester.area.positions(s, quads));
    let state = &prepared.depth_stencil;
    let dynamic = &*prepared.draw.state;
    let encoding = DepthEncoding::of(prepared.depth_format);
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
        let mut results = TestResults { covered, within_bounds: covered, ..TestResults::default() };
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
                results.within_bounds &= (stored.ge(least) & stored.le(greatest)).bits();
            }
            if let Some(func) = state.depth_func {
                depth_passed = RangeComparison::new(func).passes(depth, stored).bits();
            }
        }
        results.stencil_passed = results.within_bounds;
        results.passed = results.within_bounds & depth_passed;
        if let (Some(plane), Some(both)) = (&mut tester.stencil, &state.stencil) {
            let stored = plane.gather(s, sample, 0, quads);
            for (face, lanes) in both.iter().zip(faces) {
                let mask = u32::from(face.read_mask);
                results.stencil_passed &=
                    !lanes | RangeComparison::new(face.func).passes(reference & mask, stored & mask).bits();
            }
            results.passed &= results.stencil_passed;
            let mut new = stored;
            let mut changed = 0;
            for (face, lanes) in both.iter().zip(faces) {
                for (op, affected) in results.operations(face) {
                    let lanes = affected & lanes;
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
            plane.scatter(sample, 0, quads, results.passed, depth);
        }
        tester.on_sample_tested(s.level(), quads, sample, results, faces, shaded.tainted);
        passed.add(sample, results.passed);
    }
    passed
}

/// [`test_quads`] for a shaded batch whose test is simple and untracked. Returns how many samples pass.
#[kernel]
pub fn test_batch<S: Simd>(
    s: S,
    test: &SimpleDepthTest,
    pixels: &PixelBatch,
    plane: &mut Plane,
    coverage: &mut [Coverage; GROUPS],
) -> usize {
    let (batch, pattern) = (pixels.batch, &pixels.prepared.pattern);
    let mut samples_passed = 0;
    for sample in 0..pattern.count() {
        let blocks = plane.blocks_mut(sample, 0);
        let [x, y] = pattern.offset(sample);
        for group in 0..batch.groups() {
            let stored = gather_quads(s, blocks, batch.quads(group));
            let depth = pixels.triangles(s, group).depth([s.i32(x), s.i32(y)]);
            let depth = test.encoding.encode(depth.clamp(test.range[0], test.range[1]));
            coverage[group].remove(sample, test.comparison.fails(depth, stored).bits());
            let passed = coverage[group].sample(sample);
            if test.writes {
                batch.write_back(group, passed, blocks, [stored, depth]);
            }
            samples_passed += passed.count_ones() as usize;
        }
    }
    samples_passed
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
