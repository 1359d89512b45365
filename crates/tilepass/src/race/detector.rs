//! The clocks of a device's queues, and the submissions whose end the CPU has yet to observe.
//!
//! The CPU needs no clock of its own. Work runs as soon as a call lets it, so all that runs after an observation is
//! ordered after what was observed, which can then be forgotten.

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;
use rangemap::RangeSet;
use rustc_hash::{FxHashMap, FxHashSet};
use tilepass_check::{CallSite, Race, Stack, SubmissionInfo};
use tilepass_report::How;
use tilepass_texture::{ByteSet, ResourceId};

use super::history::{PastSubmission, PendingRace, SubmissionHistory};
use super::host::{HostExposure, HostFaults};
use super::schedule::Schedule;
use super::touch::TouchPlace;
use super::wording;
use crate::checker::Checker;
use crate::command::RecordedSite;
use crate::desc::CommandListType;
use crate::identity::{InFlight, Object};
use crate::objects::{QueueClock, ResourceData};

/// Of each queue. Older ones count as observed.
const MOST_UNOBSERVED: usize = 256;

struct UnobservedSubmission {
    past: Arc<PastSubmission>,
    exposure: HostExposure,
    /// The objects that the program must not release or reset yet.
    in_flight: Vec<InFlight>,
}

#[derive(Default)]
struct QueueTimeline {
    /// What has ended before its next work starts.
    clock: QueueClock,
    unobserved: VecDeque<UnobservedSubmission>,
}

/// A `Map` for reading that came too early, unless the CPU observes the submission before `Unmap`.
struct EarlyMap {
    queue: u64,
    race: Race,
}

#[derive(Default)]
struct MappedResults {
    /// The bytes whose last write by a queue has been observed.
    observed: RangeSet<u64>,
    open_maps: u32,
    early: Option<EarlyMap>,
}

#[derive(Default)]
struct DetectorState {
    queues: FxHashMap<u64, QueueTimeline>,
    results: FxHashMap<ResourceId, MappedResults>,
}

/// What validation has found in a submission, by the IDs of objects.
#[derive(Default)]
pub(crate) struct BrokenRules {
    /// An error names their fault, and hides their races.
    pub faulty: FxHashSet<u64>,
    /// The message IDs that a race would replace. Suppressions of those must match it.
    pub wanting_barriers: FxHashMap<u64, BTreeSet<u32>>,
}

#[derive(Default)]
pub(crate) struct RaceDetector {
    pub schedule: Schedule,
    state: Mutex<DetectorState>,
}

impl DetectorState {
    fn retire(&mut self, submission: &UnobservedSubmission) {
        for (write, _) in submission.exposure.results.iter().filter(|(write, _)| !write.resource.object.is_released()) {
            self.results.entry(write.resource.id()).or_default().observed.insert(write.bytes.bounds());
        }
    }
}

impl RaceDetector {
    /// The queue is about to run a submission.
    pub fn begin(&self, queue: &Object, info: SubmissionInfo, list_type: CommandListType) -> SubmissionHistory {
        let mut state = self.state.lock();
        let clock = state.queues.entry(queue.id()).or_default().clock.clone();
        let others = state.queues.iter().filter(|(id, _)| **id != queue.id());
        let unobserved = others.flat_map(|(_, timeline)| &timeline.unobserved).map(|submission| &submission.past);
        let mut concurrent: Vec<_> =
            unobserved.filter(|past| !clock.has_ended(past.queue.id(), past.number)).cloned().collect();
        concurrent.sort_unstable_by_key(|past| std::cmp::Reverse(past.number));
        SubmissionHistory::new(queue.clone(), info, list_type, clock, concurrent)
    }

    /// The submission has run. Returns the objects that want a barrier.
    pub fn finish(
        &self,
        checker: &Checker,
        history: SubmissionHistory,
        BrokenRules { faulty, wanting_barriers }: &BrokenRules,
        mut in_flight: Vec<InFlight>,
    ) -> FxHashSet<u64> {
        let SubmissionHistory {
            queue,
            info,
            mut touches,
            barriers,
            mut races,
            mut exposure,
            mut clock,
            has_blind_spot,
            ..
        } = history;
        in_flight.extend(touches.resources.values().map(|known| known.resource.object.mark_in_flight()));
        faulty.iter().for_each(|&id| _ = touches.resources.remove(&ResourceId(id)));
        exposure.seal(&touches);
        races.retain(|pending| !pending.resources.iter().any(|resource| faulty.contains(&resource.id())));
        for PendingRace { resources, race } in races.iter_mut().filter(|pending| pending.race.how == How::Barrier) {
            let replaced = resources.iter().filter_map(|resource| wanting_barriers.get(&resource.id()));
            race.former_ids = replaced.flatten().copied().collect();
        }
        let unbarred =
            races.iter().filter(|pending| pending.race.how == How::Barrier).flat_map(|pending| &pending.resources);
        let unbarred: FxHashSet<u64> = unbarred.map(Object::id).collect();
        let is_doubtful = has_blind_spot || !faulty.is_empty() || !unbarred.is_empty();
        checker.report_races(races.into_iter().map(|PendingRace { resources: [_, later], race }| (later, race)));
        checker.review_barriers(barriers.into_reviews(is_doubtful));

        let has_marker = exposure.has_marker;
        clock.advance(queue.id(), info.number);
        let past = Arc::new(PastSubmission { queue, number: info.number, clock: clock.clone(), touches });
        self.keep(UnobservedSubmission { past, exposure, in_flight });
        if has_marker {
            self.observe(checker, &clock);
        }
        unbarred
    }

    fn keep(&self, submission: UnobservedSubmission) {
        let mut state = self.state.lock();
        for (write, _) in &submission.exposure.results {
            let earlier = state.queues.values_mut().flat_map(|timeline| &mut timeline.unobserved);
            earlier.for_each(|earlier| earlier.exposure.excuse(write));
            state
                .results
                .get_mut(&write.resource.id())
                .into_iter()
                .for_each(|results| results.observed.remove(write.bytes.bounds()));
        }
        let queue = submission.past.queue.id();
        let timeline = state.queues.entry(queue).or_default();
        timeline.clock.join(&submission.past.clock);
        timeline.unobserved.push_back(submission);
        if timeline.unobserved.len() > MOST_UNOBSERVED
            && let Some(oldest) = timeline.unobserved.pop_front()
        {
            state.retire(&oldest);
        }
    }

    /// A swap chain reads its buffer on this queue.
    pub fn present(
        &self,
        checker: &Checker,
        queue: &Object,
        info: SubmissionInfo,
        site: &RecordedSite,
        buffer: &Arc<ResourceData>,
    ) {
        let mut history = self.begin(queue, info, CommandListType::Direct);
        history.present(site, buffer);
        checker
            .report_races(history.races.into_iter().map(|PendingRace { resources: [_, later], race }| (later, race)));
    }

    /// What a signal of the queue tells now.
    pub fn clock_of(&self, queue: u64) -> QueueClock {
        self.state.lock().queues.get(&queue).map(|timeline| timeline.clock.clone()).unwrap_or_default()
    }

    /// The queue has waited for a signal with this clock.
    pub fn note_wait(&self, queue: u64, clock: &QueueClock) {
        let mut state = self.state.lock();
        let mut joined = state.queues.get(&queue).map(|timeline| timeline.clock.clone()).unwrap_or_default();
        joined.join(clock);
        joined.retain(|id| state.queues.contains_key(&id));
        state.queues.entry(queue).or_default().clock = joined;
    }

    /// The CPU has learnt that all this has ended.
    pub fn observe(&self, checker: &Checker, clock: &QueueClock) {
        let mut state = self.state.lock();
        let mut ended = Vec::new();
        for (queue, number) in clock.entries() {
            let Some(timeline) = state.queues.get_mut(&queue) else { continue };
            ended.extend(std::iter::from_fn(|| timeline.unobserved.pop_front_if(|first| first.past.number <= number)));
        }
        // Another thread may observe the same now, and then change the bytes or release the objects at once.
        let mut faults = HostFaults::default();
        for submission in &mut ended {
            submission.exposure.add_faults(submission.past.number, &mut faults);
            submission.in_flight.clear();
            state.retire(submission);
        }
        drop(state);
        checker.report_races(faults.races);
        faults.breaches.into_iter().for_each(|(breach, site)| checker.report_breach_in_flight(&breach, site));
    }

    /// The queue's thread has ended, which its last release has waited for.
    pub fn remove_queue(&self, checker: &Checker, queue: u64) {
        self.observe(checker, &self.clock_of(queue));
        self.state.lock().queues.remove(&queue);
    }

    /// The device has been removed, which ends all its work.
    pub fn forget_all(&self) {
        self.state.lock().queues.values_mut().for_each(|timeline| timeline.unobserved.clear());
    }

    pub fn forget_resource(&self, resource: ResourceId) {
        self.state.lock().results.remove(&resource);
    }

    /// The program has mapped a resource, and may read these bytes of it.
    pub fn map(&self, resource: &Arc<ResourceData>, bytes: Range<u64>) {
        let memory = resource.bytes_in_heap();
        let bytes = memory.start.saturating_add(bytes.start)..memory.start.saturating_add(bytes.end).min(memory.end);
        let mut state = self.state.lock();
        let DetectorState { queues, results } = &mut *state;
        let results = results.entry(resource.id()).or_default();
        results.open_maps += 1;
        if bytes.is_empty() || results.early.is_some() || results.observed.overlaps(&bytes) {
            return;
        }
        let read = ByteSet::from(bytes);
        let submissions = queues.values().flat_map(|timeline| &timeline.unobserved);
        let writes = submissions
            .flat_map(|submission| submission.exposure.results.iter().map(|write| (&submission.past, write)));
        let writes =
            writes.filter(|(_, (write, _))| Arc::ptr_eq(&write.resource, resource) && write.bytes.meets(&read));
        // Observing the first is enough for the range to hold some results.
        results.early = writes.min_by_key(|(past, _)| past.number).map(|(past, (write, place))| {
            let site = Arc::new(CallSite { call: "Map", stack: Stack::capture(), ..CallSite::default() });
            let race = wording::cpu_read(write, place, &write.bytes.intersection(&read), &TouchPlace::of_call(site));
            EarlyMap { queue: past.queue.id(), race: Race { submission: past.number, ..race } }
        });
    }

    pub fn unmap(&self, checker: &Checker, resource: &ResourceData) {
        let mut state = self.state.lock();
        let Some(results) = state.results.get_mut(&resource.id()) else { return };
        results.open_maps = results.open_maps.saturating_sub(1);
        let is_last = results.open_maps == 0;
        let Some(EarlyMap { queue, race }) = results.early.take_if(|_| is_last) else { return };
        let mut unobserved = state.queues.get(&queue).into_iter().flat_map(|timeline| &timeline.unobserved);
        if unobserved.any(|submission| submission.past.number == race.submission) {
            drop(state);
            checker.report_races([(resource.object.clone(), race)]);
        }
    }
}
