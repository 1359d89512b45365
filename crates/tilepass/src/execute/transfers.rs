//! Copies and resolves that need no tile. They carry marks along with the texels.

use tilepass_texture::{Surface, Volume};

use crate::command::{CopyTexture, ResolveRegion};
use crate::device::DeviceCore;

pub(super) fn copy_texture(device: &DeviceCore, copy: &CopyTexture) {
    let CopyTexture { destination, to: [x, y, z], source, from } = copy;
    let destination = &destination.surface;
    let source = &source.surface;
    let has_blocks = |surface: &Surface| surface.format.block_size() != [1, 1];
    if has_blocks(destination) || has_blocks(source) || destination.region().overlaps(source.region()) {
        return destination.copy_from([*x, *y, *z], source, *from);
    }
    device.renderer.lock().in_bands(from.rect, |rect| {
        destination.copy_from([*x, y + (rect.top - from.rect.top), *z], source, Volume { rect, ..*from });
    });
}

/// A resolve of texels onto themselves changes nothing.
pub(super) fn is_onto_itself(region: &ResolveRegion) -> bool {
    region.source.surface().region().overlaps(region.destination.surface().region()) && region.landing() == region.from
}

pub(super) fn resolve(device: &DeviceCore, region: &ResolveRegion) {
    device.renderer.lock().resolve(region.source.surface(), &region.for_raster());
}
