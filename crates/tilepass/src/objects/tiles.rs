//! Which tile of which heap each tile of a reserved resource is mapped to.
//!
//! A reserved resource has memory of its own, laid out like any other's, so shaders pay nothing for the mapping. That
//! memory holds a copy of each mapped tile. In its heap, a tile is rows of texels, image by image.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use tilepass_texture::{Rect, Region, Subresource, TILE_BYTES, TileContents, Tiling};

use super::heap::HeapData;
use super::resource::ResourceData;

#[derive(Clone)]
pub(crate) struct HeapTile {
    pub heap: Arc<HeapData>,
    pub index: u32,
}

/// A mapping does not keep its heap alive.
pub(crate) struct TileMap {
    pub count: u32,
    mapped: Mutex<BTreeMap<u32, (Weak<HeapData>, u32)>>,
}

/// What is mapped to a heap, by the heap's tile, the resource's ID and the resource's tile.
#[derive(Default)]
pub(crate) struct TileUsers(Mutex<BTreeMap<(u32, u64, u32), Weak<ResourceData>>>);

impl TileMap {
    pub fn new(count: u32) -> TileMap {
        TileMap { count, mapped: Mutex::default() }
    }
}

impl TileUsers {
    pub fn is_empty(&self) -> bool {
        self.0.lock().is_empty()
    }

    /// For each mapping to these tiles of the heap: that tile, the resource, and the resource's tile.
    pub fn of(&self, tiles: Range<u32>) -> Vec<(u32, Arc<ResourceData>, u32)> {
        let all = self.0.lock();
        let users = all.range((tiles.start, 0, 0)..(tiles.end, 0, 0));
        users.filter_map(|(&(index, _, tile), resource)| Some((index, resource.upgrade()?, tile))).collect()
    }
}

impl HeapTile {
    pub fn region(&self) -> Region {
        self.heap.region.clamped(u64::from(self.index) * TILE_BYTES, TILE_BYTES)
    }
}

impl ResourceData {
    pub fn tiling(&self) -> Option<&Tiling> {
        self.texture.as_ref()?.tiling.as_ref()
    }

    /// Whether a write to it may change a reserved resource's tiles.
    pub fn shares_tiles(&self) -> bool {
        self.tiles.is_some() || self.is_placed && !self.heap.tile_users.is_empty()
    }

    /// Even to a heap that is gone.
    pub fn is_mapped(&self, tile: u32) -> bool {
        self.tiles.as_ref().is_some_and(|tiles| tiles.mapped.lock().contains_key(&tile))
    }

    pub fn mapping(&self, tile: u32) -> Option<HeapTile> {
        let (heap, index) = self.tiles.as_ref()?.mapped.lock().get(&tile)?.clone();
        Some(HeapTile { heap: heap.upgrade()?, index })
    }

    /// Changes no contents.
    pub fn remap(self: &Arc<Self>, tile: u32, to: Option<&HeapTile>) {
        let Some(tiles) = &self.tiles else { return };
        if let Some(HeapTile { heap, index }) = self.mapping(tile) {
            heap.tile_users.0.lock().remove(&(index, self.object.id(), tile));
        }
        tiles.mapped.lock().remove(&tile);
        if let Some(HeapTile { heap, index }) = to {
            heap.tile_users.0.lock().insert((*index, self.object.id(), tile), Arc::downgrade(self));
            tiles.mapped.lock().insert(tile, (Arc::downgrade(heap), *index));
        }
        self.region.memory().set_mapped(tile, to.is_some());
    }

    pub fn unmap_all(&self) {
        let mapped = self.tiles.as_ref().map(|tiles| std::mem::take(&mut *tiles.mapped.lock()));
        for (tile, (heap, index)) in mapped.into_iter().flatten() {
            heap.upgrade().inspect(|heap| _ = heap.tile_users.0.lock().remove(&(index, self.object.id(), tile)));
        }
    }

    /// Visits the stretches of the resource's memory that a tile holds: the offset of each, and its bytes in the tile.
    pub fn for_each_tile_run(&self, tile: u32, mut visit: impl FnMut(usize, Range<usize>)) {
        let Some(tiling) = self.tiling() else {
            let start = u64::from(tile) * TILE_BYTES;
            return visit(start as usize, 0..self.region.clamped(start, TILE_BYTES).len() as usize);
        };
        match tiling.contents(tile) {
            TileContents::Texels { subresource, volume } => {
                let surface = &self.surfaces()[subresource as usize];
                let whole = surface.format.blocks_of(Rect::sized(tiling.shape[0], tiling.shape[1]));
                let elements = surface.to_elements(volume.rect);
                let [row, pitch] = [elements, whole].map(|rect| (rect.width() * surface.format.bytes()) as usize);
                let images = if surface.samples > 1 { 0..surface.samples } else { volume.front..volume.back };

                for (number, image) in images.enumerate() {
                    for (line, y) in elements.rows().enumerate() {
                        let at = (number * whole.height() as usize + line) * pitch;
                        let offset =
                            surface.region().memory_offset() as usize + surface.offset(elements.left, y, image);
                        visit(offset, at..at + row);
                    }
                }
            }
            TileContents::Packed { array_slice, start } => {
                for mip in tiling.packed_mips() {
                    let region =
                        self.surfaces()[self.shape.index(Subresource { mip, array_slice, plane: 0 }) as usize].region();
                    let first = tiling.packed_offset(mip);
                    let shared = first.max(start)..(first + region.len()).min(start + TILE_BYTES);
                    if !shared.is_empty() {
                        let offset = region.memory_offset() + shared.start - first;
                        visit(offset as usize, (shared.start - start) as usize..(shared.end - start) as usize);
                    }
                }
            }
        }
    }
}
