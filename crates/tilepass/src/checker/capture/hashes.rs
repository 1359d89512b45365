//! A hash of what each step wrote, for `tilepass diff`.

use std::ops::Range;

use rustc_hash::FxHashSet;
use tilepass_report::text::{counted, grouped};
use tilepass_report::{HashedStep, OutputHash, Report};
use tilepass_texture::{ResourceId, Span};
use xxhash_rust::xxh3::Xxh3;

use super::frame::part_of;
use super::{OutputState, StepEffects};
use crate::checker::piece::ResourcePiece;
use crate::checker::state::CheckerState;

const MAX_STEPS: usize = 20_000;

#[derive(Default)]
pub(super) struct OutputHashes {
    steps: Vec<HashedStep>,
    unlisted: u64,
    /// The resources whose contents depend on an order that D3D12 leaves open.
    unordered: FxHashSet<ResourceId>,
}

impl OutputHashes {
    pub fn add(&mut self, state: &CheckerState, mut step: HashedStep, effects: &StepEffects) {
        if self.steps.len() == MAX_STEPS {
            self.unlisted += u64::from(effects.work > 0);
            return;
        }
        step.is_not_comparable = self.follow_order(state, effects);
        let stored = effects.outputs.iter().filter(|output| output.state == OutputState::Stored);
        let shown = effects.shown.iter().filter(|piece| state.texture(piece.resource).is_some());
        let pieces: Vec<_> = stored.map(|output| &output.piece).chain(shown).collect();
        if pieces.is_empty() {
            return;
        }
        for piece in pieces.into_iter().filter(|_| !step.is_not_comparable) {
            let mut output = OutputHash::default();
            output.resource = state.label(piece.resource).text.to_string();
            output.part = part_of(state, piece);
            output.hash = format!("{:016x}", hash_of(state, piece));
            step.outputs.push(output);
        }
        self.steps.push(step);
    }

    /// Returns whether the step's outputs depend on an open order, its own or that of a step before it.
    fn follow_order(&mut self, state: &CheckerState, effects: &StepEffects) -> bool {
        for output in effects.outputs.iter().filter(|output| output.is_replaced) {
            if !effects.reads.contains(&output.piece.resource) && is_whole(state, &output.piece) {
                self.unordered.remove(&output.piece.resource);
            }
        }
        let written = || effects.outputs.iter().map(|output| output.piece.resource);
        let is_unordered = effects.depends_on_thread_order
            || effects.reads.iter().copied().chain(written()).any(|id| self.unordered.contains(&id));
        if is_unordered {
            self.unordered.extend(written());
        }
        is_unordered
    }

    pub fn add_to(&self, report: &mut Report, captured_frame: Option<u64>) {
        report.hashes = self.steps.clone();
        for step in &mut report.hashes {
            step.captured.take_if(|_| Some(step.frame) != captured_frame);
        }
        if self.unlisted > 0 {
            let (dropped, kept) = (counted(self.unlisted, "later step"), grouped(MAX_STEPS as u64));
            report.notes.push(format!("{dropped} with no hashes: a device keeps those of {kept}"));
        }
    }
}

fn is_whole(state: &CheckerState, piece: &ResourcePiece) -> bool {
    state.resources.get(&piece.resource).is_some_and(|tracked| match tracked.texture() {
        Some(texture) => {
            piece.volume.is_none() && piece.subresources.len() == texture.desc().subresource_count() as usize
        }
        None => piece.bytes == (0..tracked.data.desc.width),
    })
}

/// What is undefined there holds its poison, which is the same in every run.
fn hash_of(state: &CheckerState, piece: &ResourcePiece) -> u64 {
    let Some(tracked) = state.resources.get(&piece.resource) else { return 0 };
    let mut hasher = Xxh3::new();
    let mut room = [0; 4096];
    let mut add = |span: Span, bytes: Range<usize>| {
        for start in bytes.clone().step_by(room.len()) {
            let len = room.len().min(bytes.end - start);
            span.read(start, &mut room[..len]);
            hasher.update(&room[..len]);
        }
    };
    match tracked.texture() {
        None => add(
            tracked.data.region.span(),
            piece.bytes.start as usize..piece.bytes.end.min(tracked.data.desc.width) as usize,
        ),
        Some(texture) => piece.for_each_image(texture, |_, surface, z, elements| {
            let len = (elements.width() * surface.format.bytes()) as usize;
            for image in z * surface.samples..(z + 1) * surface.samples {
                let starts = elements.rows().map(|y| surface.offset(elements.left, y, image));
                starts.for_each(|start| add(surface.span(), start..start + len));
            }
        }),
    }
    hasher.digest()
}
