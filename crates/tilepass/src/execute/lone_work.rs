//! Dispatches of compute shaders and of rays that need no tile.

use std::sync::Arc;
use std::time::Instant;

use tilepass_raster::{Counters, Observer, Renderer};
use tilepass_shader::Hung;
use tilepass_texture::{ReadKind, ReadSet};

use super::bind::{BindListeners, Binder};
use super::chain::RunResult;
use super::memory_use::MemoryUse;
use super::misuses;
use super::shader_tables::TableBinder;
use crate::access::BindingRecord;
use crate::checker::{CheckedPass, SubmissionChecker, shader_faults};
use crate::command::{DispatchCommand, RaysCommand, RecordedCommand, RecordedSite};
use crate::device::DeviceCore;
use crate::record;

/// All earlier work has run.
pub(super) struct LoneWork<'a> {
    device: &'a DeviceCore,
    recorded: &'a RecordedCommand,
    checked: CheckedPass<'a>,
}

impl<'a> LoneWork<'a> {
    pub fn begin(
        device: &'a DeviceCore,
        checker: &'a SubmissionChecker<'a>,
        recorded: &'a RecordedCommand,
    ) -> LoneWork<'a> {
        LoneWork { device, recorded, checked: checker.begin_dispatch(&recorded.position.site) }
    }

    pub fn dispatch(
        mut self,
        dispatch: &DispatchCommand,
        counters: Option<Arc<Counters>>,
    ) -> RunResult<Option<Arc<BindingRecord>>> {
        let mut listeners = BindListeners { memory_use: &mut MemoryUse::default(), checked: &mut self.checked };
        let (bound, bindings) = Binder::new(self.device, Arc::default()).dispatch(dispatch, &mut listeners);
        let bound = tilepass_raster::Dispatch { counters, ..bound };
        let reads = self.run(|renderer, observer| renderer.dispatch(&bound, Some(observer)))?;
        self.end(bindings.as_deref(), reads);
        Ok(bindings)
    }

    pub fn dispatch_rays(mut self, rays: &RaysCommand) -> RunResult<Option<Arc<BindingRecord>>> {
        let (device, position) = (self.device, &self.recorded.position);
        let mut listeners = BindListeners { memory_use: &mut MemoryUse::default(), checked: &mut self.checked };
        let mut tables = TableBinder::new(device, rays);
        let bound = match record::rays_are_dispatchable(rays).and_then(|()| tables.bind(&mut listeners)) {
            Ok(Some(bound)) => bound,
            refused => {
                refused.err().inspect(|breach| device.report_at(breach, position));
                self.end(None, ReadSet::default());
                return Ok(None);
            }
        };
        let reads = self.run(|renderer, observer| renderer.dispatch_rays(&bound, Some(observer)))?;
        let bindings = tables.finish(position).map(Arc::new);
        self.end(bindings.as_deref(), reads);
        Ok(bindings)
    }

    fn run(&mut self, work: impl FnOnce(&mut Renderer, &dyn Observer) -> Result<ReadSet, Hung>) -> RunResult<ReadSet> {
        self.checked.note_work(self.recorded, None);
        let started = Instant::now();
        let reads = work(&mut self.device.renderer.lock(), &LoneObserver(&self.checked, &self.recorded.position.site));
        self.checked.note_time(started.elapsed());
        reads.map_err(|hung| Box::new((hung, self.recorded.position.clone())))
    }

    pub fn end(mut self, bindings: Option<&BindingRecord>, reads: ReadSet) {
        let position = &self.recorded.position;
        for (shader, fault) in bindings.into_iter().flat_map(shader_faults) {
            self.checked.shader_fault(&position.site, 0, shader, fault, !reads.is_empty());
        }
        self.checked.read(&position.site, 0, reads);
        if let Some(bindings) = bindings {
            misuses::report(self.device, bindings, |_| position);
            self.checked.used(bindings);
        }
        self.checked.end();
    }
}

struct LoneObserver<'a>(&'a CheckedPass<'a>, &'a RecordedSite);

impl Observer for LoneObserver<'_> {
    fn taint(&self, _: usize) -> u32 {
        self.0.taint(self.1, 0)
    }

    fn needs_locations(&self, _: usize, kind: ReadKind) -> bool {
        self.0.needs_locations(kind)
    }
}
