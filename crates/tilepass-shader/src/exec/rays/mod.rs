//! Ray queries, and the shaders of a ray-tracing pipeline.
//!
//! A ray keeps its lane all the way: `TraceRay` runs the shaders that it calls on an executor of their own, with the
//! lanes of the caller, and payloads pass between the two as rows.

mod fields;
mod launch;
mod queries;
mod tables;
mod trace;

use std::cell::RefCell;
use std::sync::Arc;

pub use tables::{RayPipeline, RecordShaders, ShaderTable, TableEntry};
use tilepass_lanes::{BATCH, LaneMask, Row, ZERO_ROW};
use tilepass_ray::{RayQuery, Structure, StructureSource};
use tilepass_texture::{Input, SuspectRead};

use super::Executor;
use super::arithmetic::blend;
use super::machine::Machine;
use crate::ir::{Mailbox, RayOp};
use crate::lane_sets::or;
use crate::program::RuntimeCall;

/// The top-level structures that a batch has traced against, by their addresses.
#[derive(Default)]
struct SceneList {
    scenes: Vec<Arc<Structure>>,
    /// Those at which there is none.
    missing: Vec<u64>,
}

impl SceneList {
    fn find(&mut self, address: u64, source: &dyn StructureSource) -> Option<(usize, &Structure)> {
        let place = self.scenes.iter().position(|scene| scene.address() == address).unwrap_or(self.scenes.len());
        if place == self.scenes.len() && address != 0 && !self.missing.contains(&address) {
            match source.top_level(address) {
                Some(scene) => self.scenes.push(scene),
                None => self.missing.push(address),
            }
        }
        Some((place, self.scenes.get(place)?))
    }
}

/// What a batch shares with the shaders that it calls.
#[derive(Default)]
struct RayCall {
    /// One for each lane.
    queries: Vec<RayQuery>,
    scenes: SceneList,
    /// The payload, or the attributes of a hit that is being reported.
    words: Vec<Row>,
    /// By [`RaySubject`](crate::ir::RaySubject), a procedural hit's kind and then its attributes.
    reported: [Vec<Row>; 2],
    /// What the any-hit shaders have decided.
    ignored: LaneMask,
    ended: LaneMask,
}

fn rows_up_to(rows: &mut Vec<Row>, count: usize) -> &mut [Row] {
    if rows.len() < count {
        rows.resize(count, ZERO_ROW);
    }
    &mut rows[..count]
}

/// A frame's scratch memory for rays.
#[derive(Default)]
pub struct FrameRays {
    /// For each query of the shader, that of each lane.
    queries: Vec<Vec<RayQuery>>,
    scenes: SceneList,
    call: RefCell<RayCall>,
    callee: Option<Box<Executor>>,
}

impl FrameRays {
    /// The program may rebuild or release the structures after this batch.
    pub fn release_scenes(&mut self) {
        self.scenes = SceneList::default();
        self.call.get_mut().scenes = SceneList::default();
    }
}

fn queries_for_each_lane(queries: &mut Vec<RayQuery>) -> &mut [RayQuery] {
    queries.resize_with(BATCH, RayQuery::default);
    queries
}

/// Where a shader of a ray-tracing pipeline stands.
#[derive(Clone, Copy)]
pub struct RayScope<'a> {
    pipeline: &'a RayPipeline,
    /// `DispatchRaysIndex` and `DispatchRaysDimensions`.
    indices: &'a [Row; 3],
    size: [u32; 3],
    report: &'a dyn Fn(&SuspectRead, &LaneMask),
    /// The rays, and the rays and calls, that lead to it.
    recursion: u32,
    depth: u32,
    incoming: Option<&'a RefCell<RayCall>>,
    /// Of an intersection shader's hit group.
    group: Option<&'a RecordShaders>,
}

impl Machine<'_> {
    pub fn ray(&mut self, op: RayOp, call: &RuntimeCall, mask: LaneMask) {
        let scope = self.invocation.environment.rays;
        let incoming = scope.and_then(|scope| scope.incoming);
        match (op, scope, incoming) {
            (
                RayOp::StartQuery | RayOp::Proceed | RayOp::Abort | RayOp::CommitTriangle | RayOp::CommitProcedural,
                ..,
            )
            | (RayOp::ReadQuery(..), ..) => self.ray_query(op, call, mask),
            (RayOp::LaunchIndex { axis }, Some(scope), _) => self.give_row(call, &scope.indices[usize::from(axis)]),
            (RayOp::LaunchSize { axis }, Some(scope), _) => self.give_to_all(call, scope.size[usize::from(axis)]),
            (RayOp::Trace, Some(scope), _) => self.trace(scope, call, mask),
            (RayOp::Call, Some(scope), _) => self.call_shaders(scope, call, mask),
            (RayOp::ReportHit { words }, Some(scope), Some(incoming)) => {
                self.report_hit(scope, incoming, words.into(), call, mask)
            }
            (RayOp::ReadIncoming(subject, field), _, Some(incoming)) => {
                let incoming = incoming.borrow();
                self.each_lane(call, mask, |_, lane| incoming.field(subject, field, lane).into());
            }
            (RayOp::IgnoreHit | RayOp::EndSearch, _, Some(incoming)) => {
                let RayCall { ignored, ended, .. } = &mut *incoming.borrow_mut();
                let lanes = if op == RayOp::IgnoreHit { ignored } else { ended };
                *lanes = or(*lanes, mask);
            }
            (RayOp::Put(mailbox, word), _, _) => {
                let own = &self.frame.rays.call;
                let Some(to) = (if mailbox == Mailbox::Incoming { incoming } else { Some(own) }) else { return };
                let word = usize::from(word);
                blend(
                    self.level,
                    self.input(call.args[0]),
                    &mask,
                    &mut rows_up_to(&mut to.borrow_mut().words, word + 1)[word],
                );
            }
            (RayOp::Get(mailbox, word), _, _) => {
                let own = &self.frame.rays.call;
                let from = (if mailbox == Mailbox::Incoming { incoming.unwrap_or(own) } else { own }).borrow();
                let row = from.words.get(usize::from(word)).map_or(Input::ZERO, |row| Input::Lanes(row));
                if let Some(result) = call.results[0] {
                    blend(self.level, row, &mask, &mut self.frame.rows[result as usize]);
                }
            }
            _ => self.give_to_all(call, 0),
        }
    }

    fn give_row(&mut self, call: &RuntimeCall, row: &Row) {
        if let Some(result) = call.results[0] {
            self.frame.rows[result as usize] = *row;
        }
    }

    /// Gives one of a call's results all ones in these lanes, and zero in the others.
    fn give_lanes(&mut self, call: &RuntimeCall, result: usize, lanes: &LaneMask) {
        if let Some(row) = call.results[result] {
            let row = &mut self.frame.rows[row as usize];
            *row = ZERO_ROW;
            blend(self.level, Input::Uniform(u32::MAX), lanes, row);
        }
    }
}
