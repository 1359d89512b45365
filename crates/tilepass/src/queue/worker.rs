//! A queue's thread.

use super::fence::{FenceData, Ticket};
use crate::command::RecordedList;
use crate::device::DeviceCore;
use crate::error::Error;
use crate::execute::Engine;
use crate::object::InFlight;
use crate::rules::{self, breach};
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};

/// The kernels keep whole batches on the stack.
const STACK_BYTES: usize = 8 << 20;

pub(super) enum Work {
    Run(Vec<Arc<RecordedList>>, Vec<InFlight>),
    Signal(Arc<FenceData>, Ticket),
    Wait(Arc<FenceData>, Ticket),
    Call(Box<dyn FnOnce(&DeviceCore) + Send>),
}

/// The waits that the thread has yet to get past.
type Waits = Arc<Mutex<VecDeque<(Arc<FenceData>, Ticket)>>>;

pub(super) struct Worker {
    running: Option<(Sender<Work>, JoinHandle<()>)>,
    waits: Waits,
}

impl Worker {
    pub fn start(device: Arc<DeviceCore>) -> std::io::Result<Worker> {
        let ((sender, receiver), waits) = (channel(), Waits::default());
        let builder = thread::Builder::new().name("tilepass queue".into()).stack_size(STACK_BYTES);
        let thread = builder.spawn({
            let waits = waits.clone();
            move || serve(&device, &receiver, &waits)
        })?;
        Ok(Worker { running: Some((sender, thread)), waits })
    }

    pub fn send(&self, work: Work) {
        let mut waits = self.waits.lock();
        if let Work::Wait(fence, ticket) = &work {
            waits.push_back((fence.clone(), *ticket));
        }
        if let Some((sender, _)) = &self.running {
            _ = sender.send(work);
        }
    }
}

impl Drop for Worker {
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

fn serve(device: &Arc<DeviceCore>, work: &Receiver<Work>, waits: &Waits) {
    let mut engine = Engine::new(device.clone());
    for work in work {
        let done = catch_unwind(AssertUnwindSafe(|| match work {
            Work::Run(lists, _in_flight) if device.alive().is_ok() => run(device, &mut engine, &lists),
            Work::Run(..) => {}
            Work::Signal(fence, ticket) => fence.finish_signal(ticket),
            Work::Wait(fence, ticket) => {
                fence.finish_wait(ticket);
                waits.lock().pop_front();
            }
            Work::Call(call) => call(device),
        }));
        if done.is_err() {
            let breach = breach!(InternalError, "a queue's thread panicked, which removes the device");
            device.report(&breach, &"ExecuteCommandLists");
            device.remove(Error::from(&breach));
        }
    }
}

fn run(device: &DeviceCore, engine: &mut Engine, lists: &[Arc<RecordedList>]) {
    let is_checked_after = device.checks_rules().then(|| rules::execution::needs_to_run_first(lists));
    if is_checked_after == Some(false) {
        rules::execution::check(device, lists);
    }
    let ran = engine.run(lists);
    if is_checked_after == Some(true) {
        rules::execution::check(device, lists);
    }
    if let Err((hung, place)) = ran {
        device.report_at(&breach!(DeviceHung, "{hung}"), &place);
    }
}
