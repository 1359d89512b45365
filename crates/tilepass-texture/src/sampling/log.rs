//! Hands the texels that have weight to the logger.

use tilepass_lanes::{Simd, kernel, set_lanes};

use super::footprint::{BatchPlan, BilinearFootprint, active_groups};
use super::general::GATHER_ORDER;
use crate::Batch;
use crate::undefined::{Squares, TexelLogger};

/// `lanes` are a group and some of its lanes.
#[inline(always)]
fn log_corner<S: Simd>(
    s: S,
    batch: &mut Batch,
    logger: &TexelLogger,
    footprint: &BilinearFootprint,
    corner: usize,
    (group, mut lanes): (usize, u16),
    is_coarser: bool,
) {
    if !footprint.is_square {
        lanes &= !(footprint.edges[corner].border | footprint.edges[corner].missing);
    }
    if lanes != 0 {
        let [texel, image] = footprint.corner(s, corner);
        let squares = Squares { texel, image, corners: s.u32(0xff) };
        logger.log_squares(&mut batch.listener, (group, lanes), squares, is_coarser);
    }
}

#[kernel]
pub(super) fn log_sample<S: Simd>(s: S, batch: &mut Batch, mask: &[u16], logger: &TexelLogger, plan: &BatchPlan) {
    for (group, active) in active_groups(mask) {
        let own = &plan.groups[group];
        for mip in 0..own.mips() {
            let in_level = if mip == 0 { active } else { active & (s.load(&own.level) & 255).ne(0).bits() };
            for slice in 0..own.slices(mip) {
                let lanes = if slice == 0 { in_level } else { in_level & s.load(&own.deeper[mip]).ne(0).bits() };
                let footprint = own.footprint(mip, slice);
                let right = s.load(&footprint.across).ne(0);
                let lower = s.load(&footprint.down).ne(0);
                if footprint.is_square {
                    let [texel, image] = footprint.corner(s, 0);
                    let squares = Squares { texel, image, corners: s.u32(0xff) }.reaching(right, lower);
                    logger.log_squares(&mut batch.listener, (group, lanes), squares, mip == 1);
                    continue;
                }
                let weighted = [u16::MAX, right.bits(), lower.bits(), (right & lower).bits()];
                for corner in 0..4 {
                    log_corner(s, batch, logger, footprint, corner, (group, lanes & weighted[corner]), mip == 1);
                }
            }
        }
    }
}

/// Each of the `results` depends on one texel.
#[kernel]
pub(super) fn log_gather<S: Simd>(s: S, batch: &mut Batch, logger: &TexelLogger, plan: &BatchPlan, results: u8) {
    for result in set_lanes(results.into()) {
        let logger = logger.for_result(result);
        for (group, active) in active_groups(batch.mask) {
            let footprint = plan.groups[group].footprint(0, 0);
            log_corner(s, batch, &logger, footprint, GATHER_ORDER[result % 4], (group, active), false);
        }
    }
}
