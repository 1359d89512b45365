//! Cuts a chain's work into jobs of about equal cost: a part of a large draw, or many small ones.

use std::ops::Range;

use super::assemble::Strips;
use crate::Draw;
use crate::prepare::{PreparedDraw, PreparedWork};

/// The cost of a job, in plain primitives. Its vertices stay in cache, and few are shaded again by the next job.
const JOB_COST: u64 = 4096;
/// What starting a draw costs. It also keeps a job's draws few enough to be numbered by a byte.
const DRAW_COST: u64 = JOB_COST / 256;
/// A patch may become thousands of triangles.
const PATCH_COST: u64 = 128;

/// Some primitives of a draw, numbered through all its instances; or some groups of its mesh shader.
pub struct DrawSpan {
    pub work: usize,
    pub strips: Strips,
    pub primitives: Range<u64>,
}

/// A job with no spans stands for a dispatch.
pub struct Job {
    pub sequence: usize,
    pub pass: usize,
    pub first_work: usize,
    pub spans: Vec<DrawSpan>,
}

pub struct Jobs<'a> {
    /// Each with its pass.
    items: &'a [(usize, PreparedWork<'a>)],
    work: usize,
    /// What is left of a draw that the last job began.
    rest: Option<DrawSpan>,
    sequence: usize,
}

impl<'a> Jobs<'a> {
    pub fn new(items: &'a [(usize, PreparedWork<'a>)]) -> Self {
        Self { items, work: 0, rest: None, sequence: 0 }
    }

    pub fn is_done(&self) -> bool {
        self.work == self.items.len()
    }

    /// About how many jobs there are in all.
    pub fn estimate(&self) -> u64 {
        let cost = |(_, item): &(usize, PreparedWork)| match item {
            PreparedWork::Draw(PreparedDraw { draw, launches, .. }) => {
                let primitives = u64::from(draw.range.count / 3) * u64::from(draw.range.instances);
                let primitives = launches.as_ref().map_or(primitives, |launches| launches.groups);
                primitives.saturating_mul(primitive_cost(draw)).saturating_add(DRAW_COST)
            }
            PreparedWork::Dispatch(..) => 0,
        };
        self.items.iter().map(cost).fold(0, u64::saturating_add).div_ceil(JOB_COST)
    }
}

impl Iterator for Jobs<'_> {
    type Item = Job;

    fn next(&mut self) -> Option<Job> {
        let (pass, first) = self.items.get(self.work)?;
        let mut job = Job { sequence: self.sequence, pass: *pass, first_work: self.work, spans: Vec::new() };
        self.sequence += 1;
        if let PreparedWork::Dispatch(..) = first {
            self.work += 1;
            return Some(job);
        }
        let mut room = JOB_COST;
        while room > 0
            && let Some((pass, PreparedWork::Draw(prepared @ PreparedDraw { draw, .. }))) = self.items.get(self.work)
            && *pass == job.pass
        {
            let mut span = self.rest.take().unwrap_or_else(|| whole(self.work, prepared));
            let cost = primitive_cost(draw);
            let Range { start, end } = span.primitives;
            let taken = (end - start).min(room.div_ceil(cost));
            room = room.saturating_sub(taken * cost + DRAW_COST);
            span.primitives = start..start + taken;
            if start + taken < end {
                self.rest =
                    Some(DrawSpan { primitives: start + taken..end, strips: span.strips.clone(), work: span.work });
                room = 0;
            } else {
                self.work += 1;
            }
            job.spans.push(span);
        }
        Some(job)
    }
}

fn whole(work: usize, PreparedDraw { draw, launches, .. }: &PreparedDraw) -> DrawSpan {
    let strips = Strips::of(draw);
    let primitives = u64::from(strips.primitives()) * u64::from(draw.range.instances);
    DrawSpan { work, primitives: 0..launches.as_ref().map_or(primitives, |launches| launches.groups), strips }
}

fn primitive_cost(draw: &Draw) -> u64 {
    let desc = &draw.pipeline.desc;
    if let Some(mesh) = draw.pipeline.mesh() {
        return mesh
            .max_primitives
            .max(mesh.max_vertices)
            .max(desc.vertex.reflection().thread_group.iter().product())
            .into();
    }
    let geometry = desc.geometry.as_ref().and_then(|shader| shader.reflection().geometry);
    let emitted = geometry.map_or(1, |geometry| u64::from(geometry.max_vertices * geometry.instances).div_ceil(2));
    emitted.max(1) * if desc.tessellation.is_some() { PATCH_COST } else { 1 }
}
