//! Recording `CopyTiles`, as the plain copies that it comes to.

use tilepass_texture::{Rect, Surface, SurfaceLayout, TILE_BYTES, TileContents, Volume};

use super::list::CommandList;
use super::recorder::{ListCall, ListRecorder};
use crate::command::{Command, CopySide, CopyTexture};
use crate::debug::{Rule, RuleResult, breach};
use crate::desc::{TileCoordinate, TileCopy, TileExtent};
use crate::device::{Resource, tiles_of_region};
use crate::objects::{BufferRange, SubresourceOf};

impl CommandList {
    /// Copies between the tiles of a region and a buffer, from an offset on. There, each takes 64 KiB of texels in rows.
    pub fn copy_tiles(
        &mut self,
        resource: &Resource,
        region: (TileCoordinate, TileExtent),
        buffer: (&Resource, u64),
        way: TileCopy,
    ) {
        self.record(ListCall::new("CopyTiles").on_copy_lists().outside_passes(), |recorder| {
            let resource = resource.data();
            let tiles = tiles_of_region(resource, region.0, region.1, Rule::CopyTiles)?;
            let (buffer, offset) = buffer;
            let size = tiles.len() as u64 * TILE_BYTES;
            let all = BufferRange::new(buffer.data(), offset, size);
            let all = all.ok_or_else(|| breach!(CopyTiles, "{buffer:?} is no buffer with {size} bytes at {offset}"))?;
            for (number, tile) in (0..).zip(tiles) {
                let linear = BufferRange { offset: offset + number * TILE_BYTES, size: TILE_BYTES, ..all.clone() };
                let Some(tiling) = resource.tiling() else {
                    let offset = u64::from(tile) * TILE_BYTES;
                    let tiled = BufferRange {
                        resource: resource.clone(),
                        offset,
                        size: TILE_BYTES.min(resource.desc.width - offset),
                    };
                    let linear = linear.first(tiled.size);
                    let [destination, source] =
                        if way == TileCopy::ToBuffer { [linear, tiled] } else { [tiled, linear] };
                    recorder.push(Command::CopyBuffer { destination, source });
                    continue;
                };
                let TileContents::Texels { subresource: index, volume } = tiling.contents(tile) else {
                    return Err(
                        breach!(CopyTiles, "tile {tile} of {} is packed", resource.object).about(&resource.object)
                    );
                };
                recorder.copy_texels(
                    &SubresourceOf { resource: resource.clone(), index },
                    volume,
                    tiling.shape,
                    &linear,
                    way,
                )?;
            }
            Ok(())
        });
    }
}

impl ListRecorder {
    /// In the buffer, the samples of a pixel are neighbours. A surface can say that only of one column at a time.
    fn copy_texels(
        &mut self,
        tiled: &SubresourceOf,
        volume: Volume,
        shape: [u32; 3],
        linear: &BufferRange,
        way: TileCopy,
    ) -> RuleResult {
        let surface = tiled.surface();
        let [width, height, depth] = shape;
        let SurfaceLayout { format, samples, .. } = *surface.layout();
        let whole = format.blocks_of(Rect::sized(width, height));
        let pixel = (format.bytes() * samples) as usize;
        let row_pitch = whole.width() as usize * pixel;
        let (width, image_pitch) =
            if samples > 1 { (1, format.bytes() as usize) } else { (width, row_pitch * whole.height() as usize) };
        for left in (volume.rect.left..volume.rect.right).step_by(width as usize) {
            let layout = SurfaceLayout { format, width, height, depth, samples, row_pitch, image_pitch };
            let bytes = linear.region().clamped(u64::from(left - volume.rect.left) * pixel as u64, TILE_BYTES);
            let rows =
                Surface::in_buffer(&bytes, layout).ok_or_else(|| breach!(InternalError, "a tile outgrows 64 KiB"))?;
            let rows = CopySide { resource: linear.resource.clone(), subresource: 0, surface: rows };
            let texels =
                CopySide { resource: tiled.resource.clone(), subresource: tiled.index, surface: surface.clone() };
            let rect = Rect { left, right: volume.rect.right.min(left + width), ..volume.rect };
            self.push(Command::CopyTexture(Box::new(match way {
                TileCopy::ToBuffer => {
                    CopyTexture { destination: rows, to: [0; 3], source: texels, from: Volume { rect, ..volume } }
                }
                TileCopy::FromBuffer => {
                    let from = Volume {
                        rect: Rect::sized(rect.width(), rect.height()),
                        front: 0,
                        back: volume.back - volume.front,
                    };
                    CopyTexture { destination: texels, to: [left, rect.top, volume.front], source: rows, from }
                }
            })));
        }
        Ok(())
    }
}
