//! Copies and resolves that need no tile. They carry marks along with the texels.

use tilepass_texture::{Format, Mark, Rect, Surface, Volume};

use crate::command::{CopySide, CopyTexture, ResolveRegion, Transcode};
use crate::device::DeviceCore;

pub(super) fn copy_texture(device: &DeviceCore, copy: &CopyTexture) {
    copy_texels(device, copy);
    let is_depth_24 =
        |side: &CopySide| side.resource.texture.is_some() && side.surface.format == Format::R24UnormX8Typeless;
    if is_depth_24(&copy.destination) && !is_depth_24(&copy.source) {
        zero_top_bytes(&copy.destination.surface, copy.landing().rect);
    }
}

/// A 24-bit depth plane has no room for them, and they read back as zeros.
fn zero_top_bytes(plane: &Surface, rect: Rect) {
    for image in 0..plane.images() {
        for y in rect.rows() {
            let row = plane.row(y, image);
            (rect.left..rect.right).for_each(|x| row.store(4 * x as usize + 3, 0u8));
        }
    }
}

fn copy_texels(device: &DeviceCore, copy: &CopyTexture) {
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

pub(super) fn transcode(Transcode { shape, encodes, sides }: &Transcode) {
    let [to, from] = [&sides.destination.surface, &sides.source.surface];
    let landing = sides.landing().rect;
    for (to_y, from_y) in landing.rows().zip(sides.from.rect.rows()) {
        for (to_x, from_x) in (landing.left..landing.right).zip(sides.from.rect.left..) {
            let [write, read] = [to.offset(to_x, to_y, 0), from.offset(from_x, from_y, 0)];
            if *encodes {
                to.span().store(write, shape.encode(from.span().load(read)));
            } else {
                to.span().store(write, shape.decode(from.span().load(read)));
            }
        }
        if sides.destination.resource.desc.is_buffer() {
            to.region().set_mark(
                to.offset(landing.left, to_y, 0) as u64..to.offset(landing.right, to_y, 0) as u64,
                Mark::DEFINED,
            );
        }
    }
    to.set_mark(landing, Mark::DEFINED);
}

/// A resolve of texels onto themselves changes nothing.
pub(super) fn is_onto_itself(region: &ResolveRegion) -> bool {
    region.source.surface().region().overlaps(region.destination.surface().region()) && region.landing() == region.from
}

pub(super) fn resolve(device: &DeviceCore, region: &ResolveRegion) {
    device.renderer.lock().resolve(region.source.surface(), &region.for_raster());
}
