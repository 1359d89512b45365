//! Regions of tiles, and what they are mapped to.

use super::value;
use crate::com::*;
use crate::declarations::*;
use tilepass::*;

pub fn coordinate(raw: &D3D12_TILED_RESOURCE_COORDINATE) -> TileCoordinate {
    TileCoordinate { place: [raw.X, raw.Y, raw.Z], subresource: raw.Subresource }
}

pub fn extent(raw: &D3D12_TILE_REGION_SIZE) -> TileExtent {
    if truth(raw.UseBox) {
        TileExtent::Box([raw.Width, raw.Height.into(), raw.Depth.into()])
    } else {
        TileExtent::Run(raw.NumTiles)
    }
}

/// With no sizes each region is one tile, and with no starts either the one region is the whole resource.
pub unsafe fn regions(
    resource: &Resource,
    count: u32,
    starts: *const D3D12_TILED_RESOURCE_COORDINATE,
    sizes: *const D3D12_TILE_REGION_SIZE,
) -> Vec<(TileCoordinate, TileExtent)> {
    let starts = array(starts, count, "coordinates").unwrap_or_default();
    let sizes = array(sizes, count, "sizes").unwrap_or_default();
    let tiles = if starts.is_empty() { resource.tiling().map_or(1, |tiling| tiling.tiles) } else { 1 };
    let region = |index| {
        (starts.get(index).map(coordinate).unwrap_or_default(), sizes.get(index).map_or(TileExtent::Run(tiles), extent))
    };
    (0..starts.len().max(sizes.len()).max(count.min(1) as usize)).map(region).collect()
}

/// With no counts each range is one tile, but a single one is for all.
pub unsafe fn mappings(
    count: u32,
    flags: *const D3D12_TILE_RANGE_FLAGS,
    starts: *const u32,
    counts: *const u32,
) -> ComResult<Vec<(TileMapping, Option<u32>)>> {
    let flags = array(flags, count, "flags").unwrap_or_default();
    let [starts, counts] = [starts, counts].map(|words| array(words, count, "words").unwrap_or_default());
    let mapping = |index: usize| {
        let start = || starts.get(index).copied().ok_or_else(|| invalid("the offsets in the heap are null"));
        let mapping = match flags.get(index).copied().unwrap_or(D3D12_TILE_RANGE_FLAG_NONE) {
            D3D12_TILE_RANGE_FLAG_NONE => TileMapping::From(start()?),
            D3D12_TILE_RANGE_FLAG_REUSE_SINGLE_TILE => TileMapping::Repeat(start()?),
            D3D12_TILE_RANGE_FLAG_NULL => TileMapping::Null,
            D3D12_TILE_RANGE_FLAG_SKIP => TileMapping::Skip,
            other => value(other, "range flag", |_| None)?,
        };
        Ok((mapping, counts.get(index).copied().or((count > 1).then_some(1))))
    };
    (0..count as usize).map(mapping).collect()
}

/// `place` is `None` for a packed mip.
pub fn raw_subresource(place: Option<(u32, [u32; 3])>) -> D3D12_SUBRESOURCE_TILING {
    const PACKED_TILE: u32 = u32::MAX;
    let (first, [width, height, depth]) = place.unwrap_or((PACKED_TILE, [0; 3]));
    D3D12_SUBRESOURCE_TILING {
        WidthInTiles: width,
        HeightInTiles: height as u16,
        DepthInTiles: depth as u16,
        StartTileIndexInOverallResource: first,
    }
}

pub fn raw_packed_mips(tiling: &ResourceTiling) -> D3D12_PACKED_MIP_INFO {
    D3D12_PACKED_MIP_INFO {
        NumStandardMips: tiling.standard_mips as u8,
        NumPackedMips: tiling.packed_mips as u8,
        NumTilesForPackedMips: tiling.packed_tiles.len() as u32,
        StartTileIndexInOverallResource: if tiling.packed_mips == 0 { 0 } else { tiling.packed_tiles.start },
    }
}
