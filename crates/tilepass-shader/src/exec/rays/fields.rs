//! What a shader can ask of a ray and of what it has hit.

use std::sync::Arc;

use tilepass_lanes::lanes_of;
use tilepass_ray::{Hit, HitSort, RayQuery, Structure};

use super::RayCall;
use crate::ir::{HitField, RaySubject};

/// `HIT_KIND_TRIANGLE_FRONT_FACE`; that of a back face follows it.
const FRONT_FACE_KIND: u32 = 0xfe;

#[inline]
pub fn hit_of(query: &RayQuery, subject: RaySubject) -> &Hit {
    if subject == RaySubject::Committed { &query.committed } else { &query.candidate }
}

#[inline(always)]
pub fn field_of(query: &RayQuery, scenes: &[Arc<Structure>], subject: RaySubject, field: HitField) -> u32 {
    let hit = hit_of(query, subject);
    let ray = &query.ray;
    let scene = || scenes.get(query.scene?);
    let instance = || scene().map(|scene| scene.instance(hit.instance)).unwrap_or_default();
    let object_ray = || scene().map(|scene| query.object_ray(scene, hit.instance)).unwrap_or_default();
    let at = |values: &[f32], index: u8| values.get(usize::from(index)).map_or(0, |value| value.to_bits());
    let truth = |holds: bool| if holds { u32::MAX } else { 0 };
    match field {
        HitField::Flags => ray.flags.bits(),
        HitField::TMin => ray.t_min.to_bits(),
        HitField::WorldOrigin(axis) => at(&ray.origin, axis),
        HitField::WorldDirection(axis) => at(&ray.direction, axis),
        HitField::Sort => hit.sort as u32,
        HitField::T => hit.t.to_bits(),
        HitField::IsFrontFace => truth(hit.is_front_face),
        HitField::IsOpaque => truth(hit.is_opaque),
        HitField::HitKind => FRONT_FACE_KIND + u32::from(!hit.is_front_face),
        HitField::Attribute(word) => at(&hit.barycentrics, word),
        HitField::Primitive => hit.primitive,
        HitField::Geometry => hit.geometry,
        HitField::Instance => hit.instance,
        HitField::InstanceId => instance().desc.id(),
        HitField::Contribution => instance().desc.contribution(),
        HitField::ObjectOrigin(axis) => at(&object_ray()[0], axis),
        HitField::ObjectDirection(axis) => at(&object_ray()[1], axis),
        HitField::ObjectToWorld(element) => at(instance().desc.transform.as_flattened(), element),
        HitField::WorldToObject(element) => at(instance().world_to_object.as_flattened(), element),
    }
}

impl RayCall {
    #[inline]
    pub(super) fn field(&self, subject: RaySubject, field: HitField, lane: usize) -> u32 {
        let Some(query) = self.queries.get(lane) else { return 0 };
        let reported = |word: usize| self.reported[subject as usize].get(word).map_or(0, |row| lanes_of(row)[lane]);
        match (field, hit_of(query, subject).sort) {
            (HitField::HitKind, HitSort::Procedural) => reported(0),
            (HitField::Attribute(word), HitSort::Procedural) => reported(1 + usize::from(word)),
            _ => field_of(query, &self.scenes.scenes, subject, field),
        }
    }
}
