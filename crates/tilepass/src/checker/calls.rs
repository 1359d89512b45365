//! Commands outside passes: copies, resolves, clears, discards, predicates and presents.

use std::collections::BTreeSet;
use std::sync::Arc;

use tilepass_check::{Label, StepRun, StepStart, Surfaces};
use tilepass_report::{How, OriginKind, StepKind};
use tilepass_texture::{Mark, ResourceId};

use super::capture::{OutputState, StepEffects, StepOutput};
use super::piece::ResourcePiece;
use super::state::CheckerState;
use super::submission::SubmissionChecker;
use crate::access;
use crate::access::{AccessRange, Effect, ResourceAccess};
use crate::command::{Command, RecordedCommand, RecordedSite};
use crate::desc::{BarrierAccess, BarrierSync, CommandListType, FrameEnd, Subresources};
use crate::objects::ResourceData;

/// One access of a call.
struct CallPiece {
    piece: ResourcePiece,
    effect: Effect,
    usage: BarrierAccess,
    is_resolve: bool,
}

impl CallPiece {
    fn of(access: &ResourceAccess) -> CallPiece {
        let is_resolve = access.stage == BarrierSync::RESOLVE;
        CallPiece { piece: ResourcePiece::of(access), effect: access.effect, usage: access.usage, is_resolve }
    }

    /// What the timeline says of it. A copy is listed only if it leaves the device.
    fn action(&self, leaves_device: bool) -> Option<&'static str> {
        match self.effect {
            Effect::Read if self.is_resolve => Some("resolve"),
            Effect::Read => leaves_device.then_some("read"),
            Effect::Write | Effect::Transfer => self.is_resolve.then_some("write"),
            Effect::Fill => Some("clear"),
            Effect::Discard => Some("discard"),
        }
    }
}

impl SubmissionChecker<'_> {
    /// Runs `work`, which carries out the command. A copy or a resolve must carry the marks along.
    pub fn call(&self, recorded: &RecordedCommand, list: CommandListType, work: impl FnOnce()) {
        if !self.checker.tracks() {
            return work();
        }
        let mut accesses = Vec::new();
        access::for_each_access(&recorded.command, list, &mut |access| accesses.push(access));
        accesses.retain(|access| !access.range.is_empty());
        let is_readback = accesses
            .iter()
            .any(|access| access.effect == Effect::Transfer && access.resource.heap_type().is_cpu_visible());
        for access in &accesses {
            match access.effect {
                Effect::Read if is_readback => self.note_readback(access.resource),
                Effect::Read | Effect::Discard => {}
                _ => self.note_write(access.resource),
            }
        }
        let mut pieces: Vec<CallPiece> = accesses.iter().map(CallPiece::of).collect();
        // No pass could do it instead.
        if let Command::Transcode(_) = recorded.command {
            pieces.iter_mut().for_each(|piece| piece.is_resolve = false);
        }
        let exit = is_readback.then_some(How::Readback);
        let step = self
            .checker
            .update(|state| state.before_call(self.step_start(StepKind::Call, &recorded.position.site), &pieces, exit));
        self.note_step(&step);
        work();
        self.capture_call(&step, &pieces, is_readback);
        if is_readback || pieces.iter().any(|piece| piece.is_resolve) {
            self.checker.update(|state| state.after_transfer(&step, &pieces));
        }
    }

    /// Runs `show`, which reads a back buffer.
    pub fn present(&self, site: &RecordedSite, buffer: &Arc<ResourceData>, flip_discard: bool, show: impl FnOnce()) {
        let whole = AccessRange::whole(Subresources::all(&buffer.shape));
        let pieces = [CallPiece::of(&ResourceAccess::new(buffer, whole, Effect::Read, BarrierAccess::empty()))];
        let step = self
            .checker
            .track(|state| state.before_call(self.step_start(StepKind::Call, site), &pieces, Some(How::Present)));
        step.iter().for_each(|step| self.capture_call(step, &pieces, true));
        show();
        if let Some(step) = step.filter(|_| flip_discard) {
            self.checker.update(|state| state.undefine(OriginKind::Present, &step, &pieces[0].piece));
        }
        if self.checker.frame_end == FrameEnd::Present {
            self.end_frame();
        }
    }

    fn capture_call(&self, step: &StepRun, pieces: &[CallPiece], leaves_device: bool) {
        if !self.checker.capture.is_on() {
            return;
        }
        let mut state = self.checker.state.lock();
        let mut effects = StepEffects::default();
        for CallPiece { piece, effect, .. } in pieces {
            if *effect == Effect::Read {
                effects.reads.insert(piece.resource);
                effects.shown = effects.shown.or(leaves_device.then(|| piece.clone()));
                continue;
            }
            let is_copied =
                matches!(effect, Effect::Write | Effect::Transfer) && state.texture(piece.resource).is_some();
            let state = if is_copied { OutputState::Stored } else { OutputState::NotWorthReading };
            let is_replaced = *effect != Effect::Write;
            effects.outputs.push(StepOutput { piece: piece.clone(), state, format: None, is_replaced });
        }
        state.capture(step, &effects);
    }
}

impl CheckerState {
    /// `exit` says how what the call reads leaves the device, if it does.
    fn before_call(&mut self, start: StepStart, pieces: &[CallPiece], exit: Option<How>) -> StepRun {
        let names: Vec<(Label, &[u32])> = pieces
            .iter()
            .map(|CallPiece { piece, .. }| (self.label(piece.resource), &piece.subresources[..]))
            .collect();
        let first_surface = names.first().map(|(label, subresources)| (label, *subresources));
        let step = self.journal.step(StepStart { first_surface, ..start }, &names);
        self.journal.ledger().separate_passes(&step);
        self.list_call(&step, pieces, exit.is_some());
        for CallPiece { piece, effect, usage, is_resolve } in pieces {
            match effect {
                Effect::Read => {
                    let destination = pieces.last().filter(|_| *is_resolve).map(|last| last.piece.resource);
                    self.read_by_call(&step, piece, destination);
                    let is_predicate = *usage == BarrierAccess::INDIRECT_ARGUMENT;
                    if let Some(how) = exit.or(is_predicate.then_some(How::IndirectArg)) {
                        self.note_read_of_all(&step, how, piece);
                    }
                }
                Effect::Write | Effect::Transfer | Effect::Fill | Effect::Discard => {
                    self.write_by_call(&step, piece, *effect)
                }
            }
        }
        step
    }

    fn read_by_call(&mut self, step: &StepRun, piece: &ResourcePiece, resolved_into: Option<ResourceId>) {
        let subresources = || piece.subresources.iter().copied();
        self.paint(piece);
        if self.texture(piece.resource).is_none() {
            return;
        }
        let ledger = self.journal.ledger();
        match resolved_into {
            Some(destination) => {
                subresources().for_each(|index| ledger.resolve(step, piece.resource.0, index, destination.0))
            }
            None => ledger.read(step, piece.resource.0, subresources()),
        }
    }

    fn write_by_call(&mut self, step: &StepRun, piece: &ResourcePiece, effect: Effect) {
        self.take_memory(step, piece);
        if let Some(surfaces) = self.ledger_surfaces(piece.resource, &piece.subresources) {
            let ledger = self.journal.ledger();
            match effect {
                _ if piece.volume.is_some() => ledger.write_part(step, &surfaces),
                Effect::Fill => ledger.clear(step, &surfaces),
                Effect::Discard => ledger.discard(step, &surfaces),
                _ => ledger.overwrite(step, &surfaces),
            }
        }
        match effect {
            Effect::Fill if self.is_moved_into_pass(step, piece) => self.postpone_clear(step, piece),
            Effect::Fill => self.set_mark(piece, Mark::DEFINED),
            Effect::Discard => self.undefine(OriginKind::DiscardResource, step, piece),
            _ => {}
        }
    }

    fn after_transfer(&mut self, step: &StepRun, pieces: &[CallPiece]) {
        for CallPiece { piece, effect, is_resolve, .. } in pieces {
            match effect {
                Effect::Transfer if self.is_cpu_visible(piece.resource) => self.set_mark(piece, Mark::DEFINED),
                Effect::Read if *is_resolve && self.is_moved_into_pass(step, piece) => {
                    self.undefine(OriginKind::ResolveSource, step, &ResourcePiece { volume: None, ..piece.clone() });
                }
                _ => {}
            }
        }
    }

    /// Lists the call's textures in the timeline. Consecutive pieces of one texture and action make one row.
    fn list_call(&mut self, step: &StepRun, pieces: &[CallPiece], leaves_device: bool) {
        let mut rows = Vec::new();
        for alike in pieces.chunk_by(|a, b| (a.piece.resource, a.effect) == (b.piece.resource, b.effect)) {
            let Some(action) = alike[0].action(leaves_device) else { continue };
            let subresources: BTreeSet<u32> =
                alike.iter().flat_map(|one| one.piece.subresources.iter().copied()).collect();
            let surfaces = self.ledger_surfaces(alike[0].piece.resource, &Vec::from_iter(subresources));
            rows.extend(surfaces.map(|surfaces| (surfaces, action)));
        }
        self.journal.ledger().list_call(step, &rows);
    }

    /// `None` for a buffer, which has no traffic.
    fn ledger_surfaces(&self, id: ResourceId, subresources: &[u32]) -> Option<Surfaces> {
        Some(self.surfaces(
            &self.resources.get(&id).filter(|tracked| tracked.texture().is_some())?.data,
            subresources.to_vec(),
        ))
    }
}
