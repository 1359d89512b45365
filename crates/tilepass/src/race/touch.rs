//! An access with its exact bytes, and when two of them conflict.

use std::ops::Range;
use std::sync::Arc;

use tilepass_check::CallSite;
use tilepass_texture::{ByteSet, ElementUse, Surface, Volume};

use crate::access::{AccessRange, Effect, ResourceAccess};
use crate::command::ListPosition;
use crate::desc::{BarrierAccess, BarrierScope, BarrierSync, Subresources};
use crate::objects::ResourceData;

/// The part of the GPU that makes an access, as far as that decides what orders it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Agent {
    /// `has_atomics` if the same shader made atomic operations on the resource, and `is_ordered` if the view is
    /// rasteriser-ordered.
    Shader {
        is_draw: bool,
        has_atomics: bool,
        is_ordered: bool,
    },
    /// It builds, copies or describes acceleration structures.
    Builder {
        is_scratch: bool,
    },
    /// It fetches vertices, indices and indirect arguments, or presents.
    Fetcher,
    UavClear,
    OutputMerger,
    Copier,
    /// A discard, or the resolve at a pass's end, which keep their order with both of the last two.
    MergerOrCopier,
    /// A change of state or layout, with the far side of its barrier if that is an enhanced one.
    Transition(Option<BarrierScope>),
}

/// Bytes of a heap's memory that a command uses in one way.
#[derive(Clone)]
pub(crate) struct Touch {
    pub(super) resource: Arc<ResourceData>,
    pub(super) used: ElementUse,
    pub(super) bytes: ByteSet,
    /// Those that got a new value.
    pub(super) changed: ByteSet,
    /// Only some of the bytes were touched, and it is not known which.
    pub(super) is_vague: bool,
    /// It stands for reads anywhere in a view, which is exact enough for all writes that need a transition.
    pub(super) is_whole_view: bool,
    pub(super) agent: Agent,
    /// A sync scope covers it if it has one of these.
    pub(super) stages: BarrierSync,
    /// No bits if any access mask covers it.
    pub(super) usage: BarrierAccess,
}

/// The place of the command that made a touch.
#[derive(Clone)]
pub(crate) struct TouchPlace {
    pub(super) site: Arc<CallSite>,
    /// The numbers of its pass and draw.
    pub(super) draw: Option<[u32; 2]>,
    /// The key of the step that it belongs to.
    pub(super) step: Option<u64>,
}

impl TouchPlace {
    pub fn new(position: &ListPosition, step: Option<u64>) -> TouchPlace {
        TouchPlace { site: position.site.or_unknown(), draw: position.pass.zip(position.draw).map(Into::into), step }
    }

    /// Of a call that no list records.
    pub(super) fn of_call(site: Arc<CallSite>) -> TouchPlace {
        TouchPlace { site, draw: None, step: None }
    }
}

impl Touch {
    /// A write counts as changing all its bytes.
    pub(super) fn new(access: &ResourceAccess, agent: Agent, bytes: ByteSet) -> Touch {
        let bytes = bytes.intersection(&access.resource.bytes_in_heap().into());
        let is_read = access.effect == Effect::Read;
        Touch {
            resource: access.resource.clone(),
            used: if is_read { ElementUse::Read } else { ElementUse::Write },
            changed: if is_read { ByteSet::default() } else { bytes.clone() },
            bytes,
            is_vague: false,
            is_whole_view: false,
            agent,
            stages: access.stage.stages(),
            usage: access.usage,
        }
    }

    pub(super) fn of_access(access: &ResourceAccess, agent: Agent) -> Touch {
        Touch::new(access, agent, bytes_of(access.resource, &access.range))
    }

    pub(super) fn writes(&self) -> bool {
        self.used != ElementUse::Read
    }

    fn is_discard(&self) -> bool {
        self.agent == Agent::MergerOrCopier && self.usage.is_empty()
    }

    pub(super) fn is_alike(&self, other: &Touch) -> bool {
        (self.used, self.agent, self.stages, self.usage) == (other.used, other.agent, other.stages, other.usage)
            && (self.is_vague, self.is_whole_view) == (other.is_vague, other.is_whole_view)
            && self.bytes == other.bytes
            && self.changed == other.changed
    }

    /// Whether it goes through another resource than `other` does.
    pub(super) fn is_alias_of(&self, other: &Touch) -> bool {
        !Arc::ptr_eq(&self.resource, &other.resource)
    }

    /// Whether the order of the calls is enough, within a submission.
    pub(super) fn keeps_order_with(&self, other: &Touch) -> bool {
        use Agent::{Copier, MergerOrCopier, OutputMerger, Transition};
        match (self.agent, other.agent) {
            (Transition(None), _) | (_, Transition(None)) => true,
            (OutputMerger | MergerOrCopier, OutputMerger | MergerOrCopier) => true,
            (Agent::Shader { is_ordered: true, .. }, Agent::Shader { is_ordered: true, .. }) => {
                !self.is_alias_of(other)
            }
            (Copier | MergerOrCopier, Copier | MergerOrCopier) => !self.is_alias_of(other),
            _ => false,
        }
    }

    /// Whether the two could have met, whatever the values.
    pub(super) fn may_conflict_with(&self, later: &Touch) -> bool {
        let can_conflict = self.used != later.used || self.used == ElementUse::Write;
        can_conflict && (self.shares_opaque_memory(later) || self.bytes.meets(&later.bytes))
    }

    /// Where a texel lies in a heap differs between GPUs, so a texture meets all that overlaps it, but for its own twin.
    fn shares_opaque_memory(&self, other: &Touch) -> bool {
        let [own, others] = [&self.resource, &other.resource];
        let are_twins = own.shape == others.shape && own.bytes_in_heap() == others.bytes_in_heap();
        (own.texture.is_some() || others.texture.is_some())
            && !are_twins
            && self.opaque_bytes().meets(&other.opaque_bytes())
    }

    fn opaque_bytes(&self) -> ByteSet {
        if self.resource.texture.is_some() { self.resource.bytes_in_heap().into() } else { self.bytes.clone() }
    }

    /// The bytes of `later` whose value, or what is read of them, depends on the order of the two.
    pub(super) fn conflict_with(&self, later: &Touch) -> Option<ByteSet> {
        if self.shares_opaque_memory(later) {
            let changes = !self.changed.is_empty() || !later.changed.is_empty();
            return changes.then(|| later.bytes.clone());
        }
        let depends_on_order = match (self.used, later.used) {
            // If the later one changed nothing, both wrote the same.
            (ElementUse::Write, ElementUse::Write) => later.changed.meets(&self.bytes),
            _ => self.changed.meets(&later.bytes) || later.changed.meets(&self.bytes),
        };
        if !depends_on_order {
            return None;
        }
        let is_unsure = |own: &Touch, other: &Touch| {
            // A discard needs no transition.
            let is_vague = own.is_vague || own.is_whole_view && other.is_discard();
            is_vague && (other.is_vague || !other.bytes.contains(&own.bytes))
        };
        if is_unsure(self, later) || is_unsure(later, self) {
            later.resource.texture.iter().for_each(|texture| texture.expect_partial_writes());
            return None;
        }
        Some(self.bytes.intersection(&later.bytes))
    }
}

pub(super) fn bytes_of(resource: &ResourceData, range: &AccessRange) -> ByteSet {
    let memory = resource.bytes_in_heap();
    if resource.texture.is_none() {
        return (memory.start + range.bytes.start..memory.start.saturating_add(range.bytes.end).min(memory.end)).into();
    }
    if range.volume.is_none() && range.subresources == Subresources::all(&resource.shape) {
        return memory.into();
    }
    let surfaces =
        range.subresources.indices(&resource.shape).filter_map(|index| resource.surfaces().get(index as usize));
    match range.volume {
        None => surfaces.map(all_bytes).collect(),
        Some(volume) => surfaces.flat_map(|surface| rows_of(surface, volume)).collect(),
    }
}

pub(super) fn all_bytes(surface: &Surface) -> Range<u64> {
    let region = surface.region();
    region.memory_offset()..region.memory_offset() + region.len()
}

/// The bytes of a box of texels, with all their samples.
pub(super) fn rows_of(surface: &Surface, volume: Volume) -> impl Iterator<Item = Range<u64>> {
    let elements = surface.to_elements(volume.rect);
    let images = if surface.samples > 1 { 0..surface.samples } else { volume.front..volume.back.min(surface.depth) };
    let len = u64::from(elements.width()) * u64::from(surface.format.bytes());
    images.flat_map(move |image| {
        elements.rows().map(move |y| {
            let start = surface.region().memory_offset() + surface.offset(elements.left, y, image) as u64;
            start..start + len
        })
    })
}

/// The subresources of a texture in which some of the bytes lie.
pub(super) fn subresources_with<'a>(resource: &'a ResourceData, bytes: &'a ByteSet) -> impl Iterator<Item = u32> {
    let bounds = bytes.bounds();
    let surfaces = resource.surfaces();
    let first = surfaces.partition_point(|surface| all_bytes(surface).end <= bounds.start);
    let within =
        (first as u32..).zip(&surfaces[first..]).take_while(move |(_, surface)| all_bytes(surface).start < bounds.end);
    within.filter(|(_, surface)| bytes.meets(&all_bytes(surface).into())).map(|(index, _)| index)
}
