//! The state of a list while it records.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;
use tilepass_raster::Topology;

use super::bundles::BundleCall;
use super::list::ListPhase;
use super::static_bindings::StaticBindings;
use crate::access;
use crate::command::{Command, DrawState, ListPosition, RecordedCommand, RecordedList, RenderPass};
use crate::debug::{Breach, Consequence, Error, Result, Rule, RuleResult, breach, require};
use crate::desc::CommandListType;
use crate::device::DeviceCore;
use crate::identity::Object;
use crate::objects::{AllocatorLease, AllocatorUse, PipelineData, Query, RootArguments, StateObjectData};

/// The least that a list must be able to do to take a call.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ListAbility {
    Graphics,
    Compute,
    Copy,
}

/// A call's name, and where it is allowed: on DIRECT lists, inside passes or outside, unless said otherwise.
#[derive(Clone, Copy)]
pub(super) struct ListCall {
    pub name: &'static str,
    needs: ListAbility,
    in_bundles: bool,
    in_passes: bool,
}

impl ListCall {
    pub const fn new(name: &'static str) -> ListCall {
        ListCall { name, needs: ListAbility::Graphics, in_bundles: false, in_passes: true }
    }

    pub const fn on_compute_lists(self) -> ListCall {
        ListCall { needs: ListAbility::Compute, ..self }
    }

    pub const fn on_copy_lists(self) -> ListCall {
        ListCall { needs: ListAbility::Copy, ..self }
    }

    pub const fn in_bundles(self) -> ListCall {
        ListCall { in_bundles: true, ..self }
    }

    pub const fn outside_passes(self) -> ListCall {
        ListCall { in_passes: false, ..self }
    }

    pub const fn anywhere(self) -> ListCall {
        self.on_copy_lists().in_bundles()
    }
}

/// What `ClearState` resets.
pub(super) struct BoundState {
    pub pipeline: Option<Arc<PipelineData>>,
    /// At most one of this and the pipeline is set.
    pub state_object: Option<Arc<StateObjectData>>,
    pub topology: Option<Topology>,
    pub draw: Arc<DrawState>,
    /// By [`BindPoint`](super::BindPoint).
    pub arguments: [Arc<RootArguments>; 2],
    /// No targets have been set since a pass ended.
    pub is_after_pass: bool,
}

impl Default for BoundState {
    /// Lists share these parts until they change them.
    fn default() -> BoundState {
        static DRAW: LazyLock<Arc<DrawState>> = LazyLock::new(Arc::default);
        static ARGUMENTS: LazyLock<[Arc<RootArguments>; 2]> = LazyLock::new(Default::default);
        BoundState {
            pipeline: None,
            state_object: None,
            topology: None,
            draw: DRAW.clone(),
            arguments: ARGUMENTS.clone(),
            is_after_pass: false,
        }
    }
}

pub(super) struct ListRecorder {
    pub device: Arc<DeviceCore>,
    pub kind: CommandListType,
    pub bound: BoundState,
    pub position: ListPosition,
    pub open_pass: Option<Arc<RenderPass>>,
    /// The last pass of this list, if it suspended.
    pub suspended: Option<Arc<RenderPass>>,
    pub open_queries: Vec<Query>,
    pub static_bindings: StaticBindings,
    pub allocations: Vec<AllocatorUse>,
    pub passes: u32,
    pub draws: u32,
    pub bundle_calls: Vec<(ListCall, BundleCall)>,
    commands: Vec<RecordedCommand>,
    needs: FxHashMap<u64, Object>,
    has_frame_marker: bool,
    failure: Option<Error>,
    lease: AllocatorLease,
}

impl ListRecorder {
    pub fn new(device: Arc<DeviceCore>, list: Object, kind: CommandListType, lease: AllocatorLease) -> ListRecorder {
        ListRecorder {
            device,
            kind,
            bound: BoundState::default(),
            position: ListPosition {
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
            static_bindings: StaticBindings::default(),
            allocations: vec![lease.0.clone()],
            passes: 0,
            draws: 0,
            bundle_calls: Vec::new(),
            commands: Vec::new(),
            needs: FxHashMap::default(),
            has_frame_marker: false,
            failure: None,
            lease,
        }
    }

    pub fn run(&mut self, call: ListCall, body: impl FnOnce(&mut ListRecorder) -> RuleResult) {
        self.position.call = call.name;
        self.position.draw = None;
        self.position.pass = self.open_pass.is_some().then_some(self.passes);
        if let Err(breach) = self.allows(call).and_then(|()| body(self)) {
            self.report(&breach);
        }
    }

    fn allows(&self, call: ListCall) -> RuleResult {
        let is_supported = match self.kind {
            CommandListType::Direct => true,
            CommandListType::Compute => call.needs != ListAbility::Graphics,
            CommandListType::Copy => call.needs == ListAbility::Copy,
            CommandListType::Bundle => {
                require!(call.in_bundles, CallOnBundle, "a bundle cannot hold this call");
                true
            }
        };
        require!(
            is_supported || call.needs == ListAbility::Graphics,
            ComputeCallOnCopyList,
            "the list is of type {}",
            self.kind
        );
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
    pub fn or_report<T>(&mut self, checked: RuleResult<T>) -> Option<T> {
        checked.inspect_err(|breach| self.report(breach)).ok()
    }

    /// Checks a rule that changes nothing when it is broken, if rules are checked.
    pub fn note(&self, rule: impl FnOnce(&ListRecorder) -> RuleResult) {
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
            access::for_each_named_object(&command, |object| self.need(object));
            if let Err(breach) = self.static_bindings.note_writes(&command, self.kind) {
                self.report(&breach);
            }
        }
        let position = self.here(command.pipeline());
        self.commands.push(RecordedCommand { command, position });
    }

    pub fn note_marker(&mut self, name: &str) {
        self.has_frame_marker |= self.device.desc.frame_end.is_marker(name);
    }

    pub fn here(&self, pipeline: Option<&PipelineData>) -> ListPosition {
        let checker = &self.device.checker;
        let ListPosition { list, call, markers, .. } = &self.position;
        let site = match pipeline {
            Some(pipeline) => checker.draw_site(call, list, markers, pipeline),
            None => checker.site(call, list, markers),
        };
        ListPosition { site, ..self.position.clone() }
    }

    pub fn draw_state(&mut self) -> &mut DrawState {
        Arc::make_mut(&mut self.bound.draw)
    }

    pub fn finish(mut self) -> Result<ListPhase> {
        self.run(ListCall::new("Close").anywhere(), |recorder| {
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
            return Ok(ListPhase::ClosedBundle(self.bundle_calls, self.lease.0.clone()));
        }
        let mut needs: Vec<Object> = self.needs.into_values().collect();
        needs.sort_by_key(Object::id);
        let empty = RecordedList::empty(self.position.list);
        let commands = self.commands;
        let allocations = self.allocations;
        Ok(ListPhase::Closed(Arc::new(RecordedList {
            commands,
            needs,
            allocations,
            static_descriptors: self.static_bindings.into_descriptors(),
            has_frame_marker: self.has_frame_marker,
            ..empty
        })))
    }
}
