//! The range of an access, in the form in which marks are read and set.

use std::ops::Range;

use tilepass_check::StepRun;
use tilepass_report::OriginKind;
use tilepass_texture::{Mark, Rect, ResourceId, Surface, Texture, Volume};

use super::state::CheckerState;
use crate::access::ResourceAccess;

/// One volume of some subresources of a texture, or a range of a buffer, which is subresource 0.
#[derive(Clone, Debug)]
pub(super) struct ResourcePiece {
    pub resource: ResourceId,
    /// In rising order.
    pub subresources: Vec<u32>,
    /// `None` if it is the whole of each.
    pub volume: Option<Volume>,
    pub bytes: Range<u64>,
}

impl ResourcePiece {
    pub fn of(access: &ResourceAccess) -> ResourcePiece {
        ResourcePiece {
            resource: access.resource.id(),
            subresources: access.subresource_indices().collect(),
            volume: access.range.volume,
            bytes: access.range.bytes.clone(),
        }
    }

    /// The ranges in which poison is kept track of: a texture's subresources, or a buffer's bytes.
    pub fn paint_units(&self, is_texture: bool) -> impl Iterator<Item = Range<u64>> {
        let runs = self.subresources.chunk_by(|a, b| a + 1 == *b).filter(move |_| is_texture);
        let subresources = runs.map(|run| u64::from(run[0])..u64::from(run[0]) + run.len() as u64);
        subresources.chain(Some(self.bytes.clone()).filter(|bytes| !is_texture && !bytes.is_empty()))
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

impl CheckerState {
    /// Gives the piece the mark of a new origin. Its poison follows when something is about to read it.
    pub(super) fn undefine(&mut self, kind: OriginKind, step: &StepRun, piece: &ResourcePiece) {
        if !self.is_cpu_visible(piece.resource) {
            let mark = self.origin(kind, Some(piece.resource), Some(step));
            self.note_overdrawn(piece);
            self.set_mark(piece, mark);
            if let Some(tracked) = self.resources.get_mut(&piece.resource) {
                tracked.unpainted.extend(piece.paint_units(tracked.texture().is_some()));
            }
        }
    }

    pub(super) fn set_mark(&self, piece: &ResourcePiece, mark: Mark) {
        let Some(tracked) = self.resources.get(&piece.resource) else { return };
        match tracked.texture() {
            None => tracked.data.region.set_mark(piece.bytes.clone(), mark),
            Some(texture) => piece.for_each_image(texture, |_, surface, z, elements| {
                surface.shadows().get(z as usize).inspect(|shadow| shadow.fill(elements, mark));
            }),
        }
    }
}
