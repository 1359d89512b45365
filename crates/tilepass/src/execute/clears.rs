//! Clears. One of a whole target waits, so that the next pass can begin with it and spare a store and a load.

use tilepass_texture::{BufferLayout, Descriptor, Format, Rect, Surface, ViewDimension, Volume};

use super::accesses::{Access, Plane};
use crate::checking::{Begin, Part, Site};
use crate::command::{Area, ClearUav, UavClearValue};
use crate::device::DeviceCore;

pub(super) struct Clears<'a> {
    device: &'a DeviceCore,
    /// In order, each with its texel.
    waiting: Vec<(Plane, [u32; 4])>,
}

impl<'a> Clears<'a> {
    pub fn new(device: &'a DeviceCore) -> Clears<'a> {
        Clears { device, waiting: Vec::new() }
    }

    pub fn clear_planes(&mut self, site: &Site, planes: Vec<(Plane, [u32; 4])>, area: &Area) {
        let mut parts = Vec::new();
        for (Plane { view, index }, _) in planes.iter().filter(|_| self.device.checker.tracks()) {
            let (front, back) = if view.is_3d() { (view.slices.start, view.slices.end) } else { (0, 1) };
            for subresource in view.subresources(*index).indices(&view.resource.shape) {
                let part = |rect| Part::Texels {
                    resource: view.resource.id(),
                    subresource,
                    volume: Volume { rect, front, back },
                };
                parts.extend(area.rects(view.rect()).map(part));
            }
        }
        self.device.checker.clear(site, &parts, || {
            if area.is_whole() {
                self.waiting.retain(|(earlier, _)| !planes.iter().any(|(plane, _)| plane.is_same(earlier)));
                self.waiting.extend(planes);
            } else {
                self.carry_out();
                planes.iter().for_each(|(plane, texel)| self.fill_plane(plane, area, *texel));
            }
        });
    }

    /// For each access, the texel of a waiting clear that the pass takes over. All other clears are carried out.
    pub fn hand_over(&mut self, accesses: &[Access]) -> Vec<Option<[u32; 4]>> {
        let mut take = |access: &Access| {
            let (plane, resource) = (&access.plane, access.plane.view.resource.id());
            let overlaps = |other: &Plane| other.view.resource.id() == resource && other.index == plane.index;
            let last = self.waiting.iter().rposition(|(other, _)| overlaps(other))?;
            // Shaders may sample a read-only or local surface in memory.
            let is_hidden =
                !plane.view.is_read_only(plane.index) && access.local.is_none() && access.begin == Begin::Preserve;
            (is_hidden && self.waiting[last].0.is_same(plane)).then(|| self.waiting.remove(last).1)
        };
        let texels = accesses.iter().map(&mut take).collect();
        self.carry_out();
        texels
    }

    pub fn carry_out(&mut self) {
        for (plane, texel) in std::mem::take(&mut self.waiting) {
            self.fill_plane(&plane, &Area::Whole, texel);
        }
    }

    fn fill_plane(&self, plane: &Plane, area: &Area, texel: [u32; 4]) {
        plane.view.surfaces(plane.index).for_each(|(_, surface)| self.fill(&surface, area, texel));
    }

    fn fill(&self, surface: &Surface, area: &Area, texel: [u32; 4]) {
        for rect in area.rects(surface.rect()) {
            self.device.renderer.lock().in_bands(rect, |band| surface.fill(band, texel));
        }
    }

    pub fn clear_uav(&self, site: &Site, ClearUav { view, value, area }: &ClearUav) {
        let texel = |format: Format| match *value {
            UavClearValue::Uint(bits) => format.pack_bits(bits),
            UavClearValue::Float(color) => format.pack_clear_color(color),
        };
        match &*view.descriptor {
            Descriptor::Buffer(buffer) => {
                let (texel, size) = match (buffer.layout(), value) {
                    (BufferLayout::Typed { format, .. }, _) => (texel(format), u64::from(format.bytes())),
                    (_, UavClearValue::Uint(_)) => (texel(Format::R32Uint), 4),
                    (_, UavClearValue::Float(_)) => (texel(Format::R32Float), 4),
                };
                let (region, start) = (buffer.region(), buffer.offset());
                for rect in area.rects(Rect::sized((region.len() / size) as u32, 1)) {
                    let (offset, len) = (u64::from(rect.left) * size, u64::from(rect.width()) * size);
                    let part = Part::Bytes { resource: buffer.resource(), range: start + offset..start + offset + len };
                    let pattern: Vec<u8> = texel.into_iter().flat_map(u32::to_le_bytes).take(size as usize).collect();
                    self.device.checker.clear(site, &[part], || region.clamped(offset, len).span().fill(&pattern));
                }
            }
            Descriptor::Texture(view) => {
                let (desc, texture) = (view.desc(), view.texture());
                let depth = if desc.dimension == ViewDimension::Texture3D {
                    desc.first_slice..desc.first_slice + desc.slices
                } else {
                    0..1
                };
                let surfaces = || view.subresources().filter_map(|index| Some((index, texture.surface(index)?)));
                let parts = surfaces().flat_map(|(subresource, surface)| {
                    let volume = |rect| Volume { rect, front: depth.start, back: depth.end };
                    area.rects(surface.rect()).map(move |rect| Part::Texels {
                        resource: texture.id(),
                        subresource,
                        volume: volume(rect),
                    })
                });
                self.device.checker.clear(site, &parts.collect::<Vec<_>>(), || {
                    for (_, surface) in surfaces() {
                        depth.clone().for_each(|z| self.fill(&surface.slice(z), area, texel(desc.format)));
                    }
                });
            }
            Descriptor::Null | Descriptor::Sampler(_) => {}
        }
    }
}
