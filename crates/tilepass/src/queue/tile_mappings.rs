//! Mapping the tiles of reserved resources, in a queue's order.

use tilepass_texture::TILE_BYTES;

use super::command_queue::CommandQueue;
use super::thread::QueueWork;
use crate::debug::{Rule, RuleResult, breach, require};
use crate::desc::{TileCoordinate, TileExtent, TileMapping};
use crate::device::{Heap, Resource, heap_denial, tiles_of_region};
use crate::execute::map_tile;
use crate::objects::HeapTile;

impl CommandQueue {
    /// The tiles of the regions, in order, take the mappings, each of which is for so many. `None` is all that are left.
    pub fn update_tile_mappings(
        &self,
        resource: &Resource,
        regions: &[(TileCoordinate, TileExtent)],
        heap: Option<&Heap>,
        mappings: &[(TileMapping, Option<u32>)],
    ) {
        let Ok(changes) = self.device.attempt("UpdateTileMappings", || changes_of(resource, regions, heap, mappings))
        else {
            return;
        };
        let resource = resource.data().clone();
        self.thread.send(QueueWork::Call(Box::new(move |device| {
            changes.iter().for_each(|(tile, to)| map_tile(device, &resource, *tile, to.as_ref()));
        })));
        self.device.let_queues_finish();
    }

    /// Gives a region of one resource the mappings that a region of another, or of the same, has by then.
    pub fn copy_tile_mappings(
        &self,
        destination: (&Resource, TileCoordinate),
        source: (&Resource, TileCoordinate),
        extent: TileExtent,
    ) {
        let tiles =
            |(resource, start): (&Resource, _)| tiles_of_region(resource.data(), start, extent, Rule::CopyTileMappings);
        let Ok((to, from)) = self.device.attempt("CopyTileMappings", || Ok((tiles(destination)?, tiles(source)?)))
        else {
            return;
        };
        let [destination, source] = [destination, source].map(|(resource, _)| resource.data().clone());
        self.thread.send(QueueWork::Call(Box::new(move |device| {
            let mappings: Vec<_> = from.into_iter().map(|tile| source.mapping(tile)).collect();
            to.into_iter()
                .zip(mappings)
                .for_each(|(tile, mapping)| map_tile(device, &destination, tile, mapping.as_ref()));
        })));
        self.device.let_queues_finish();
    }
}

fn changes_of(
    resource: &Resource,
    regions: &[(TileCoordinate, TileExtent)],
    heap: Option<&Heap>,
    mappings: &[(TileMapping, Option<u32>)],
) -> RuleResult<Vec<(u32, Option<HeapTile>)>> {
    let resource = resource.data();
    let mut tiles = Vec::new();
    for &(start, extent) in regions {
        tiles.extend(tiles_of_region(resource, start, extent, Rule::UpdateTileMappings)?);
    }
    let heap_tile = |index: u64| {
        let heap = heap.ok_or_else(|| breach!(UpdateTileMappings, "there is no heap"))?.data();
        let count = heap.desc.size.div_ceil(TILE_BYTES);
        require!(index < count, UpdateTileMappings(resource), "{} has {count} tiles, and no {index}", heap.object);
        let denial = heap_denial(&resource.desc);
        require!(
            !heap.desc.flags.contains(denial),
            UpdateTileMappings(resource),
            "{} has the flag {denial:?}",
            heap.object
        );
        Ok(Some(HeapTile { heap: heap.clone(), index: index as u32 }))
    };
    let mut changes = Vec::new();
    let mut rest = &tiles[..];
    for &(mapping, count) in mappings {
        let (own, later) = rest.split_at(count.map_or(rest.len(), |count| rest.len().min(count as usize)));
        rest = later;
        for (step, &tile) in (0..).zip(own) {
            match mapping {
                TileMapping::From(first) => changes.push((tile, heap_tile(u64::from(first) + step)?)),
                TileMapping::Repeat(index) => changes.push((tile, heap_tile(index.into())?)),
                TileMapping::Null => changes.push((tile, None)),
                TileMapping::Skip => {}
            }
        }
    }
    require!(
        rest.is_empty(),
        UpdateTileMappings(resource),
        "the ranges leave out {} of {} tiles",
        rest.len(),
        tiles.len()
    );
    Ok(changes)
}
