//! Reserved resources and their tiles.

use crate::kit::*;

const TILE: u64 = 1 << 16;
const FIRST: TileCoordinate = TileCoordinate { place: [0; 3], subresource: 0 };

/// Its first mip has 2 by 2 tiles, its second one tile, and the others are packed.
fn texture_desc(mip_levels: u32) -> ResourceDesc {
    ResourceDesc { layout: TextureLayout::UndefinedSwizzle64Kb, mip_levels, ..ResourceDesc::texture_2d(RGBA, 256, 256) }
}

fn reserved(g: &mut Gpu, desc: ResourceDesc) -> Resource {
    g.keep(g.device.create_reserved_resource(&desc, S::COMMON, &[]).unwrap())
}

/// Maps the first tiles of a buffer of 4 to a heap of 4.
fn map(g: &mut Gpu, tiles: u32, mapping: (TileMapping, Option<u32>), flags: HeapFlags) {
    let buffer = reserved(g, ResourceDesc::buffer(4 * TILE));
    let heap = g.keep(g.device.create_heap(&HeapDesc { flags, ..HeapDesc::new(HeapType::Default, 4 * TILE) }).unwrap());
    g.queue.update_tile_mappings(&buffer, &[(FIRST, TileExtent::Run(tiles))], Some(&heap), &[mapping]);
}

/// Copies the first tile of a mip to an offset in a buffer of one tile.
fn copy_tile(g: &mut Gpu, mip: u32, offset: u64) {
    let texture = reserved(g, texture_desc(3));
    let buffer = g.resource(ResourceDesc::buffer(TILE), S::COMMON);
    let region = (TileCoordinate { subresource: mip, ..FIRST }, TileExtent::Run(1));
    g.list.copy_tiles(&texture, region, (&buffer, offset), TileCopy::ToBuffer);
}

cases! {
    ReservedDescription 724 |g, bad| {
        let layout = pick(bad, TextureLayout::Unknown, TextureLayout::UndefinedSwizzle64Kb);
        g.device.create_reserved_resource(&ResourceDesc { layout, ..texture_desc(1) }, S::COMMON, &[])
    };
    UpdateTileMappings 493 |g, bad| map(g, 2, (TileMapping::From(pick(bad, 3, 2)), None), HeapFlags::empty());
    CopyTileMappings 494 |g, bad| {
        let [small, large] = [2, 4].map(|tiles| reserved(g, ResourceDesc::buffer(tiles * TILE)));
        g.queue.copy_tile_mappings((&small, FIRST), (&large, FIRST), TileExtent::Run(pick(bad, 3, 2)))
    };
    CopyTiles 3 |g, bad| copy_tile(g, 1, pick(bad, 512, 0));
}

#[test]
fn a_mapping_fits_its_resource_its_ranges_and_its_heap() {
    for (tiles, mapping, flags) in [
        (5, (TileMapping::Repeat(0), None), HeapFlags::empty()),
        (u32::MAX, (TileMapping::Null, None), HeapFlags::empty()),
        (2, (TileMapping::From(0), Some(1)), HeapFlags::empty()),
        (2, (TileMapping::From(u32::MAX), None), HeapFlags::empty()),
        (1, (TileMapping::From(0), None), HeapFlags::DENY_BUFFERS),
    ] {
        assert_eq!(rules_broken(|g| map(g, tiles, mapping, flags)), [Rule::UpdateTileMappings], "{tiles} {mapping:?}");
    }
}

#[test]
fn packed_mips_are_neither_copied_as_tiles_nor_in_an_array() {
    assert_eq!(rules_broken(|g| copy_tile(g, 2, 0)), [Rule::CopyTiles]);
    let array = |mips| {
        let desc = ResourceDesc { depth_or_array_size: 2, ..texture_desc(mips) };
        rules_broken(|g| _ = g.device.create_reserved_resource(&desc, S::COMMON, &[]))
    };
    assert_eq!([array(2), array(3)], [vec![], vec![Rule::ReservedDescription]]);
}
