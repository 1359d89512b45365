//! Keeps reserved resources and the heaps of their tiles alike.
//!
//! Work writes a resource's own memory. At the next barrier that concerns it, and at the end of the submission, each
//! tile that has changed goes to its heap and from there to all that share it, and one that is unmapped is zeroed.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rangemap::RangeSet;
use tilepass_texture::TILE_BYTES;

use crate::access;
use crate::access::{BindingRecord, Certainty, Effect, ResourceAccess};
use crate::command::Command;
use crate::desc::CommandListType;
use crate::device::DeviceCore;
use crate::objects::{HeapTile, ResourceData};

pub(super) struct WrittenTiles<'a> {
    device: &'a DeviceCore,
    /// Of work that writes UAVs, and may not have run.
    records: Vec<Arc<BindingRecord>>,
    /// By ID: a reserved resource with its tiles, or a placed one with its heap's.
    written: BTreeMap<u64, (Arc<ResourceData>, RangeSet<u32>)>,
}

impl<'a> WrittenTiles<'a> {
    pub fn new(device: &'a DeviceCore) -> WrittenTiles<'a> {
        WrittenTiles { device, records: Vec::new(), written: BTreeMap::new() }
    }

    /// `bindings` are those of a draw or dispatch.
    pub fn note(&mut self, command: &Command, list: CommandListType, bindings: Option<&Arc<BindingRecord>>) {
        if !self.device.has_tiles.load(Relaxed) {
            return;
        }
        access::for_each_access(command, list, &mut |access| self.add(&access));
        if let Command::Draw(draw) = command {
            access::for_each_target(draw, &mut |access| self.add(&access));
            access::for_each_buffer(draw, &mut |access| self.add(&access));
        }
        let writes = |record: &&Arc<BindingRecord>| record.with_called().any(|record| record.pipeline.writes_uavs());
        self.records.extend(bindings.filter(writes).cloned());
    }

    fn add(&mut self, access: &ResourceAccess) {
        let resource = access.resource;
        if access.effect != Effect::Read && access.certainty == Certainty::Certain && resource.shares_tiles() {
            let (_, tiles) =
                self.written.entry(resource.object.id()).or_insert_with(|| (resource.clone(), RangeSet::new()));
            for_each_tile_range(access, |range| tiles.extend(Some(range).filter(|range| !range.is_empty())));
        }
    }

    /// Whether a barrier on this resource, or with none on all, may order a write to tiles.
    pub fn concern(&self, resource: Option<&ResourceData>) -> bool {
        !(self.records.is_empty() && self.written.is_empty()) && resource.is_none_or(ResourceData::shares_tiles)
    }

    /// All the work so far has run.
    pub fn settle(&mut self) {
        for record in std::mem::take(&mut self.records) {
            record.for_each_binding(&mut |binding| binding.for_each_access(&mut |access| self.add(&access)));
        }
        for (resource, tiles) in std::mem::take(&mut self.written).into_values() {
            for range in tiles {
                if resource.tiles.is_some() {
                    range.for_each(|tile| store_tile(self.device, &resource, tile));
                    continue;
                }
                for (index, user, tile) in resource.heap.tile_users.of(range) {
                    load_tile(self.device, &user, tile, Some(&HeapTile { heap: resource.heap.clone(), index }));
                }
            }
        }
    }
}

fn for_each_tile_range(access: &ResourceAccess, mut visit: impl FnMut(Range<u32>)) {
    let resource = access.resource;
    let Some(tiling) = resource.tiling() else {
        let Range { start, end } = resource.bytes_in_heap();
        let bytes = &access.range.bytes;
        let [first, last] = [bytes.start, bytes.end].map(|offset| start.saturating_add(offset).min(end));
        return visit((first / TILE_BYTES) as u32..last.div_ceil(TILE_BYTES) as u32);
    };
    for index in access.subresource_indices() {
        let volume = access.range.volume.unwrap_or(resource.surfaces()[index as usize].volume());
        let rows =
            |range: Range<u32>, side: u32| (range.start / side..range.end.div_ceil(side)).map(move |tile| tile * side);
        for z in rows(volume.front..volume.back, tiling.shape[2]).filter(|_| !volume.is_empty()) {
            for y in rows(volume.rect.rows(), tiling.shape[1]) {
                let [first, last] =
                    [volume.rect.left, volume.rect.right - 1].map(|x| tiling.tiles_at(index, [x, y, z]));
                visit(first.start..last.end);
            }
        }
    }
}

/// The bytes of a heap's tile, or zeros. With them, the same as the resource has them, if they differ.
fn compare(resource: &ResourceData, tile: u32, other: Option<&HeapTile>) -> (Vec<u8>, Option<Vec<u8>>) {
    let mut others = other.map(|other| other.region().span().to_vec()).unwrap_or_default();
    others.resize(TILE_BYTES as usize, 0);
    let mut own = others.clone();
    resource.for_each_tile_run(tile, |offset, run| resource.region.span().read(offset, &mut own[run]));
    let differing = Some(own).filter(|own| *own != others);
    (others, differing)
}

/// Equal bytes are not written, so that a tile of zeros takes no memory.
fn load_tile(device: &DeviceCore, resource: &ResourceData, tile: u32, from: Option<&HeapTile>) {
    if let (wanted, Some(_)) = compare(resource, tile, from) {
        resource.for_each_tile_run(tile, |offset, run| resource.region.span().write(offset, &wanted[run]));
    }
    device.checker.tile_loaded(resource, tile, from);
}

fn store_tile(device: &DeviceCore, resource: &ResourceData, tile: u32) {
    let Some(to) = resource.mapping(tile) else { return load_tile(device, resource, tile, None) };
    match compare(resource, tile, Some(&to)) {
        (_, Some(own)) => to.region().span().write(0, &own[..to.region().len() as usize]),
        _ if device.checker.tile_marks_differ(resource, tile, &to) => {}
        _ => return,
    }
    device.checker.tile_stored(resource, tile, &to);
    for (_, user, users_tile) in to.heap.tile_users.of(to.index..to.index + 1) {
        if (user.id(), users_tile) != (resource.id(), tile) {
            load_tile(device, &user, users_tile, Some(&to));
        }
    }
}

/// Maps a tile to one of a heap, or with none unmaps it.
pub(crate) fn map_tile(device: &DeviceCore, resource: &Arc<ResourceData>, tile: u32, to: Option<&HeapTile>) {
    let place = |tile: &HeapTile| (tile.heap.object.id(), tile.index);
    if resource.is_mapped(tile) != to.is_some() || resource.mapping(tile).as_ref().map(place) != to.map(place) {
        resource.remap(tile, to);
        load_tile(device, resource, tile, to);
    }
}
