//! Finds derivatives that need a lane which went another way.
//!
//! Such a lane may yet discard, in a block that runs later, so the verdict waits for the end of the batch.

use tilepass_lanes::LaneMask;
use tilepass_texture::{Descriptor, ResourceId};

use super::{Inspector, thread_name};
use crate::exec::Invocation;
use crate::exec::access::find;
use crate::exec::frame::BatchFrame;
use crate::exec::machine::Machine;
use crate::ir::Op;
use crate::lane_sets::{NO_LANES, and, lanes, or, without};
use crate::program::RuntimeCall;
use crate::{BoundShader, FaultKind, ShaderFault, SourceInstruction};

/// For each corner of a quad, the corners that need it, as bits.
type CornerNeeds = [u16; 4];

const WHOLE_QUAD: CornerNeeds = [0xf; 4];

#[derive(Default)]
pub struct QuadWatch {
    discarded: LaneMask,
    gaps: Vec<QuadGap>,
}

/// An instruction that ran with lanes of some quads missing.
struct QuadGap {
    frame: usize,
    source: SourceInstruction,
    resource: Option<ResourceId>,
    /// For each corner, the lanes that lacked it.
    lacking: [LaneMask; 4],
}

impl QuadWatch {
    pub fn clear(&mut self) {
        self.discarded = NO_LANES;
        self.gaps.clear();
    }

    pub fn discard(&mut self, lanes: LaneMask) {
        self.discarded = or(self.discarded, lanes);
    }
}

/// The `corners` of the quads in which `lanes` has this corner.
fn quads_with(lanes: LaneMask, corner: usize, corners: u16) -> LaneMask {
    lanes.map(|lanes| (lanes >> corner & 0x1111) * corners)
}

fn chooses_among_mips(texture: &Descriptor, sampler: &Descriptor) -> bool {
    let Descriptor::Texture(view) = texture else { return false };
    let sampler = sampler.sampler();
    sampler.min_lod.max(0.0) < sampler.max_lod.min((view.desc().mip_levels - 1) as f32)
}

impl Machine<'_> {
    pub(super) fn check_quad_read(&mut self, op: Op, call: &RuntimeCall, mask: LaneMask) {
        let needs = match op {
            Op::QuadTopLeft => [0xf, 0, 0, 0],
            Op::QuadTopRight => [0, 0xf, 0, 0],
            Op::QuadBottomLeft => [0, 0, 0xf, 0],
            Op::QuadLeft => [0x3, 0, 0xc, 0],
            Op::QuadRight => [0, 0x3, 0, 0xc],
            Op::QuadTop => [0x5, 0xa, 0, 0],
            _ => [0, 0, 0x5, 0xa],
        };
        self.note_gap(needs, call, mask, mask, None);
    }

    pub(super) fn check_quad_lod(&mut self, ranges: [usize; 2], is_query: bool, call: &RuntimeCall, mask: LaneMask) {
        let missing = self.missing(mask);
        let needy = (0..4).fold(NO_LANES, |all, corner| or(all, quads_with(missing, corner, 0xf)));
        self.for_each_index(call.args[0], and(needy, and(mask, self.frame.live)), |machine, index, lanes| {
            let texture = find(machine.bound, ranges[0], index);
            machine.for_each_index(call.args[1], lanes, |machine, index, lanes| {
                if is_query || chooses_among_mips(&texture, &find(machine.bound, ranges[1], index)) {
                    machine.note_gap(WHOLE_QUAD, call, mask, lanes, texture.resource());
                }
            });
        });
    }

    fn missing(&self, mask: LaneMask) -> LaneMask {
        without(or(self.invocation.live, self.invocation.helpers), or(mask, self.inspector.quads.discarded))
    }

    fn note_gap(
        &mut self,
        needs: CornerNeeds,
        call: &RuntimeCall,
        mask: LaneMask,
        needy: LaneMask,
        resource: Option<ResourceId>,
    ) {
        let missing = self.missing(mask);
        let needy = and(needy, self.frame.live);
        let lacking = [0, 1, 2, 3].map(|corner| and(needy, quads_with(missing, corner, needs[corner])));
        if lacking == [NO_LANES; 4] {
            return;
        }
        let (frame, source) = (self.inspector.frame, call.source);
        let gaps = &mut self.inspector.quads.gaps;
        match gaps.iter_mut().find(|gap| (gap.frame, gap.source, gap.resource) == (frame, source, resource)) {
            Some(gap) => gap.lacking = [0, 1, 2, 3].map(|corner| or(gap.lacking[corner], lacking[corner])),
            None => gaps.push(QuadGap { frame, source, resource, lacking }),
        }
    }
}

impl Inspector {
    #[inline]
    pub(super) fn judge_quads(&mut self, frames: &[BatchFrame], bound: &BoundShader, batches: &[Invocation]) {
        for &QuadGap { frame, source: instruction, resource, lacking } in &self.quads.gaps {
            let unexcused = |corner| without(lacking[corner], quads_with(self.quads.discarded, corner, 0xf));
            let Invocation { pixels, environment, .. } = batches[frame];
            for lane in lanes(and((0..4).map(unexcused).fold(NO_LANES, or), frames[frame].live)) {
                let thread = thread_name(bound.shader().reflection(), &frames[frame], pixels, lane);
                let kind = FaultKind::DivergentDerivative;
                self.found.add(ShaderFault { kind, work: environment.work, instruction, thread, resource });
            }
        }
    }
}
