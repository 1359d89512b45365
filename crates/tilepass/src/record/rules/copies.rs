//! Copies between buffers and textures.

use std::sync::Arc;

use tilepass_texture::{Format, Rect, Surface, Volume};

use crate::command::{CopySide, CopyTexture};
use crate::debug::{Breach, Rule, RuleResult, require};
use crate::desc::{Footprint, PITCH_ALIGNMENT, PLACEMENT_ALIGNMENT};
use crate::limits;
use crate::objects::{BufferRange, ResourceData, holds_whole_blocks};
use crate::record::copies::CopyLocation;

#[derive(Clone, Copy)]
pub enum CopyRole {
    Destination,
    Source,
}

impl CopyRole {
    /// `rules` are the destination's and the source's.
    fn breach(self, rules: [Rule; 2], resource: &ResourceData, what: String) -> Breach {
        Breach::new(rules[self as usize], format!("{} {what}", resource.object)).about(&resource.object)
    }
}

/// The rules of a call that copies bytes, each for the destination and the source.
pub struct ByteCopyRules {
    dimension: [Rule; 2],
    range: [Rule; 2],
}

pub const PLAIN: ByteCopyRules = ByteCopyRules {
    dimension: [Rule::CopyBufferDimension, Rule::CopyBufferSourceDimension],
    range: [Rule::CopyBufferDestinationRange, Rule::CopyBufferSourceRange],
};

pub const ATOMIC: ByteCopyRules = ByteCopyRules {
    dimension: [Rule::AtomicCopyDimension, Rule::AtomicCopySourceDimension],
    range: [Rule::AtomicCopyDestinationRange, Rule::AtomicCopySourceRange],
};

impl ByteCopyRules {
    pub fn range(&self, buffer: &Arc<ResourceData>, offset: u64, size: u64, side: CopyRole) -> RuleResult<BufferRange> {
        if !buffer.desc.is_buffer() {
            return Err(side.breach(self.dimension, buffer, "is no buffer".into()));
        }
        BufferRange::new(buffer, offset, size).ok_or_else(|| {
            let what = format!("has {} bytes, and {size} are copied at {offset}", buffer.desc.width);
            side.breach(self.range, buffer, what)
        })
    }
}

pub fn atomic_alignment(offsets: [u64; 2], size: u64) -> RuleResult {
    require!(
        offsets.iter().all(|offset| offset.is_multiple_of(size)),
        AtomicCopyAlignment,
        "{size} bytes are copied at {offsets:?}"
    );
    Ok(())
}

pub fn disjoint_bytes(destination: &BufferRange, source: &BufferRange) -> RuleResult {
    let to = destination.range();
    let from = source.range();
    let buffer = &source.resource;
    let overlap = Arc::ptr_eq(&destination.resource, buffer) && to.start < from.end && from.start < to.end;
    require!(!overlap, CopyOntoItself(buffer), "bytes {from:?} of {} go to {to:?}", buffer.object);
    Ok(())
}

pub fn disjoint_texels(copy: &CopyTexture) -> RuleResult {
    let resource = &copy.source.resource;
    let from = copy.from;
    let to = copy.landing();
    let boxes_meet = !from.rect.intersection(to.rect).is_empty() && from.front < to.back && to.front < from.back;
    let overlap = copy.is_within_one_subresource() && boxes_meet;
    require!(
        !overlap,
        CopyOntoItself(resource),
        "{from:?} of {} goes to {:?}",
        resource.describe(copy.source.subresource),
        copy.to
    );
    Ok(())
}

pub fn whole_resources(destination: &Arc<ResourceData>, source: &Arc<ResourceData>) -> RuleResult {
    let to = &destination.desc;
    let from = &source.desc;
    let extent = |surface: &Surface| (surface.elements(), surface.images(), surface.format.bytes());
    let are_alike = to.dimension == from.dimension
        && (to.mip_levels, to.samples) == (from.mip_levels, from.samples)
        && (!from.is_buffer() || to.width == from.width)
        && destination.surfaces().len() == source.surfaces().len()
        && destination.surfaces().first().map(extent) == source.surfaces().first().map(extent)
        && are_compatible(to.format, from.format);
    require!(are_alike, CopyResource(source), "{} and {} are not alike", source.object, destination.object);
    require!(!Arc::ptr_eq(destination, source), CopyResource(source), "{} is on both sides", source.object);
    Ok(())
}

/// One family, or a block that is copied as a texel of its size.
fn are_compatible(a: Format, b: Format) -> bool {
    let is_opaque = |format: Format| format.is_compressed() || format == Format::R9G9B9E5SharedExp;
    a.family() == b.family() || (a.bytes() == b.bytes() && is_opaque(a) != is_opaque(b))
}

/// What a footprint can get wrong and still be copied.
pub fn footprint_form(location: CopyLocation, side: CopyRole) -> RuleResult {
    let CopyLocation::Footprint(buffer, Footprint { offset, row_pitch, format, .. }) = location else { return Ok(()) };
    if format.has_stencil() {
        let rules = [Rule::CopyDestinationPlaneFormat, Rule::CopySourcePlaneFormat];
        return Err(side.breach(rules, buffer.data(), format!("has a footprint of {format}")));
    }
    if !offset.is_multiple_of(PLACEMENT_ALIGNMENT) {
        let rules = [Rule::CopyDestinationOffset, Rule::CopySourceOffset];
        return Err(side.breach(rules, buffer.data(), format!("has a footprint at {offset}")));
    }
    if !row_pitch.is_multiple_of(PITCH_ALIGNMENT) {
        let rules = [Rule::CopyDestinationPitch, Rule::CopySourcePitch];
        return Err(side.breach(rules, buffer.data(), format!("has a footprint with a pitch of {row_pitch}")));
    }
    Ok(())
}

/// Gives the copy, unless its box is empty.
pub fn texture_region(
    destination: CopyLocation,
    to: [u32; 3],
    source: CopyLocation,
    from: Option<Volume>,
) -> RuleResult<Option<CopyTexture>> {
    let written = side(destination, source, CopyRole::Destination)?;
    let source = side(source, destination, CopyRole::Source)?;
    let destination = written;
    let target = &destination.surface;
    let origin = &source.surface;
    let formats_fit = target.format.bytes() == origin.format.bytes()
        && target.samples == origin.samples
        && (are_compatible(target.format, origin.format)
            || [&destination, &source].iter().any(|side| side.resource.desc.format.has_stencil()));
    let describe = |side: &CopySide| {
        format!("{} is {} with {} samples", side.resource.object, side.surface.format, side.surface.samples)
    };
    require!(formats_fit, CopyFormats(source.resource), "{}, and {}", describe(&source), describe(&destination));
    let from = from.unwrap_or(origin.volume());
    if from.is_empty() {
        return Ok(None);
    }
    let name = |side: &CopySide| side.resource.describe(side.subresource);
    let blocks = origin.format.texels_of(origin.elements());
    let is_inside = blocks.contains(from.rect) && from.back <= origin.depth;
    require!(is_inside, CopySourceRegion(source.resource), "{} has no {from:?}", name(&source));
    require!(holds_whole_blocks(origin, from), CopySourceBox(source.resource), "{from:?} of {} is not", name(&source));
    let elements = origin.to_elements(from.rect);
    let [block_width, block_height] = target.format.block_size();
    let landing = Rect::at(to[0] / block_width, to[1] / block_height, elements.width(), elements.height());
    let depth = from.back - from.front;
    let room = target.elements();
    let is_corner = to[0].is_multiple_of(block_width) && to[1].is_multiple_of(block_height);
    require!(is_corner, CopyDestinationCorner(destination.resource), "it lands at {to:?} of {}", name(&destination));
    let lands =
        landing.right <= room.right && landing.bottom <= room.bottom && to[2].saturating_add(depth) <= target.depth;
    require!(
        lands,
        CopyDestinationRegion(destination.resource),
        "{from:?} does not fit at {to:?} of {}",
        name(&destination)
    );
    Ok(Some(CopyTexture { destination, to, source, from }))
}

/// A footprint's plane is that of the `other` side.
fn side(location: CopyLocation, other: CopyLocation, side: CopyRole) -> RuleResult<CopySide> {
    let (CopyLocation::Subresource(resource, _) | CopyLocation::Footprint(resource, _)) = location;
    let resource = resource.data().clone();
    if resource.desc.is_buffer() != matches!(location, CopyLocation::Footprint(..)) {
        let what = if resource.desc.is_buffer() { "is named by a subresource" } else { "is given a footprint" };
        return Err(side.breach([Rule::CopyDestinationDimension, Rule::CopySourceDimension], &resource, what.into()));
    }
    let (subresource, surface) = match location {
        CopyLocation::Subresource(_, index) => {
            let rules = [Rule::CopyDestination, Rule::CopySource];
            let missing = || side.breach(rules, &resource, format!("has no subresource {index}"));
            (index, resource.surfaces().get(index as usize).cloned().ok_or_else(missing)?)
        }
        CopyLocation::Footprint(_, footprint) => {
            let plane = match other {
                CopyLocation::Subresource(texture, index) => texture.data().shape.subresource(index).plane,
                CopyLocation::Footprint(..) => 0,
            };
            let surface = footprint_surface(&resource, &footprint, plane);
            (0, surface.map_err(|rules| side.breach(rules, &resource, format!("is given {footprint:?}")))?)
        }
    };
    Ok(CopySide { resource, subresource, surface })
}

/// Fails with the rule that it breaks as a destination, and as a source.
fn footprint_surface(buffer: &ResourceData, footprint: &Footprint, plane: u32) -> Result<Surface, [Rule; 2]> {
    if !footprint.format.is_supported() {
        return Err([Rule::CopyDestinationFormat, Rule::CopySourceFormat]);
    }
    // Engines give a footprint the buffer's row length and image height, which a texture's limits do not bound.
    let sizes_fit = (1..=1 << 24).contains(&footprint.width)
        && (1..=1 << 20).contains(&footprint.height)
        && (1..=limits::TEXTURE_3D_SIZE).contains(&footprint.depth);
    if !sizes_fit {
        return Err([Rule::CopyDestinationSize, Rule::CopySourceSize]);
    }
    let layout = footprint.layout(plane);
    if layout.row_bytes() > footprint.row_pitch as usize {
        return Err([Rule::CopyDestinationRowsOverlap, Rule::CopySourceRowsOverlap]);
    }
    Surface::in_buffer(&buffer.region.clamped(footprint.offset, u64::MAX), layout)
        .ok_or([Rule::CopyDestinationPlacement, Rule::CopySourcePlacement])
}
