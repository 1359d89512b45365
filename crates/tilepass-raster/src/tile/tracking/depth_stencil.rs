//! What the depth and stencil tests do to marks.

use tilepass_lanes::{Level, Simd, kernel};
use tilepass_texture::{ComparisonFunc, Mark, Reader};

use super::{Access, Accessor, Tracking};
use crate::StencilOp;
use crate::tile::coverage::Coverage;
use crate::tile::depth_stencil::{Fates, Tester};
use crate::tile::fragments::Fragments;
use crate::tile::place::{Quads, quads_of};

fn compares(func: ComparisonFunc) -> bool {
    !matches!(func, ComparisonFunc::Always | ComparisonFunc::Never)
}

impl Tester<'_> {
    /// Whether the checker has anything to learn from the tests.
    #[inline(always)]
    pub fn is_tracked(&self) -> bool {
        [&self.depth, &self.stencil].into_iter().flatten().any(|plane| plane.tracking.is_active())
    }

    /// Notes a plain depth test of some fragments. What it does to marks does not depend on what passes.
    ///
    /// `covered` is room to work in, and all empty between uses.
    pub fn track_simple_test(&mut self, level: Level, fragments: &Fragments, covered: &mut Vec<Coverage>) {
        let (Some(plane), state) = (&mut self.depth, &self.prepared.depth_stencil) else { return };
        let reads = state.depth_func.is_some_and(compares);
        if reads || state.depth_func == Some(ComparisonFunc::Always) && state.depth_write {
            covered.resize(self.place.blocks(), Coverage::NONE);
            let mut by = Accessor { prepared: self.prepared, reader: Reader::DepthTest, log: self.log };
            track_blocks(level, &mut plane.tracking, &mut by, fragments, reads, covered);
        }
    }

    /// Notes the tests of one sample. `tainted` has the lanes whose new depth, and new stencil, is undefined.
    pub fn track(
        &mut self,
        level: Level,
        quads: &Quads,
        sample: usize,
        fates: Fates,
        faces: [u16; 2],
        tainted: [u16; 2],
    ) {
        let state = &self.prepared.depth_stencil;
        let mut by = Accessor { prepared: self.prepared, reader: Reader::DepthTest, log: self.log };
        let note = |tracking: &mut Tracking, by: &mut Accessor, lanes: u16, tainted: u16, bits: [u8; 2]| {
            if lanes != 0 && bits != [0; 2] {
                track_lanes(level, tracking, by, quads, Coverage::of_sample(sample, lanes), bits, tainted);
            }
        };
        if let Some(plane) = &mut self.depth {
            let compared = if state.depth_func.is_some_and(compares) { fates.stencil_passed } else { 0 };
            let read = if state.depth_bounds { fates.covered } else { compared };
            let written = if state.writes_depth() { fates.passed } else { 0 };
            for (lanes, bits) in [(read & written, [1, 1]), (read & !written, [1, 0]), (written & !read, [0, 1])] {
                note(&mut plane.tracking, &mut by, lanes, tainted[0], bits);
            }
        }
        let (Some(plane), Some(both)) = (&mut self.stencil, &state.stencil) else { return };
        by.reader = Reader::StencilTest;
        for (face, lanes) in both.iter().zip(faces) {
            for (op, fated) in fates.operations(face) {
                let written = if op == StencilOp::Keep { 0 } else { face.write_mask };
                let operand = match op {
                    StencilOp::Keep | StencilOp::Zero | StencilOp::Replace => 0,
                    StencilOp::Invert => written,
                    // A carry comes from below; saturation looks at every bit.
                    StencilOp::Incr | StencilOp::Decr => u8::MAX.unbounded_shr(written.leading_zeros()),
                    StencilOp::IncrSat | StencilOp::DecrSat => u8::MAX * u8::from(written != 0),
                };
                let read = operand | if compares(face.func) { face.read_mask } else { 0 };
                note(&mut plane.tracking, &mut by, lanes & fated, tainted[1], [read, written]);
            }
        }
    }
}

impl Tracking {
    /// [`Tracking::access`] for a read of one block of depths, whose marks have one bit.
    #[inline(always)]
    fn read_depths<S: Simd>(&mut self, s: S, by: &mut Accessor, block: usize, coverage: Coverage) {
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
    tracking: &mut Tracking,
    by: &mut Accessor,
    quads: &Quads,
    coverage: Coverage,
    bits: [u8; 2],
    tainted: u16,
) {
    let [read, written] = bits;
    tracking.access(
        by,
        quads,
        coverage,
        Access::new(s.u32(read.into()), written, s.mask(tainted).keep(s.u32(written.into()))),
    );
}

/// Small triangles share blocks, so their fragments are joined first.
#[kernel]
fn track_blocks<S: Simd>(
    s: S,
    tracking: &mut Tracking,
    by: &mut Accessor,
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
            coverage if reads => tracking.read_depths(s, by, block, coverage),
            coverage => tracking.overwrite(s, &quads_of(block), coverage),
        }
    }
}
