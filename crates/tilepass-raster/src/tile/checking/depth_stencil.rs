//! What the depth and stencil tests do to marks.

use tilepass_lanes::{Level, Simd, kernel};
use tilepass_texture::{ComparisonFunc, Mark, Reader};

use super::{PlaneAccessor, PlaneTracker, SampleAccess};
use crate::StencilOp;
use crate::tile::area::{Quads, quads_of};
use crate::tile::coverage::Coverage;
use crate::tile::depth_stencil::{DepthStencilTester, TestResults};
use crate::tile::fragments::Fragments;

fn compares(func: ComparisonFunc) -> bool {
    !matches!(func, ComparisonFunc::Always | ComparisonFunc::Never)
}

/// Follows the plain depth test that the rasteriser runs itself. What that does to marks depends only on what is
/// covered, and not on what passes.
#[derive(Default)]
pub struct SimpleTestChecker {
    /// The fragments as they are before the test.
    untested: Fragments,
    /// Scratch space, by block. It is all empty between uses.
    covered: Vec<Coverage>,
}

impl SimpleTestChecker {
    /// The empty list into which the rasteriser is to put all fragments before it tests them.
    pub fn untested(&mut self, samples: usize) -> &mut Fragments {
        self.untested.start(samples);
        &mut self.untested
    }

    /// Notes the test of the [`untested`](Self::untested) fragments.
    pub fn on_tested(&mut self, level: Level, tester: &mut DepthStencilTester) {
        let Some(plane) = &mut tester.depth else { return };
        let state = &tester.prepared.depth_stencil;
        let reads = state.depth_func.is_some_and(compares);
        if reads || state.depth_func == Some(ComparisonFunc::Always) && state.depth_write {
            self.covered.resize(tester.area.blocks(), Coverage::NONE);
            let mut by = PlaneAccessor { prepared: tester.prepared, reader: Reader::DepthTest, log: tester.log };
            track_blocks(level, &mut plane.tracker, &mut by, &self.untested, reads, &mut self.covered);
        }
    }
}

impl DepthStencilTester<'_> {
    /// Whether the checker has anything to learn from the tests.
    #[inline(always)]
    pub fn is_tracked(&self) -> bool {
        [&self.depth, &self.stencil].into_iter().flatten().any(|plane| plane.tracker.is_active())
    }

    /// Notes the tests of one sample. `tainted` has the lanes whose new depth, and new stencil, is undefined.
    #[inline(always)]
    pub fn on_sample_tested(
        &mut self,
        level: Level,
        quads: &Quads,
        sample: usize,
        results: TestResults,
        faces: [u16; 2],
        tainted: [u16; 2],
    ) {
        if tainted != [0; 2] || self.is_tracked() {
            self.track(level, quads, sample, results, faces, tainted);
        }
    }

    fn track(
        &mut self,
        level: Level,
        quads: &Quads,
        sample: usize,
        results: TestResults,
        faces: [u16; 2],
        tainted: [u16; 2],
    ) {
        let state = &self.prepared.depth_stencil;
        let mut by = PlaneAccessor { prepared: self.prepared, reader: Reader::DepthTest, log: self.log };
        let note = |tracker: &mut PlaneTracker, by: &mut PlaneAccessor, lanes: u16, tainted: u16, bits: [u8; 2]| {
            if lanes != 0 && bits != [0; 2] {
                track_lanes(level, tracker, by, quads, Coverage::of_sample(sample, lanes), bits, tainted);
            }
        };
        if let Some(plane) = &mut self.depth {
            let compared = if state.depth_func.is_some_and(compares) { results.stencil_passed } else { 0 };
            let read = if state.depth_bounds { results.covered } else { compared };
            let written = if state.writes_depth() { results.passed } else { 0 };
            for (lanes, bits) in [(read & written, [1, 1]), (read & !written, [1, 0]), (written & !read, [0, 1])] {
                note(&mut plane.tracker, &mut by, lanes, tainted[0], bits);
            }
        }
        let (Some(plane), Some(both)) = (&mut self.stencil, &state.stencil) else { return };
        by.reader = Reader::StencilTest;
        for (face, lanes) in both.iter().zip(faces) {
            for (op, affected) in results.operations(face) {
                let written = if op == StencilOp::Keep { 0 } else { face.write_mask };
                let operand = match op {
                    StencilOp::Keep | StencilOp::Zero | StencilOp::Replace => 0,
                    StencilOp::Invert => written,
                    // A carry comes from below; saturation looks at every bit.
                    StencilOp::Incr | StencilOp::Decr => u8::MAX.unbounded_shr(written.leading_zeros()),
                    StencilOp::IncrSat | StencilOp::DecrSat => u8::MAX * u8::from(written != 0),
                };
                let read = operand | if compares(face.func) { face.read_mask } else { 0 };
                note(&mut plane.tracker, &mut by, lanes & affected, tainted[1], [read, written]);
            }
        }
    }
}

impl PlaneTracker {
    /// [`PlaneTracker::access`] for a read of one block of depths, whose marks have one bit.
    #[inline(always)]
    fn read_depths<S: Simd>(&mut self, s: S, by: &mut PlaneAccessor, block: usize, coverage: Coverage) {
        if !self.is_only_detailed() {
            return track_lanes(s.level(), self, by, &quads_of(block), coverage, [1, 0], 0);
        }
        for sample in 0..self.samples {
            let old = s.load(&self.details_of(sample)[block]);
            let hits = coverage.sample(sample) & !old.eq(0).bits();
            if hits != 0 {
                let taint = by.prepared.taint();
                self.log(by, &quads_of(block), old, hits, taint);
                s.mask(hits).select(s.u32(Mark::new(taint, 1).0), old).store(&mut self.details_of(sample)[block]);
            }
        }
    }
}

/// `bits` are those that are read, and those that are written.
#[kernel]
fn track_lanes<S: Simd>(
    s: S,
    tracker: &mut PlaneTracker,
    by: &mut PlaneAccessor,
    quads: &Quads,
    coverage: Coverage,
    bits: [u8; 2],
    tainted: u16,
) {
    let [read, written] = bits;
    tracker.access(
        by,
        quads,
        coverage,
        SampleAccess::new(s.u32(read.into()), written, s.mask(tainted).keep(s.u32(written.into()))),
    );
}

/// Small triangles share blocks, so their fragments are joined first.
#[kernel]
fn track_blocks<S: Simd>(
    s: S,
    tracker: &mut PlaneTracker,
    by: &mut PlaneAccessor,
    fragments: &Fragments,
    reads: bool,
    covered: &mut [Coverage],
) {
    let list = &fragments.list[..fragments.count];
    for (index, fragment) in list.iter().enumerate() {
        let block = &mut covered[fragment.block as usize];
        *block = *block | fragments.coverage(index);
    }
    for block in list.iter().map(|fragment| fragment.block as usize) {
        match std::mem::take(&mut covered[block]) {
            Coverage::NONE => {}
            coverage if reads => tracker.read_depths(s, by, block, coverage),
            coverage => tracker.overwrite(s, &quads_of(block), coverage),
        }
    }
}
