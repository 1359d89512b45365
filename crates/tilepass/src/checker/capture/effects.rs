//! What one run of a step read and wrote.

use std::time::Duration;

use rustc_hash::FxHashSet;
use tilepass_check::{Begin, End};
use tilepass_texture::{Format, ResourceId};

use crate::access;
use crate::access::{BindingRecord, Certainty, Effect, PlaneAccess, ResourceAccess};
use crate::checker::piece::ResourcePiece;
use crate::command::{Command, DrawCommand, RecordedCommand};
use crate::desc::CommandListType;

/// What memory holds of an output once its step has run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::checker) enum OutputState {
    Stored,
    /// It is about to be discarded, and is there only for its thumbnail.
    Discarded,
    /// A clear that is still pending, a discard, or an upload that may hold padding.
    NotWorthReading,
}

pub(in crate::checker) struct StepOutput {
    pub piece: ResourcePiece,
    pub state: OutputState,
    /// That of its view, if it has one.
    pub format: Option<Format>,
    /// Nothing is left of what the piece held before.
    pub is_replaced: bool,
}

/// What one run of a step did.
#[derive(Default)]
pub(in crate::checker) struct StepEffects {
    pub reads: FxHashSet<ResourceId>,
    pub outputs: Vec<StepOutput>,
    /// Its draws and dispatches.
    pub work: u64,
    pub time: Duration,
    pub depends_on_thread_order: bool,
    /// What it presents or reads back.
    pub shown: Option<ResourcePiece>,
}

impl StepEffects {
    /// Of a pass that has not drawn yet.
    pub fn of_attachments(accesses: &[PlaneAccess]) -> StepEffects {
        let mut effects = StepEffects::default();
        for PlaneAccess { plane, begin, end, resolves, .. } in accesses {
            let piece = ResourcePiece::of(&plane.access());
            let is_replaced = matches!(begin, Begin::Clear | Begin::Discard);
            if !is_replaced {
                effects.reads.insert(piece.resource);
            }
            let format = Some(plane.format());
            for region in resolves.iter() {
                let piece = ResourcePiece::of(&ResourceAccess::of_resolve_destination(region));
                effects.outputs.push(StepOutput { piece, state: OutputState::Stored, format, is_replaced: true });
            }
            let is_discarded = matches!(end, End::Discard | End::Resolve { keeps_source: false });
            let state = if is_discarded { OutputState::Discarded } else { OutputState::Stored };
            effects.outputs.extend((!plane.is_read_only()).then_some(StepOutput { piece, state, format, is_replaced }));
        }
        effects
    }

    pub fn add_work(&mut self, recorded: &RecordedCommand, draw: Option<&DrawCommand>) {
        self.work += 1;
        let mut add = |access: ResourceAccess| {
            let id = access.resource.id();
            if access.effect == Effect::Read {
                self.reads.insert(id);
            } else if self.outputs.iter().all(|output| output.piece.resource != id) {
                let piece = ResourcePiece::of(&access);
                self.outputs.push(StepOutput { piece, state: OutputState::Stored, format: None, is_replaced: false });
            }
        };
        if matches!(recorded.command, Command::Indirect(_)) {
            access::for_each_access(&recorded.command, CommandListType::Direct, &mut add);
        }
        draw.into_iter().for_each(|draw| access::for_each_buffer(draw, &mut add));
    }

    /// The work has run.
    pub fn add_bindings(&mut self, bindings: &BindingRecord) {
        let mut flags = bindings
            .with_called()
            .flat_map(|record| &record.pipeline.stages)
            .map(|stage| stage.shader.reflection().flags);
        self.depends_on_thread_order |= flags.any(|flags| flags.depends_on_thread_order);
        bindings.for_each_structure(&mut |read| _ = self.reads.insert(read.resource.id()));
        bindings.for_each_binding(&mut |binding| {
            if binding.certainty == Certainty::Certain && (binding.range.read || !binding.range.written) {
                binding.for_each_access(&mut |access| _ = self.reads.insert(access.resource.id()));
            }
        });
    }

    pub fn add_shader_writes(&mut self, pieces: &[ResourcePiece]) {
        let output = |piece: &ResourcePiece| StepOutput {
            piece: piece.clone(),
            state: OutputState::Stored,
            format: None,
            is_replaced: false,
        };
        self.outputs.extend(pieces.iter().map(output));
    }
}
