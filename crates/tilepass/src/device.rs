//! The device: what its objects share, and where every broken rule is reported.

use crate::checking::{Check as CheckLevel, Checker, Undefined};
use crate::command::Place;
use crate::debug::{Category, InfoQueue, Message, Severity};
use crate::descriptor::DescriptorHeaps;
use crate::error::{Error, ErrorKind, Result};
use crate::execute::{RenderSettings, Renderer};
use crate::limits;
use crate::object::{Object, named};
use crate::queue::FenceData;
use crate::resource::AddressSpace;
use crate::rules::{Breach, Check, Consequence, Rule, breach};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, OnceLock, Weak};
use std::time::Instant;

/// `D3D12_MESSAGE_ID_LIVE_OBJECT_SUMMARY`
const LIVE_OBJECT_ID: u32 = 255;

/// How a device renders and checks. Start from [`DeviceDesc::default`], which checks nothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeviceDesc {
    pub check: CheckLevel,
    /// `None` is poison when all is checked, and keeps the old contents otherwise.
    pub undefined: Option<Undefined>,
    pub render: RenderSettings,
    /// The most bytes of heaps and committed resources.
    pub memory_limit: u64,
}

impl Default for DeviceDesc {
    fn default() -> DeviceDesc {
        let (render, memory_limit) = (RenderSettings::default(), limits::DEVICE_MEMORY);
        DeviceDesc { check: CheckLevel::Off, undefined: None, render, memory_limit }
    }
}

impl DeviceDesc {
    pub fn with_check(self, check: CheckLevel) -> DeviceDesc {
        DeviceDesc { check, ..self }
    }

    /// Lets the `TILEPASS_` environment variables override it.
    pub fn with_environment(mut self) -> Result<DeviceDesc> {
        let invalid = |why| Error::new(ErrorKind::InvalidArgument, why);
        self.check = variable("TILEPASS_CHECK").map_err(invalid)?.unwrap_or(self.check);
        self.undefined = variable("TILEPASS_UNDEFINED").map_err(invalid)?.or(self.undefined);
        self.render.read_environment().map_err(invalid)?;
        Ok(self)
    }
}

fn variable<T: FromStr<Err = String>>(name: &str) -> Result<Option<T>, String> {
    let value = std::env::var_os(name).filter(|value| !value.is_empty());
    value.map(|value| value.to_string_lossy().parse().map_err(|why| format!("{name}: {why}"))).transpose()
}

pub(crate) struct DeviceCore {
    pub object: Object,
    pub desc: DeviceDesc,
    pub info_queue: Arc<InfoQueue>,
    pub checker: Checker,
    pub renderer: Renderer,
    pub addresses: AddressSpace,
    pub descriptor_heaps: DescriptorHeaps,
    pub memory_used: Arc<AtomicU64>,
    started: Instant,
    removed: OnceLock<Error>,
    live: Mutex<BTreeMap<u64, Object>>,
    fences: Mutex<Vec<Weak<FenceData>>>,
}

impl DeviceCore {
    pub fn checks_rules(&self) -> bool {
        self.desc.check != CheckLevel::Off
    }

    /// The value of a timestamp query, in nanoseconds.
    pub fn timestamp(&self) -> u64 {
        self.started.elapsed().as_nanos() as u64 + 1
    }

    /// Reports a breach in a list.
    pub fn report_at(&self, breach: &Breach, place: &Place) {
        self.deliver(breach, &place.call, place, Some(place));
    }

    /// Reports a breach by a call outside any list.
    pub fn report(&self, breach: &Breach, call: &dyn Display) {
        self.deliver(breach, call, call, None);
    }

    fn deliver(&self, breach: &Breach, call: &dyn Display, prefix: &dyn Display, place: Option<&Place>) {
        if breach.rule() == Rule::NotImplemented {
            crate::checking::note_refusal(&format!("{call} ({})", breach.what()));
        }
        let consequence = breach.rule().facts().consequence;
        if self.checks_rules() || consequence.is_felt() {
            let prints = self.checker.breach(breach, place.map(|place| &place.site));
            self.info_queue.post(breach.message(prefix), prints);
        }
        if consequence == Consequence::RemovesDevice {
            let error = Error::from(breach);
            let is_hung = error.kind() == ErrorKind::DeviceHung;
            self.remove(if is_hung { error } else { error.with_kind(ErrorKind::InvalidCall) });
        }
    }

    /// Checks a rule that changes nothing when it is broken, if rules are checked.
    pub fn note(&self, call: &dyn Display, rule: impl FnOnce() -> Check) {
        if self.checks_rules()
            && let Err(breach) = rule()
        {
            self.report(&breach, call);
        }
    }

    /// Runs a call that fails if it breaks a rule.
    pub fn attempt<T>(&self, call: &str, body: impl FnOnce() -> Check<T>) -> Result<T> {
        body().map_err(|breach| {
            self.report(&breach, &call);
            Error::from(&breach)
        })
    }

    /// Runs a call that makes an object, which a removed device no longer does.
    pub fn create<T>(&self, call: &str, body: impl FnOnce() -> Check<T>) -> Result<T> {
        self.alive()?;
        self.attempt(call, body)
    }

    pub fn alive(&self) -> Result<()> {
        self.removed.get().map_or(Ok(()), |reason| Err(reason.clone().with_kind(ErrorKind::DeviceRemoved)))
    }

    pub fn remove(&self, reason: Error) {
        if self.removed.set(reason).is_ok() {
            let fences = std::mem::take(&mut *self.fences.lock());
            fences.iter().filter_map(Weak::upgrade).for_each(|fence| fence.abandon());
        }
    }

    /// Has the fence released if the device is removed.
    pub fn watch_fence(&self, fence: &Arc<FenceData>) {
        let mut fences = self.fences.lock();
        if fences.len() == fences.capacity() {
            fences.retain(|fence| fence.strong_count() > 0);
        }
        fences.push(Arc::downgrade(fence));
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
            self.report(&breach!(ReleasedInFlight, "a queue still uses {object}").about(object), &"Release");
        }
    }
}

/// `ID3D12Device`. Clones share one device, and any thread may use it.
#[derive(Clone)]
pub struct Device {
    pub(crate) core: Arc<DeviceCore>,
}

named!(Device, |this| this.core.object);

impl Device {
    pub fn new(desc: &DeviceDesc) -> Result<Device> {
        let info_queue = Arc::new(InfoQueue::new());
        let core = DeviceCore {
            object: Object::new("device"),
            desc: desc.clone(),
            checker: Checker::new(desc.check, desc.undefined, info_queue.clone()),
            info_queue,
            renderer: Renderer::new(&desc.render).map_err(|why| Error::new(ErrorKind::InvalidArgument, why))?,
            addresses: AddressSpace::default(),
            descriptor_heaps: DescriptorHeaps::default(),
            memory_used: Arc::default(),
            started: Instant::now(),
            removed: OnceLock::new(),
            live: Mutex::default(),
            fences: Mutex::default(),
        };
        Ok(Device { core: Arc::new(core) })
    }

    pub fn desc(&self) -> &DeviceDesc {
        &self.core.desc
    }

    pub fn info_queue(&self) -> &InfoQueue {
        &self.core.info_queue
    }

    /// What the checker has found so far, and the traffic.
    pub fn report(&self) -> tilepass_report::Report {
        self.core.checker.report()
    }

    /// `GetDeviceRemovedReason`
    pub fn removed_reason(&self) -> Option<&Error> {
        self.core.removed.get()
    }

    /// `RemoveDevice`: queues stop, and every wait on a fence ends.
    pub fn remove(&self) {
        self.core.remove(Error::new(ErrorKind::DeviceRemoved, "the program removed the device"));
    }

    /// Reports a rule that was broken in a layer above this one, such as a null pointer.
    pub fn report_breach(&self, call: &str, breach: &Breach) {
        self.core.report(breach, &call);
    }

    /// `ReportLiveDeviceObjects`: one warning for all the objects that the program holds, if it holds any, and with
    /// `detail` a message for each. `call` names the occasion.
    pub fn report_live_objects(&self, call: &str, detail: bool) {
        let live = self.live_objects();
        if !live.is_empty() {
            self.report_breach(call, &breach!(LiveObjects, "still alive are {}", first_few(&live)));
        }
        for object in live.iter().filter(|_| detail) {
            let text = format!("Still alive: {object}");
            self.core.info_queue.add(Message::new(Category::StateCreation, Severity::Info, LIVE_OBJECT_ID, text));
        }
    }

    /// Notes in the report what the program still holds as it ends. Most runtimes leave that to the system.
    #[doc(hidden)]
    pub fn note_live_objects(&self) {
        let live = self.live_objects();
        if self.core.checks_rules() && !live.is_empty() {
            self.core.checker.note(format!("still alive when the program ended were {}", first_few(&live)));
        }
    }

    fn live_objects(&self) -> Vec<Object> {
        self.core.live.lock().values().cloned().collect()
    }
}

fn first_few(objects: &[Object]) -> String {
    const NAMED: usize = 8;
    let names: Vec<String> = objects.iter().take(NAMED).map(Object::to_string).collect();
    let more = if objects.len() > NAMED { format!(" and {} more", objects.len() - NAMED) } else { String::new() };
    names.join(", ") + &more
}
