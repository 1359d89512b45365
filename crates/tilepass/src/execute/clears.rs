//! Clears. One of a whole target waits, so that the next pass can begin with it and spare a store and a load.

use tilepass_check::Begin;
use tilepass_texture::{Descriptor, Surface};

use crate::access::{PlaneAccess, ViewPlane};
use crate::command::{ClearArea, ClearUav};
use crate::desc::{ResourceFlags, UavClearValue};
use crate::device::DeviceCore;

pub(super) struct PendingClears<'a> {
    device: &'a DeviceCore,
    /// In order, each with its texel.
    waiting: Vec<(ViewPlane, [u32; 4])>,
}

impl<'a> PendingClears<'a> {
    pub fn new(device: &'a DeviceCore) -> PendingClears<'a> {
        PendingClears { device, waiting: Vec::new() }
    }

    /// Each plane comes with its texel.
    pub fn clear_planes(&mut self, planes: Vec<(ViewPlane, [u32; 4])>, area: &ClearArea) {
        if area.is_whole() {
            self.waiting.retain(|(earlier, _)| !planes.iter().any(|(plane, _)| plane.is_same(earlier)));
            self.waiting.extend(planes);
        } else {
            self.carry_out();
            planes.iter().for_each(|(plane, texel)| self.fill_plane(plane, area, *texel));
        }
    }

    /// For each access, the texel of a waiting clear that the pass takes over. All other clears are carried out.
    pub fn hand_over(&mut self, accesses: &[PlaneAccess]) -> Vec<Option<[u32; 4]>> {
        let mut take = |access: &PlaneAccess| {
            let plane = &access.plane;
            let resource = access.plane.view.resource.id();
            let overlaps = |other: &ViewPlane| other.view.resource.id() == resource && other.index == plane.index;
            let last = self.waiting.iter().rposition(|(other, _)| overlaps(other))?;
            // Shaders may sample a read-only, local or simultaneous-access surface in memory.
            let is_shared = plane.view.resource.desc.flags.contains(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS);
            let is_hidden =
                !is_shared && !plane.is_read_only() && access.local.is_none() && access.begin == Begin::Preserve;
            (is_hidden && self.waiting[last].0.is_same(plane)).then(|| self.waiting.remove(last).1)
        };
        let texels = accesses.iter().map(&mut take).collect();
        self.carry_out();
        texels
    }

    pub fn carry_out(&mut self) {
        for (plane, texel) in std::mem::take(&mut self.waiting) {
            self.fill_plane(&plane, &ClearArea::Whole, texel);
        }
    }

    fn fill_plane(&self, plane: &ViewPlane, area: &ClearArea, texel: [u32; 4]) {
        plane.view.surfaces(plane.index).for_each(|(_, surface)| self.fill(&surface, area, texel));
    }

    fn fill(&self, surface: &Surface, area: &ClearArea, texel: [u32; 4]) {
        for rect in area.rects(surface.rect()) {
            self.device.renderer.lock().in_bands(surface.format.blocks_of(rect), |band| surface.fill(band, texel));
        }
    }

    pub fn clear_uav(&self, clear: &ClearUav) {
        let format = clear.format();
        let texel = match clear.value {
            UavClearValue::Uint(bits) => format.pack_bits(bits),
            UavClearValue::Float(color) => format.pack_clear_color(color),
        };
        match &*clear.view.descriptor {
            Descriptor::Buffer(view) => {
                let pattern: Vec<u8> =
                    texel.into_iter().flat_map(u32::to_le_bytes).take(format.bytes() as usize).collect();
                for bytes in clear.byte_ranges(view) {
                    view.region().clamped(bytes.start - view.offset(), bytes.end - bytes.start).span().fill(&pattern);
                }
            }
            Descriptor::Texture(view) => {
                for surface in view.subresources().filter_map(|index| view.texture().surface(index)) {
                    clear.view.depth_slices().for_each(|z| self.fill(&surface.slice(z), &clear.area, texel));
                }
            }
            Descriptor::Null | Descriptor::Sampler(_) => {}
        }
    }
}
