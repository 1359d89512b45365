//! Dispatches, on all workers or on one tile.

use std::cell::RefCell;
use std::sync::Arc;

use tilepass_shader::{BoundShader, Environment, Executor, Hung, Threads, Windows};

use crate::undefined::{Author, ReadLog};
use crate::{Counters, Statistic};

#[derive(Clone)]
pub struct Dispatch {
    pub shader: Arc<BoundShader>,
    pub groups: [u32; 3],
    pub counters: Option<Arc<Counters>>,
}

/// A dispatch, with what its threads need of their surroundings.
pub(crate) struct Launch<'a> {
    pub dispatch: &'a Dispatch,
    pub author: Author<'a>,
    pub instruction_limit: u64,
}

impl Dispatch {
    pub(crate) fn group_count(&self) -> u64 {
        self.groups.into_iter().map(u64::from).fold(1, u64::saturating_mul)
    }

    pub(crate) fn group_size(&self) -> [u32; 3] {
        self.shader.shader().reflection().thread_group
    }

    pub(crate) fn thread_count(&self) -> u64 {
        self.group_size().into_iter().map(u64::from).fold(self.group_count(), u64::saturating_mul)
    }

    pub(crate) fn count_threads(&self) {
        if let Some(counters) = &self.counters {
            counters.add(Statistic::ComputeInvocations, self.thread_count());
        }
    }
}

impl Launch<'_> {
    pub fn run(
        &self,
        executor: &mut Executor,
        threads: Threads,
        windows: Option<&dyn Windows>,
        log: &mut ReadLog,
    ) -> Result<(), Hung> {
        let Dispatch { shader, groups, .. } = self.dispatch;
        let taint = if shader.tracks_marks() { self.author.taint() } else { 0 };
        let log = RefCell::new(log);
        let instruction_limit = self.instruction_limit;
        let needs_locations = &|kind| log.borrow_mut().needs_locations(self.author, kind);
        let level = executor.level();
        let environment = Environment { windows, taint, needs_locations, instruction_limit, ..Environment::default() };
        executor.dispatch(shader, *groups, threads, &environment, &mut |suspect, lanes| {
            log.borrow_mut().note_suspect(level, self.author, suspect, lanes)
        })
    }
}
