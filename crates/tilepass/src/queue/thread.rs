//! A queue's thread.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::thread::JoinHandle;

use parking_lot::Mutex;
use tilepass_lanes::FloatMode;

use crate::debug::{Error, breach};
use crate::device::DeviceCore;
use crate::execute;
use crate::execute::SubmittedLists;
use crate::identity::InFlight;
use crate::objects::{FenceData, Ticket};

/// The kernels keep whole batches on the stack.
const STACK_BYTES: usize = 8 << 20;

pub(super) enum QueueWork {
    Run(SubmittedLists, Vec<InFlight>),
    Signal(Arc<FenceData>, Ticket),
    Wait(Arc<FenceData>, Ticket),
    Call(Box<dyn FnOnce(&DeviceCore) + Send>),
}

/// The waits that the thread has yet to get past.
type Waits = Arc<Mutex<VecDeque<(Arc<FenceData>, Ticket)>>>;

pub(super) struct QueueThread {
    running: Option<(Sender<QueueWork>, JoinHandle<()>)>,
    waits: Waits,
}

impl QueueThread {
    pub fn start(device: Arc<DeviceCore>) -> std::io::Result<QueueThread> {
        let (sender, receiver) = channel();
        let waits = Waits::default();
        let builder = thread::Builder::new().name("tilepass queue".into()).stack_size(STACK_BYTES);
        let thread = builder.spawn({
            let waits = waits.clone();
            move || serve(&device, &receiver, &waits)
        })?;
        Ok(QueueThread { running: Some((sender, thread)), waits })
    }

    pub fn send(&self, work: QueueWork) {
        let mut waits = self.waits.lock();
        if let QueueWork::Wait(fence, ticket) = &work {
            waits.push_back((fence.clone(), *ticket));
        }
        if let Some((sender, _)) = &self.running {
            _ = sender.send(work);
        }
    }
}

impl Drop for QueueThread {
    fn drop(&mut self) {
        let Some((sender, thread)) = self.running.take() else { return };
        drop(sender);
        // A wait may never end, and a message callback may release the queue on its own thread.
        let may_block = self.waits.lock().iter().any(|(fence, ticket)| fence.may_hold_back(*ticket));
        if !may_block && thread.thread().id() != thread::current().id() {
            _ = thread.join();
        }
    }
}

fn serve(device: &DeviceCore, work: &Receiver<QueueWork>, waits: &Waits) {
    for work in work {
        let done = catch_unwind(AssertUnwindSafe(|| match work {
            QueueWork::Run(lists, _in_flight) if device.alive().is_ok() => run(device, &lists),
            QueueWork::Run(..) => {}
            QueueWork::Signal(fence, ticket) => fence.finish_signal(ticket),
            QueueWork::Wait(fence, ticket) => {
                fence.finish_wait(ticket);
                waits.lock().pop_front();
            }
            QueueWork::Call(call) => call(device),
        }));
        if done.is_err() {
            let breach = breach!(InternalError, "a queue's thread panicked, which removes the device");
            device.report(&breach, &"ExecuteCommandLists");
            device.remove(Error::from(&breach));
        }
    }
}

fn run(device: &DeviceCore, submitted: &SubmittedLists) {
    let ran = {
        let _mode = FloatMode::flush_denormals();
        execute::run(device, submitted)
    };
    if let Err((hung, position)) = ran {
        device.report_at(&breach!(DeviceHung, "{hung}"), &position);
    }
}
