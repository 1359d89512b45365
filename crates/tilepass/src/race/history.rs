//! The touches of one submission, and the races that each new one makes.

use std::sync::Arc;

use iset::IntervalMap;
use rustc_hash::{FxHashMap, FxHashSet};
use tilepass_check::{Race, SubmissionInfo};
use tilepass_report::Severity;
use tilepass_texture::{ByteSet, ElementUse, ResourceId};

use super::barriers::{BarrierLog, TRANSITION};
use super::host::HostExposure;
use super::shaders::ShaderEffects;
use super::touch::{Agent, Touch, TouchPlace, subresources_with};
use super::wording;
use crate::access::{AccessRange, Effect, ResourceAccess};
use crate::command::{Barrier, RecordedList, RecordedSite};
use crate::desc::{
    BarrierAccess, BarrierLayout, BarrierSplit, BarrierSync, CommandListType, ResourceStates, Subresources,
};
use crate::identity::Object;
use crate::objects::{QueueClock, ResourceData, TrackedState};

/// A touch is compared with this many of a resource's last reads, and as many writes, of its own submission.
const COMPARED_TOUCHES: usize = 256;
/// The same, of each submission of another queue.
const COMPARED_ACROSS_QUEUES: usize = 16_384;
const COMPARED_ALIASES: usize = 64;
/// A touch that repeats one of this many last ones is not kept.
const REPEATS_SOUGHT: usize = 4;
/// Of one submission.
const MOST_RACES: usize = 1024;
/// Looking at the states of more, at each barrier, would cost too much.
const MOST_EXPLICIT_SUBRESOURCES: usize = 256;

pub(super) struct PastTouch {
    pub touch: Touch,
    pub place: TouchPlace,
    /// The barriers before it.
    barriers: usize,
}

pub(super) struct ResourceTouches {
    pub resource: Arc<ResourceData>,
    /// Its reads, and its writes.
    pub touches: [Vec<PastTouch>; 2],
    /// How many of each came before a legacy barrier that orders them before all that follows.
    closed: [usize; 2],
}

/// The touches of a submission, by the memory that they lie in.
#[derive(Default)]
pub(super) struct TouchIndex {
    pub resources: FxHashMap<ResourceId, ResourceTouches>,
    /// For each heap, its placed resources.
    placed: FxHashMap<u64, IntervalMap<u64, ResourceId>>,
}

impl TouchIndex {
    /// Those of the resource itself, and of the others that share its memory.
    fn sharing(&self, resource: &ResourceData) -> impl Iterator<Item = &ResourceTouches> {
        let heap = self.placed.get(&resource.heap.object.id()).filter(|_| resource.is_placed);
        let aliases = heap.into_iter().flat_map(|placed| placed.values(resource.bytes_in_heap())).copied();
        let aliases = aliases.filter(|&id| id != resource.id()).take(COMPARED_ALIASES);
        std::iter::once(resource.id()).chain(aliases).filter_map(|id| self.resources.get(&id))
    }

    fn add(&mut self, past: PastTouch) {
        let resource = &past.touch.resource;
        let known = self.resources.entry(resource.id()).or_insert_with(|| {
            if resource.is_placed {
                let heap = self.placed.entry(resource.heap.object.id()).or_default();
                heap.force_insert(resource.bytes_in_heap(), resource.id());
            }
            ResourceTouches { resource: resource.clone(), touches: Default::default(), closed: [0; 2] }
        });
        let alike = &mut known.touches[usize::from(past.touch.writes())];
        let mut recent = alike.iter().rev().take(REPEATS_SOUGHT);
        if !recent.any(|own| own.barriers == past.barriers && own.touch.is_alike(&past.touch)) {
            alike.push(past);
        }
    }
}

/// A submission that has run.
pub(super) struct PastSubmission {
    pub queue: Object,
    pub number: u64,
    /// What has ended once it has.
    pub clock: QueueClock,
    pub touches: TouchIndex,
}

/// A race that is reported unless a rule names its fault.
pub(super) struct PendingRace {
    /// Those of the earlier touch and of the later.
    pub resources: [Object; 2],
    pub race: Race,
}

pub(crate) struct SubmissionHistory {
    pub(super) queue: Object,
    pub(super) info: SubmissionInfo,
    list_type: CommandListType,
    pub(super) touches: TouchIndex,
    pub(super) barriers: BarrierLog,
    /// The submissions of other queues that nothing orders before this one, latest first.
    concurrent: Vec<Arc<PastSubmission>>,
    pub(super) races: Vec<PendingRace>,
    /// What ended before it began, with the waits that its findings ask for, so that later work is not blamed again.
    pub(super) clock: QueueClock,
    /// The resources that have raced with another queue, each with that queue.
    raced_across_queues: FxHashSet<(ResourceId, u64)>,
    pub(super) exposure: HostExposure,
    /// Some accesses were not compared, so no barrier can be called wasted.
    pub(super) has_blind_spot: bool,
}

impl SubmissionHistory {
    pub(super) fn new(
        queue: Object,
        info: SubmissionInfo,
        list_type: CommandListType,
        clock: QueueClock,
        concurrent: Vec<Arc<PastSubmission>>,
    ) -> SubmissionHistory {
        SubmissionHistory {
            queue,
            info,
            list_type,
            touches: TouchIndex::default(),
            barriers: BarrierLog::default(),
            concurrent,
            clock,
            races: Vec::new(),
            raced_across_queues: FxHashSet::default(),
            exposure: HostExposure::default(),
            has_blind_spot: false,
        }
    }

    pub fn note_static_descriptors(&mut self, list: &RecordedList) {
        self.exposure.note_static_descriptors(list);
    }

    pub fn note_blind_spot(&mut self) {
        self.has_blind_spot = true;
    }

    /// The program may poll what a command has written to mapped memory, and so know how far the queue has come.
    pub fn note_marker(&mut self) {
        self.exposure.has_marker = true;
    }

    /// The touches of one command do not race with each other.
    pub fn command(&mut self, place: &TouchPlace, mut touches: Vec<Touch>, shaders: Option<ShaderEffects>) {
        if let Some(shaders) = shaders {
            touches.extend(shaders.touches);
            self.exposure.note_descriptors(shaders.descriptors, place);
            self.has_blind_spot |= shaders.has_local_accesses;
        }
        touches.retain(|touch| !touch.bytes.is_empty());
        touches.iter().for_each(|touch| self.check(touch, place));
        touches.into_iter().for_each(|touch| self.keep(touch, place));
    }

    pub(super) fn present(&mut self, site: &RecordedSite, buffer: &Arc<ResourceData>) {
        let whole = AccessRange::whole(Subresources::all(&buffer.shape));
        let touch =
            Touch::of_access(&ResourceAccess::new(buffer, whole, Effect::Read, BarrierAccess::empty()), Agent::Fetcher);
        self.check(&touch, &TouchPlace::of_call(site.or_unknown()));
    }

    /// Validation must have seen it.
    pub fn barrier(&mut self, place: &TouchPlace, barrier: &Barrier) {
        self.barriers.add(barrier, place.site.clone());
        let (Barrier::Transition { resource, subresources, .. } | Barrier::Texture { resource, subresources, .. }) =
            barrier
        else {
            return;
        };
        note_states(resource);
        if changes_layout(barrier) {
            let after = if let Barrier::Texture { scopes: [_, after], .. } = barrier { Some(*after) } else { None };
            let agent = Agent::Transition(after.filter(|_| !self.barriers.last_waits_for_all()));
            let range = AccessRange::whole(subresources.clone());
            let access = ResourceAccess::new(resource, range, Effect::Fill, BarrierAccess::empty());
            let touch = Touch { stages: TRANSITION, ..Touch::of_access(&access, agent) };
            self.check(&touch, place);
            self.keep(Touch { stages: BarrierSync::empty(), ..touch }, place);
        }
        if self.barriers.last_waits_for_all()
            && *subresources == Subresources::all(&resource.shape)
            && let Some(known) = self.touches.resources.get_mut(&resource.id())
        {
            known.closed = known.touches.each_ref().map(Vec::len);
        }
    }

    fn keep(&mut self, touch: Touch, place: &TouchPlace) {
        if let Some(texture) = touch.resource.texture.as_ref().filter(|_| self.list_type == CommandListType::Copy) {
            // It decays to COMMON.
            texture.set_explicit_states(false);
        }
        self.touches.add(PastTouch { touch, place: place.clone(), barriers: self.barriers.count() });
    }

    fn check(&mut self, touch: &Touch, place: &TouchPlace) {
        if self.races.len() < MOST_RACES {
            let race = self.check_barriers(touch, place);
            self.races.extend(race);
            self.check_queues(touch, place);
        }
    }

    /// Finds the gravest race with an earlier command of this submission, and of those the latest.
    fn check_barriers(&mut self, touch: &Touch, place: &TouchPlace) -> Option<PendingRace> {
        let mut gravest: Option<(Severity, &PastTouch, ByteSet)> = None;
        for (aliases, known) in self.touches.sharing(&touch.resource).enumerate() {
            for kind in kinds_to_compare(touch) {
                let open = &known.touches[kind][known.closed[kind]..];
                self.has_blind_spot |= open.len() > COMPARED_TOUCHES || aliases == COMPARED_ALIASES;
                for past in open.iter().rev().take(COMPARED_TOUCHES) {
                    let Some(bytes) = unordered_conflict(&mut self.barriers, past, touch) else { continue };
                    let severity = severity_of(&past.touch, touch, self.barriers.has_enhanced());
                    if gravest.as_ref().is_none_or(|(known, ..)| severity < *known) {
                        gravest = Some((severity, past, bytes));
                    }
                }
            }
        }
        let (severity, past, bytes) = gravest?;
        let is_enhanced = self.barriers.has_enhanced() || touch.resource.tracking.lock().is_enhanced;
        let race = wording::within_submission(past, touch, place, &bytes, is_enhanced);
        let race = Race { severity, submission: self.info.number, ..race };
        let resources = [past.touch.resource.object.clone(), touch.resource.object.clone()];
        self.barriers.assume_barrier_on(&touch.resource);
        Some(PendingRace { resources, race })
    }

    /// Finds the latest race with each other queue.
    fn check_queues(&mut self, touch: &Touch, place: &TouchPlace) {
        for submission in &self.concurrent {
            let pair = (touch.resource.id(), submission.queue.id());
            let sharing = submission.touches.sharing(&touch.resource);
            let lists = sharing.filter(|_| !self.raced_across_queues.contains(&pair));
            let lists = lists.flat_map(|known| kinds_to_compare(touch).map(|kind| &known.touches[kind]));
            let conflict =
                lists.flat_map(|touches| touches.iter().rev().take(COMPARED_ACROSS_QUEUES)).find_map(|past| {
                    Some((past, past.touch.may_conflict_with(touch).then(|| past.touch.conflict_with(touch))??))
                });
            let Some((past, bytes)) = conflict else { continue };
            let race = wording::across_queues(past, touch, place, &bytes, [&submission.queue, &self.queue]);
            let resources = [past.touch.resource.object.clone(), touch.resource.object.clone()];
            self.races.push(PendingRace { resources, race: Race { submission: self.info.number, ..race } });
            self.raced_across_queues.insert(pair);
            self.clock.join(&submission.clock);
        }
    }
}

/// Writes come first, since they say more.
fn kinds_to_compare(touch: &Touch) -> impl Iterator<Item = usize> + use<> {
    [1, 0].into_iter().take(if touch.writes() { 2 } else { 1 })
}

fn unordered_conflict(barriers: &mut BarrierLog, past: &PastTouch, later: &Touch) -> Option<ByteSet> {
    let earlier = &past.touch;
    if earlier.keeps_order_with(later)
        || !earlier.may_conflict_with(later)
        || barriers.order(earlier, past.barriers, later, None)
    {
        return None;
    }
    // Microsoft's own samples reuse scratch memory after a barrier on the structure alone.
    if [earlier, later].iter().all(|touch| touch.agent == Agent::Builder { is_scratch: true })
        && barriers.count() > past.barriers
    {
        return None;
    }
    let resource = &later.resource;
    if resource.surfaces().len() <= 1 || earlier.is_alias_of(later) {
        return earlier.conflict_with(later);
    }
    let shared = earlier.bytes.intersection(&later.bytes);
    let unordered: ByteSet = subresources_with(resource, &shared)
        .filter(|&index| !barriers.order(earlier, past.barriers, later, Some(resource.shape.subresource(index))))
        .map(|index| super::touch::all_bytes(&resource.surfaces()[index as usize]))
        .collect();
    let within = |touch: &Touch| Touch {
        bytes: touch.bytes.intersection(&unordered),
        changed: touch.changed.intersection(&unordered),
        ..touch.clone()
    };
    within(earlier).conflict_with(&within(later))
}

/// Engines ship some races on purpose.
fn severity_of(earlier: &Touch, later: &Touch, has_enhanced_barriers: bool) -> Severity {
    let are_uavs = [earlier, later].iter().all(|touch| touch.usage == BarrierAccess::UNORDERED_ACCESS);
    let peeks = |reader: &Touch, other: &Touch| {
        let has_atomics = matches!(reader.agent, Agent::Shader { has_atomics: true, .. });
        has_atomics && reader.used == ElementUse::Read && other.used == ElementUse::Atomic
    };
    let is_tolerated = match (earlier.agent, later.agent) {
        _ if !are_uavs || earlier.is_alias_of(later) => false,
        (Agent::Shader { is_draw: true, .. }, Agent::Shader { is_draw: true, .. }) => true,
        (Agent::UavClear, _) | (_, Agent::UavClear) => {
            !has_enhanced_barriers && !later.resource.tracking.lock().is_enhanced
        }
        _ => peeks(earlier, later) || peeks(later, earlier),
    };
    if is_tolerated { Severity::Warning } else { Severity::Error }
}

/// Whether a GPU may rewrite the texels for it. A split barrier does so from its first half on.
fn changes_layout(barrier: &Barrier) -> bool {
    match *barrier {
        Barrier::Transition { ref resource, before, after, split, .. } => {
            let are_alike = before == after
                || [before, after]
                    .iter()
                    .all(|&state| !state.is_empty() && ResourceStates::ALL_SHADER_RESOURCE.contains(state));
            !resource.tracking.lock().is_stateless && !are_alike && split != BarrierSplit::EndOnly
        }
        Barrier::Texture { ref resource, before, after, split, .. } => {
            barrier.discards()
                || !resource.tracking.lock().is_stateless && before != after && split != BarrierSplit::EndOnly
        }
        _ => false,
    }
}

/// Tells a texture's readers how closely they must log.
fn note_states(resource: &ResourceData) {
    let Some(texture) = &resource.texture else { return };
    let tracking = resource.tracking.lock();
    let is_explicit = |mode| {
        use BarrierLayout::{ComputeQueueCommon, DirectQueueCommon};
        !matches!(mode, TrackedState::Common(_) | TrackedState::Layout(DirectQueueCommon | ComputeQueueCommon))
    };
    texture.set_explicit_states(
        !tracking.is_stateless
            && tracking.subresources.len() <= MOST_EXPLICIT_SUBRESOURCES
            && tracking.subresources.iter().all(|subresource| is_explicit(subresource.mode)),
    );
}
