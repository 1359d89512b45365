//! What a device's objects share, and where every broken rule is reported.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use parking_lot::Mutex;
use tilepass_raster::Renderer;
use tilepass_report::Kind;

use crate::checker::Checker;
use crate::command::{ListPosition, RecordedSite};
use crate::debug::{Breach, Consequence, Error, ErrorKind, InfoQueue, Result, Rule, RuleResult, breach};
use crate::desc::{Check, DeviceDesc};
use crate::identity::Object;
use crate::objects::{AddressSpace, DescriptorHeaps, FenceData, FenceList, QueueClock};
use crate::race::RaceDetector;

pub(crate) struct DeviceCore {
    pub object: Object,
    pub desc: DeviceDesc,
    pub info_queue: Arc<InfoQueue>,
    pub checker: Checker,
    /// Present if races are looked for.
    pub races: Option<RaceDetector>,
    /// The device's workers. Its queues take turns on them.
    pub renderer: Mutex<Renderer>,
    pub addresses: Arc<AddressSpace>,
    /// It has made a reserved resource, so writes must be followed to the tiles that they change.
    pub has_tiles: AtomicBool,
    /// The builds and updates of acceleration structures so far.
    pub builds: AtomicU64,
    pub descriptor_heaps: DescriptorHeaps,
    pub memory_used: Arc<AtomicU64>,
    /// How often the program has waited for a fence.
    cpu_waits: AtomicU64,
    started: Instant,
    removed: OnceLock<Error>,
    live: Mutex<BTreeMap<u64, Object>>,
    pub fences: Arc<FenceList>,
}

impl DeviceCore {
    pub(super) fn new(desc: &DeviceDesc) -> Result<DeviceCore> {
        let config = desc
            .gpu
            .validate()
            .and_then(|()| desc.render.for_raster())
            .map_err(|why| Error::new(ErrorKind::InvalidArgument, why))?;
        let info_queue = Arc::new(InfoQueue::new());
        Ok(DeviceCore {
            object: Object::new("device"),
            desc: desc.clone(),
            checker: Checker::new(desc, info_queue.clone()),
            races: desc.looks_for(Kind::Race).then(RaceDetector::default),
            info_queue,
            renderer: Mutex::new(Renderer::new(config)),
            addresses: Arc::default(),
            has_tiles: false.into(),
            builds: 0.into(),
            descriptor_heaps: DescriptorHeaps::default(),
            memory_used: Arc::default(),
            cpu_waits: AtomicU64::new(0),
            started: Instant::now(),
            removed: OnceLock::new(),
            live: Mutex::default(),
            fences: Arc::default(),
        })
    }

    pub fn checks_rules(&self) -> bool {
        self.desc.check != Check::Off
    }

    /// The value of a timestamp query, in nanoseconds.
    pub fn timestamp(&self) -> u64 {
        self.started.elapsed().as_nanos() as u64 + 1
    }

    /// Reports a breach in a list.
    pub fn report_at(&self, breach: &Breach, position: &ListPosition) {
        self.deliver(breach, &position.call, position, Some(&position.site));
    }

    /// Reports a breach by a call outside any list.
    pub fn report(&self, breach: &Breach, call: &dyn Display) {
        self.deliver(breach, call, call, None);
    }

    fn deliver(&self, breach: &Breach, call: &dyn Display, prefix: &dyn Display, site: Option<&RecordedSite>) {
        if breach.rule() == Rule::NotImplemented {
            crate::checker::note_refusal(&format!("{call} ({})", breach.what()));
        }
        let consequence = breach.rule().facts().consequence;
        if self.checks_rules() || consequence.is_felt() {
            let prints = self.checker.breach(breach, site);
            self.info_queue.post(breach.message(prefix), prints);
        }
        if consequence == Consequence::RemovesDevice {
            let error = Error::from(breach);
            let is_hung = error.kind() == ErrorKind::DeviceHung;
            self.remove(if is_hung { error } else { error.with_kind(ErrorKind::InvalidCall) });
        }
    }

    /// Checks a rule that changes nothing when it is broken, if rules are checked.
    pub fn note(&self, call: &dyn Display, rule: impl FnOnce() -> RuleResult) {
        if self.checks_rules()
            && let Err(breach) = rule()
        {
            self.report(&breach, call);
        }
    }

    /// Runs a call that fails if it breaks a rule.
    pub fn attempt<T>(&self, call: &str, body: impl FnOnce() -> RuleResult<T>) -> Result<T> {
        body().map_err(|breach| {
            self.report(&breach, &call);
            Error::from(&breach)
        })
    }

    /// Runs a call that makes an object, which a removed device no longer does.
    pub fn create<T>(&self, call: &str, body: impl FnOnce() -> RuleResult<T>) -> Result<T> {
        self.alive()?;
        self.attempt(call, body)
    }

    /// If races are looked for, runs all the work that no wait holds back, so that what follows is alike in every run.
    pub fn let_queues_finish(&self) {
        if let Some(races) = &self.races {
            // A message callback may be waiting for a lock that the caller holds.
            races.schedule.let_queues_finish(|| self.info_queue.is_calling_back());
        }
    }

    /// The CPU has learnt that all this has ended.
    pub fn observe(&self, clock: &QueueClock) {
        self.races.iter().for_each(|races| races.observe(&self.checker, clock));
    }

    pub fn note_cpu_wait(&self) {
        self.cpu_waits.fetch_add(1, Relaxed);
    }

    pub fn cpu_waits(&self) -> u64 {
        self.cpu_waits.load(Relaxed)
    }

    pub fn removed_reason(&self) -> Option<&Error> {
        self.removed.get()
    }

    /// Those that the program holds, oldest first.
    pub fn live_objects(&self) -> Vec<Object> {
        self.live.lock().values().cloned().collect()
    }

    pub fn alive(&self) -> Result<()> {
        self.removed.get().map_or(Ok(()), |reason| Err(reason.clone().with_kind(ErrorKind::DeviceRemoved)))
    }

    pub fn remove(&self, reason: Error) {
        if self.removed.set(reason).is_ok() {
            self.races.iter().for_each(RaceDetector::forget_all);
            self.fences.all().iter().for_each(|fence| fence.abandon());
        }
    }

    /// Has the fence released if the device is removed.
    pub fn watch_fence(&self, fence: &Arc<FenceData>) {
        self.fences.add(fence);
        if self.removed.get().is_some() {
            fence.abandon();
        }
    }

    pub fn adopt(&self, object: &Object) {
        self.live.lock().insert(object.id(), object.clone());
    }

    pub fn release(&self, object: &Object) {
        self.live.lock().remove(&object.id());
        object.mark_released();
        if object.is_in_flight() && self.removed.get().is_none() {
            self.report(
                &breach!(ReleasedInFlight, "the program has not seen a queue finish with {object}").about(object),
                &"Release",
            );
        }
    }
}
