//! Whether what a load names lies in mapped tiles. What is out of bounds counts as mapped.

use tilepass_lanes::{GROUP, Group, Portable, lanes_mut, set_lanes};

use super::raw::BufferAddressing;
use super::touches::NamedElements;
use super::typed::element_count;
use crate::view::LaneTexels;
use crate::{Batch, BufferView, Descriptor, TILE_BYTES};

impl BufferView {
    fn is_mapped(&self, offset: u64) -> bool {
        let tile = ((self.region().memory_offset() + offset) / TILE_BYTES) as u32;
        self.region().memory().are_mapped(tile..tile + 1)
    }
}

impl Descriptor {
    /// Gives all ones to the lanes whose elements are mapped, and zero to the others.
    pub fn load_status(&self, batch: &Batch, elements: NamedElements, status: &mut [Group]) {
        status[..batch.mask.len()].fill(Group::splat(u32::MAX));
        let mut set = |lane: usize, is_mapped: bool| lanes_mut(status)[lane] = if is_mapped { u32::MAX } else { 0 };
        match (self, elements) {
            (Descriptor::Texture(view), NamedElements::Typed { coordinates, level }) if view.is_reserved() => {
                for (group, &active) in batch.mask.iter().enumerate() {
                    let texels = LaneTexels::named(Portable, view, &coordinates, level, group, active);
                    for lane in set_lanes(texels.valid) {
                        set(group * GROUP + lane, view.is_mapped(texels.mip.0[lane], texels.position_of(lane)));
                    }
                }
            }
            (Descriptor::Buffer(view), _) if !view.region().memory().is_reserved() => {}
            (Descriptor::Buffer(view), NamedElements::Typed { coordinates: [index, ..], .. }) => {
                let Some((_, format, _)) = self.typed_buffer() else { return };
                for lane in batch.lanes().filter(|&lane| index.lane(lane) < element_count(view, format)) {
                    set(lane, view.is_mapped(u64::from(index.lane(lane)) * u64::from(format.bytes())));
                }
            }
            (Descriptor::Buffer(view), NamedElements::Raw { address, size, components }) => {
                let addressing = BufferAddressing::new(view, address, size);
                for lane in batch.lanes() {
                    let offsets = set_lanes(components.into()).map(|component| addressing.lane(lane, component));
                    set(lane, offsets.flatten().all(|offset| view.is_mapped(offset)));
                }
            }
            _ => {}
        }
    }
}
