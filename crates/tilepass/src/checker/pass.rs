//! A pass, or a dispatch outside one, from its beginning to its end.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};
use tilepass_check::{Begin, CallSite, CountedAttachment, End, PassEffects, ReadingCommand, StepRun, StepStart};
use tilepass_report::{How, OriginKind, StepKind};
use tilepass_texture::{Mark, ReadKind, ReadSet, Rect, ResourceId, Surface};

use super::capture::StepEffects;
use super::piece::ResourcePiece;
use super::poison::Painter;
use super::state::{Checker, CheckerState};
use super::submission::SubmissionChecker;
use crate::access::{BindingRecord, Certainty, Effect, PlaneAccess, ResourceAccess};
use crate::command::{DrawCommand, RecordedCommand, RecordedSite, ResolveRegion};
use crate::desc::{BarrierAccess, Subresources};

/// A pass or dispatch that has been planned. It does nothing if no marks are kept.
pub(crate) struct CheckedPass<'a> {
    submission: &'a SubmissionChecker<'a>,
    state: Option<PassState>,
}

struct PassState {
    step: StepRun,
    is_dispatch: bool,
    attachments: Vec<CountedAttachment>,
    /// One of each for each attachment.
    pieces: Vec<ResourcePiece>,
    begin_marks: Vec<Mark>,
    effects: PassEffects,
    /// The ranges that have their poison, and those whose use is noted.
    painted: FxHashSet<RangeKey>,
    noted: FxHashSet<(RangeKey, bool)>,
    /// Its targets and the destinations of its resolves.
    drawn: Vec<ResourcePiece>,
    written_by_shaders: Vec<ResourcePiece>,
    /// Each undefined read that mattered, with its draw's site and number, in the order of the program.
    readers: Vec<(RecordedSite, usize, ReadKind)>,
    /// Where they were, over the whole pass.
    locations: ReadSet,
    /// `None` unless something is captured.
    captured: Option<StepEffects>,
}

/// A resource, with its mips, slices and planes and its bytes.
type RangeKey = (ResourceId, [Range<u32>; 3], Range<u64>);

fn range_key(access: &ResourceAccess) -> RangeKey {
    let Subresources { mips, slices, planes } = access.range.subresources.clone();
    (access.resource.id(), [mips, slices, planes], access.range.bytes.clone())
}

impl<'a> SubmissionChecker<'a> {
    /// To be called before the pass runs, and [`CheckedPass::end`] after it has. Followed advice changes `accesses`.
    ///
    /// `targets_site` is the `OMSetRenderTargets` of an implicit pass.
    pub fn begin_pass(
        &'a self,
        site: &RecordedSite,
        targets_site: Option<&RecordedSite>,
        accesses: &mut [PlaneAccess],
    ) -> CheckedPass<'a> {
        let state = self.checker.track(|state| {
            let kind = if targets_site.is_some() { StepKind::ImplicitPass } else { StepKind::Pass };
            let targets_site = targets_site.and_then(|recorded| recorded.site.as_deref());
            for_each_write(accesses, |access| self.note_write(access.resource));
            state.begin(StepStart { targets_site, ..self.step_start(kind, site) }, accesses)
        });
        self.checked(state)
    }

    pub fn begin_dispatch(&'a self, site: &RecordedSite) -> CheckedPass<'a> {
        let state = self.checker.track(|state| state.begin(self.step_start(StepKind::Call, site), &mut []));
        self.checked(state)
    }

    fn checked(&'a self, state: Option<PassState>) -> CheckedPass<'a> {
        state.iter().for_each(|pass| self.note_step(&pass.step));
        CheckedPass { submission: self, state }
    }
}

/// Visits the planes that a pass may write, and the destinations of its resolves.
fn for_each_write(accesses: &[PlaneAccess], mut visit: impl FnMut(ResourceAccess)) {
    for PlaneAccess { plane, resolves, .. } in accesses {
        if !plane.is_read_only() {
            visit(plane.access());
        }
        resolves.iter().map(ResourceAccess::of_resolve_destination).for_each(&mut visit);
    }
}

impl CheckerState {
    fn begin(&mut self, start: StepStart, accesses: &mut [PlaneAccess]) -> PassState {
        let is_dispatch = start.kind == StepKind::Call;
        let pieces: Vec<_> = accesses.iter().map(|access| ResourcePiece::of(&access.plane.access())).collect();
        let mut attachments: Vec<_> =
            accesses.iter().zip(&pieces).map(|(access, piece)| self.counted(access, piece)).collect();
        let identity: Vec<_> = attachments
            .iter()
            .map(|CountedAttachment { surfaces, begin, end, .. }| {
                (&surfaces.label, &surfaces.subresources[..], begin, end)
            })
            .collect();
        let first_surface = identity.first().map(|&(label, subresources, ..)| (label, subresources));
        let step = self.journal.step(StepStart { first_surface, ..start }, &identity);
        self.follow_advice(&step, accesses, &mut attachments);

        let begin_marks =
            accesses.iter().zip(&pieces).map(|(access, piece)| self.begin_plane(&step, access.begin, piece)).collect();
        let mut drawn = Vec::new();
        for_each_write(accesses, |access| drawn.push(ResourcePiece::of(&access)));
        drawn.iter().for_each(|piece| self.take_memory(&step, piece));
        PassState {
            step,
            is_dispatch,
            attachments,
            pieces,
            begin_marks,
            effects: PassEffects::default(),
            painted: FxHashSet::default(),
            noted: FxHashSet::default(),
            drawn,
            written_by_shaders: Vec::new(),
            readers: Vec::new(),
            locations: ReadSet::default(),
            captured: self.recorder.as_ref().map(|_| StepEffects::of_attachments(accesses)),
        }
    }

    /// Returns the mark with which the plane starts, if it is not loaded.
    fn begin_plane(&mut self, step: &StepRun, begin: Begin, piece: &ResourcePiece) -> Mark {
        match begin {
            Begin::Preserve => self.paint(piece),
            Begin::Clear | Begin::Discard if piece.volume.is_none() => self.forget_paint(piece),
            _ => {}
        }
        match begin {
            Begin::Discard => self.origin(OriginKind::BeginDiscard, Some(piece.resource), Some(step)),
            _ => Mark::DEFINED,
        }
    }

    /// The attachment as the ledger takes it.
    fn counted(&self, access: &PlaneAccess, piece: &ResourcePiece) -> CountedAttachment {
        let view = &access.plane.view;
        let bytes = |surface: &Surface, rect: Rect| rect.area() * u64::from(surface.samples * surface.format.bytes());
        let resolve = |region: &ResolveRegion| {
            let surface = region.destination.surface();
            let surfaces = self.surfaces(&region.destination.resource, vec![region.destination.index]);
            (surfaces, bytes(surface, region.landing()), region.landing().contains(surface.rect()))
        };
        let surface = &view.resource.surfaces()[piece.subresources[0] as usize];
        CountedAttachment {
            surfaces: self.surfaces(&view.resource, piece.subresources.clone()),
            bytes: bytes(surface, surface.rect()) * view.depth_slices().len() as u64,
            begin: access.begin,
            end: access.end,
            is_read_only: access.plane.is_read_only(),
            // A view of a 3D texture may hold only some of a subresource, which the ledger cannot tell apart.
            hides_reads: surface.depth > 1 || view.resource.heap_type().is_cpu_visible(),
            is_load_unused: false,
            resolves: access.resolves.iter().map(resolve).collect(),
        }
    }
}

impl CheckedPass<'_> {
    /// The mark with which an attachment that begins with DISCARD starts.
    pub fn begin_mark(&self, attachment: usize) -> Mark {
        self.state.as_ref().map_or(Mark::DEFINED, |pass| pass.begin_marks[attachment])
    }

    /// The pass may be about to make this access, so what is undefined there must look it.
    pub fn prepare(&mut self, access: &ResourceAccess) {
        let Some(pass) = &mut self.state else { return };
        let may_need_paint = access.resource.texture.is_some() || access.resource.region.any_undefined();
        if may_need_paint && pass.painted.insert(range_key(access)) {
            self.submission.checker.state.lock().paint_for(access);
        }
    }

    /// Does the same for the elements of descriptor arrays, as threads look them up.
    pub fn painter(&self) -> Option<Painter> {
        self.state.as_ref().map(|_| self.submission.checker.painter())
    }

    /// A draw or a dispatch is about to run: the recorded command, or one that it expands to.
    pub fn note_work(&mut self, recorded: &RecordedCommand, draw: Option<&DrawCommand>) {
        self.captured().into_iter().for_each(|effects| effects.add_work(recorded, draw));
    }

    /// Some of its work has taken this long.
    pub fn note_time(&mut self, time: Duration) {
        self.captured().into_iter().for_each(|effects| effects.time += time);
    }

    fn captured(&mut self) -> Option<&mut StepEffects> {
        self.state.as_mut()?.captured.as_mut()
    }

    /// Notes what the shaders of some work have used. That work has run.
    pub fn used(&mut self, bindings: &BindingRecord) {
        let Some(pass) = &mut self.state else { return };
        pass.captured.iter_mut().for_each(|effects| effects.add_bindings(bindings));
        bindings.for_each_binding(&mut |binding| {
            binding.for_each_access(&mut |access| {
                let is_texture = access.resource.texture.is_some();
                let is_written = access.effect == Effect::Write && access.certainty == Certainty::Certain;
                pass.effects.writes_uavs |= access.usage == BarrierAccess::UNORDERED_ACCESS;
                if !(is_texture || is_written) || !pass.noted.insert((range_key(&access), is_written)) {
                    return;
                }
                if is_texture {
                    let id = access.resource.id().0;
                    pass.effects.reads.extend(access.subresource_indices().map(|subresource| (id, subresource)));
                }
                if is_written {
                    self.submission.note_write(access.resource);
                    pass.written_by_shaders.push(ResourcePiece::of(&access));
                }
            });
        });
    }

    /// The source of the marks on whatever a draw computes from undefined values. Any thread may ask.
    pub fn taint(&self, site: &RecordedSite, draw: usize) -> u32 {
        let Some(pass) = &self.state else { return 0 };
        self.submission.checker.state.lock().journal.taint(pass.reader(&site.or_unknown(), draw))
    }

    /// Whether the checker will look at where such a read was. Any thread may ask.
    pub fn needs_locations(&self, kind: ReadKind) -> bool {
        let checker = self.submission.checker;
        self.state.as_ref().is_some_and(|pass| checker.state.lock().needs_locations(&pass.step, kind))
    }

    /// The undefined reads of one draw that mattered. Draws come in the order of the program.
    pub fn read(&mut self, site: &RecordedSite, draw: usize, reads: ReadSet) {
        if let Some(pass) = &mut self.state {
            pass.readers.extend(reads.iter().map(|(kind, _)| (site.clone(), draw, kind)));
            pass.locations.merge(reads);
        }
    }

    pub(super) fn checker(&self) -> &Checker {
        self.submission.checker
    }

    /// One of its draws, or the dispatch that it is.
    pub(super) fn command<'s>(&'s self, site: &'s Arc<CallSite>, draw: usize) -> Option<ReadingCommand<'s>> {
        self.state.as_ref().map(|pass| pass.reader(site, draw))
    }

    /// Every sample of the attachment was overwritten before anything read it.
    pub fn load_unused(&mut self, attachment: usize) {
        if let Some(pass) = &mut self.state {
            pass.attachments[attachment].is_load_unused = true;
        }
    }

    pub fn end(self) {
        let checker = self.submission.checker;
        if let Some(mut pass) = self.state {
            checker.update(|state| {
                pass.written_by_shaders.iter().for_each(|piece| state.take_memory(&pass.step, piece));
                let has_new_taint = pass.report_reads(checker, state);
                pass.book_traffic(state);
                if let Some(mut effects) = pass.captured.take() {
                    effects.add_shader_writes(&pass.written_by_shaders);
                    state.capture(&pass.step, &effects);
                }
                pass.leave_marks(state, has_new_taint);
            });
        }
    }
}

impl PassState {
    fn reader<'a>(&'a self, site: &'a Arc<CallSite>, draw: usize) -> ReadingCommand<'a> {
        ReadingCommand { step: &self.step, draw: (!self.is_dispatch).then_some((site, draw)) }
    }

    /// Returns whether some draw's results have a cause whose reach is not known yet.
    fn report_reads(&self, checker: &Checker, state: &mut CheckerState) -> bool {
        let locations: FxHashMap<_, _> = self.locations.iter().collect();
        let mut has_new_taint = false;
        for (site, draw, kind) in &self.readers {
            let effect = state.note_read(self.reader(&site.or_unknown(), *draw), *kind, locations[kind]);
            has_new_taint |= effect.has_new_cause;
            if let Some(is_wanted) = effect.wants_stack {
                checker.stack_sampling.want_stacks(site, is_wanted);
            }
        }
        has_new_taint
    }

    fn book_traffic(&self, state: &mut CheckerState) {
        let ledger = state.journal.ledger();
        if self.is_dispatch {
            self.effects
                .reads
                .iter()
                .for_each(|&(resource, subresource)| ledger.read(&self.step, resource, [subresource]));
            ledger.dispatch(&self.step);
        } else {
            ledger.pass(&self.step, &self.attachments, &self.effects);
        }
    }

    fn leave_marks(&self, state: &mut CheckerState, has_new_taint: bool) {
        for (attachment, piece) in self.attachments.iter().zip(&self.pieces) {
            match attachment.end {
                End::Discard => state.undefine(OriginKind::EndDiscard, &self.step, piece),
                End::Resolve { keeps_source: false } => state.undefine(OriginKind::ResolveSource, &self.step, piece),
                _ => {}
            }
        }
        for piece in self.drawn.iter().chain(&self.written_by_shaders) {
            if state.is_cpu_visible(piece.resource) {
                state.note_read_of_all(&self.step, How::Readback, piece);
                state.set_mark(piece, Mark::DEFINED);
            } else if has_new_taint {
                state.note_reach(piece);
            }
        }
    }
}
