//! A queue's thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::{io, thread};

use parking_lot::Mutex;
use tilepass_lanes::FloatMode;

use super::progress::{PendingWork, QueueProgress};
use super::watchdog::{Watchdog, has_joined};
use crate::checker::{UncheckedWork, has_report_folder};
use crate::debug::{Error, breach};
use crate::device::DeviceCore;
use crate::execute;
use crate::execute::SubmittedLists;
use crate::identity::{InFlight, Object};
use crate::objects::{FenceCall, FenceData};

const NAME: &str = "tilepass queue";
/// The kernels keep whole batches on the stack.
const STACK_BYTES: usize = 8 << 20;

pub(super) enum QueueWork {
    /// With the recordings, which are in flight until it has run.
    Run(SubmittedLists, Vec<InFlight>, Option<UncheckedWork>),
    Signal(Arc<FenceData>, FenceCall),
    Wait(Arc<FenceData>, FenceCall),
    Call(Box<dyn FnOnce(&DeviceCore) + Send>),
}

impl QueueWork {
    fn as_pending(&self) -> PendingWork {
        match self {
            QueueWork::Run(submitted, ..) => {
                PendingWork::Run(submitted.lists.iter().map(|list| list.object.clone()).collect())
            }
            QueueWork::Signal(fence, signal) => PendingWork::Signal(fence.clone(), *signal),
            QueueWork::Wait(fence, wait) => PendingWork::Wait(fence.clone(), *wait),
            QueueWork::Call(_) => PendingWork::Other,
        }
    }
}

pub(super) fn is_queue_thread() -> bool {
    thread::current().name() == Some(NAME)
}

struct RunningThread {
    sender: Sender<QueueWork>,
    thread: JoinHandle<()>,
    progress: Arc<QueueProgress>,
    watchdog: Option<Arc<Watchdog>>,
}

impl RunningThread {
    fn start(device: &Arc<DeviceCore>, queue: Object) -> io::Result<RunningThread> {
        let (sender, receiver) = channel();
        let progress = QueueProgress::new(queue, device);
        let watchdog = (device.checks_rules() || has_report_folder()).then(Watchdog::share).transpose()?;
        let thread = thread::Builder::new().name(NAME.into()).stack_size(STACK_BYTES).spawn({
            let device = device.clone();
            let progress = progress.clone();
            move || serve(&device, &receiver, &progress)
        })?;
        Ok(RunningThread { sender, thread, progress, watchdog })
    }

    fn send(&self, device: &DeviceCore, work: QueueWork) {
        if let Some(races) = &device.races {
            let wait = if let QueueWork::Wait(fence, wait) = &work { Some((fence.clone(), *wait)) } else { None };
            races.schedule.enqueue(self.progress.object.id(), wait);
        }
        self.progress.pending().push_back(work.as_pending());
        _ = self.sender.send(work);
    }
}

pub(super) struct QueueThread {
    device: Arc<DeviceCore>,
    /// `None` once it is being dropped.
    running: Mutex<Option<RunningThread>>,
}

impl QueueThread {
    pub fn start(device: &Arc<DeviceCore>, queue: &Object) -> io::Result<QueueThread> {
        let running = RunningThread::start(device, queue.clone())?;
        Ok(QueueThread { device: device.clone(), running: Mutex::new(Some(running)) })
    }

    pub fn send(&self, work: QueueWork) {
        let mut guard = self.running.lock();
        let Some(running) = guard.as_mut() else { return };
        if running.progress.is_inherited() {
            match RunningThread::start(&self.device, running.progress.object.clone()) {
                Ok(own) => std::mem::forget(std::mem::replace(running, own)),
                Err(error) => {
                    drop(guard);
                    return fail(&self.device, &format!("a forked child got no thread for its queue ({error})"));
                }
            }
        }
        running.send(&self.device, work);
    }
}

impl Drop for QueueThread {
    fn drop(&mut self) {
        let Some(mut running) = self.running.get_mut().take() else { return };
        if running.progress.is_inherited() {
            return std::mem::forget(running);
        }
        // A wait may never end, and a message callback may release the queue on its own thread.
        if running.progress.may_block() || running.thread.thread().id() == thread::current().id() {
            let watchdog = running.watchdog.take();
            running.send(&self.device, QueueWork::Call(Box::new(move |_| drop(watchdog))));
        } else {
            drop(running.sender);
            has_joined(running.thread);
        }
    }
}

fn serve(device: &DeviceCore, work: &Receiver<QueueWork>, progress: &QueueProgress) {
    let queue = progress.object.id();
    let races = device.races.as_ref();
    for work in work {
        races.inspect(|races| races.schedule.await_turn(queue));
        let done = catch_unwind(AssertUnwindSafe(|| match work {
            QueueWork::Run(lists, _recordings, _unchecked) if device.alive().is_ok() => run(device, lists),
            QueueWork::Run(..) => {}
            QueueWork::Signal(fence, signal) => {
                fence.finish_signal(signal, races.map(|races| races.clock_of(queue)).unwrap_or_default());
            }
            QueueWork::Wait(fence, wait) => {
                let clock = fence.finish_wait(wait);
                races.inspect(|races| races.note_wait(queue, &clock));
            }
            QueueWork::Call(call) => call(device),
        }));
        if done.is_err() {
            fail(device, "a queue's thread panicked");
        }
        progress.finish_one();
        races.inspect(|races| races.schedule.finish_turn(queue));
    }
    races.inspect(|races| races.remove_queue(&device.checker, queue));
}

fn fail(device: &DeviceCore, why: &str) {
    let breach = breach!(InternalError, "{why}, which removes the device");
    device.report(&breach, &"ExecuteCommandLists");
    device.remove(Error::from(&breach));
}

fn run(device: &DeviceCore, submitted: SubmittedLists) {
    let ran = {
        let _mode = FloatMode::flush_denormals();
        execute::run(device, submitted)
    };
    if let Err((hung, position)) = ran.map_err(|hung| *hung) {
        device.report_at(&breach!(DeviceHung, "{hung}"), &position);
    }
}
