//! One ray's way through a scene. It stops at each candidate that a shader has to judge, and goes on from there.

use std::sync::Arc;

use bitflags::bitflags;
use tilepass_lanes::{GROUP, GROUPS, LaneMask, Simd, kernel, set_lanes};

use crate::bounds::{Point, moved, turned};
use crate::inputs::InstanceFlags;
use crate::intersect::{Crossings, PreparedRay, WordRows};
use crate::layout::{BoxNode, ChildLink, LeafRecord, StructureHeader, contents};
use crate::structure::{Structure, StructureSource};

bitflags! {
    /// `D3D12_RAY_FLAGS`
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct RayFlags: u32 {
        const FORCE_OPAQUE = 0x1;
        const FORCE_NON_OPAQUE = 0x2;
        const ACCEPT_FIRST_HIT_AND_END_SEARCH = 0x4;
        const SKIP_CLOSEST_HIT_SHADER = 0x8;
        const CULL_BACK_FACING_TRIANGLES = 0x10;
        const CULL_FRONT_FACING_TRIANGLES = 0x20;
        const CULL_OPAQUE = 0x40;
        const CULL_NON_OPAQUE = 0x80;
        const SKIP_TRIANGLES = 0x100;
        const SKIP_PROCEDURAL_PRIMITIVES = 0x200;
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Ray {
    pub origin: Point,
    pub direction: Point,
    pub t_min: f32,
    pub t_max: f32,
    pub flags: RayFlags,
    pub instance_mask: u32,
}

/// Numbered as `COMMITTED_STATUS`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum HitSort {
    #[default]
    Nothing,
    Triangle,
    Procedural,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hit {
    pub sort: HitSort,
    pub t: f32,
    pub barycentrics: [f32; 2],
    pub instance: u32,
    pub geometry: u32,
    pub primitive: u32,
    pub is_front_face: bool,
    pub is_opaque: bool,
}

/// A part of a structure that the ray has yet to visit.
#[derive(Clone, Copy)]
struct Pending {
    link: ChildLink,
    /// No hit in it is nearer.
    near: f32,
    /// The primitives of a leaf that have been visited.
    visited: u16,
}

/// The search within one structure.
#[derive(Default)]
struct Descent {
    ray: PreparedRay,
    /// The nearest is last.
    pending: Vec<Pending>,
    /// A sound tree is left before these are used up.
    steps: u32,
}

#[derive(Default)]
pub struct RayQuery {
    pub ray: Ray,
    /// Its top-level structure, by its place in the caller's list.
    pub scene: Option<usize>,
    pub candidate: Hit,
    /// Its `t` is the end of the ray, even if nothing is hit.
    pub committed: Hit,
    top: Descent,
    bottom: Descent,
    /// The instance that `bottom` is in.
    instance: u32,
    instance_flags: InstanceFlags,
}

/// A leaf that the ray has reached.
struct ReachedLeaf<'a> {
    pending: Pending,
    rows: WordRows<'a>,
    lanes: u16,
}

#[inline(always)]
fn nearest(lanes: u16, distances: &[f32; GROUP]) -> usize {
    let first = lanes.trailing_zeros() as usize % GROUP;
    set_lanes(lanes & lanes.wrapping_sub(1))
        .fold(first, |best, lane| if distances[lane] < distances[best] { lane } else { best })
}

impl Descent {
    #[inline(always)]
    fn start(&mut self, header: &StructureHeader, origin: Point, direction: Point) {
        self.ray = PreparedRay::new(origin, direction);
        self.pending.clear();
        self.pending.push(Pending { link: ChildLink::ROOT, near: 0.0, visited: 0 });
        self.steps = header.nodes + 2 * header.primitives;
    }

    /// Goes down to the nearest leaf that is left.
    #[inline(always)]
    fn next_leaf<'a, S: Simd>(
        &mut self,
        s: S,
        structure: &'a Structure,
        range: [f32; 2],
        source: &dyn StructureSource,
    ) -> Option<ReachedLeaf<'a>> {
        let header = structure.header();
        let span = structure.span();
        let mut next = self.pending.pop()?;
        while self.steps > 0 {
            if next.near > range[1] {
                next = self.pending.pop()?;
                continue;
            }
            self.steps -= 1;
            if let Some((first, count)) = next.link.leaf() {
                let pitch = 4 * count;
                let length = (LeafRecord::WORDS - 1) * pitch + 4 * GROUP;
                let Some(bytes) = span.try_slice(header.leaf_offset(first), length) else { break };
                let lanes = u16::MAX >> (GROUP - count) & !next.visited;
                return Some(ReachedLeaf { pending: next, rows: WordRows { bytes, pitch }, lanes });
            }
            let Some(bytes) = span.try_slice(StructureHeader::node_offset(next.link.0), size_of::<BoxNode>()) else {
                break;
            };
            let rows = WordRows { bytes, pitch: 4 * GROUP };
            let (lanes, distances) = self.ray.boxes(s, rows, range);
            let child =
                |lane: usize| Pending { link: ChildLink(rows.word(6, lane)), near: distances[lane], visited: 0 };
            if lanes.is_power_of_two() {
                next = child(lanes.trailing_zeros() as usize);
                continue;
            }
            let older = self.pending.len();
            for lane in set_lanes(lanes) {
                self.insert(older, child(lane));
            }
            next = self.pending.pop()?;
        }
        source.note_corrupt(structure);
        self.pending.clear();
        None
    }

    /// Keeps those after the first `older` in order of distance.
    #[inline(always)]
    fn insert(&mut self, older: usize, new: Pending) {
        self.pending.push(new);
        let siblings = &mut self.pending[older..];
        let mut place = siblings.len() - 1;
        while place > 0 && siblings[place - 1].near < new.near {
            siblings[place] = siblings[place - 1];
            place -= 1;
        }
        siblings[place] = new;
    }

    /// Comes back to some primitives of a leaf.
    #[inline(always)]
    fn revisit(&mut self, leaf: &ReachedLeaf, lanes: u16) {
        if lanes != 0 {
            self.pending.push(Pending { visited: !lanes, ..leaf.pending });
        }
    }

    /// The nearest box of a leaf that the ray meets. The others are left for later.
    #[inline(always)]
    fn next_box<S: Simd>(&mut self, s: S, leaf: &ReachedLeaf, range: [f32; 2]) -> Option<usize> {
        let (lanes, distances) = self.ray.boxes(s, leaf.rows, range);
        let lanes = lanes & leaf.lanes & s.load_array(&leaf.rows.words(0)).as_f32().ge(f32::NEG_INFINITY).bits();
        let lane = (lanes != 0).then(|| nearest(lanes, &distances))?;
        self.revisit(leaf, lanes & !(1 << lane));
        Some(lane)
    }
}

impl Ray {
    /// Direct3D defines nothing for other rays. They hit nothing here.
    pub fn is_valid(&self) -> bool {
        let is_finite = [self.origin, self.direction].as_flattened().iter().all(|part| part.is_finite());
        is_finite && 0.0 <= self.t_min && self.t_min <= self.t_max
    }
}

impl RayQuery {
    /// With no scene the ray misses.
    #[inline]
    pub fn start(&mut self, ray: Ray, scene: Option<(usize, &Structure)>) {
        self.ray = ray;
        self.scene = scene.map(|(place, _)| place);
        self.candidate = Hit::default();
        self.committed = Hit { t: ray.t_max, ..Hit::default() };
        self.abort();
        if let Some((_, top)) = scene.filter(|_| ray.is_valid() && ray.direction != [0.0; 3]) {
            self.top.start(top.header(), ray.origin, ray.direction);
        }
    }

    #[inline]
    pub fn abort(&mut self) {
        self.top.pending.clear();
        self.bottom.pending.clear();
    }

    /// Whether a procedural hit at `t` would be the nearest so far.
    pub fn reaches(&self, t: f32) -> bool {
        self.ray.t_min <= t && t <= self.committed.t
    }

    /// Takes the candidate as the nearest hit, at the distance `t`.
    #[inline]
    pub fn commit(&mut self, t: f32) {
        self.committed = Hit { t, ..self.candidate };
        if self.ray.flags.contains(RayFlags::ACCEPT_FIRST_HIT_AND_END_SEARCH) {
            self.abort();
        }
    }

    /// The ray's origin and direction in the space of an instance.
    pub fn object_ray(&self, top: &Structure, instance: u32) -> [Point; 2] {
        let transform = top.instance(instance).world_to_object;
        [moved(&transform, self.ray.origin), turned(&transform, self.ray.direction)]
    }

    #[inline(always)]
    fn range(&self) -> [f32; 2] {
        [self.ray.t_min, self.committed.t]
    }

    /// Returns whether there is a candidate.
    #[inline(always)]
    fn proceed<S: Simd>(&mut self, s: S, top: &Structure, source: &dyn StructureSource) -> bool {
        loop {
            if !self.bottom.pending.is_empty()
                && let Some(bottom) = top.bottom(self.instance, source)
                && self.search(s, bottom, source)
            {
                return true;
            }
            let Some(leaf) = self.top.next_leaf(s, top, self.range(), source) else { return false };
            if let Some(lane) = self.top.next_box(s, &leaf, self.range()) {
                self.enter(top, leaf.rows.word(LeafRecord::INDEX_WORD, lane), source);
            }
        }
    }

    #[inline(always)]
    fn enter(&mut self, top: &Structure, index: u32, source: &dyn StructureSource) {
        let instance = top.instance(index);
        if instance.desc.mask() & self.ray.instance_mask == 0 {
            return;
        }
        let Some(header) = top.bottom(index, source).map(Structure::header) else { return };
        let has_boxes = header.contents == contents::BOXES;
        let skips = if has_boxes { RayFlags::SKIP_PROCEDURAL_PRIMITIVES } else { RayFlags::SKIP_TRIANGLES };
        let origin = moved(&instance.world_to_object, self.ray.origin);
        let direction = turned(&instance.world_to_object, self.ray.direction);
        // A ray that has overflowed or vanished would meet every box.
        let is_sound = Ray { origin, direction, ..self.ray }.is_valid() && direction != [0.0; 3];
        if is_sound && !self.ray.flags.contains(skips) {
            self.instance = index;
            self.instance_flags = instance.desc.flags();
            self.bottom.start(header, origin, direction);
        }
    }

    /// Searches the instance that the ray is in, up to the next candidate.
    #[inline(always)]
    fn search<S: Simd>(&mut self, s: S, bottom: &Structure, source: &dyn StructureSource) -> bool {
        let has_boxes = bottom.header().contents == contents::BOXES;
        while let Some(leaf) = self.bottom.next_leaf(s, bottom, self.range(), source) {
            if has_boxes {
                let lane = self.bottom.next_box(s, &leaf, self.range());
                if let Some(hit) = lane.and_then(|lane| self.primitive(&leaf, lane, HitSort::Procedural)) {
                    self.candidate = hit;
                    return true;
                }
            } else if let Some(crossings) = self.bottom.ray.triangles(s, leaf.rows, leaf.lanes, self.range())
                && self.take_triangle(&leaf, &crossings)
            {
                return true;
            }
        }
        false
    }

    /// Commits the nearest triangle that is not culled if it is opaque. Otherwise it is a candidate.
    #[inline(always)]
    fn take_triangle(&mut self, leaf: &ReachedLeaf, crossings: &Crossings) -> bool {
        let mut lanes = crossings.lanes;
        while lanes != 0 {
            let lane = nearest(lanes, &crossings.distances);
            lanes &= !(1 << lane);
            let is_turned = self.instance_flags.contains(InstanceFlags::TRIANGLE_FRONT_COUNTERCLOCKWISE);
            let is_front_face = crossings.is_clockwise(lane) != is_turned;
            let culls = if is_front_face {
                RayFlags::CULL_FRONT_FACING_TRIANGLES
            } else {
                RayFlags::CULL_BACK_FACING_TRIANGLES
            };
            if self.ray.flags.contains(culls) && !self.instance_flags.contains(InstanceFlags::TRIANGLE_CULL_DISABLE) {
                continue;
            }
            let Some(hit) = self.primitive(leaf, lane, HitSort::Triangle) else { continue };
            let t = crossings.distances[lane];
            self.candidate = Hit { t, barycentrics: crossings.barycentrics(lane), is_front_face, ..hit };
            if hit.is_opaque {
                self.commit(t);
            } else {
                self.bottom.revisit(leaf, lanes);
            }
            return !hit.is_opaque;
        }
        false
    }

    /// `None` if it is culled for its opacity.
    #[inline(always)]
    fn primitive(&self, leaf: &ReachedLeaf, lane: usize, sort: HitSort) -> Option<Hit> {
        let geometry = leaf.rows.word(LeafRecord::GEOMETRY_WORD, lane);
        let flags = self.ray.flags;
        let is_opaque = if flags.intersects(RayFlags::FORCE_OPAQUE | RayFlags::FORCE_NON_OPAQUE) {
            flags.contains(RayFlags::FORCE_OPAQUE)
        } else if self.instance_flags.intersects(InstanceFlags::FORCE_OPAQUE | InstanceFlags::FORCE_NON_OPAQUE) {
            self.instance_flags.contains(InstanceFlags::FORCE_OPAQUE)
        } else {
            geometry & LeafRecord::OPAQUE != 0
        };
        let hit = Hit {
            sort,
            instance: self.instance,
            geometry: geometry & !LeafRecord::OPAQUE,
            primitive: leaf.rows.word(LeafRecord::INDEX_WORD, lane),
            is_opaque,
            ..Hit::default()
        };
        (!flags.contains(if is_opaque { RayFlags::CULL_OPAQUE } else { RayFlags::CULL_NON_OPAQUE })).then_some(hit)
    }
}

/// Takes the query of each lane to its next candidate, and returns the lanes that have one.
#[kernel]
pub fn proceed_each<S: Simd>(
    s: S,
    queries: &mut [RayQuery],
    lanes: &LaneMask,
    scenes: &[Arc<Structure>],
    source: &dyn StructureSource,
) -> LaneMask {
    let mut found = LaneMask::default();
    for group in 0..GROUPS {
        for lane in set_lanes(lanes[group]) {
            let query = &mut queries[group * GROUP + lane];
            if let Some(top) = query.scene.and_then(|place| scenes.get(place))
                && query.proceed(s, top, source)
            {
                found[group] |= 1 << lane;
            }
        }
    }
    found
}
