//! The tiles of reserved resources.

/// `D3D12_TILED_RESOURCE_COORDINATE`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TileCoordinate {
    /// In tiles. In a buffer or in packed mips, the first counts from their start and the others are 0.
    pub place: [u32; 3],
    /// By index.
    pub subresource: u32,
}

/// `D3D12_TILE_REGION_SIZE`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TileExtent {
    /// So many tiles in order, which may go on into later mips and slices.
    Run(u32),
    /// Across, down and deep. The depth of an array is its slices.
    Box([u32; 3]),
}

/// What `UpdateTileMappings` does to the next tiles of its regions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TileMapping {
    /// Maps them to consecutive tiles of the heap, from this one on.
    From(u32),
    /// Maps each to this tile of the heap.
    Repeat(u32),
    /// Unmaps them.
    Null,
    /// Leaves them as they are.
    Skip,
}

/// Which way `CopyTiles` copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TileCopy {
    /// `D3D12_TILE_COPY_FLAG_LINEAR_BUFFER_TO_SWIZZLED_TILED_RESOURCE`
    FromBuffer,
    /// `D3D12_TILE_COPY_FLAG_SWIZZLED_TILED_RESOURCE_TO_LINEAR_BUFFER`
    ToBuffer,
}

/// What `GetResourceTiling` gives.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ResourceTiling {
    /// Of the whole resource.
    pub tiles: u32,
    /// The texels of one tile; a buffer's bytes.
    pub shape: [u32; 3],
    /// The mips that fill a tile in every direction.
    pub standard_mips: u32,
    /// The mips after those, which share their tiles.
    pub packed_mips: u32,
    /// The tiles that they share.
    pub packed_tiles: std::ops::Range<u32>,
    /// For each subresource that is not packed, its first tile and its tiles across, down and deep.
    pub subresources: Vec<Option<(u32, [u32; 3])>>,
}
