//! Making reserved resources, and naming their tiles.

use std::sync::atomic::Ordering::Relaxed;

use tilepass_texture::{Format, Memory, TILE_BYTES, Tiling};

use super::interface::Device;
use super::resource::{Resource, ResourceBacking};
use super::rules;
use crate::debug::{Breach, Result, Rule, RuleResult, breach, require};
use crate::desc::{
    FeatureLevel, HeapDesc, HeapType, InitialState, ResourceDesc, ResourceDimension, ResourceTiling, TextureLayout,
    TileCoordinate, TileExtent,
};
use crate::limits;
use crate::objects::{HeapData, ResourceData, TileMap};

impl Device {
    /// A resource with no memory, until a queue maps its tiles. `castable` is as for a committed one.
    pub fn create_reserved_resource(
        &self,
        desc: &ResourceDesc,
        initial: impl Into<InitialState>,
        castable: &[Format],
    ) -> Result<Resource> {
        let initial = initial.into();
        self.core.create("CreateReservedResource", || {
            match desc.dimension {
                ResourceDimension::Texture3D => {
                    self.core.desc.gpu.offers(FeatureLevel::Level12_2, "reserved 3D textures")?
                }
                _ => self.core.desc.gpu.offers(FeatureLevel::Level12_0, "reserved resources")?,
            }
            rules::resources::resource(desc, castable, HeapType::Default, initial)?;
            let bytes = desc.bytes();
            require!(bytes <= limits::RESERVED_BYTES, OutOfMemory, "a reserved texture has {bytes} bytes");
            let tiling = (!desc.is_buffer()).then(|| tiling_of(desc)).transpose()?;
            let count = tiling.as_ref().map_or(bytes.div_ceil(TILE_BYTES), Tiling::tile_count) as u32;
            let memory =
                Memory::reserve(bytes, count).map_err(|refusal| breach!(OutOfMemory, "the system {refusal}"))?;
            let heap = HeapData::new(HeapDesc::new(HeapType::Default, bytes), memory.into());
            self.core.has_tiles.store(true, Relaxed);
            let backing = ResourceBacking { tiles: Some(TileMap::new(count)), tiling, ..ResourceBacking::all_of(heap) };
            self.make_resource(backing, desc, initial, castable)
        })
    }
}

fn tiling_of(desc: &ResourceDesc) -> RuleResult<Tiling> {
    let ResourceDesc { dimension, layout, format, .. } = *desc;
    let suits = dimension != ResourceDimension::Texture1D && layout == TextureLayout::UndefinedSwizzle64Kb;
    require!(suits, ReservedDescription, "it is a {dimension:?} of layout {layout:?}");
    let tiling = Tiling::new(desc.shape(), dimension == ResourceDimension::Texture3D);
    let tiling = tiling.ok_or_else(|| breach!(ReservedDescription, "its format is {format}"))?;
    let packed = tiling.packed_mips();
    require!(
        desc.shape().array_size == 1 || packed.is_empty(),
        ReservedDescription,
        "mips {packed:?} of an array are packed"
    );
    Ok(tiling)
}

impl Resource {
    /// `GetResourceTiling`; `None` unless it is reserved.
    pub fn tiling(&self) -> Option<ResourceTiling> {
        let data = self.data();
        let tiles = data.tiles.as_ref()?.count;
        let subresources = (0..data.shape.subresource_count()).map(|index| standard_tiles(data, index)).collect();
        let Some(tiling) = data.tiling() else {
            return Some(ResourceTiling {
                tiles,
                shape: [TILE_BYTES as u32, 1, 1],
                subresources,
                ..ResourceTiling::default()
            });
        };
        Some(ResourceTiling {
            tiles,
            shape: tiling.shape,
            standard_mips: tiling.standard_mips.len() as u32,
            packed_mips: tiling.packed_mips().len() as u32,
            packed_tiles: tiling.first_packed_tile..tiling.tiles_per_slice,
            subresources,
        })
    }
}

/// The first tile of a subresource that is not packed, and its tiles in each direction.
fn standard_tiles(resource: &ResourceData, index: u32) -> Option<(u32, [u32; 3])> {
    let Some(tiling) = resource.tiling() else { return Some((0, [resource.tiles.as_ref()?.count, 1, 1])) };
    let subresource = resource.shape.subresource(index);
    let mip = tiling.standard_mips.get(subresource.mip as usize)?;
    Some((subresource.array_slice * tiling.tiles_per_slice + mip.first, mip.counts))
}

/// The numbers of a region's tiles, in its order. `rule` is broken if the resource does not have them all.
pub(crate) fn tiles_of_region(
    resource: &ResourceData,
    start: TileCoordinate,
    extent: TileExtent,
    rule: Rule,
) -> RuleResult<Vec<u32>> {
    let object = &resource.object;
    let tiles =
        resource.tiles.as_ref().ok_or_else(|| Breach::new(rule, format!("{object} is not reserved")).about(object))?;
    let tile_at = |offset: [u32; 3]| {
        let mut place = [0; 3];
        for axis in 0..3 {
            place[axis] = start.place[axis].checked_add(offset[axis])?;
        }
        let is_array = resource.shape.array_size > 1;
        let slices = if is_array { std::mem::take(&mut place[2]) } else { 0 };
        let index = slices.checked_mul(resource.shape.mip_levels)?.checked_add(start.subresource)?;
        let index = Some(index).filter(|&index| index < resource.shape.subresource_count())?;
        let (first, counts) = standard_tiles(resource, index).or_else(|| {
            let packed = resource.tiling()?.tiles_at(index, [0; 3]);
            Some((packed.start, [packed.len() as u32, 1, 1]))
        })?;
        (0..3)
            .all(|axis| place[axis] < counts[axis])
            .then(|| first + (place[2] * counts[1] + place[1]) * counts[0] + place[0])
    };
    let numbers = match extent {
        TileExtent::Run(0) => Some(Vec::new()),
        TileExtent::Run(count) => {
            tile_at([0; 3]).filter(|&first| count <= tiles.count - first).map(|first| (first..first + count).collect())
        }
        TileExtent::Box(size) if size.contains(&0) => Some(Vec::new()),
        TileExtent::Box([width, height, depth]) => {
            let rows = (0..depth).flat_map(|z| (0..height).map(move |y| (y, z)));
            rows.flat_map(|(y, z)| (0..width).map(move |x| [x, y, z])).map(tile_at).collect()
        }
    };
    numbers.ok_or_else(|| Breach::new(rule, format!("{object} has no {extent:?} at {start:?}")).about(object))
}
