//! Handing undefined reads to the journal, with their evidence.

use std::collections::BTreeSet;
use std::ops::Range;

use tilepass_check::{Extent, Read, ReadEffect, Reader, Source, Step};
use tilepass_report::How;
use tilepass_texture::{self as texture, LocationSet, Mark, ReadKind, Rect, ResourceId};

use super::State;
use super::calls::Piece;
use super::picture::picture;
use super::resources::{Contents, part_name};

/// Later findings of a device have no picture, which keeps its report small.
const MAX_PICTURES: usize = 32;

/// Undefined contents of one mark.
enum Stretch {
    Bytes(Range<u64>),
    Texels { image: (u32, u32), rect: Rect },
}

impl State {
    pub(super) fn needs_locations(&self, step: &Step, kind: ReadKind) -> bool {
        self.reports_reads
            && self.journal.needs_evidence(step, &self.read_of(how(kind.reader), kind.resource, kind.source))
    }

    pub(super) fn note_read(&mut self, reader: Reader, kind: ReadKind, places: Option<&LocationSet>) -> ReadEffect {
        self.tell(reader, self.read_of(how(kind.reader), kind.resource, kind.source), kind.resource, places)
    }

    /// All that is undefined in `piece` matters.
    pub(super) fn note_read_of_all(&mut self, step: &Step, how: How, piece: &Piece) {
        for source in self.sources_in(piece) {
            let read = self.read_of(how, piece.resource, Some(source));
            let places = self.journal.needs_evidence(step, &read).then(|| self.places_of(source, piece));
            self.tell(Reader { step, draw: None }, read, piece.resource, places.as_ref());
        }
    }

    /// Notes which taints a resource now holds.
    pub(super) fn note_reach(&mut self, piece: &Piece) {
        let label = self.label(piece.resource);
        self.sources_in(piece).into_iter().for_each(|source| self.journal.reach(source, &label));
    }

    fn sources_in(&self, piece: &Piece) -> BTreeSet<Source> {
        let (mut sources, mut last) = (BTreeSet::new(), None);
        self.for_each_undefined(piece, |_, source| {
            if last.replace(source) != Some(source) {
                sources.insert(source);
            }
        });
        sources
    }

    fn places_of(&self, wanted: Source, piece: &Piece) -> LocationSet {
        let mut places = LocationSet::default();
        self.for_each_undefined(piece, |stretch, source| match stretch {
            _ if source != wanted => {}
            Stretch::Bytes(bytes) => places.add_bytes(bytes),
            Stretch::Texels { image, rect } => places.add_rect(image, rect),
        });
        places
    }

    fn for_each_undefined(&self, piece: &Piece, mut visit: impl FnMut(Stretch, Source)) {
        match self.resources.get(&piece.resource).map(|tracked| &tracked.contents) {
            Some(Contents::Buffer(region)) => region
                .for_each_undefined(piece.bytes.clone(), |bytes, mark| visit(Stretch::Bytes(bytes), mark.source())),
            Some(Contents::Texture(texture)) => piece.for_each_image(texture, |subresource, surface, z, elements| {
                let Some(shadow) = surface.shadows().get(z as usize) else { return };
                shadow.for_each_undefined(elements, |blocks: Rect, mark: Mark| {
                    let rect = surface.format.texels_of(blocks).intersection(surface.rect());
                    visit(Stretch::Texels { image: (subresource, z), rect }, mark.source());
                });
            }),
            None => {}
        }
    }

    fn read_of(&self, how: How, id: ResourceId, source: Option<Source>) -> Read {
        let texture = self.resources.get(&id).and_then(|tracked| tracked.texture());
        let has_float_format = texture.is_some_and(|texture| super::picture::typed(texture.desc().format).is_float());
        Read { how, resource: self.label(id), source, has_float_format }
    }

    fn tell(&mut self, reader: Reader, read: Read, id: ResourceId, places: Option<&LocationSet>) -> ReadEffect {
        if !self.reports_reads {
            return ReadEffect::default();
        }
        let (resources, pictures) = (&self.resources, std::cell::Cell::from_mut(&mut self.pictures));
        let evidence = || {
            // The places are missing only if the program renamed the resource while it was being read.
            let none = LocationSet::default();
            let (places, texture) = (places.unwrap_or(&none), resources.get(&id).and_then(|tracked| tracked.texture()));
            let count = places.count();
            let Some((Rect { left, top, right, bottom }, (subresource, _))) = places.rect().zip(places.first_image())
            else {
                let bytes = places.byte_range().unwrap_or_default();
                return (Extent::Bytes { count, range: [bytes.start, bytes.end] }, None);
            };
            let part = texture.map(|texture| part_name(texture.desc(), &[subresource])).unwrap_or_default();
            let has_room = pictures.replace(pictures.get() + 1) < MAX_PICTURES;
            let picture = texture.filter(|_| has_room).and_then(|texture| picture(texture, places));
            (Extent::Texels { count, rect: [left, top, right, bottom], subresource, part }, picture)
        };
        self.journal.read(reader, &read, &evidence)
    }
}

fn how(reader: texture::Reader) -> How {
    match reader {
        texture::Reader::Blend => How::Blend,
        texture::Reader::DepthTest => How::DepthTest,
        texture::Reader::StencilTest => How::StencilTest,
        texture::Reader::ShaderResource => How::Srv,
        texture::Reader::UnorderedAccess => How::Uav,
        texture::Reader::ConstantBuffer => How::Cbv,
        texture::Reader::VertexBuffer => How::Vbv,
        texture::Reader::IndexBuffer => How::Ibv,
        texture::Reader::IndirectArgument => How::IndirectArg,
    }
}
