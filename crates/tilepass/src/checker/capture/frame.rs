//! One frame, step by step.

use rustc_hash::FxHashMap;
use tilepass_check::StepRun;
use tilepass_report::{Capture, CapturedResource, CapturedWrite, StepKind};
use tilepass_texture::{Format, ResourceId};

use super::thumbnail::Thumbnail;
use super::{OutputState, StepEffects};
use crate::checker::piece::ResourcePiece;
use crate::checker::resources::part_name;
use crate::checker::state::CheckerState;
use crate::desc::ResourceFlags;

/// Of passes and dispatches, and as many of other calls.
const MAX_STEPS: usize = 2000;
/// Of one step.
const MAX_READS: usize = 256;
const MAX_WRITES: usize = 64;
/// The longest side of the frame's picture, and of a thumbnail at first.
const PICTURE_SIDE: u32 = 960;
const THUMBNAIL_SIDE: u32 = 480;
/// When a frame's thumbnails hold more than this before compression, all are halved.
const THUMBNAIL_BYTES: usize = 16 << 20;
/// Rather than make them smaller than this, no more are taken.
const LEAST_SIDE: u32 = 30;

pub(super) struct FrameCapture {
    /// From 1.
    pub number: u64,
    /// With no pictures.
    capture: Capture,
    indices: FxHashMap<ResourceId, usize>,
    /// The steps that are listed: calls with no work, and the others.
    counts: [usize; 2],
    picture: Option<Thumbnail>,
    /// Each with the indices of its step and of its write in that.
    thumbnails: Vec<([usize; 2], Thumbnail)>,
    thumbnail_bytes: usize,
    thumbnail_side: u32,
}

impl FrameCapture {
    pub fn new(number: u64) -> FrameCapture {
        FrameCapture {
            number,
            capture: Capture::default(),
            indices: FxHashMap::default(),
            counts: [0; 2],
            picture: None,
            thumbnails: Vec::new(),
            thumbnail_bytes: 0,
            thumbnail_side: THUMBNAIL_SIDE,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.capture.steps.is_empty()
    }

    pub fn has_work(&self) -> bool {
        self.counts[1] > 0
    }

    /// Returns the step's index, if there is room for it.
    pub fn add(
        &mut self,
        state: &CheckerState,
        step: &StepRun,
        effects: &StepEffects,
        takes_thumbnails: bool,
    ) -> Option<usize> {
        if let Some(picture) = effects.shown.as_ref().and_then(|shown| take(state, shown, None, PICTURE_SIDE)) {
            self.picture = Some(picture);
        }
        let mut captured = step.captured();
        let count = &mut self.counts[usize::from(captured.kind != StepKind::Call || effects.work > 0)];
        if *count == MAX_STEPS {
            self.capture.unlisted_steps += 1;
            return None;
        }
        *count += 1;

        let index = self.capture.steps.len();
        captured.work = effects.work;
        captured.microseconds = effects.time.as_micros() as u64;
        captured.leaves_device = effects.shown.is_some();
        let mut reads: Vec<_> = effects.reads.iter().copied().collect();
        // Those that the frame has touched already say most.
        reads.sort_unstable_by_key(|&id| (!self.indices.contains_key(&id), id));
        captured.reads = reads.into_iter().take(MAX_READS).map(|id| self.index_of(state, id)).collect();
        for output in effects.outputs.iter().take(MAX_WRITES) {
            let piece = &output.piece;
            let has_room = self.thumbnail_bytes <= THUMBNAIL_BYTES;
            if takes_thumbnails
                && has_room
                && output.state != OutputState::NotWorthReading
                && let Some(thumbnail) = take(state, piece, output.format, self.thumbnail_side)
            {
                self.keep([index, captured.writes.len()], thumbnail);
            }
            let mut write = CapturedWrite::default();
            write.resource = self.index_of(state, piece.resource);
            write.part = part_of(state, piece);
            captured.writes.push(write);
        }
        self.capture.steps.push(captured);
        Some(index)
    }

    fn index_of(&mut self, state: &CheckerState, id: ResourceId) -> usize {
        *self.indices.entry(id).or_insert_with(|| {
            let mut resource = CapturedResource::default();
            resource.name = state.label(id).text.to_string();
            resource.is_buffer = state.texture(id).is_none();
            self.capture.resources.push(resource);
            self.capture.resources.len() - 1
        })
    }

    fn keep(&mut self, place: [usize; 2], thumbnail: Thumbnail) {
        self.thumbnail_bytes += thumbnail.bytes();
        self.thumbnails.push((place, thumbnail));
        while self.thumbnail_bytes > THUMBNAIL_BYTES && self.thumbnail_side > LEAST_SIDE {
            self.thumbnail_side /= 2;
            self.thumbnails.iter_mut().for_each(|(_, thumbnail)| thumbnail.shrink_to(self.thumbnail_side));
            self.thumbnail_bytes = self.thumbnails.iter().map(|(_, thumbnail)| thumbnail.bytes()).sum();
        }
    }

    pub fn encoded(&self) -> Capture {
        let mut capture = self.capture.clone();
        capture.frame = self.number;
        capture.picture = self.picture.as_ref().and_then(Thumbnail::encoded);
        for ([step, write], thumbnail) in &self.thumbnails {
            capture.steps[*step].writes[*write].picture = thumbnail.encoded();
        }
        capture
    }
}

pub(super) fn part_of(state: &CheckerState, piece: &ResourcePiece) -> String {
    state.texture(piece.resource).map(|texture| part_name(texture.desc(), &piece.subresources)).unwrap_or_default()
}

/// Of the piece's first image. `None` for a buffer, or a format of blocks.
fn take(state: &CheckerState, piece: &ResourcePiece, format: Option<Format>, side: u32) -> Option<Thumbnail> {
    let tracked = state.resources.get(&piece.resource)?;
    let surface = tracked.texture()?.surface(*piece.subresources.first()?)?;
    let z = piece.volume.map_or(0, |volume| volume.front);
    let is_depth = tracked.data.desc.flags.contains(ResourceFlags::ALLOW_DEPTH_STENCIL);
    (z < surface.depth).then(|| Thumbnail::take(&surface.slice(z), format, is_depth, side))?
}
