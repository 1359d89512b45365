//! Copies, resolves, discards and other writes that need no tile.

use tilepass_texture::{Rect, Surface, Volume};

use crate::checking::{Part, Site};
use crate::command::{Area, CopySide, CopyTexture, ResolveRegion};
use crate::device::DeviceCore;
use crate::resource::{BufferRange, ResourceData, SubresourceOf};

impl BufferRange {
    pub(super) fn part(&self) -> Part {
        Part::Bytes { resource: self.resource.id(), range: self.range() }
    }
}

impl SubresourceOf {
    fn part(&self, rect: Rect) -> Part {
        Part::Texels { resource: self.resource.id(), subresource: self.index, volume: rect.into() }
    }
}

impl CopySide {
    fn part(&self, volume: Volume) -> Part {
        let (resource, surface) = (self.resource.id(), &self.surface);
        if self.resource.texture.is_some() {
            return Part::Texels { resource, subresource: self.subresource, volume };
        }
        let (start, elements) =
            (surface.region().memory_offset() - self.resource.region.memory_offset(), surface.to_elements(volume.rect));
        let first = surface.offset(elements.left, elements.top, volume.front);
        let end = surface.offset(elements.right, elements.bottom.saturating_sub(1), volume.back.saturating_sub(1));
        Part::Bytes { resource, range: start + first as u64..start + end.max(first) as u64 }
    }
}

impl ResolveRegion {
    pub(super) fn landing(&self) -> Rect {
        Rect::at(self.to[0], self.to[1], self.from.width(), self.from.height())
    }

    pub(super) fn for_raster(&self) -> tilepass_raster::Resolve {
        let destination = self.destination.surface().clone();
        tilepass_raster::Resolve { mode: self.mode, format: self.format, rect: self.from, destination, to: self.to }
    }
}

pub(super) fn copy_buffer(device: &DeviceCore, site: &Site, destination: &BufferRange, source: &BufferRange) {
    device.checker.copy(site, source.part(), destination.part(), || destination.region().copy_from(&source.region()));
}

pub(super) fn copy_texture(device: &DeviceCore, site: &Site, copy: &CopyTexture) {
    let CopyTexture { destination, to: [x, y, z], source, from, .. } = copy;
    let (to, from) = (&destination.surface, *from);
    let (elements, block) = (source.surface.to_elements(from.rect), to.format.block_size());
    let rect = Rect::at(*x, *y, elements.width() * block[0], elements.height() * block[1]).intersection(to.rect());
    let landing = Volume { rect, front: *z, back: z + (from.back - from.front) };
    let has_blocks = |surface: &Surface| surface.format.block_size() != [1, 1];
    device.checker.copy(site, source.part(from), destination.part(landing), || {
        if has_blocks(to) || has_blocks(&source.surface) || to.region().overlaps(source.surface.region()) {
            return to.copy_from([*x, *y, *z], &source.surface, from);
        }
        device.renderer.lock().in_bands(from.rect, |rect| {
            to.copy_from([*x, y + (rect.top - from.rect.top), *z], &source.surface, Volume { rect, ..from });
        });
    });
}

pub(super) fn resolve(device: &DeviceCore, site: &Site, region: &ResolveRegion) {
    let (source, resolve) = (region.source.surface(), region.for_raster());
    let is_in_place = source.region().overlaps(resolve.destination.region()) && region.landing() == region.from;
    if !is_in_place {
        let (from, to) = (region.source.part(region.from), region.destination.part(region.landing()));
        device.checker.resolve(site, from, to, || device.renderer.lock().resolve(source, &resolve));
    }
}

pub(super) fn discard(
    device: &DeviceCore,
    site: &Site,
    resource: &ResourceData,
    subresources: impl Iterator<Item = u32>,
    area: &Area,
) {
    let id = resource.id();
    let mut parts = Vec::from_iter(resource.texture.is_none().then_some(Part::Whole(id)));
    for (subresource, surface) in
        subresources.filter_map(|index| Some((index, resource.surfaces().get(index as usize)?)))
    {
        let part = |rect| Part::Texels { resource: id, subresource, volume: Volume { rect, ..surface.volume() } };
        parts.extend(area.rects(surface.rect()).map(part));
    }
    device.checker.discard(site, &parts);
}
