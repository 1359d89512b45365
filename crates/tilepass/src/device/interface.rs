//! The device itself. Its methods that make objects are in the file of each object.

use std::sync::Arc;

use super::core::DeviceCore;
use super::handle::named;
use crate::debug::{Breach, Category, Error, ErrorKind, InfoQueue, Message, Result, Severity, breach};
use crate::desc::DeviceDesc;
use crate::identity::Object;

/// `D3D12_MESSAGE_ID_LIVE_OBJECT_SUMMARY`
const LIVE_OBJECT_ID: u32 = 255;

/// `ID3D12Device`. Clones share one device, and any thread may use it.
#[derive(Clone)]
pub struct Device {
    pub(crate) core: Arc<DeviceCore>,
}

named!(Device, |this| this.core.object);

impl Device {
    /// `D3D12CreateDevice`. Each call makes a device of its own.
    pub fn new(desc: &DeviceDesc) -> Result<Device> {
        Ok(Device { core: Arc::new(DeviceCore::new(desc)?) })
    }

    /// As it was made.
    pub fn desc(&self) -> &DeviceDesc {
        &self.core.desc
    }

    /// Where its messages go.
    pub fn info_queue(&self) -> &InfoQueue {
        &self.core.info_queue
    }

    /// What the checker has found so far, and the traffic.
    pub fn report(&self) -> tilepass_report::Report {
        self.core.checker.report()
    }

    /// `GetDeviceRemovedReason`
    pub fn removed_reason(&self) -> Option<&Error> {
        self.core.removed_reason()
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
        let live = self.core.live_objects();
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
        let live = self.core.live_objects();
        if self.core.checks_rules() && !live.is_empty() {
            self.core.checker.note_at_exit(format!("still alive when the program ended were {}", first_few(&live)));
        }
    }
}

fn first_few(objects: &[Object]) -> String {
    const NAMED: usize = 8;
    let names: Vec<String> = objects.iter().take(NAMED).map(Object::to_string).collect();
    let more = if objects.len() > NAMED { format!(" and {} more", objects.len() - NAMED) } else { String::new() };
    names.join(", ") + &more
}
