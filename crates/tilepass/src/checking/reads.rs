//! Handing undefined reads to the journal, with their evidence.

use std::collections::BTreeMap;

use tilepass_check::{Extent, Read, Reader, Source, Step};
use tilepass_report::How;
use tilepass_texture::{self as texture, Mark, Places, ReadSet, Rect, ResourceId};

use super::State;
use super::calls::Piece;
use super::picture::picture;
use super::resources::{Contents, part_name};

/// Later findings of a device have no picture, which keeps its report small.
const MAX_PICTURES: usize = 32;

impl State {
    /// Returns whether it is news where the reader's results have gone.
    pub(super) fn note_reads(&mut self, reader: Reader, reads: &ReadSet) -> bool {
        let mut is_news = false;
        for (kind, places) in reads.iter() {
            is_news |= self.note_read(reader, how(kind.reader), kind.resource, kind.source, places);
        }
        is_news
    }

    /// All that is undefined in `piece` matters.
    pub(super) fn note_read_of_all(&mut self, step: &Step, how: How, piece: &Piece) {
        for (source, places) in self.undefined_in(piece) {
            self.note_read(Reader { step, draw: None }, how, piece.resource, Some(source), &places);
        }
    }

    /// Notes which taints a resource now holds.
    pub(super) fn note_reach(&mut self, piece: &Piece) {
        let label = self.label(piece.resource);
        self.undefined_in(piece).into_keys().for_each(|source| self.journal.reach(source, &label));
    }

    fn undefined_in(&self, piece: &Piece) -> BTreeMap<Source, Places> {
        let mut found = BTreeMap::<Source, Places>::new();
        match self.resources.get(&piece.resource).map(|tracked| &tracked.contents) {
            Some(Contents::Buffer(region)) => region.for_each_undefined(piece.bytes.clone(), |bytes, mark| {
                found.entry(mark.source()).or_default().add_bytes(bytes);
            }),
            Some(Contents::Texture(texture)) => piece.for_each_image(texture, |subresource, surface, z, elements| {
                let [width, height] = surface.format.block_size();
                let add = |rect: Rect, mark: Mark| {
                    let texels =
                        Rect::new(rect.left * width, rect.top * height, rect.right * width, rect.bottom * height);
                    found.entry(mark.source()).or_default().add_rect(
                        subresource,
                        z,
                        texels.intersection(surface.rect()),
                    );
                };
                if let Some(shadow) = surface.shadows().get(z as usize) {
                    shadow.for_each_undefined(elements, add);
                }
            }),
            None => {}
        }
        found
    }

    fn note_read(&mut self, reader: Reader, how: How, id: ResourceId, source: Option<Source>, places: &Places) -> bool {
        if !self.reports_reads || places.count() == 0 {
            return false;
        }
        let (resource, pictures) = (self.label(id), std::cell::Cell::from_mut(&mut self.pictures));
        let texture = self.resources.get(&id).and_then(|tracked| tracked.texture());
        let evidence = || {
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
        let has_float_format = texture.is_some_and(|texture| super::picture::typed(texture.desc().format).is_float());
        self.journal.read(reader, &Read { how, resource, source, has_float_format, evidence: &evidence })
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
