//! The hooks round commands outside passes: copies, resolves, clears, discards and presents.

use std::ops::Range;
use std::sync::Arc;

use tilepass_check::{Stack, Step, Surfaces};
use tilepass_report::{How, OriginKind, StepKind};
use tilepass_texture::{Mark, Rect, ResourceId, Surface, Texture, Volume};

use super::resources::{Contents, Tracked};
use super::{Checker, Site, State};

/// What a command reads or writes of one resource.
#[derive(Clone, Debug)]
pub(crate) enum Part {
    Texels { resource: ResourceId, subresource: u32, volume: Volume },
    Bytes { resource: ResourceId, range: Range<u64> },
    Whole(ResourceId),
}

/// One volume of some subresources of a texture, or a range of a buffer, which is subresource 0.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub resource: ResourceId,
    pub subresources: Vec<u32>,
    /// `None` if it is the whole of each.
    pub volume: Option<Volume>,
    pub bytes: Range<u64>,
}

impl Piece {
    pub fn of_subresources(resource: ResourceId, subresources: Vec<u32>) -> Piece {
        Piece { resource, subresources, volume: None, bytes: 0..u64::MAX }
    }

    pub fn of_bytes(resource: ResourceId, bytes: Range<u64>) -> Piece {
        Piece { resource, subresources: vec![0], volume: None, bytes }
    }

    /// Visits each subresource's index and surface, with each depth slice and its rectangle of elements.
    pub fn for_each_image(&self, texture: &Texture, mut visit: impl FnMut(u32, &Surface, u32, Rect)) {
        for &subresource in &self.subresources {
            let Some(surface) = texture.surface(subresource) else { continue };
            let Volume { rect, front, back } = self.volume.unwrap_or(surface.volume());
            (front..back.min(surface.depth)).for_each(|z| visit(subresource, surface, z, surface.to_elements(rect)));
        }
    }
}

impl Checker {
    /// Runs a copy, which must carry the marks along.
    pub fn copy(&self, site: &Site, from: Part, to: Part, copy: impl FnOnce()) {
        self.transfer(site, from, to, false, copy);
    }

    /// Runs a resolve call, which must carry the marks along.
    pub fn resolve(&self, site: &Site, from: Part, to: Part, resolve: impl FnOnce()) {
        self.transfer(site, from, to, true, resolve);
    }

    pub fn clear(&self, site: &Site, parts: &[Part], clear: impl FnOnce()) {
        self.track(|state| state.define(site, parts, true));
        clear();
    }

    /// Runs any other command that writes defined values.
    pub fn write(&self, site: &Site, parts: &[Part], write: impl FnOnce()) {
        self.track(|state| state.define(site, parts, false));
        write();
    }

    /// Does all that `DiscardResource`, or a barrier that discards, has to.
    pub fn discard(&self, site: &Site, parts: &[Part]) {
        self.track(|state| {
            let (step, pieces) = state.begin_call(site.or_unknown(), parts);
            state.list_call(&step, &pieces, |_| "discard");
            for piece in &pieces {
                state.take_memory(&step, piece.resource, Some(piece.bytes.clone()));
                state.undefine(OriginKind::DiscardResource, &step, piece);
                match state.ledger_surfaces(piece) {
                    Some(surfaces) if piece.volume.is_none() => state.journal.ledger().discard(&step, &surfaces),
                    Some(surfaces) => state.journal.ledger().write_part(&step, &surfaces),
                    None => {}
                }
            }
        });
    }

    /// `SetPredication` is about to read a buffer.
    pub fn predicate(&self, site: &Site, value: Part) {
        self.track(|state| {
            let (step, pieces) = state.begin_call(site.or_unknown(), &[value]);
            state.read(&step, &pieces[0]);
            state.note_read_of_all(&step, How::IndirectArg, &pieces[0]);
        });
    }

    /// The site of a swap chain's `Present`, to be taken on the program's thread.
    pub fn present_site(&self) -> Site {
        let stack = if self.tracks() { Stack::capture() } else { Stack::default() };
        Site::from(tilepass_check::Site { call: "Present", stack, ..Default::default() })
    }

    /// Runs `show`, which reads a back buffer, and ends the frame.
    pub fn present(&self, site: &Site, id: ResourceId, flip_discard: bool, show: impl FnOnce()) {
        let begun = self.track(|state| {
            let (step, pieces) = state.begin_call(site.or_unknown(), &[Part::Whole(id)]);
            state.list_call(&step, &pieces, |_| "read");
            state.read(&step, &pieces[0]);
            state.note_read_of_all(&step, How::Present, &pieces[0]);
            (step, pieces)
        });
        show();
        self.update(|state| {
            if let Some((step, pieces)) = begun.filter(|_| flip_discard) {
                state.undefine(OriginKind::Present, &step, &pieces[0]);
            }
            state.journal.end_frame();
        });
    }

    fn transfer(&self, site: &Site, from: Part, to: Part, is_resolve: bool, work: impl FnOnce()) {
        let to_cpu = self.track(|state| {
            let (step, pieces) = state.begin_call(site.or_unknown(), &[from, to]);
            let (from, to) = (&pieces[0], &pieces[1]);
            let is_readback = state.is_cpu_visible(to.resource);
            if is_resolve {
                state.list_call(&step, &pieces, |index| ["resolve", "write"][index]);
                state.paint(from.resource, from.subresources.iter().copied());
                for &subresource in &from.subresources {
                    state.journal.ledger().resolve(&step, from.resource.0, subresource, to.resource.0);
                }
            } else {
                state.list_call(&step, &pieces[..usize::from(is_readback)], |_| "read");
                state.read(&step, from);
            }
            if is_readback {
                state.note_read_of_all(&step, How::Readback, from);
            }
            state.overwrite(&step, to);
            is_readback.then(|| to.clone())
        });
        work();
        if let Some(to) = to_cpu.flatten() {
            self.update(|state| state.set_mark(&to, Mark::DEFINED));
        }
    }
}

impl State {
    fn begin_call(&mut self, site: Arc<tilepass_check::Site>, parts: &[Part]) -> (Step, Vec<Piece>) {
        let pieces: Vec<Piece> = parts.iter().map(|part| self.piece(part)).collect();
        let identity: Vec<_> = pieces.iter().map(|piece| (self.label(piece.resource), &piece.subresources)).collect();
        self.journal.ledger().separate_passes();
        (self.journal.step(StepKind::Call, site, identity), pieces)
    }

    pub(super) fn piece(&self, part: &Part) -> Piece {
        match *part {
            Part::Bytes { resource, ref range } => Piece::of_bytes(resource, range.clone()),
            Part::Whole(resource) => {
                let texture = self.resources.get(&resource).and_then(Tracked::texture);
                Piece::of_subresources(resource, (0..texture.map_or(1, |t| t.desc().subresource_count())).collect())
            }
            Part::Texels { resource, subresource, volume } => {
                let surface = self.resources.get(&resource).and_then(|tracked| tracked.surface(subresource));
                let covers =
                    |whole: Volume| volume.rect.contains(whole.rect) && volume.front == 0 && volume.back >= whole.back;
                let volume = Some(volume).filter(|_| !surface.is_some_and(|surface| covers(surface.volume())));
                Piece { volume, ..Piece::of_subresources(resource, vec![subresource]) }
            }
        }
    }

    /// Lists the call's textures in the timeline, each with the action for its index.
    fn list_call(&mut self, step: &Step, pieces: &[Piece], action: impl Fn(usize) -> &'static str) {
        let mut surfaces: Vec<(Surfaces, &str)> = Vec::new();
        for (index, piece) in pieces.iter().enumerate() {
            match surfaces.last_mut() {
                Some((last, known)) if (last.resource, *known) == (piece.resource.0, action(index)) => {
                    last.subresources.extend(&piece.subresources);
                    last.subresources.dedup();
                    let joined = Piece::of_subresources(piece.resource, last.subresources.clone());
                    last.part = self.ledger_surfaces(&joined).map(|joined| joined.part).unwrap_or_default();
                }
                _ => surfaces.extend(self.ledger_surfaces(piece).map(|found| (found, action(index)))),
            }
        }
        self.journal.ledger().list_call(step, &surfaces);
    }

    fn ledger_surfaces(&self, piece: &Piece) -> Option<Surfaces> {
        Some(self.surfaces(self.resources.get(&piece.resource)?.texture()?, piece.subresources.clone()))
    }

    fn define(&mut self, site: &Site, parts: &[Part], is_clear: bool) {
        let (step, pieces) = self.begin_call(site.or_unknown(), parts);
        self.list_call(&step, &pieces, |_| if is_clear { "clear" } else { "write" });
        for piece in &pieces {
            match self.ledger_surfaces(piece).filter(|_| is_clear && piece.volume.is_none()) {
                Some(surfaces) => {
                    self.take_memory(&step, piece.resource, None);
                    self.journal.ledger().clear(&step, &surfaces);
                }
                None => self.overwrite(&step, piece),
            }
            self.set_mark(piece, Mark::DEFINED);
        }
    }

    fn read(&mut self, step: &Step, piece: &Piece) {
        self.paint(piece.resource, piece.subresources.iter().copied());
        if self.resources.get(&piece.resource).is_some_and(|tracked| tracked.texture().is_some()) {
            self.journal.ledger().read(step, piece.resource.0, piece.subresources.iter().copied());
        }
    }

    fn overwrite(&mut self, step: &Step, piece: &Piece) {
        self.take_memory(step, piece.resource, Some(piece.bytes.clone()));
        match self.ledger_surfaces(piece) {
            Some(surfaces) if piece.volume.is_none() => self.journal.ledger().overwrite(step, &surfaces),
            Some(surfaces) => self.journal.ledger().write_part(step, &surfaces),
            None => {}
        }
    }

    pub(super) fn is_cpu_visible(&self, id: ResourceId) -> bool {
        self.resources.get(&id).is_some_and(|tracked| tracked.is_cpu_visible)
    }

    pub(super) fn undefine(&mut self, kind: OriginKind, step: &Step, piece: &Piece) {
        if !self.is_cpu_visible(piece.resource) {
            let mark = self.origin(kind, Some(piece.resource), Some(step));
            self.set_mark(piece, mark);
            if let Some(tracked) = self.resources.get_mut(&piece.resource) {
                tracked.unpainted.extend(&piece.subresources);
            }
        }
    }

    pub(super) fn set_mark(&self, piece: &Piece, mark: Mark) {
        match self.resources.get(&piece.resource).map(|tracked| &tracked.contents) {
            Some(Contents::Buffer(region)) => region.set_mark(piece.bytes.clone(), mark),
            Some(Contents::Texture(texture)) => piece.for_each_image(texture, |_, surface, z, elements| {
                surface.shadows().get(z as usize).inspect(|shadow| shadow.fill(elements, mark));
            }),
            None => {}
        }
    }
}
