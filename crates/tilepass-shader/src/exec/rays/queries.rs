//! `RayQuery` objects.

use smallvec::SmallVec;
use tilepass_lanes::{LaneMask, lanes_mut};
use tilepass_ray::{HitSort, Ray, RayFlags, proceed_each};
use tilepass_texture::Input;

use super::fields::field_of;
use super::{FrameRays, queries_for_each_lane};
use crate::exec::arithmetic::lanes_equal;
use crate::exec::machine::{Machine, pair};
use crate::exec::rows::ReadableRows;
use crate::ir::RayOp;
use crate::lane_sets::{NO_LANES, lanes, or, without};
use crate::limits;
use crate::program::RuntimeCall;

/// One lane's ray, from its flags, its mask and eight floats.
#[inline(always)]
pub fn ray_of(flags: u32, mask: Input, floats: &[Input], lane: usize) -> Ray {
    let float = |position: usize| f32::from_bits(floats[position].lane(lane));
    Ray {
        origin: [0, 1, 2].map(float),
        t_min: float(3),
        direction: [4, 5, 6].map(float),
        t_max: float(7),
        flags: RayFlags::from_bits_truncate(flags),
        instance_mask: mask.lane(lane),
    }
}

/// The lanes of `mask`, in sets that agree on a value.
pub fn alike<'a>(
    level: tilepass_lanes::Level,
    values: Input<'a>,
    mut mask: LaneMask,
) -> impl Iterator<Item = (u32, LaneMask)> + 'a {
    std::iter::from_fn(move || {
        let value = values.lane(lanes(mask).next()?);
        let same = lanes_equal(level, values, value, &mask);
        mask = without(mask, same);
        Some((value, same))
    })
}

impl Machine<'_> {
    pub(super) fn ray_query(&mut self, op: RayOp, call: &RuntimeCall, mask: LaneMask) {
        let Some(source) = self.bound.structures.as_deref() else { return self.give_to_all(call, 0) };
        let FrameRays { queries: all, scenes, .. } = &mut self.frame.rays;
        let results = [call.results[0], None, None, None];
        let (sources, [mut result, ..]) =
            ReadableRows::split(&mut self.frame.rows, &self.frame.scalars, self.uniforms, results);
        let args: SmallVec<[Input; 16]> = call.args.iter().map(|&arg| sources.get(arg)).collect();
        let mut found = NO_LANES;
        for (handle, mask) in alike(self.level, args[0], mask) {
            let number = handle as usize % limits::RAY_QUERIES;
            all.resize_with(all.len().max(number + 1), Vec::new);
            let queries = queries_for_each_lane(&mut all[number]);
            match (op, &mut result) {
                (RayOp::StartQuery, _) => lanes(mask).for_each(|lane| {
                    let ray =
                        ray_of(args[3].lane(lane) | handle >> RayOp::QUERY_FLAGS_SHIFT, args[4], &args[5..], lane);
                    queries[lane].start(ray, scenes.find(pair(args[1], args[2], lane), source));
                }),
                (RayOp::Proceed, _) => {
                    found = or(found, proceed_each(self.level, queries, &mask, &scenes.scenes, source))
                }
                (RayOp::Abort, _) => lanes(mask).for_each(|lane| queries[lane].abort()),
                (RayOp::CommitTriangle | RayOp::CommitProcedural, _) => lanes(mask).for_each(|lane| {
                    let query = &mut queries[lane];
                    let t = args.get(1).map_or(query.candidate.t, |t| f32::from_bits(t.lane(lane)));
                    let sort = if op == RayOp::CommitTriangle { HitSort::Triangle } else { HitSort::Procedural };
                    if query.candidate.sort == sort && query.reaches(t) {
                        query.commit(t);
                    }
                }),
                (RayOp::ReadQuery(subject, field), Some(result)) => lanes(mask).for_each(|lane| {
                    lanes_mut(*result)[lane] = field_of(&queries[lane], &scenes.scenes, subject, field);
                }),
                _ => {}
            }
        }
        drop(args);
        if op == RayOp::Proceed {
            self.give_lanes(call, 0, &found);
        }
    }
}
