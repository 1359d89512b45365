//! The marks of a reserved resource's tiles, on their way to and from a heap.

use tilepass_report::OriginKind;
use tilepass_texture::{Mark, Subresource, TILE_BYTES, TileContents};

use super::aliasing::{TileLayout, range_in_heap};
use super::piece::ResourcePiece;
use super::state::{Checker, CheckerState};
use crate::desc::HeapFlags;
use crate::objects::{HeapTile, ResourceData};

/// What a tile holds, and how. A buffer's has no layout.
fn piece_of(resource: &ResourceData, tile: u32) -> (ResourcePiece, Option<TileLayout>) {
    let whole = ResourcePiece { resource: resource.id(), subresources: vec![0], volume: None, bytes: 0..u64::MAX };
    let Some(tiling) = resource.tiling() else {
        let start = u64::from(tile) * TILE_BYTES;
        return (ResourcePiece { bytes: start..(start + TILE_BYTES).min(resource.region.len()), ..whole }, None);
    };
    let texture = resource.shape;
    match tiling.contents(tile) {
        TileContents::Texels { subresource, volume } => (
            ResourcePiece { subresources: vec![subresource], volume: Some(volume), ..whole },
            Some(TileLayout::Standard {
                family: texture.format.family(),
                shape: tiling.shape,
                samples: texture.samples,
            }),
        ),
        TileContents::Packed { array_slice, start } => {
            let mips = tiling.packed_mips().map(|mip| texture.index(Subresource { mip, array_slice, plane: 0 }));
            (ResourcePiece { subresources: mips.collect(), ..whole }, Some(TileLayout::Packed { texture, start }))
        }
    }
}

/// A texture's tile that is defined in part counts as defined, since a heap keeps one mark for it.
fn texture_mark(resource: &ResourceData, piece: &ResourcePiece) -> Mark {
    let mut marks = Vec::new();
    if let Some(texture) = &resource.texture {
        piece.for_each_image(texture, |_, surface, z, elements| {
            marks.push(surface.shadows().get(z as usize).and_then(|shadow| shadow.uniform(elements)));
        });
    }
    marks.dedup();
    if let [Some(mark)] = marks[..] { mark } else { Mark::DEFINED }
}

impl CheckerState {
    /// The mark of a heap's tile in a texture. For a buffer, it gives the heap's bytes theirs.
    fn inherited(&mut self, from: &HeapTile, layout: Option<TileLayout>) -> Mark {
        let is_garbage = from.heap.desc.flags.contains(HeapFlags::CREATE_NOT_ZEROED);
        let garbage = self.origin(OriginKind::NeverWritten, None, None);
        let leftovers = self.origin(OriginKind::Aliasing, None, None);
        let region = from.region();
        let heap = self.heaps.of(&region);
        match heap.tiles.get(&region.memory_offset()) {
            _ if from.heap.desc.kind.is_cpu_visible() => Mark::DEFINED,
            _ if layout.is_none() && is_garbage => {
                heap.mark_garbage(garbage);
                Mark::DEFINED
            }
            Some(&(written, mark)) if Some(written) == layout => mark,
            _ if heap.written.overlaps(&range_in_heap(&region)) => leftovers,
            _ if is_garbage => garbage,
            _ => Mark::DEFINED,
        }
    }
}

impl Checker {
    /// The tile has taken the bytes of a heap's, or with none zeros.
    pub fn tile_loaded(&self, resource: &ResourceData, tile: u32, from: Option<&HeapTile>) {
        self.track(|state| {
            let (piece, layout) = piece_of(resource, tile);
            let mark = from.map_or(Mark::DEFINED, |from| state.inherited(from, layout));
            match from {
                Some(from) if layout.is_none() => {
                    resource.region.clamped(piece.bytes.start, TILE_BYTES).copy_marks_from(&from.region())
                }
                _ => state.set_mark(&piece, mark),
            }
            if let Some(tracked) = state.resources.get_mut(&piece.resource).filter(|_| from.is_some()) {
                tracked.unpainted.extend(piece.paint_units(layout.is_some()));
                piece.subresources.iter().for_each(|subresource| _ = tracked.overdrawn.remove(subresource));
            }
        });
    }

    /// Whether the tile and the heap's differ in what is defined.
    pub fn tile_marks_differ(&self, resource: &ResourceData, tile: u32, other: &HeapTile) -> bool {
        let differs = self.track(|state| match piece_of(resource, tile) {
            (piece, None) => {
                let own = resource.region.clamped(piece.bytes.start, TILE_BYTES);
                own.undefined(0..own.len()) != other.region().undefined(0..own.len())
            }
            (piece, layout) => {
                (texture_mark(resource, &piece) == Mark::DEFINED) != (state.inherited(other, layout) == Mark::DEFINED)
            }
        });
        differs == Some(true)
    }

    /// A heap's tile has taken the bytes of this one.
    pub fn tile_stored(&self, resource: &ResourceData, tile: u32, to: &HeapTile) {
        if to.heap.desc.kind.is_cpu_visible() {
            return;
        }
        self.track(|state| {
            let (piece, layout) = piece_of(resource, tile);
            let region = to.region();
            state.overwrite(None, piece.resource, &region, layout.is_some());
            match layout {
                Some(layout) => state
                    .heaps
                    .of(&region)
                    .tiles
                    .insert(range_in_heap(&region), (layout, texture_mark(resource, &piece))),
                None => region.copy_marks_from(&resource.region.clamped(piece.bytes.start, TILE_BYTES)),
            }
        });
    }
}
