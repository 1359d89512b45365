//! Runs part of a dispatch, on a worker or on one tile.

use std::cell::RefCell;
use std::sync::atomic::AtomicU64;

use tilepass_shader::{Environment, Executor, Hung, Threads, Windows};

use crate::Dispatch;
use crate::read_log::{ReadLog, WorkHandle};

/// A dispatch, with what its threads need of their surroundings.
pub struct PreparedDispatch<'a> {
    pub dispatch: &'a Dispatch,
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
        let taint = if shader.tracks_marks() { self.handle.taint() } else { 0 };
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
        executor.dispatch(shader, *groups, threads, &environment, &mut |suspect, lanes| {
            log.borrow_mut().note_suspect(level, self.handle, suspect, lanes)
        })
    }
}
