//! Turns the blames that reach a result into faults.

use tilepass_lanes::{GROUP, GROUPS, Group, LaneMask, Row, ZERO_ROW, lanes_mut, lanes_of};
use tilepass_texture::{Input, ResourceId};

use super::descriptors::lanes_below;
use super::{Inspector, thread_name};
use crate::exec::Executor;
use crate::exec::machine::Machine;
use crate::fault::{Blame, FaultSet};
use crate::ir::ArrayId;
use crate::lane_sets::{NO_LANES, and, lanes, or, without};
use crate::program::{Operand, RuntimeCall, Storage};
use crate::{BoundShader, Boundary, FaultKind, OutputSlot, ShaderFault, SourceInstruction, Wire};

/// The reads behind one blame in one batch of a replay.
pub struct Culprit {
    blame: Blame,
    frame: usize,
    /// But for where each lane read.
    kind: FaultKind,
    resource: Option<ResourceId>,
    lanes: LaneMask,
    /// Where each lane first read.
    places: Row,
}

/// A pixel shader's output that has blames, until it is known where it lands.
pub struct HeldOutput {
    slot: OutputSlot,
    source: SourceInstruction,
    lanes: LaneMask,
    blames: Row,
}

/// The lanes in which a pixel shader's output changed the picture.
pub struct Landing {
    pub lanes: LaneMask,
    /// The target that it was written to. `None` if it only weighed or decided something, which a NaN may.
    pub target: Option<ResourceId>,
}

fn placed(mut kind: FaultKind, place: u32) -> FaultKind {
    if let FaultKind::OutOfBounds { at, .. } | FaultKind::UnwrittenGroupMemory { word: at } = &mut kind {
        *at = place;
    }
    kind
}

impl Inspector {
    /// The fault behind a lane's blame. `sink` is where it mattered, and `to` the output by which it leaves the stage.
    fn fault_of(&self, blame: u32, lane: usize, to: Option<Wire>, sink: ShaderFault) -> Option<ShaderFault> {
        let blame = Blame::from_word(blame)?;
        Some(match blame {
            Blame::NanInput(wire) => ShaderFault { kind: FaultKind::Nan { from: Some(wire), to }, ..sink },
            Blame::NanMadeBy(instruction) => {
                ShaderFault { kind: FaultKind::Nan { from: None, to }, instruction, ..sink }
            }
            Blame::OutOfBounds(instruction) | Blame::UnwrittenGroupMemory(instruction) => {
                let (culprit, lane) = self.culprit(blame, lane)?;
                let kind = placed(culprit.kind, lanes_of(&culprit.places)[lane]);
                ShaderFault { kind, instruction, resource: culprit.resource, ..sink }
            }
            // The next stage hears of these from their witnesses.
            Blame::UnsetInput(_) | Blame::UnsetLocal if to.is_some() => return None,
            Blame::UnsetInput(wire) => ShaderFault { kind: FaultKind::UnsetInput(wire), resource: None, ..sink },
            Blame::UnsetLocal => ShaderFault { kind: FaultKind::UnsetLocal, resource: None, ..sink },
        })
    }

    /// The lane's own read, or else one by the first lane that may have handed it on.
    fn culprit(&self, blame: Blame, lane: usize) -> Option<(&Culprit, usize)> {
        let mut culprits = self.culprits.iter().filter(|culprit| culprit.blame == blame);
        let has_lane =
            |culprit: &&Culprit| culprit.frame == self.frame && culprit.lanes[lane / GROUP] >> (lane % GROUP) & 1 != 0;
        let own = culprits.clone().find(has_lane).map(|culprit| (culprit, lane));
        own.or_else(|| {
            let neighbours = self.groups.lanes_around(lane);
            culprits.find_map(|culprit| Some((culprit, lanes(and(culprit.lanes, neighbours)).next()?)))
        })
    }
}

impl Machine<'_> {
    /// Some lanes went past an end. A write is a fault, and a read gets a blame in the result `component`.
    pub(super) fn found_outside(
        &mut self,
        call: &RuntimeCall,
        component: usize,
        outside: LaneMask,
        kind: FaultKind,
        resource: Option<ResourceId>,
        place: impl Fn(&Self, usize) -> u32,
    ) {
        if matches!(kind, FaultKind::OutOfBounds { writes: true, .. }) {
            lanes(outside).for_each(|lane| self.report(placed(kind, place(self, lane)), call, lane, resource));
        } else {
            self.blame_reads(call, component, outside, kind, resource, place);
        }
    }

    pub(super) fn blame_reads(
        &mut self,
        call: &RuntimeCall,
        component: usize,
        readers: LaneMask,
        kind: FaultKind,
        resource: Option<ResourceId>,
        place: impl Fn(&Self, usize) -> u32,
    ) {
        self.inspector.wants_replay |= readers != NO_LANES;
        let Some(result) = call.results[component].filter(|_| readers != NO_LANES) else { return };
        let is_outside = matches!(kind, FaultKind::OutOfBounds { .. });
        let blame = if is_outside { Blame::OutOfBounds(call.source) } else { Blame::UnwrittenGroupMemory(call.source) };
        let Inspector { frame, culprits, .. } = &mut *self.inspector;
        let known =
            culprits.iter().rposition(|each| (each.blame, each.frame, each.resource) == (blame, *frame, resource));
        let culprit = known.unwrap_or_else(|| {
            culprits.push(Culprit { blame, frame: *frame, kind, resource, lanes: NO_LANES, places: ZERO_ROW });
            culprits.len() - 1
        });
        let earlier = culprits[culprit].lanes;
        culprits[culprit].lanes = or(earlier, readers);
        for lane in lanes(without(readers, earlier)) {
            lanes_mut(&mut self.inspector.culprits[culprit].places)[lane] = place(self, lane);
        }
        let blames = lanes_mut(&mut self.frame.rows[result as usize]);
        lanes(readers).for_each(|lane| blames[lane] = blame.word());
    }

    pub(super) fn check_array_bounds(&mut self, array: ArrayId, writes: bool, call: &RuntimeCall, mask: LaneMask) {
        self.clear_results(call);
        let (boundary, size) = match &self.program.arrays[array as usize] {
            Storage::Shared(words) => (Boundary::GroupArray, words.len() as u32),
            Storage::Private(rows) => (Boundary::LocalArray, rows.len() as u32),
            Storage::Table(words) => (Boundary::LocalArray, words.len() as u32),
            Storage::Payload => return,
        };
        let outside = without(mask, lanes_below(self.level, self.input(call.args[0]), size, &mask));
        let kind = FaultKind::OutOfBounds { boundary, writes, at: 0, size };
        self.found_outside(call, 0, outside, kind, None, |machine, lane| machine.input(call.args[0]).lane(lane));
    }

    pub(super) fn report_blames(
        &mut self,
        call: &RuntimeCall,
        blame: Operand,
        mask: LaneMask,
        to: Option<Wire>,
        resource: Option<ResourceId>,
    ) {
        let work = self.invocation.environment.work;
        for lane in lanes(self.lanes_where(blame, mask)) {
            let thread = self.thread(lane);
            let sink = ShaderFault { kind: FaultKind::UnsetLocal, work, instruction: call.source, thread, resource };
            if let Some(fault) = self.inspector.fault_of(self.input(blame).lane(lane), lane, to, sink) {
                self.inspector.found.add(fault);
            }
        }
    }

    pub(super) fn hold_output(&mut self, slot: OutputSlot, call: &RuntimeCall, live: LaneMask) {
        let lanes = self.lanes_where(call.args[0], live);
        if lanes != NO_LANES {
            let blames = match self.input(call.args[0]) {
                Input::Uniform(blame) => [Group::splat(blame); GROUPS],
                Input::Lanes(row) => std::array::from_fn(|group| row[group]),
            };
            self.inspector.outputs.push(HeldOutput { slot, source: call.source, lanes, blames });
        }
    }
}

impl Executor {
    /// Whether the last run, which was of the pixel shader `bound`, needs [`Executor::land_outputs`].
    #[inline]
    pub fn has_blamed_outputs(&self, bound: &BoundShader) -> bool {
        !self.inspector.outputs.is_empty() && bound.shader().is_inspected()
    }

    /// Records the faults behind those outputs of the last run that changed the picture.
    pub fn land_outputs(
        &self,
        bound: &BoundShader,
        work: usize,
        pixels: [&Row; 2],
        landing: impl Fn(OutputSlot) -> Landing,
    ) {
        let mut found = FaultSet::default();
        for output in &self.inspector.outputs {
            let Landing { lanes: landed, target } = landing(output.slot);
            for lane in lanes(and(output.lanes, landed)) {
                let thread = thread_name(bound.shader().reflection(), &self.frames[0], Some(pixels), lane);
                let sink = ShaderFault {
                    kind: FaultKind::UnsetLocal,
                    work,
                    instruction: output.source,
                    thread,
                    resource: target,
                };
                let fault = self.inspector.fault_of(lanes_of(&output.blames)[lane], lane, None, sink);
                let counts = |fault: &ShaderFault| target.is_some() || !matches!(fault.kind, FaultKind::Nan { .. });
                fault.filter(counts).into_iter().for_each(|fault| found.add(fault));
            }
        }
        if !found.is_empty() {
            let mut shared = bound.shared_faults();
            found.iter().for_each(|fault| shared.faults.add(fault));
        }
    }
}
