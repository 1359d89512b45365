//! How a reserved texture is cut into tiles of 64 KiB (D3D11.3 functional spec, 5.9).

use crate::{Rect, Subresource, TextureDesc, Volume};

pub const TILE_BYTES: u64 = 64 << 10;

/// Where one mip's tiles lie among those of its array slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MipTiles {
    /// Across, down and deep.
    pub counts: [u32; 3],
    pub first: u32,
}

/// Tiles are numbered by array slice, then by mip, then in rows. The packed mips of a slice come last in it.
#[derive(Clone, Debug)]
pub struct Tiling {
    desc: TextureDesc,
    /// The texels of a tile.
    pub shape: [u32; 3],
    /// The mips that fill a tile in every direction.
    pub standard_mips: Vec<MipTiles>,
    pub first_packed_tile: u32,
    pub tiles_per_slice: u32,
}

/// What a tile holds.
#[derive(Clone, Copy, Debug)]
pub enum TileContents {
    /// A box of one subresource, cut at its edges.
    Texels { subresource: u32, volume: Volume },
    /// The packed mips of a slice lie one after another, and this tile has their bytes from `start` on.
    Packed { array_slice: u32, start: u64 },
}

/// Each doubling of an element halves one side of the tile, in turns.
fn standard_shape(desc: &TextureDesc, is_3d: bool) -> [u32; 3] {
    let (mut shape, turns): (_, &[usize]) = if is_3d { ([64, 32, 32], &[0, 2, 1]) } else { ([256, 256, 1], &[1, 0]) };
    turns.iter().cycle().take(desc.format.bytes().ilog2() as usize).for_each(|&axis| shape[axis] /= 2);
    [0, 1].into_iter().cycle().take(desc.samples.ilog2() as usize).for_each(|axis| shape[axis] /= 2);
    let [block_width, block_height] = desc.format.block_size();
    [shape[0] * block_width, shape[1] * block_height, shape[2]]
}

impl Tiling {
    /// `None` if the format cannot be tiled.
    pub fn new(desc: TextureDesc, is_3d: bool) -> Option<Tiling> {
        let shape = desc.format.can_be_tiled().then(|| standard_shape(&desc, is_3d))?;
        let sizes = (0..desc.mip_levels).map(|mip| desc.mip_size(mip));
        let mut standard_mips = Vec::new();
        let mut tiles = 0;
        for size in sizes.take_while(|size| (0..3).all(|axis| size[axis] >= shape[axis])) {
            let counts = [0, 1, 2].map(|axis| size[axis].div_ceil(shape[axis]));
            standard_mips.push(MipTiles { counts, first: tiles });
            tiles += counts.iter().product::<u32>();
        }
        let mut tiling = Tiling { desc, shape, standard_mips, first_packed_tile: tiles, tiles_per_slice: 0 };
        tiling.tiles_per_slice = tiles + tiling.packed_offset(desc.mip_levels).div_ceil(TILE_BYTES) as u32;
        Some(tiling)
    }

    pub fn tile_count(&self) -> u64 {
        u64::from(self.tiles_per_slice) * u64::from(self.desc.array_size)
    }

    pub fn packed_mips(&self) -> std::ops::Range<u32> {
        self.standard_mips.len() as u32..self.desc.mip_levels
    }

    /// The bytes of the packed mips before this one.
    pub fn packed_offset(&self, mip: u32) -> u64 {
        (self.packed_mips().start..mip).map(|mip| self.desc.surface_layout(mip, 0).padded_bytes()).sum()
    }

    /// The tiles that hold a texel: one, or all the packed ones.
    pub fn tiles_at(&self, subresource: u32, texel: [u32; 3]) -> std::ops::Range<u32> {
        let Subresource { mip, array_slice, .. } = self.desc.subresource(subresource);
        let start = array_slice * self.tiles_per_slice;
        let Some(&MipTiles { counts, first }) = self.standard_mips.get(mip as usize) else {
            return start + self.first_packed_tile..start + self.tiles_per_slice;
        };
        let [x, y, z] = [0, 1, 2].map(|axis| (texel[axis] / self.shape[axis]).min(counts[axis] - 1));
        let tile = start + first + (z * counts[1] + y) * counts[0] + x;
        tile..tile + 1
    }

    pub fn contents(&self, tile: u32) -> TileContents {
        let array_slice = tile / self.tiles_per_slice;
        let tile = tile % self.tiles_per_slice;
        if let Some(packed) = tile.checked_sub(self.first_packed_tile) {
            return TileContents::Packed { array_slice, start: u64::from(packed) * TILE_BYTES };
        }
        let mip = self.standard_mips.partition_point(|mip| mip.first <= tile) - 1;
        let MipTiles { counts: [across, down, _], first } = self.standard_mips[mip];
        let number = tile - first;
        let place = [number % across, number / across % down, number / across / down];
        let size = self.desc.mip_size(mip as u32);
        let [left, top, front] = [0, 1, 2].map(|axis| place[axis] * self.shape[axis]);
        let [right, bottom, back] = [0, 1, 2].map(|axis| ((place[axis] + 1) * self.shape[axis]).min(size[axis]));
        TileContents::Texels {
            subresource: self.desc.index(Subresource { mip: mip as u32, array_slice, plane: 0 }),
            volume: Volume { rect: Rect::new(left, top, right, bottom), front, back },
        }
    }
}
