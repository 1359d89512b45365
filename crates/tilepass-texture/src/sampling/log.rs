//! Hands the texels that have weight to the logger.

use tilepass_lanes::{Simd, U32, kernel, set_lanes};

use super::GATHER_ORDER;
use super::plan::{GroupFootprint, SamplePlan};
use crate::Batch;
use crate::undefined::{Squares, TexelLogger};
use crate::view::Addressing;

/// Squares of which only the first texel counts, which is one corner of a footprint.
#[inline(always)]
fn squares_at<S: Simd>(s: S, addressing: &Addressing, footprint: GroupFootprint, corner: usize) -> Squares<U32<S>> {
    let [texel, image] = footprint.corner(s, addressing, corner);
    Squares { texel, image, corners: s.u32(0xff) }
}

#[kernel]
pub(super) fn log_sample<S: Simd>(
    s: S,
    batch: &mut Batch,
    mask: &[u16],
    addressing: &Addressing,
    logger: &TexelLogger,
    plan: &SamplePlan,
) {
    plan.for_each_footprint(
        s,
        mask,
        #[inline(always)]
        |footprint, lanes| {
            let GroupFootprint { group, mip, .. } = footprint;
            if footprint.edges().is_none() {
                let right = (footprint.position(s, 0) & 255).ne(0);
                let lower = (footprint.position(s, 1) & 255).ne(0);
                let squares = squares_at(s, addressing, footprint, 0).reaching(right, lower);
                return logger.log_squares(&mut batch.listener, (group, lanes), squares, mip == 1);
            }
            for corner in 0..4 {
                let lanes = lanes & footprint.lanes_with_weight(s, corner);
                if lanes != 0 {
                    let squares = squares_at(s, addressing, footprint, corner);
                    logger.log_squares(&mut batch.listener, (group, lanes), squares, mip == 1);
                }
            }
        },
    );
}

/// Each of the `results` depends on one texel.
#[kernel]
pub(super) fn log_gather<S: Simd>(
    s: S,
    batch: &mut Batch,
    addressing: &Addressing,
    logger: &TexelLogger,
    plan: &SamplePlan,
    results: u8,
) {
    for result in set_lanes(results.into()) {
        let (logger, corner) = (logger.for_result(result), GATHER_ORDER[result % 4]);
        for group in set_lanes(plan.footprints[0].groups) {
            let footprint = GroupFootprint { plan, mip: 0, slice: 0, group };
            let lanes = batch.mask[group] & footprint.lanes_with_texel(corner);
            if lanes != 0 {
                let squares = squares_at(s, addressing, footprint, corner);
                logger.log_squares(&mut batch.listener, (group, lanes), squares, false);
            }
        }
    }
}
