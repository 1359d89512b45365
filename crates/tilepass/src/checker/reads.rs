//! Handing undefined reads to the journal, with their evidence.

use std::collections::BTreeSet;
use std::ops::Range;

use tilepass_check::{MarkSource, ReadEffect, ReadExtent, ReadingCommand, StepRun, UndefinedRead};
use tilepass_report::How;
use tilepass_texture::{LocationSet, Mark, ReadKind, Reader, Rect, ResourceId};

use super::picture::picture;
use super::piece::ResourcePiece;
use super::resources::part_name;
use super::state::CheckerState;

/// Later findings of a device have no picture, which keeps its report small.
const MAX_PICTURES: usize = 32;

/// Undefined contents of one mark.
enum UndefinedStretch {
    Bytes(Range<u64>),
    Texels { image: (u32, u32), rect: Rect },
}

impl CheckerState {
    pub(super) fn needs_locations(&self, step: &StepRun, kind: ReadKind) -> bool {
        self.reports_reads && self.journal.needs_evidence(step, &self.read_by_shader(kind))
    }

    pub(super) fn note_read(
        &mut self,
        reader: ReadingCommand,
        kind: ReadKind,
        locations: Option<&LocationSet>,
    ) -> ReadEffect {
        self.hand_to_journal(reader, self.read_by_shader(kind), kind.resource, locations)
    }

    /// All that is undefined in `piece` matters.
    pub(super) fn note_read_of_all(&mut self, step: &StepRun, how: How, piece: &ResourcePiece) {
        for source in self.sources_in(piece) {
            let read = self.read_of(how, piece.resource, Some(source));
            let locations = self.journal.needs_evidence(step, &read).then(|| self.locations_of(source, piece));
            self.hand_to_journal(ReadingCommand { step, draw: None }, read, piece.resource, locations.as_ref());
        }
    }

    /// Notes which taints a resource now holds.
    pub(super) fn note_reach(&mut self, piece: &ResourcePiece) {
        let label = self.label(piece.resource);
        self.sources_in(piece).into_iter().for_each(|source| self.journal.reach(source, &label));
    }

    fn sources_in(&self, piece: &ResourcePiece) -> BTreeSet<MarkSource> {
        let mut sources = BTreeSet::new();
        let mut last = None;
        self.for_each_undefined(piece, |_, source| {
            if last.replace(source) != Some(source) {
                sources.insert(source);
            }
        });
        sources
    }

    fn locations_of(&self, wanted: MarkSource, piece: &ResourcePiece) -> LocationSet {
        let mut locations = LocationSet::default();
        self.for_each_undefined(piece, |stretch, source| match stretch {
            _ if source != wanted => {}
            UndefinedStretch::Bytes(bytes) => locations.add_bytes(bytes),
            UndefinedStretch::Texels { image, rect } => locations.add_rect(image, rect),
        });
        locations
    }

    fn for_each_undefined(&self, piece: &ResourcePiece, mut visit: impl FnMut(UndefinedStretch, MarkSource)) {
        let Some(tracked) = self.resources.get(&piece.resource) else { return };
        let Some(texture) = tracked.texture() else {
            let visit_bytes = |bytes, mark: Mark| visit(UndefinedStretch::Bytes(bytes), mark.source());
            return tracked.data.region.for_each_undefined(piece.bytes.clone(), visit_bytes);
        };
        piece.for_each_image(texture, |subresource, surface, z, elements| {
            let Some(shadow) = surface.shadows().get(z as usize) else { return };
            shadow.for_each_undefined(elements, |blocks: Rect, mark: Mark| {
                let rect = surface.format.texels_of(blocks).intersection(surface.rect());
                visit(UndefinedStretch::Texels { image: (subresource, z), rect }, mark.source());
            });
        });
    }

    fn read_of(&self, how: How, id: ResourceId, source: Option<MarkSource>) -> UndefinedRead {
        let has_float_format =
            self.texture(id).is_some_and(|texture| super::picture::typed(texture.desc().format).is_float());
        UndefinedRead { how, resource: self.label(id), source, has_float_format, is_counter: false }
    }

    fn read_by_shader(&self, kind: ReadKind) -> UndefinedRead {
        let read = self.read_of(how(kind.reader), kind.resource, kind.source);
        UndefinedRead { is_counter: kind.reader == Reader::Counter, ..read }
    }

    fn hand_to_journal(
        &mut self,
        reader: ReadingCommand,
        read: UndefinedRead,
        id: ResourceId,
        locations: Option<&LocationSet>,
    ) -> ReadEffect {
        if !self.reports_reads {
            return ReadEffect::default();
        }
        let resources = &self.resources;
        let pictures = std::cell::Cell::from_mut(&mut self.pictures);
        let evidence = || {
            // The locations are missing only if the program renamed the resource while it was being read.
            let none = LocationSet::default();
            let locations = locations.unwrap_or(&none);
            let texture = resources.get(&id).and_then(|tracked| tracked.texture());
            let count = locations.count();
            let Some((Rect { left, top, right, bottom }, (subresource, _))) =
                locations.rect().zip(locations.first_image())
            else {
                let bytes = locations.byte_range().unwrap_or_default();
                return (ReadExtent::Bytes { count, range: [bytes.start, bytes.end] }, None);
            };
            let part = texture.map(|texture| part_name(texture.desc(), &[subresource])).unwrap_or_default();
            let has_room = pictures.replace(pictures.get() + 1) < MAX_PICTURES;
            let picture = texture.filter(|_| has_room).and_then(|texture| picture(texture, locations));
            (ReadExtent::Texels { count, rect: [left, top, right, bottom], subresource, part }, picture)
        };
        self.journal.read(reader, &read, &evidence)
    }
}

fn how(reader: Reader) -> How {
    match reader {
        Reader::Blend => How::Blend,
        Reader::DepthTest => How::DepthTest,
        Reader::StencilTest => How::StencilTest,
        Reader::ShaderResource => How::Srv,
        Reader::UnorderedAccess | Reader::Counter => How::Uav,
        Reader::ConstantBuffer => How::Cbv,
        Reader::VertexBuffer => How::Vbv,
        Reader::IndexBuffer => How::Ibv,
        Reader::IndirectArgument => How::IndirectArg,
        Reader::BuildInput => How::BuildInput,
        Reader::RateImage => How::RateImage,
    }
}
