//! Hands a submission's commands to the race detector, once their work has run.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use tilepass_report::Kind;
use tilepass_texture::ResourceId;

use super::submission::SubmittedLists;
use crate::access::{BindingRecord, PlaneAccess};
use crate::checker::SubmissionChecker;
use crate::command::{Barrier, Command, DrawCommand, RecordedCommand};
use crate::device::DeviceCore;
use crate::identity::InFlight;
use crate::race;
use crate::race::{BrokenRules, ShaderEffects, SubmissionHistory, Touch, TouchPlace};

/// The bytes of simultaneous-access targets that a submission compares, before and after each draw on them.
const MEASURED_TARGET_BYTES: u64 = 16 << 20;

enum RaceEvent {
    Barrier(Barrier),
    Touches(Vec<Touch>),
    /// A draw, or a dispatch of so many groups, with the surfaces that its pass keeps on the tile.
    Work {
        touches: Vec<Touch>,
        bindings: Arc<BindingRecord>,
        groups: [u32; 3],
        local_surfaces: Arc<[ResourceId]>,
    },
}

pub(super) struct PendingRaces<'a> {
    device: &'a DeviceCore,
    submitted: &'a SubmittedLists,
    checker: &'a SubmissionChecker<'a>,
    /// `None` unless races are looked for.
    history: Option<SubmissionHistory>,
    events: Vec<(TouchPlace, RaceEvent)>,
    local_surfaces: Arc<[ResourceId]>,
    measured_bytes: u64,
}

impl<'a> PendingRaces<'a> {
    pub fn new(
        device: &'a DeviceCore,
        submitted: &'a SubmittedLists,
        checker: &'a SubmissionChecker<'a>,
    ) -> PendingRaces<'a> {
        let history = device.races.as_ref().map(|races| {
            let mut history = races.begin(&submitted.queue, submitted.info, submitted.kind);
            submitted.lists.iter().for_each(|list| history.note_static_descriptors(list));
            history
        });
        PendingRaces {
            device,
            submitted,
            checker,
            history,
            events: Vec::new(),
            local_surfaces: Arc::default(),
            measured_bytes: 0,
        }
    }

    /// Some work does not run in this submission, though it may in the next.
    pub fn note_skipped_work(&mut self) {
        self.history.iter_mut().for_each(SubmissionHistory::note_blind_spot);
    }

    pub fn begin_pass(&mut self, accesses: &[PlaneAccess]) {
        let local = accesses.iter().filter(|access| access.local.is_some());
        self.local_surfaces = local.map(|access| access.plane.view.resource.id()).collect();
    }

    /// Any command but a draw, a dispatch or one that is carried out in memory.
    pub fn command(&mut self, recorded: &RecordedCommand) {
        match &recorded.command {
            _ if self.history.is_none() => {}
            Command::Barrier(barrier) => {
                self.events.push((self.place_of(recorded), RaceEvent::Barrier(barrier.clone())))
            }
            command => {
                if matches!(command, Command::EndPass(_)) {
                    self.local_surfaces = Arc::default();
                }
                self.push(recorded, self.touches_of(recorded));
            }
        }
    }

    fn place_of(&self, recorded: &RecordedCommand) -> TouchPlace {
        let is_between_steps =
            matches!(recorded.command, Command::Barrier(_) | Command::Indirect(_) | Command::SetPredication(_));
        TouchPlace::new(&recorded.position, self.checker.last_step().filter(|_| !is_between_steps))
    }

    pub fn touches_of(&self, recorded: &RecordedCommand) -> Vec<Touch> {
        if self.history.is_some() {
            race::touches_of_command(&recorded.command, recorded.position.call, self.submitted.kind)
        } else {
            Vec::new()
        }
    }

    pub fn push(&mut self, recorded: &RecordedCommand, touches: Vec<Touch>) {
        if let (Command::WriteImmediate { destination, .. }, Some(history)) = (&recorded.command, &mut self.history)
            && destination.resource.heap_type().is_cpu_visible()
        {
            history.note_marker();
        }
        if !touches.is_empty() {
            self.events.push((self.place_of(recorded), RaceEvent::Touches(touches)));
        }
    }

    /// The targets on which the draw must run alone, so that what it changes can be measured.
    pub fn targets_to_measure(&mut self, draw: &DrawCommand) -> Vec<Touch> {
        let Some(history) = &mut self.history else { return Vec::new() };
        let targets = race::simultaneous_targets(draw);
        self.measured_bytes += targets.iter().map(Touch::byte_count).sum::<u64>();
        if self.measured_bytes > MEASURED_TARGET_BYTES && !targets.is_empty() {
            history.note_blind_spot();
            return Vec::new();
        }
        targets
    }

    /// A draw or a dispatch. It has no `bindings` if it shares those of the draw before it.
    pub fn work(
        &mut self,
        recorded: &RecordedCommand,
        command: &Command,
        mut touches: Vec<Touch>,
        bindings: Option<&Arc<BindingRecord>>,
    ) {
        let groups = match command {
            Command::Draw(draw) if self.history.is_some() => {
                touches.extend(race::touches_of_draw(draw));
                [0; 3]
            }
            Command::DispatchRays(_) if self.history.is_some() => {
                touches.extend(race::touches_of_command(command, recorded.position.call, self.submitted.kind));
                [0; 3]
            }
            Command::Dispatch(dispatch) if self.history.is_some() || self.device.desc.looks_for(Kind::ShaderFault) => {
                dispatch.groups
            }
            _ => return,
        };
        let event = match bindings.cloned() {
            Some(bindings) => {
                RaceEvent::Work { touches, bindings, groups, local_surfaces: self.local_surfaces.clone() }
            }
            None => RaceEvent::Touches(touches),
        };
        self.events.push((TouchPlace::new(&recorded.position, self.checker.last_step()), event));
    }

    /// All the work so far has run, and been validated.
    pub fn catch_up(&mut self) {
        for (place, event) in self.events.drain(..) {
            match (event, &mut self.history) {
                (RaceEvent::Work { touches, bindings, groups, local_surfaces }, history) => {
                    let effects = ShaderEffects::of(&bindings, &local_surfaces);
                    self.device.checker.report_races(effects.group_races(&place, groups, self.submitted.info.number));
                    if let Some(history) = history {
                        history.command(&place, touches, Some(effects));
                    }
                }
                (RaceEvent::Touches(touches), Some(history)) => history.command(&place, touches, None),
                (RaceEvent::Barrier(barrier), Some(history)) => history.barrier(&place, &barrier),
                (_, None) => {}
            }
        }
    }

    /// Reports the races, but for those that a broken rule explains. Returns the objects that want a barrier.
    pub fn finish(mut self, broken: &BrokenRules, in_flight: Vec<InFlight>) -> FxHashSet<u64> {
        self.catch_up();
        let both = self.device.races.as_ref().zip(self.history);
        both.map(|(races, history)| races.finish(&self.device.checker, history, broken, in_flight)).unwrap_or_default()
    }
}
