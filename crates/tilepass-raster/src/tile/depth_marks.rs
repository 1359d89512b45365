//! What the depth and stencil tests do to marks.

use tilepass_texture::{ComparisonFunc, Reader};

use super::coverage::Coverage;
use super::depth_stencil::{Fates, Tester};
use super::fragments::Fragments;
use super::place::{Quads, quads_of};
use super::plane::Plane;
use super::tracking::{Access, Accessor};
use crate::StencilOp;

fn compares(func: ComparisonFunc) -> bool {
    !matches!(func, ComparisonFunc::Always | ComparisonFunc::Never)
}

impl Tester<'_> {
    /// Whether the checker has anything to learn from the tests.
    #[inline(always)]
    pub fn is_tracked(&self) -> bool {
        [&self.depth, &self.stencil].into_iter().flatten().any(|plane| plane.tracking.is_active())
    }

    /// Notes a plain depth test of the fragments from `first` on. What it does to marks does not depend on what passes.
    pub fn track_simple_test(&mut self, fragments: &Fragments, first: usize, covered: &mut Vec<Coverage>) {
        let (Some(plane), state) = (&mut self.depth, &self.prepared.depth_stencil) else { return };
        let access = match state.depth_func {
            Some(func) if compares(func) => Access { read: 1, ..Access::default() },
            Some(ComparisonFunc::Always) if state.depth_write => Access { written: 1, ..Access::default() },
            _ => return,
        };
        covered.resize(self.place.blocks(), Coverage::NONE);
        let blocks = || (first..fragments.count).map(|index| (index, fragments.list[index].block as usize));
        blocks().for_each(|(index, block)| covered[block] = covered[block] | fragments.coverage(index));
        let mut by = Accessor { prepared: self.prepared, reader: Reader::DepthTest, log: self.log };
        for (_, block) in blocks() {
            if covered[block] != Coverage::NONE {
                plane.tracking.access(&mut by, &quads_of(block), std::mem::take(&mut covered[block]), access);
            }
        }
    }

    pub fn track(&mut self, quads: &Quads, sample: usize, fates: Fates, faces: [u16; 2], tainted: [u16; 2]) {
        let (state, mut by) = (
            &self.prepared.depth_stencil,
            Accessor { prepared: self.prepared, reader: Reader::DepthTest, log: self.log },
        );
        let note = |plane: &mut Plane, by: &mut Accessor, lanes: u16, tainted: u16, access: Access| {
            for (lanes, tainted) in [(lanes & !tainted, 0), (lanes & tainted, access.written)] {
                if lanes != 0 && access.read | access.written != 0 {
                    plane.tracking.access(by, quads, Coverage::of_sample(sample, lanes), Access { tainted, ..access });
                }
            }
        };
        if let Some(plane) = &mut self.depth {
            let compared = if state.depth_func.is_some_and(compares) { fates.stencil_passed } else { 0 };
            let read = if state.depth_bounds { fates.covered } else { compared };
            let written = if state.writes_depth() { fates.passed } else { 0 };
            for (lanes, read, written) in [(read & written, 1, 1), (read & !written, 1, 0), (written & !read, 0, 1)] {
                note(plane, &mut by, lanes, tainted[0], Access { read, written, ..Access::default() });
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
                note(plane, &mut by, lanes & fated, tainted[1], Access { read, written, ..Access::default() });
            }
        }
    }
}
