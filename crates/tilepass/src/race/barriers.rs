//! The barriers of one submission, and which pairs of touches they order.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tilepass_check::{BarrierRun, CallSite};
use tilepass_texture::{ResourceId, Subresource};

use super::touch::{Agent, Touch};
use crate::command::Barrier;
use crate::desc::{BarrierAccess, BarrierScope, BarrierSync, Subresources};
use crate::identity::Object;
use crate::objects::ResourceData;

/// The stage of the layout transition that the last barrier makes.
pub(super) const TRANSITION: BarrierSync = BarrierSync::from_bits_retain(1 << 30);
/// How many of a resource's UAV barriers are passed over in search of a transition that makes them needless.
const SEARCHED_BARRIERS: usize = 16;

struct LoggedBarrier {
    /// `None` if it covers all memory.
    resource: Option<Arc<ResourceData>>,
    /// `None` if it covers all of its resource.
    part: Option<Subresources>,
    /// `None` for a legacy barrier, which waits for all that it covers.
    scopes: Option<[BarrierScope; 2]>,
    discards: bool,
    /// Present unless it changes a state or a layout.
    review: Option<BarrierRun>,
}

impl LoggedBarrier {
    /// `subresource` is the one of the later touch's resource at which the two meet; `None` is any.
    fn covers(&self, earlier: &Touch, later: &Touch, subresource: Option<Subresource>) -> bool {
        let Some(resource) = &self.resource else { return true };
        let holds = |part: &Subresources| {
            subresource.is_some_and(|Subresource { mip, array_slice, plane }| {
                part.mips.contains(&mip) && part.slices.contains(&array_slice) && part.planes.contains(&plane)
            })
        };
        if earlier.is_alias_of(later) {
            Arc::ptr_eq(resource, &earlier.resource) || Arc::ptr_eq(resource, &later.resource)
        } else {
            Arc::ptr_eq(resource, &later.resource) && self.part.as_ref().is_none_or(holds)
        }
    }
}

/// The barriers, by their numbers, on which the order of two touches rests.
type BarrierChain = SmallVec<[usize; 2]>;

#[derive(Default)]
pub(super) struct BarrierLog {
    all: Vec<LoggedBarrier>,
    /// The numbers of the legacy ones, by their resource.
    legacy: FxHashMap<Option<ResourceId>, Vec<usize>>,
    enhanced: Vec<usize>,
}

/// ACCESS_COMMON covers every access.
fn mask_covers(mask: BarrierAccess, mut usage: BarrierAccess) -> bool {
    if usage.contains(BarrierAccess::DEPTH_STENCIL_READ) {
        usage |= BarrierAccess::DEPTH_STENCIL_WRITE;
    }
    mask.is_empty() || mask.intersects(usage) || usage.is_empty() && mask != BarrierAccess::NO_ACCESS
}

impl BarrierLog {
    /// How many there have been. A touch comes after that many, and before the rest.
    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn has_enhanced(&self) -> bool {
        !self.enhanced.is_empty()
    }

    pub fn add(&mut self, barrier: &Barrier, site: Arc<CallSite>) {
        let (resource, subresources, scopes) = match barrier {
            // Either half will do, since what is used between them breaks a rule.
            Barrier::Transition { resource, subresources, .. } => (Some(resource), Some(subresources), None),
            Barrier::Aliasing { after: resource } | Barrier::Uav { resource } => (resource.as_ref(), None, None),
            Barrier::Global { scopes } => (None, None, Some(*scopes)),
            Barrier::Buffer { resource, scopes } => (Some(resource), None, Some(*scopes)),
            Barrier::Texture { resource, subresources, scopes, .. } => {
                (Some(resource), Some(subresources), Some(*scopes))
            }
        };
        let part =
            subresources.filter(|&part| resource.is_some_and(|resource| *part != Subresources::all(&resource.shape)));
        // Masks that do not go together have broken a rule, and one fault is one finding.
        let are_valid = scopes.is_none_or(|scopes| scopes.iter().all(|scope| scope.access.is_covered_by(scope.sync)));
        self.push(LoggedBarrier {
            resource: resource.cloned(),
            part: part.cloned(),
            scopes: scopes.filter(|_| are_valid),
            discards: barrier.discards(),
            review: review(barrier, scopes, site).filter(|_| are_valid),
        });
    }

    /// Goes on as if the program had the barrier that a finding asks for.
    pub fn assume_barrier_on(&mut self, resource: &Arc<ResourceData>) {
        let resource = Some(resource.clone());
        self.push(LoggedBarrier { resource, part: None, scopes: None, discards: false, review: None });
    }

    fn push(&mut self, barrier: LoggedBarrier) {
        let numbers = match barrier.scopes {
            Some(_) => &mut self.enhanced,
            None => self.legacy.entry(barrier.resource.as_ref().map(|resource| resource.id())).or_default(),
        };
        numbers.push(self.all.len());
        self.all.push(barrier);
    }

    /// Whether the last barrier is a legacy one.
    pub fn last_waits_for_all(&self) -> bool {
        self.all.last().is_some_and(|barrier| barrier.scopes.is_none())
    }

    /// Whether the barriers from number `since` on order the two, at this subresource or at all. They get the credit.
    pub fn order(&mut self, earlier: &Touch, since: usize, later: &Touch, subresource: Option<Subresource>) -> bool {
        let legacy = self.legacy_order(earlier, since, later, subresource);
        let chain = legacy.map(|number| BarrierChain::from_elem(number, 1));
        let Some(chain) = chain.or_else(|| self.enhanced_order(earlier, since, later, subresource)) else {
            return false;
        };
        let is_plain = chain.len() == 1 && !matches!(earlier.agent, Agent::Transition(_));
        let stages = if is_plain { [earlier.stages.bits(), later.stages.bits()] } else { [u32::MAX; 2] };
        for number in chain {
            if let Some(review) = &mut self.all[number].review {
                review.ordered = [0, 1].map(|side| review.ordered[side] | stages[side]);
            }
        }
        true
    }

    fn legacy_order(
        &self,
        earlier: &Touch,
        since: usize,
        later: &Touch,
        subresource: Option<Subresource>,
    ) -> Option<usize> {
        let alias = earlier.is_alias_of(later).then(|| Some(earlier.resource.id()));
        let keys = [Some(later.resource.id())].into_iter().chain(alias).chain([None]);
        let lists = keys.filter_map(|key| self.legacy.get(&key));
        let covering = lists.flat_map(|numbers| {
            let since = numbers[numbers.partition_point(|&number| number < since)..].iter().copied();
            since.filter(|&number| self.all[number].covers(earlier, later, subresource)).take(SEARCHED_BARRIERS)
        });
        // One that is there anyway serves best.
        covering.min_by_key(|&number| self.all[number].review.is_some())
    }

    /// Follows the stages that are known to come after the earlier touch from barrier to barrier.
    fn enhanced_order(
        &self,
        earlier: &Touch,
        since: usize,
        later: &Touch,
        subresource: Option<Subresource>,
    ) -> Option<BarrierChain> {
        let is_alias = earlier.is_alias_of(later);
        let hands_over = |mask: BarrierAccess| is_alias && mask == BarrierAccess::NO_ACCESS;
        let mut reach = StageReach::default();
        if let Agent::Transition(Some(after)) = earlier.agent {
            reach.waiting = after.sync.stages();
            reach.flushed = reach.waiting;
            if mask_covers(after.access, later.usage) || hands_over(after.access) {
                reach.visible = reach.waiting;
            }
        }
        let mut chain = BarrierChain::new();
        for &number in &self.enhanced[self.enhanced.partition_point(|&number| number < since)..] {
            if reach.orders(earlier, later) {
                break;
            }
            let barrier = &self.all[number];
            let [before, after] = barrier.scopes?;
            let sources = before.sync.stages();
            if !sources.intersects(earlier.stages | reach.waiting) {
                continue;
            }
            let is_later = later.stages == TRANSITION && number + 1 == self.all.len();
            let targets = if is_later { TRANSITION } else { after.sync.stages() };
            let covers = barrier.covers(earlier, later, subresource);
            let gives_up = hands_over(before.access) || barrier.discards;
            let was_flushed = reach.flushed.intersects(sources);
            let flushes = was_flushed || covers && (mask_covers(before.access, earlier.usage) || gives_up);
            let admits = is_later || mask_covers(after.access, later.usage) || hands_over(after.access);
            let shows = reach.visible.intersects(sources) || flushes && covers && admits;
            let only_if = |holds: bool| if holds { targets } else { BarrierSync::empty() };
            let next = StageReach {
                waiting: reach.waiting | targets,
                flushed: reach.flushed | only_if(flushes),
                relayed: reach.relayed | only_if(was_flushed),
                visible: reach.visible | only_if(shows),
            };
            if std::mem::replace(&mut reach, next) != next {
                chain.push(number);
            }
        }
        reach.orders(earlier, later).then_some(chain)
    }

    /// What each barrier that might be wasted has ordered. With a `blind_spot`, any of them may have been needed.
    pub fn into_reviews(self, has_blind_spot: bool) -> Vec<(Option<Object>, BarrierRun)> {
        let review = |barrier: LoggedBarrier| {
            let mut run = barrier.review?;
            if has_blind_spot {
                run.ordered = [u32::MAX; 2];
            }
            Some((barrier.resource.map(|resource| resource.object.clone()), run))
        };
        self.all.into_iter().filter_map(review).collect()
    }
}

/// The stages whose later work is known to follow one touch.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct StageReach {
    waiting: BarrierSync,
    /// Those that start once its write has left the caches.
    flushed: BarrierSync,
    /// Those of them that a further barrier has reached, so that they follow whatever saw the write.
    relayed: BarrierSync,
    /// Those in which the later touch's kind of access sees the write.
    visible: BarrierSync,
}

impl StageReach {
    fn orders(self, earlier: &Touch, later: &Touch) -> bool {
        let stages = match (earlier.writes(), later.writes()) {
            (false, _) => self.waiting,
            (true, false) => self.visible,
            (true, true) => self.visible | self.relayed,
        };
        stages.intersects(later.stages)
    }
}

fn review(barrier: &Barrier, scopes: Option<[BarrierScope; 2]>, site: Arc<CallSite>) -> Option<BarrierRun> {
    let is_for_uavs =
        scopes.is_some_and(|scopes| scopes.iter().all(|scope| scope.access == BarrierAccess::UNORDERED_ACCESS));
    let is_removable = match barrier {
        Barrier::Uav { .. } | Barrier::Global { .. } => true,
        Barrier::Buffer { .. } => is_for_uavs,
        Barrier::Texture { before, after, .. } if before == after && !barrier.discards() => is_for_uavs,
        _ => return None,
    };
    let has = |scope: BarrierSync| scopes.map_or([false; 2], |scopes| scopes.map(|own| own.sync.contains(scope)));
    let waits_for_all = has(BarrierSync::ALL);
    let may_be_wasted = (is_removable || waits_for_all.contains(&true)) && !has(BarrierSync::SPLIT).contains(&true);
    may_be_wasted.then_some(BarrierRun { site, resource: None, is_removable, waits_for_all, ordered: [0; 2] })
}
