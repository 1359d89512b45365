//! The state of a list while it records.

use super::allocator::{Allocation, Lease};
use super::step::Step;
use super::{CommandListType, Phase};
use crate::command::{Command, DrawState, Pass, Place, Recorded, RecordedList};
use crate::device::DeviceCore;
use crate::error::{Error, Result};
use crate::object::Object;
use crate::pipeline::PipelineData;
use crate::query::Query;
use crate::root_signature::RootArguments;
use crate::rules::{Breach, Check, Consequence, Rule, breach, require};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use tilepass_raster::Topology;

/// The least that a list must be able to do to take a call.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Needs {
    Graphics,
    Compute,
    Copy,
}

/// A call's name, and where it is allowed: on DIRECT lists, inside passes or outside, unless said otherwise.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub name: &'static str,
    needs: Needs,
    in_bundles: bool,
    in_passes: bool,
}

impl Call {
    pub const fn new(name: &'static str) -> Call {
        Call { name, needs: Needs::Graphics, in_bundles: false, in_passes: true }
    }

    pub const fn on_compute_lists(self) -> Call {
        Call { needs: Needs::Compute, ..self }
    }

    pub const fn on_copy_lists(self) -> Call {
        Call { needs: Needs::Copy, ..self }
    }

    pub const fn in_bundles(self) -> Call {
        Call { in_bundles: true, ..self }
    }

    pub const fn outside_passes(self) -> Call {
        Call { in_passes: false, ..self }
    }

    pub const fn anywhere(self) -> Call {
        self.on_copy_lists().in_bundles()
    }
}

/// What `ClearState` resets.
#[derive(Default)]
pub(super) struct Bound {
    pub pipeline: Option<Arc<PipelineData>>,
    pub topology: Option<Topology>,
    pub draw: Arc<DrawState>,
    /// By [`BindPoint`](super::BindPoint).
    pub arguments: [Arc<RootArguments>; 2],
    /// No targets have been set since a pass ended.
    pub is_after_pass: bool,
}

pub(super) struct Recorder {
    pub device: Arc<DeviceCore>,
    pub kind: CommandListType,
    pub bound: Bound,
    pub place: Place,
    pub open_pass: Option<Arc<Pass>>,
    /// The last pass of this list, if it suspended.
    pub suspended: Option<Arc<Pass>>,
    pub open_queries: Vec<Query>,
    pub allocations: Vec<Allocation>,
    pub passes: u32,
    pub draws: u32,
    pub bundle_steps: Vec<(Call, Step)>,
    commands: Vec<Recorded>,
    needs: FxHashMap<u64, Object>,
    failure: Option<Error>,
    lease: Lease,
}

impl Recorder {
    pub fn new(device: Arc<DeviceCore>, list: Object, kind: CommandListType, lease: Lease) -> Recorder {
        Recorder {
            device,
            kind,
            bound: Bound::default(),
            place: Place {
                list,
                call: "Reset",
                pass: None,
                draw: None,
                markers: Default::default(),
                site: Default::default(),
            },
            open_pass: None,
            suspended: None,
            open_queries: Vec::new(),
            allocations: vec![lease.0.clone()],
            passes: 0,
            draws: 0,
            bundle_steps: Vec::new(),
            commands: Vec::new(),
            needs: FxHashMap::default(),
            failure: None,
            lease,
        }
    }

    pub fn run(&mut self, call: Call, body: impl FnOnce(&mut Recorder) -> Check) {
        self.place.call = call.name;
        self.place.draw = None;
        self.place.pass = self.open_pass.is_some().then_some(self.passes);
        if let Err(breach) = self.allows(call).and_then(|()| body(self)) {
            self.report(&breach);
        }
    }

    fn allows(&self, call: Call) -> Check {
        let is_supported = match self.kind {
            CommandListType::Direct => true,
            CommandListType::Compute => call.needs != Needs::Graphics,
            CommandListType::Copy => call.needs == Needs::Copy,
            CommandListType::Bundle => {
                require!(call.in_bundles, CallOnBundle, "a bundle cannot hold this call");
                true
            }
        };
        require!(is_supported, CallOnWrongList, "the list is of type {}", self.kind);
        require!(call.in_passes || self.open_pass.is_none(), CallInsidePass, "the pass has not ended");
        Ok(())
    }

    pub fn report(&mut self, breach: &Breach) {
        self.device.report_at(breach, &self.here(None));
        if matches!(breach.rule().facts().consequence, Consequence::RemovesList | Consequence::Fails) {
            self.failure.get_or_insert_with(|| breach.into());
        }
    }

    /// Reports the breach, if that is what it is, and lets the call go on.
    pub fn or_report<T>(&mut self, checked: Check<T>) -> Option<T> {
        checked.inspect_err(|breach| self.report(breach)).ok()
    }

    /// Checks a rule that changes nothing when it is broken, if rules are checked.
    pub fn note(&self, rule: impl FnOnce(&Recorder) -> Check) {
        if self.device.checks_rules()
            && let Err(breach) = rule(self)
        {
            self.device.report_at(&breach, &self.here(None));
        }
    }

    /// The program must keep `object` until the list has run.
    pub fn need(&mut self, object: &Object) {
        if self.device.checks_rules() {
            self.needs.entry(object.id()).or_insert_with(|| object.clone());
        }
    }

    pub fn push(&mut self, command: Command) {
        if self.device.checks_rules() {
            crate::rules::uses::for_each_named_object(&command, |object| self.need(object));
        }
        let place = self.here(command.pipeline());
        self.commands.push(Recorded { command, place });
    }

    fn here(&self, pipeline: Option<&PipelineData>) -> Place {
        let (checker, Place { list, call, markers, .. }) = (&self.device.checker, &self.place);
        let site = match pipeline {
            Some(pipeline) => checker.draw_site(call, list, markers, pipeline),
            None => checker.site(call, list, markers),
        };
        Place { site, ..self.place.clone() }
    }

    pub fn draw_state(&mut self) -> &mut DrawState {
        Arc::make_mut(&mut self.bound.draw)
    }

    pub fn finish(mut self) -> Result<Phase> {
        self.run(Call::new("Close").anywhere(), |recorder| {
            for query in std::mem::take(&mut recorder.open_queries) {
                recorder.report(&breach!(QueryLeftOpen, "query {} of {} is open", query.index, query.heap.object));
                recorder.push(Command::EndQuery(query));
            }
            recorder
                .open_pass
                .as_ref()
                .map_or(Ok(()), |_| Err(Breach::new(Rule::CloseInsidePass, "the pass has not ended")))
        });
        if let Some(failure) = self.failure {
            return Err(failure);
        }
        if self.kind == CommandListType::Bundle {
            return Ok(Phase::ClosedBundle(self.bundle_steps, self.lease.0.clone()));
        }
        let mut needs: Vec<Object> = self.needs.into_values().collect();
        needs.sort_by_key(Object::id);
        let (empty, commands, allocations) =
            (RecordedList::empty(self.place.list, self.kind), self.commands, self.allocations);
        Ok(Phase::Closed(Arc::new(RecordedList { commands, needs, allocations, ..empty })))
    }
}
