//! `ID3D12CommandQueue`, on the program's side.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use parking_lot::Mutex;
use tilepass_check::SubmissionInfo;

use super::thread::{QueueThread, QueueWork};
use crate::checker::UncheckedWork;
use crate::debug::{Result, breach, require};
use crate::desc::{CommandListType, FrameEnd};
use crate::device::{Device, DeviceCore, Fence, named};
use crate::execute::SubmittedLists;
use crate::identity::Object;
use crate::record::CommandList;

/// Timestamps count nanoseconds.
pub const TIMESTAMP_FREQUENCY: u64 = 1_000_000_000;

/// `ID3D12CommandQueue`. Dropping it waits for the work that it can finish.
pub struct CommandQueue {
    pub(super) device: Arc<DeviceCore>,
    pub(super) object: Object,
    kind: CommandListType,
    pub(super) thread: QueueThread,
    /// The program has called `Wait` since the last submission.
    has_waited: AtomicBool,
    /// The device's count of the CPU's waits at the last submission.
    cpu_waits: AtomicU64,
    /// For each open event, whether it is the one that ends a frame.
    events: Mutex<Vec<bool>>,
}

named!(CommandQueue, |this| this.object);

impl Device {
    /// A queue with a thread of its own, for lists of this type.
    pub fn create_command_queue(&self, kind: CommandListType) -> Result<CommandQueue> {
        self.core.create("CreateCommandQueue", || {
            require!(kind != CommandListType::Bundle, QueueType, "there are no queues of bundles");
            let object = Object::new("queue");
            let thread =
                QueueThread::start(&self.core, &object).map_err(|error| breach!(OutOfMemory, "no thread: {error}"))?;
            self.core.adopt(&object);
            Ok(CommandQueue {
                device: self.core.clone(),
                object,
                kind,
                thread,
                has_waited: false.into(),
                cpu_waits: 0.into(),
                events: Mutex::default(),
            })
        })
    }
}

impl CommandQueue {
    /// The type of list that it executes.
    pub fn kind(&self) -> CommandListType {
        self.kind
    }

    /// A fence says when the lists have run. It returns at once, unless races are looked for.
    pub fn execute_command_lists(&self, lists: &[&CommandList]) {
        const CALL: &str = "ExecuteCommandLists";
        let mut accepted = Vec::new();
        let mut in_flight = Vec::new();
        let mut recordings = Vec::new();
        for list in lists {
            let recorded = self.device.attempt(CALL, || {
                require!(list.kind() != CommandListType::Bundle, ExecuteBundleOnQueue, "{list:?} is executed");
                require!(
                    list.kind() == self.kind,
                    ExecuteWrongType,
                    "{list:?} is of type {}, and {} of {}",
                    list.kind(),
                    self.object,
                    self.kind
                );
                list.recorded()
            });
            let Ok(recorded) = recorded else { continue };
            if self.device.checks_rules() {
                crate::validate::lifetime_breaches(recorded).for_each(|breach| self.device.report(&breach, &CALL));
                let allocators = recorded.allocations.iter().map(|allocation| &allocation.allocator.object);
                in_flight.extend(recorded.needs.iter().chain(allocators).map(Object::mark_in_flight));
                recordings.push(recorded.execution.mark_in_flight());
            }
            accepted.push(recorded.clone());
        }
        let denied_ids = self.device.info_queue.denied_ids();
        let submitted = SubmittedLists {
            lists: accepted,
            queue: self.object.clone(),
            kind: self.kind,
            info: self.next_submission(),
            denied_ids,
            in_flight,
        };
        self.thread.send(QueueWork::Run(submitted, recordings, self.device.checks_rules().then(UncheckedWork::begin)));
        self.device.let_queues_finish();
    }

    pub(super) fn next_submission(&self) -> SubmissionInfo {
        let cpu_waits = self.device.cpu_waits();
        SubmissionInfo {
            number: self.device.checker.next_submission(),
            queue: self.object.id(),
            follows_queue_wait: self.has_waited.swap(false, Relaxed),
            follows_cpu_wait: self.cpu_waits.swap(cpu_waits, Relaxed) != cpu_waits,
        }
    }

    /// `SetMarker`. It matters only if it is the [marker that ends a frame](crate::FrameEnd::Marker).
    pub fn set_marker(&self, name: &str) {
        if self.device.desc.frame_end.is_marker(name) {
            self.end_frame();
        }
    }

    /// `BeginEvent`. It matters only if it is the [event with which a frame ends](crate::FrameEnd::Marker).
    pub fn begin_event(&self, name: &str) {
        if let FrameEnd::Marker(_) = self.device.desc.frame_end {
            self.events.lock().push(self.device.desc.frame_end.is_marker(name));
        }
    }

    /// `EndEvent`
    pub fn end_event(&self) {
        if self.events.lock().pop() == Some(true) {
            self.end_frame();
        }
    }

    fn end_frame(&self) {
        self.thread.send(QueueWork::Call(Box::new(|device| device.checker.end_frame())));
    }

    /// Sets the fence once the work so far is done.
    pub fn signal(&self, fence: &Fence, value: u64) -> Result<()> {
        self.thread.send(QueueWork::Signal(fence.data().clone(), fence.data().enqueue_signal(value)));
        self.device.let_queues_finish();
        self.device.alive()
    }

    /// Holds later work back until the fence has reached the value, even if it is rewound afterwards.
    pub fn wait(&self, fence: &Fence, value: u64) -> Result<()> {
        self.has_waited.store(true, Relaxed);
        self.thread.send(QueueWork::Wait(fence.data().clone(), fence.data().enqueue_wait(value)));
        self.device.alive()
    }

    /// Blocks until the work so far is done, and fails if the device has been removed.
    pub fn wait_until_idle(&self) -> Result<()> {
        self.device.note_cpu_wait();
        let (done, wait) = std::sync::mpsc::channel::<()>();
        let queue = self.object.id();
        self.thread.send(QueueWork::Call(Box::new(move |device| {
            device.races.iter().for_each(|races| device.observe(&races.clock_of(queue)));
            drop(done);
        })));
        _ = wait.recv();
        self.device.alive()
    }

    /// What a timestamp query would give now.
    pub fn timestamp(&self) -> u64 {
        self.device.timestamp()
    }
}

impl Drop for CommandQueue {
    fn drop(&mut self) {
        self.device.release(&self.object);
    }
}
