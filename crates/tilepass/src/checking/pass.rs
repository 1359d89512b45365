//! The hooks round a pass, or a dispatch outside one.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tilepass_check::{Begin, End, PassEffects, Reader, Step};
use tilepass_report::{How, OriginKind, StepKind};
use tilepass_texture::{Descriptor, Mark, ReadKind, ReadSet, Rect, ResourceId, Surface, Texture, ViewKind, Volume};

use super::calls::{Part, Piece};
use super::{Checker, Site, State};

/// One plane of one view of a pass.
pub(crate) struct Attachment {
    pub texture: Arc<Texture>,
    /// In rising order.
    pub subresources: Vec<u32>,
    /// The slices in view, of a 3D texture; `0..1` of any other.
    pub depth_slices: Range<u32>,
    pub begin: Begin,
    pub end: End,
    pub read_only: bool,
    /// Each destination, with its subresource and the rectangle that is written there.
    pub resolves: Vec<(Arc<Texture>, u32, Rect)>,
}

/// A pass or dispatch that has been planned. It does nothing if no marks are kept.
pub(crate) struct Pass<'a> {
    checker: &'a Checker,
    running: Option<Running>,
}

struct Running {
    step: Step,
    is_dispatch: bool,
    attachments: Vec<tilepass_check::Attachment>,
    /// One for each attachment.
    pieces: Vec<Piece>,
    begin_marks: Vec<Mark>,
    effects: PassEffects,
    /// A summary of each view that has been noted.
    views: FxHashSet<(ResourceId, ViewKind, [u64; 3])>,
    written: Vec<Piece>,
    /// Some draw's results have a cause whose reach is not known yet.
    has_new_taint: bool,
    /// Each undefined read that mattered, with its draw's site and number, in the order of the program.
    readers: Vec<(Site, usize, ReadKind)>,
    /// Where they were, over the whole pass.
    locations: ReadSet,
}

impl Attachment {
    fn piece(&self) -> Piece {
        let Range { start: front, end: back } = self.depth_slices;
        let volume = Volume { rect: Rect::sized(u32::MAX, u32::MAX), front, back };
        Piece { volume: Some(volume), ..Piece::of_subresources(self.texture.id(), self.subresources.clone()) }
    }
}

impl Checker {
    /// To be called before the pass runs, and [`Pass::end`] after it has.
    pub fn begin_pass(&self, site: &Site, implicit: bool, attachments: &[Attachment]) -> Pass<'_> {
        let kind = if implicit { StepKind::ImplicitPass } else { StepKind::Pass };
        Pass { checker: self, running: self.track(|state| state.begin(kind, site, attachments)) }
    }

    pub fn begin_dispatch(&self, site: &Site) -> Pass<'_> {
        Pass { checker: self, running: self.track(|state| state.begin(StepKind::Call, site, &[])) }
    }
}

impl State {
    fn begin(&mut self, kind: StepKind, site: &Site, attachments: &[Attachment]) -> Running {
        let counted: Vec<_> = attachments.iter().map(|attachment| self.counted(attachment)).collect();
        let identity = counted.iter().map(|a| (&a.surfaces.label, &a.surfaces.subresources, a.begin, a.end));
        let step = self.journal.step(kind, site.or_unknown(), identity.collect::<Vec<_>>());
        let (mut written, mut begin_marks) = (Vec::new(), Vec::new());
        let pieces: Vec<Piece> = attachments.iter().map(Attachment::piece).collect();
        for (Attachment { texture, subresources, begin, read_only, resolves, .. }, piece) in
            attachments.iter().zip(&pieces)
        {
            let id = texture.id();
            if !read_only {
                written.push(piece.clone());
            }
            for &(ref destination, subresource, rect) in resolves {
                written.push(self.piece(&Part::Texels {
                    resource: destination.id(),
                    subresource,
                    volume: rect.into(),
                }));
            }
            if *begin == Begin::Preserve {
                self.paint(id, subresources.iter().copied());
            }
            let discards = *begin == Begin::Discard;
            begin_marks.push(if discards {
                self.origin(OriginKind::BeginDiscard, Some(id), Some(&step))
            } else {
                Mark::DEFINED
            });
        }
        written.iter().for_each(|piece| self.take_memory(&step, piece.resource, None));
        Running {
            step,
            is_dispatch: kind == StepKind::Call,
            attachments: counted,
            pieces,
            begin_marks,
            effects: PassEffects::default(),
            views: FxHashSet::default(),
            written,
            has_new_taint: false,
            readers: Vec::new(),
            locations: ReadSet::default(),
        }
    }

    /// The attachment as the ledger takes it.
    fn counted(&self, attachment: &Attachment) -> tilepass_check::Attachment {
        let Attachment { texture, subresources, depth_slices, begin, end, read_only, resolves } = attachment;
        let bytes = |surface: &Surface, rect: Rect| rect.area() * u64::from(surface.samples * surface.format.bytes());
        let surface = subresources.first().and_then(|&first| texture.surface(first));
        let resolve = |(texture, subresource, rect): &(Arc<Texture>, u32, Rect)| {
            let surface = texture.surface(*subresource)?;
            Some((self.surfaces(texture, vec![*subresource]), bytes(surface, *rect), rect.contains(surface.rect())))
        };
        // A view of a 3D texture may hold only some of a subresource, which the ledger cannot tell apart.
        let is_volume = surface.is_some_and(|surface| surface.depth > 1);
        tilepass_check::Attachment {
            surfaces: self.surfaces(texture, subresources.clone()),
            bytes: surface.map_or(0, |surface| bytes(surface, surface.rect()) * depth_slices.len() as u64),
            begin: *begin,
            end: *end,
            is_read_only: *read_only,
            hides_reads: is_volume || self.is_cpu_visible(texture.id()),
            is_load_unused: false,
            resolves: resolves.iter().filter_map(resolve).collect(),
        }
    }
}

impl Pass<'_> {
    /// The mark with which an attachment that begins with DISCARD starts.
    pub fn begin_mark(&self, attachment: usize) -> Mark {
        self.running.as_ref().map_or(Mark::DEFINED, |running| running.begin_marks[attachment])
    }

    /// A shader of the pass has this bound. To be called before the pass runs.
    pub fn uses(&mut self, descriptor: &Descriptor) {
        let Some(running) = &mut self.running else { return };
        let (id, kind, summary) = match descriptor {
            Descriptor::Texture(view) => {
                let (desc, pair) = (view.desc(), |first: u32, count: u32| u64::from(first) << 32 | u64::from(count));
                let (mips, slices) = (pair(desc.first_mip, desc.mip_levels), pair(desc.first_slice, desc.slices));
                (view.texture().id(), desc.kind, [mips, slices, desc.format.view_plane().into()])
            }
            Descriptor::Buffer(view) if view.kind() == ViewKind::UnorderedAccess => {
                (view.resource(), view.kind(), [view.offset(), view.region().len(), 0])
            }
            Descriptor::Buffer(view) if view.any_undefined() => return self.uses_buffer(view.resource()),
            _ => return,
        };
        if !running.views.insert((id, kind, summary)) {
            return;
        }
        let piece = match descriptor {
            Descriptor::Texture(view) => {
                running.effects.reads.extend(view.subresources().map(|subresource| (id.0, subresource)));
                Piece::of_subresources(id, view.subresources().collect())
            }
            _ => Piece::of_bytes(id, summary[0]..summary[0] + summary[1]),
        };
        let mut state = self.checker.state.lock();
        state.paint(id, piece.subresources.iter().copied());
        if kind == ViewKind::UnorderedAccess {
            state.take_memory(&running.step, id, Some(piece.bytes.clone()));
            running.effects.writes_uavs = true;
            running.written.push(piece);
        }
    }

    /// The pass is about to read a buffer, as vertices, indices or arguments.
    pub fn uses_buffer(&mut self, id: ResourceId) {
        if self.running.as_mut().is_some_and(|running| running.views.insert((id, ViewKind::ShaderResource, [0; 3]))) {
            self.checker.state.lock().paint(id, [0]);
        }
    }

    /// The source of the marks on whatever a draw computes from undefined values. Any thread may ask.
    pub fn taint(&self, site: &Site, draw: usize) -> u32 {
        let Some(running) = &self.running else { return 0 };
        self.checker.state.lock().journal.taint(running.reader(&site.or_unknown(), draw))
    }

    /// Whether the checker will look at the places of such a read. Any thread may ask.
    pub fn needs_locations(&self, kind: ReadKind) -> bool {
        self.running.as_ref().is_some_and(|running| self.checker.state.lock().needs_locations(&running.step, kind))
    }

    /// The undefined reads of one draw that mattered. Draws come in the order of the program.
    pub fn read(&mut self, site: &Site, draw: usize, reads: ReadSet) {
        if let Some(running) = &mut self.running {
            running.readers.extend(reads.iter().map(|(kind, _)| (site.clone(), draw, kind)));
            running.locations.merge(reads);
        }
    }

    /// Every sample of the attachment was overwritten before anything read it.
    pub fn load_unused(&mut self, attachment: usize) {
        if let Some(running) = &mut self.running {
            running.attachments[attachment].is_load_unused = true;
        }
    }

    pub fn end(self) {
        if let Some(mut running) = self.running {
            self.checker.update(|state| {
                running.report_reads(self.checker, state);
                running.end(state);
            });
        }
    }
}

impl Running {
    fn reader<'a>(&'a self, site: &'a Arc<tilepass_check::Site>, draw: usize) -> Reader<'a> {
        Reader { step: &self.step, draw: (!self.is_dispatch).then_some((site, draw)) }
    }

    fn report_reads(&mut self, checker: &Checker, state: &mut State) {
        let locations: FxHashMap<_, _> = self.locations.iter().collect();
        for (site, draw, kind) in &self.readers {
            let effect = state.note_read(self.reader(&site.or_unknown(), *draw), *kind, locations[kind]);
            self.has_new_taint |= effect.has_new_cause;
            effect.wants_stack.into_iter().for_each(|is_wanted| checker.want_stacks(site, is_wanted));
        }
    }

    fn end(&self, state: &mut State) {
        let Running { step, attachments, effects, .. } = self;
        if self.is_dispatch {
            let ledger = state.journal.ledger();
            effects.reads.iter().for_each(|&(resource, subresource)| ledger.read(step, resource, [subresource]));
            ledger.dispatch(step);
        } else {
            state.journal.ledger().pass(step, attachments, effects);
        }
        for (attachment, piece) in attachments.iter().zip(&self.pieces) {
            match attachment.end {
                End::Discard => state.undefine(OriginKind::EndDiscard, step, piece),
                End::Resolve { keeps_source: false } => state.undefine(OriginKind::ResolveSource, step, piece),
                _ => {}
            }
        }
        for piece in &self.written {
            if state.is_cpu_visible(piece.resource) {
                state.note_read_of_all(step, How::Readback, piece);
                state.set_mark(piece, Mark::DEFINED);
            } else if self.has_new_taint {
                state.note_reach(piece);
            }
        }
    }
}
