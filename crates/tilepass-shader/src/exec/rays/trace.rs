//! `TraceRay`, `ReportHit` and `CallShader`: which shaders run, on which lanes.

use std::cell::RefCell;

use smallvec::SmallVec;
use tilepass_lanes::{GROUP, LaneMask, ZERO_ROW, lanes_mut};
use tilepass_ray::{HitSort, RayFlags, proceed_each};
use tilepass_texture::Input;

use super::fields::hit_of;
use super::queries::{alike, ray_of};
use super::tables::RecordShaders;
use super::{RayCall, RayScope, queries_for_each_lane, rows_up_to};
use crate::exec::arithmetic::blend;
use crate::exec::machine::{Machine, pair};
use crate::exec::{Environment, Executor, Invocation};
use crate::ir::RaySubject;
use crate::lane_sets::{NO_LANES, and, lanes, or, without};
use crate::program::RuntimeCall;
use crate::{BoundShader, Misuse, RayTable, limits};

/// The positions of `Trace`'s arguments.
const FLAGS: usize = 2;
const MASK: usize = 3;
const CONTRIBUTION: usize = 4;
const MULTIPLIER: usize = 5;
const MISS: usize = 6;
const RAY: usize = 7;

/// Runs shaders for one instruction of their caller.
struct RayCaller<'a> {
    machine: &'a Machine<'a>,
    executor: &'a mut Executor,
    /// That of the shaders that are called.
    scope: RayScope<'a>,
    shared: &'a RefCell<RayCall>,
    instructions_run: u64,
}

fn lanes_with(mask: LaneMask, mut holds: impl FnMut(usize) -> bool) -> LaneMask {
    let mut kept = NO_LANES;
    lanes(mask).for_each(|lane| kept[lane / GROUP] |= u16::from(holds(lane)) << (lane % GROUP));
    kept
}

impl<'a> RayCaller<'a> {
    /// Whether the instructions that the caller's batch may run are used up.
    fn is_exhausted(&self) -> bool {
        self.machine.frame.instructions_run + self.instructions_run
            > self.machine.invocation.environment.instruction_limit
    }

    fn run(&mut self, shader: Option<&BoundShader>, live: LaneMask, group: Option<&RecordShaders>) {
        let Some(shader) = shader.filter(|_| live != NO_LANES && !self.is_exhausted()) else { return };
        let outer = self.machine.invocation;
        let scope = RayScope { incoming: Some(self.shared), group, ..self.scope };
        let environment = Environment { rays: Some(&scope), long_batches: None, ..outer.environment };
        // A shader that hangs has run so many instructions that its caller does too.
        _ = self.executor.run_ray_shader(shader, &Invocation { live, environment, ..*outer }, scope.report);
        self.instructions_run += self.executor.frames[0].instructions_run;
    }

    fn record(&self, table: RayTable, index: u32) -> Option<&'a RecordShaders> {
        self.scope.pipeline.record(table, index).inspect_err(|&misuse| self.machine.note_misuse(misuse)).ok()?
    }

    /// Runs the miss or callable shader of each lane's record.
    fn run_records(&mut self, table: RayTable, indices: Input, mask: LaneMask) {
        for (index, lanes) in alike(self.machine.level, indices, mask) {
            self.run(self.record(table, index).and_then(|record| record.main.as_deref()), lanes, None);
        }
    }

    /// The lanes of `mask`, by the hit group of their candidate or their committed hit.
    fn hit_groups(
        &self,
        args: &[Input],
        subject: RaySubject,
        mask: LaneMask,
    ) -> Vec<(Option<&'a RecordShaders>, LaneMask)> {
        let shared = self.shared.borrow();
        let hit = |lane: usize| hit_of(&shared.queries[lane], subject);
        let mut indices = ZERO_ROW;
        for lane in lanes(mask) {
            let scene = shared.queries[lane].scene.and_then(|place| shared.scenes.scenes.get(place));
            let of_instance = scene.map_or(0, |scene| scene.instance(hit(lane).instance).desc.contribution());
            let of_geometry = (args[MULTIPLIER].lane(lane) & 0xf).wrapping_mul(hit(lane).geometry);
            lanes_mut(&mut indices)[lane] =
                ((args[CONTRIBUTION].lane(lane) & 0xf) + of_instance).wrapping_add(of_geometry);
        }
        let group = |(index, lanes): (u32, LaneMask)| {
            let Some(record) = self.record(RayTable::HitGroup, index) else { return (None, lanes) };
            let sort = if record.intersection.is_some() { HitSort::Procedural } else { HitSort::Triangle };
            let suited = lanes_with(lanes, |lane| hit(lane).sort == sort);
            if suited != lanes {
                self.machine.note_misuse(Misuse::HitGroupType { index });
            }
            (Some(record), suited)
        };
        alike(self.machine.level, Input::Lanes(&indices), mask).map(group).collect()
    }

    /// Asks the any-hit shader about the candidates that are not opaque, and commits those that it accepts. Returns
    /// those, and the lanes whose search has ended by it.
    fn judge(&mut self, group: Option<&RecordShaders>, mask: LaneMask) -> [LaneMask; 2] {
        let asked = {
            let shared = &mut *self.shared.borrow_mut();
            [shared.ignored, shared.ended] = [NO_LANES; 2];
            lanes_with(mask, |lane| !shared.queries[lane].candidate.is_opaque)
        };
        self.run(group.and_then(|group| group.any_hit.as_deref()), asked, None);
        let RayCall { queries, ignored, ended, .. } = &mut *self.shared.borrow_mut();
        let accepted = without(mask, *ignored);
        let takes_first = lanes_with(accepted, |lane| {
            let query = &mut queries[lane];
            query.commit(query.candidate.t);
            query.ray.flags.contains(RayFlags::ACCEPT_FIRST_HIT_AND_END_SEARCH)
        });
        lanes(*ended).for_each(|lane| queries[lane].abort());
        [accepted, or(takes_first, and(*ended, mask))]
    }

    fn trace(&mut self, args: &[Input], mask: LaneMask) {
        let Some(source) = self.machine.bound.structures.as_deref() else { return };
        let level = self.machine.level;
        {
            let RayCall { queries, scenes, .. } = &mut *self.shared.borrow_mut();
            let queries = queries_for_each_lane(queries);
            for lane in lanes(mask) {
                let ray =
                    ray_of(args[FLAGS].lane(lane) | self.scope.pipeline.flags.bits(), args[MASK], &args[RAY..], lane);
                queries[lane].start(ray, scenes.find(pair(args[0], args[1], lane), source));
            }
        }
        let mut searching = mask;
        while searching != NO_LANES && !self.is_exhausted() {
            let procedural = {
                let RayCall { queries, scenes, .. } = &mut *self.shared.borrow_mut();
                searching = proceed_each(level, queries, &searching, &scenes.scenes, source);
                lanes_with(searching, |lane| queries[lane].candidate.sort == HitSort::Procedural)
            };
            for (group, lanes) in self.hit_groups(args, RaySubject::Candidate, searching) {
                self.run(group.and_then(|group| group.intersection.as_deref()), and(lanes, procedural), group);
                self.judge(group, without(lanes, procedural));
            }
        }
        let [missed, hit] = {
            let queries = &self.shared.borrow().queries;
            let missed = lanes_with(mask, |lane| queries[lane].committed.sort == HitSort::Nothing);
            let wants_shader = |lane: usize| !queries[lane].ray.flags.contains(RayFlags::SKIP_CLOSEST_HIT_SHADER);
            [missed, lanes_with(without(mask, missed), wants_shader)]
        };
        for (group, lanes) in self.hit_groups(args, RaySubject::Committed, hit) {
            self.run(group.and_then(|group| group.main.as_deref()), lanes, None);
        }
        let mut indices = ZERO_ROW;
        lanes(missed).for_each(|lane| lanes_mut(&mut indices)[lane] = args[MISS].lane(lane) & 0xffff);
        self.run_records(RayTable::Miss, Input::Lanes(&indices), missed);
    }

    /// `attributes` holds what the intersection shader has sent out.
    fn report_hit(&mut self, args: &[Input], attributes: &[tilepass_lanes::Row], mask: LaneMask) -> [LaneMask; 2] {
        let level = self.machine.level;
        let within = {
            let RayCall { queries, reported: [candidate, _], .. } = &mut *self.shared.borrow_mut();
            let sources = std::iter::once(args[1]).chain(attributes.iter().map(|row| Input::Lanes(row)));
            sources
                .zip(rows_up_to(candidate, 1 + attributes.len()))
                .for_each(|(from, to)| blend(level, from, &mask, to));
            lanes_with(mask, |lane| {
                let Some(query) = queries.get_mut(lane) else { return false };
                query.candidate.t = f32::from_bits(args[0].lane(lane));
                query.reaches(query.candidate.t)
            })
        };
        let [accepted, ended] = self.judge(self.scope.group, within);
        let [candidate, committed] = &mut self.shared.borrow_mut().reported;
        for (from, to) in candidate.iter().zip(rows_up_to(committed, candidate.len())) {
            blend(level, Input::Lanes(from), &accepted, to);
        }
        [accepted, ended]
    }
}

impl Machine<'_> {
    /// `shared` is the call that the called shaders see, if it is not this frame's own.
    fn calling<T: Default>(
        &mut self,
        scope: RayScope,
        shared: Option<&RefCell<RayCall>>,
        call: &RuntimeCall,
        body: impl FnOnce(&mut RayCaller, &[Input]) -> T,
    ) -> T {
        if scope.depth >= limits::RAY_CALL_DEPTH {
            self.note_misuse(Misuse::CallDepth);
            return T::default();
        }
        let mut executor = self.frame.rays.callee.take().unwrap_or_else(|| Box::new(Executor::new(self.level)));
        let args: SmallVec<[Input; 16]> = call.args.iter().map(|&arg| self.input(arg)).collect();
        let shared = shared.unwrap_or(&self.frame.rays.call);
        let scope = RayScope { depth: scope.depth + 1, ..scope };
        let mut caller = RayCaller { machine: self, executor: &mut executor, scope, shared, instructions_run: 0 };
        let result = body(&mut caller, &args);
        let instructions_run = caller.instructions_run;
        drop(args);
        self.frame.instructions_run += instructions_run;
        self.frame.rays.callee = Some(executor);
        result
    }

    pub(super) fn trace(&mut self, scope: &RayScope, call: &RuntimeCall, mask: LaneMask) {
        let declared = scope.pipeline.most_recursion;
        if scope.recursion >= declared {
            return self.note_misuse(Misuse::Recursion { declared });
        }
        self.calling(RayScope { recursion: scope.recursion + 1, ..*scope }, None, call, |caller, args| {
            caller.trace(args, mask)
        });
    }

    pub(super) fn call_shaders(&mut self, scope: &RayScope, call: &RuntimeCall, mask: LaneMask) {
        self.calling(*scope, None, call, |caller, args| caller.run_records(RayTable::Callable, args[0], mask));
    }

    pub(super) fn report_hit(
        &mut self,
        scope: &RayScope,
        incoming: &RefCell<RayCall>,
        words: usize,
        call: &RuntimeCall,
        mask: LaneMask,
    ) {
        let outcome = self.calling(*scope, Some(incoming), call, |caller, args| {
            let mut own = caller.machine.frame.rays.call.borrow_mut();
            caller.report_hit(args, rows_up_to(&mut own.words, words), mask)
        });
        outcome.iter().enumerate().for_each(|(result, lanes)| self.give_lanes(call, result, lanes));
    }
}
