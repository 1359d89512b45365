//! Recording the decoding and encoding of sampler feedback.

use std::sync::Arc;

use tilepass_texture::{FeedbackShape, Format, Rect, Subresource, Surface, SurfaceLayout};

use super::list::CommandList;
use super::recorder::ListCall;
use crate::command::{Command, CopySide, CopyTexture, Transcode};
use crate::debug::{RuleResult, breach, require};
use crate::desc::{ResolveSubresource, ResourceDimension};
use crate::device::Resource;
use crate::objects::ResourceData;

impl CommandList {
    /// `D3D12_RESOLVE_MODE_DECODE_SAMPLER_FEEDBACK`. The rectangle counts regions, and `None` is every subresource.
    pub fn decode_feedback(&mut self, destination: &Resource, map: &Resource, part: Option<&ResolveSubresource>) {
        self.transcode(map.data(), destination.data(), part, false);
    }

    /// `D3D12_RESOLVE_MODE_ENCODE_SAMPLER_FEEDBACK`: the reverse.
    pub fn encode_feedback(&mut self, map: &Resource, source: &Resource, part: Option<&ResolveSubresource>) {
        self.transcode(map.data(), source.data(), part, true);
    }

    fn transcode(
        &mut self,
        map: &Arc<ResourceData>,
        decoded: &Arc<ResourceData>,
        part: Option<&ResolveSubresource>,
        encodes: bool,
    ) {
        self.record(ListCall::new("ResolveSubresourceRegion").outside_passes(), |recorder| {
            let shape = checked_shape(map, decoded)?;
            let every = (0..map.shape.array_size)
                .flat_map(|array_slice| (0..shape.mips()).map(move |mip| Subresource { mip, array_slice, plane: 0 }));
            let whole = |subresource| {
                let [of_map, of_decoded] = [map, decoded].map(|resource| resource.shape.index(subresource));
                let [destination, source] = if encodes { [of_map, of_decoded] } else { [of_decoded, of_map] };
                ResolveSubresource { source, destination, ..ResolveSubresource::default() }
            };
            for part in part.map_or_else(|| every.map(whole).collect(), |part| vec![*part]) {
                let sides = sides(shape, map, decoded, &part, encodes)?;
                recorder.push(Command::Transcode(Box::new(Transcode { shape, encodes, sides })));
            }
            Ok(())
        });
    }
}

fn checked_shape(map: &ResourceData, decoded: &ResourceData) -> RuleResult<FeedbackShape> {
    let shape = map
        .feedback()
        .ok_or_else(|| breach!(TranscodeFormat, "{} is no feedback map", map.object).about(&map.object))?;
    let [own, other] = [&map.object, &decoded.object];
    let desc = decoded.desc;
    let is_bytes = match desc.dimension {
        ResourceDimension::Buffer => shape.is_min_mip() && map.shape.array_size == 1,
        dimension => {
            dimension == ResourceDimension::Texture2D
                && desc.format.family() == Format::R8Uint.family()
                && desc.samples == 1
        }
    };
    require!(is_bytes, TranscodeFormat(decoded), "{other} cannot hold the feedback of {own}");
    require!(
        desc.mip_levels == shape.mips(),
        TranscodeMips(decoded),
        "{other} has {}, and {own} needs {}",
        desc.mip_levels,
        shape.mips()
    );
    require!(decoded.shape.array_size == map.shape.array_size, TranscodeSlices(decoded), "{other} and {own} differ");
    Ok(shape)
}

fn sides(
    shape: FeedbackShape,
    map: &Arc<ResourceData>,
    decoded: &Arc<ResourceData>,
    part: &ResolveSubresource,
    encodes: bool,
) -> RuleResult<CopyTexture> {
    let [of_map, of_decoded] = if encodes { [part.destination, part.source] } else { [part.source, part.destination] };
    let missing = || breach!(ResolveSubresourceIndex, "{} or {} lacks its subresource", map.object, decoded.object);
    let place = Some(of_map)
        .filter(|&index| index < map.shape.subresource_count())
        .map(|index| map.shape.subresource(index))
        .ok_or_else(missing)?;
    let place = Subresource { mip: place.mip.min(shape.mips() - 1), ..place };
    let [width, height] = shape.regions(place.mip);
    let subresource = map.shape.index(place);
    let words = CopySide { resource: map.clone(), subresource, surface: map.surfaces()[subresource as usize].clone() };
    let surface = match decoded.surfaces() {
        [] => Surface::in_buffer(&decoded.region, SurfaceLayout::footprint(Format::R8Uint, [width, height, 1], width))
            .ok_or_else(|| {
                breach!(TranscodeFormat, "{} has no room for {width} by {height} regions", decoded.object)
            })?,
        surfaces => surfaces.get(of_decoded as usize).ok_or_else(missing)?.clone(),
    };
    let [regions, room] = [Rect::sized(width, height), surface.rect()];
    let bytes = CopySide {
        subresource: if decoded.desc.is_buffer() { 0 } else { of_decoded },
        resource: decoded.clone(),
        surface,
    };
    // Halving a decoded texture rounds down, so its smaller mips may lack a region.
    let from = part.rect.unwrap_or(if place.mip > 0 { regions.intersection(room) } else { regions });
    let landing = Rect::at(part.to[0], part.to[1], from.width(), from.height());
    let ([destination, source], [to_bounds, from_bounds]) =
        if encodes { ([words, bytes], [regions, room]) } else { ([bytes, words], [room, regions]) };
    let fits = !from.is_empty() && from_bounds.contains(from) && to_bounds.contains(landing);
    require!(
        fits,
        TranscodeFormat(decoded),
        "regions {from:?} go to {:?}, and {} has {room:?}",
        part.to,
        decoded.object
    );
    Ok(CopyTexture { destination, to: [part.to[0], part.to[1], 0], source, from: from.into() })
}
