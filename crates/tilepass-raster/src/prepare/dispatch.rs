//! Runs part of a dispatch, on a worker or on one tile.

use std::cell::RefCell;
use std::sync::atomic::AtomicU64;

use tilepass_shader::{Environment, Executor, Hung, SuspectCallback, Threads, Windows};

use crate::Dispatch;
use crate::read_log::{ReadLog, WorkHandle};

pub struct PreparedDispatch<'a> {
    pub dispatch: &'a Dispatch,
    pub context: DispatchContext<'a>,
}

/// What the threads of a dispatch need of their surroundings.
pub struct DispatchContext<'a> {
    pub handle: WorkHandle<'a>,
    pub instruction_limit: u64,
    pub long_batches: &'a AtomicU64,
}

impl PreparedDispatch<'_> {
    pub fn run(
        &self,
        executor: &mut Executor,
        threads: Threads,
        windows: Option<&dyn Windows>,
        log: &mut ReadLog,
    ) -> Result<(), Hung> {
        let Dispatch { shader, groups, .. } = self.dispatch;
        self.context.run(executor, shader.tracks_marks(), windows, log, |executor, environment, report| {
            executor.dispatch(shader, *groups, threads, environment, report)
        })
    }
}

impl DispatchContext<'_> {
    /// Gives `body` its environment, and a callback that logs undefined reads.
    pub fn run(
        &self,
        executor: &mut Executor,
        tracks_marks: bool,
        windows: Option<&dyn Windows>,
        log: &mut ReadLog,
        body: impl FnOnce(&mut Executor, &Environment, SuspectCallback) -> Result<(), Hung>,
    ) -> Result<(), Hung> {
        let taint = if tracks_marks { self.handle.taint() } else { 0 };
        let log = RefCell::new(log);
        let needs_locations = &|kind| log.borrow_mut().needs_locations(self.handle, kind);
        let level = executor.level();
        let environment = Environment {
            windows,
            taint,
            needs_locations,
            instruction_limit: self.instruction_limit,
            long_batches: Some(self.long_batches),
            work: self.handle.work,
            ..Environment::default()
        };
        body(executor, &environment, &mut |suspect, lanes| {
            log.borrow_mut().note_suspect(level, self.handle, suspect, lanes)
        })
    }
}
